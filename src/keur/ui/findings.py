"""A list of findings."""

from collections.abc import Callable, Sequence

from keur.runs.findings import Finding
from keur.runs.selection import EVERYTHING, Selection
from keur.runs.stored import Size, StoredRun
from keur.runs.wording import Wording
from keur.ui import tables
from keur.ui.tables import Cell
from keur.ui.view import View


def heading(view: View, size: Size) -> str:
    records = view.say("word.records", count=size.records)
    return view.say("ui.findings_in", count=size.findings, records=records)


def table(
    view: View,
    run: StoredRun,
    findings: Sequence[Finding],
    href: Callable[[Finding], str],
    wanted: Selection = EVERYTHING,
) -> None:
    """What the selection fixes, or what is empty, is left out to make room."""
    words = Wording(run.profile, view.language)

    def unless(field: str, text: str) -> str:
        return "" if getattr(wanted, field) and len(run.entities(wanted.entity)) == 1 else text

    def cells(each: Finding) -> dict[str, Cell]:
        severity = "" if each.severity == "violation" else f" ({words.severity(each.severity)})"
        name, detail = name_of(each, words)
        return {
            "record": Cell(name, href(each), detail),
            "element": Cell(
                unless("element", words.element(each.element, each.entity)),
                aside=unless("entity", words.entity(each.entity)),
            ),
            "message": Cell(words.check(each.check) + severity, aside=_message(run, each, words)),
            "value": Cell(words.short_value(each.value)),
            "suggestion": Cell(
                words.short_value(words.suggestion(each.suggested)),
                aside=words.certainty(each.certainty),
            ),
            "record_url": Cell(each.record_url and view.say("ui.edit"), each.record_url),
        }

    rows = list(map(cells, findings))
    used = (
        [name for name in rows[0] if any(row[name].text or row[name].aside for row in rows)]
        if rows
        else []
    )
    tables.show(view, used, ([row[name] for name in used] for row in rows), "stacked")


def _message(run: StoredRun, finding: Finding, words: Wording) -> str:
    """For a table, the check's name says enough unless there is a detail."""
    if not finding.detail and run.profile.origins is None:
        return ""
    return words.finding(run.rules[finding.rule], finding.element, finding.reason, finding.detail)


def name_of(finding: Finding, words: Wording) -> tuple[str, str]:
    """What a person knows the record by, and what more it takes to find it."""
    if finding.way:
        return words.way(finding.way), finding.record_label
    if not finding.record_label:
        return finding.record, ""
    return finding.record_label, "" if finding.record[:2] == "_:" else finding.record
