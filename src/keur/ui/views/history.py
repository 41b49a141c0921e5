"""Is it getting better? Trends, and what changed between two runs."""

from collections.abc import Sequence
from functools import partial

import streamlit as st

from keur.exports import summary
from keur.exports.tables import write_changes
from keur.runs.diff import CHANGES, LISTED, PREVIEW, Change, Diff
from keur.runs.findings import FindingFilter
from keur.runs.loss import losses_among
from keur.runs.priorities import score
from keur.runs.stored import StoredRun
from keur.runs.wording import Wording
from keur.ui import charts, findings, parts
from keur.ui.charts import Point
from keur.ui.view import View

_LINES = 7
_CHARTS_PER_ROW = 3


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
        (
            parts.run_name(view, run),
            summary.verdict(run, view.words),
            view.say("loss.mark") if losses_among(run.manifest.declines) else "",
            run.manifest.profile,
        )
        for run in view.runs
    ]
    parts.table(view, ["run", "result", "loss", "profile"], rows)
    for run in [run for run in view.runs if run.status != "complete"][:10]:
        causes = (each.text(view.language) for each in run.problems)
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
    sizes = {each.name: each.records or 0 for each in runs[-1].manifest.entities}
    largest = sorted(names, key=lambda name: -sizes[name])[:_LINES]
    shown = [entity] if entity else [name for name in names if name in largest]
    moments = [words.moment(run.manifest.started) for run in runs]
    measures = {
        "heading.completeness": _completeness,
        "ui.violations": _count,
        "column.records": _records,
    }
    if not element:
        measures = {"heading.conformance": _conformance, "column.score": _score, **measures}
    for start in range(0, len(measures), _CHARTS_PER_ROW):
        titles = list(measures)[start:]
        for column, title in zip(st.columns(_CHARTS_PER_ROW), titles, strict=False):
            measure = measures[title]
            lines = {
                words.entity(name): [measure(run, name, element, words) for run in runs]
                for name in shown
            }
            column.subheader(view.say(title), anchor=False)
            with column:
                is_share = measure not in (_count, _records)
                charts.show(charts.trend(moments, lines, words, is_share), title)


def _score(run: StoredRun, name: str, element: str, words: Wording) -> Point:
    found = (entity := run.entity(name)) and score(run, entity)
    return (100 * found[0] / found[1], words.share(*found)) if found else None


def _conformance(run: StoredRun, name: str, element: str, words: Wording) -> Point:
    entity = run.entity(name)
    if not entity or not entity.records:
        return None
    part = run.conforming(entity) or 0
    return 100 * part / entity.records, words.part_of(part, entity.records)


def _completeness(run: StoredRun, name: str, element: str, words: Wording) -> Point:
    """Of one element, or else of all the entity's elements together."""
    entity = run.entity(name)
    rows = (
        [(n or 0, among or 0) for row, n, among in run.presence(entity) if element in ("", row.iri)]
        if entity
        else []
    )
    part, whole = sum(n for n, _ in rows), sum(among for _, among in rows)
    if not whole:
        return None
    return 100 * part / whole, words.part_of(part, whole) if element else words.share(part, whole)


def _records(run: StoredRun, name: str, element: str, words: Wording) -> Point:
    entity = run.entity(name)
    return (entity.records or 0, words.number(entity.records or 0)) if entity else None


def _count(run: StoredRun, name: str, element: str, words: Wording) -> Point:
    if (_completeness if element else _conformance)(run, name, element, words) is None:
        return None
    count = run.count(FindingFilter(name, element, severity="violation"))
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
    if lost := summary.losses(diff.declines, Wording(diff.after.profile, view.language)):
        parts.notice("problem", *lost)
    for column, change in zip(st.columns(len(CHANGES)), CHANGES, strict=True):
        with column:
            parts.card(view.say(f"diff.{change}"), {"": view.words.number(diff.counts[change])})
    parts.aside(view.say("ui.changes_explained"))
    _movers(view, diff)
    listed = [change for change in LISTED if diff.counts[change]]
    tabs = (
        st.tabs([view.say(f"diff.{each}") for each in listed], on_change="rerun") if listed else []
    )
    for tab, change in zip(tabs, listed, strict=True):
        if tab.open:
            with tab:
                _changes(view, diff, change)


def _movers(view: View, diff: Diff) -> None:
    before, after = (
        charts.violating_records(run.tallies(FindingFilter(severity="violation")))
        for run in (diff.before, diff.after)
    )
    moved = (row for row in before | after if before[row] != after[row])
    words = Wording(diff.after.profile, view.language)
    rows = [
        (words.entity(row[0]), words.element(row[1], row[0]), before[row], after[row], change)
        for row in sorted(moved, key=lambda row: -abs(after[row] - before[row]))[:8]
        for change in [after[row] - before[row]]
    ]
    if rows:
        parts.text(view.say("ui.movers"), "strong")
        signed = {"change": st.column_config.NumberColumn(format="%+d")}
        parts.table(view, ["entity", "element", "before", "now", "change"], rows, settings=signed)


def _changes(view: View, diff: Diff, change: Change) -> None:
    write = partial(write_changes, diff, [change], view.language, separator=view.separator)
    label, name = view.say("download.changes"), f"{view.dataset}-{change}.csv"
    parts.download(view, label, name, "text/csv", write, f"{diff.before.id} {diff.after.id}")
    found = diff.first_findings(change)
    findings.table(view, diff.run_of(change), found, wanted=FindingFilter(severity="violation"))
    if len(found) == PREVIEW:
        parts.aside(view.say("ui.first_only", shown=PREVIEW))
