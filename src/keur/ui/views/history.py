"""Is it getting better? Trends, and what changed between two runs."""

from collections.abc import Sequence
from functools import partial

import streamlit as st

from keur.exports import summary
from keur.exports.tables import write_changes
from keur.runs.diff import CHANGES, LISTED, PREVIEW, Change, Diff
from keur.runs.findings import Filter
from keur.runs.stored import StoredRun
from keur.runs.wording import Wording
from keur.ui import charts, findings, parts
from keur.ui.view import View

Point = tuple[float, str] | None


def show(view: View) -> None:
    complete = [run for run in reversed(view.runs) if run.status == "complete"]
    parts.aside(view.dataset)
    if len(complete) < 2:
        parts.notice("info", view.say("diff.too_few", dataset=view.dataset))
    else:
        _trends(view, complete, Wording(complete[-1].profile, view.language))
        _comparison(view, complete)
    st.subheader(view.say("ui.all_runs"), anchor=False)
    rows = [
        (parts.run_name(view, run), summary.verdict(run, view.words), run.manifest.profile)
        for run in view.runs
    ]
    parts.table(view, ["run", "result", "profile"], rows)
    for run in [run for run in view.runs if run.status != "complete"][:10]:
        causes = (each.text(view.language) for each in run.manifest.problems)
        parts.notice("problem", parts.run_name(view, run), *causes)


def _trends(view: View, runs: Sequence[StoredRun], words: Wording) -> None:
    names = [entity.name for entity in runs[-1].manifest.entities if entity.records]
    left, right = st.columns([1, 2])
    with left:
        entity = view.choose(
            "entity", view.say("column.entity"), ["", *names], words.entity, ["element"]
        )
    with right:
        element = parts.choose_element(view, words, entity)
    shown = [entity] if entity else names
    moments = [words.moment(run.manifest.started) for run in runs]
    shares = {
        words.entity(name): [_share(run, name, element, words) for run in runs] for name in shown
    }
    counts = {
        words.entity(name): [_count(run, name, element, words) for run in runs] for name in shown
    }
    titles = ("heading.completeness" if element else "heading.conformance", "ui.violations")
    for column, title, lines in zip(
        st.columns(2, gap="medium"), titles, (shares, counts), strict=True
    ):
        column.subheader(view.say(title), anchor=False)
        with column:
            charts.show(charts.trend(moments, lines, words, is_share=lines is shares), title)


def _share(run: StoredRun, name: str, element: str, words: Wording) -> Point:
    entity = run.entity(name)
    if not entity or not entity.records:
        return None
    part = run.conforming(entity)
    if element:
        rows = run.presence(entity)
        part = next((present for row, present in rows if row.iri == element), None)
    return (
        None if part is None else (100 * part / entity.records, words.part_of(part, entity.records))
    )


def _count(run: StoredRun, name: str, element: str, words: Wording) -> Point:
    if _share(run, name, element, words) is None:
        return None
    count = run.count(Filter(name, element, severity="violation"))
    return count, words.number(count)


def _comparison(view: View, runs: Sequence[StoredRun]) -> None:
    st.subheader(view.say("ui.what_changed"), anchor=False)
    by_id = {run.id: run for run in reversed(runs)}
    chosen = []
    for column, name, default in zip(st.columns(2), ("from", "to"), runs[-2:], strict=True):
        with column:
            label = view.say(f"ui.{name}")
            chosen.append(
                view.choose(
                    name,
                    label,
                    list(by_id),
                    lambda each: parts.run_name(view, by_id[each]),
                    default=default.id,
                )
            )
    diff = Diff(by_id[chosen[0]], by_id[chosen[1]])
    for column, change in zip(st.columns(len(CHANGES)), CHANGES, strict=True):
        with column:
            parts.card(view.say(f"diff.{change}"), view.words.number(diff.counts[change]))
    parts.aside(view.say("ui.changes_explained"))
    listed = [change for change in LISTED if diff.counts[change]]
    tabs = (
        st.tabs([view.say(f"diff.{each}") for each in listed], on_change="rerun") if listed else []
    )
    for tab, change in zip(tabs, listed, strict=True):
        if tab.open:
            with tab:
                _changes(view, diff, change)


def _changes(view: View, diff: Diff, change: Change) -> None:
    write = partial(write_changes, diff, [change], view.language)
    parts.download(
        view.say("download.changes"),
        f"{view.dataset}-{change}.csv",
        "text/csv",
        write,
        f"get-{change}",
    )
    found = diff.first_findings(change)
    findings.table(view, diff.run_of(change), found, wanted=Filter(severity="violation"))
    if len(found) == PREVIEW:
        parts.aside(view.say("ui.first_only", shown=PREVIEW))
