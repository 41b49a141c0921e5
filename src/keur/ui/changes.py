"""What changed between two runs."""

from collections.abc import Sequence
from functools import partial

import streamlit as st

from keur.exports import summary
from keur.exports.tables import write_changes
from keur.runs import marks
from keur.runs.diff import CHANGES, LISTED, PREVIEW, Change, Diff
from keur.runs.selection import Selection
from keur.runs.stored import StoredRun
from keur.runs.wording import Wording
from keur.ui import cards, findings, parts, tables
from keur.ui.tables import Cell
from keur.ui.view import View

_MOVERS = 8


def show(view: View, runs: Sequence[StoredRun]) -> None:
    """`runs` are complete, the oldest first. By default these are the changes of the chosen run."""
    st.subheader(view.say("ui.what_changed"), anchor=False)
    left, right = st.columns(2)
    with right:
        later = _choose(view, "to", runs, _last_up_to(runs, view.run.id))
    with left:
        earlier = _choose(view, "from", runs, runs[max(runs.index(later) - 1, 0)])
    if earlier.id >= later.id:
        is_first = later is runs[0] and earlier is later
        parts.notice("info", view.say("ui.first_run" if is_first else "ui.from_after_to"))
        return
    diff = Diff(earlier, later)
    if lost := summary.losses(diff.declines, Wording(later.profile, view.language)):
        parts.notice("problem", *lost)
    cards.show(
        cards.card(view.say(f"diff.{each}"), view.words.number(diff.counts[each]))
        for each in CHANGES
    )
    parts.aside(view.say("ui.changes_explained"))
    if diff.has_other_rules:
        parts.notice("info", view.say("diff.rules_differ"))
    else:
        _movers(view, diff)
    listed = [change for change in LISTED if diff.counts[change]]
    tabs = (
        st.tabs([view.say(f"diff.{each}") for each in listed], on_change="rerun") if listed else []
    )
    for tab, change in zip(tabs, listed, strict=True):
        if tab.open:
            with tab:
                _listing(view, diff, change)


def _last_up_to(runs: Sequence[StoredRun], run_id: str) -> StoredRun:
    return next((each for each in reversed(runs) if each.id <= run_id), runs[0])


def _choose(view: View, name: str, runs: Sequence[StoredRun], usual: StoredRun) -> StoredRun:
    by_id = {run.id: run for run in reversed(runs)}
    if view.parameter(name) not in ("", *by_id):
        parts.notice("warning", view.say("ui.compared_gone", name=view.parameter(name)))
    label, names = (
        view.say(f"ui.{name}"),
        {run.id: parts.run_name(view, run) for run in reversed(runs)},
    )
    return by_id[view.choose(name, label, list(names), names.__getitem__, default=usual.id)]


def _movers(view: View, diff: Diff) -> None:
    words = Wording(diff.after.profile, view.language)

    def count(wanted: Selection, records: int, run: StoredRun) -> Cell:
        return Cell(records, view.records_href(wanted, run=run.id) if records else "")

    rows = [
        (
            words.entity(wanted.entity),
            words.element(wanted.element, wanted.entity),
            count(wanted, before, diff.before),
            count(wanted, after, diff.after),
            _change(words, after - before),
        )
        for wanted, before, after in marks.moved(diff.before, diff.after)[:_MOVERS]
    ]
    if rows:
        parts.text(view.say("ui.movers"), "strong")
        tables.show(view, ["entity", "element", "before", "now", "change"], rows)


def _change(words: Wording, records: int) -> str:
    return f"{'+' if records > 0 else '−'}{words.number(abs(records))}"


def _listing(view: View, diff: Diff, change: Change) -> None:
    run, size = diff.run_of(change), diff.size(change)
    parts.text(findings.heading(view, size), "strong")
    if size.findings != diff.counts[change]:
        parts.aside(view.say("ui.findings_per_violation"))
    write = partial(write_changes, diff, [change], view.language, separator=view.separator)
    label, name = view.say("download.changes"), f"{view.dataset}-{change}.csv"
    parts.download(view, label, name, "text/csv", write, f"{diff.before.id} {diff.after.id}")
    with st.container(key="changes"):
        findings.table(
            view,
            run,
            diff.first_findings(change),
            lambda each: view.href("records", run=run.id, show=each.record),
        )
    if size.findings > PREVIEW:
        parts.aside(view.say("ui.first_only", shown=PREVIEW))
