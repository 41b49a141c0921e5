"""A table of findings."""

from collections.abc import Sequence

from keur.runs.findings import EVERYTHING, Filter, Finding
from keur.runs.stored import StoredRun
from keur.runs.wording import Wording
from keur.ui import parts
from keur.ui.view import View

_WIDTHS = {"record": 230, "entity": 105, "element": 175, "check": 165, "severity": 95, "value": 215}


def table(
    view: View,
    run: StoredRun,
    findings: Sequence[Finding],
    key: str | None = None,
    wanted: Filter = EVERYTHING,
) -> int | None:
    """A column that the filter fixes, or that is empty, is left out to make room."""
    words = Wording(run.profile, view.language)
    cells = {
        "record": [name_of(each, words) for each in findings],
        "entity": [words.entity(each.entity) for each in findings],
        "element": [words.element(each.element, each.entity) for each in findings],
        "check": [words.check(each.check) for each in findings],
        "severity": [words.severity(each.severity) for each in findings],
        "value": [
            _ending(each.value) if each.value_kind == "iri" else each.value for each in findings
        ],
        "suggestion": [
            each.suggestion
            and f"{words.short_value(each.suggestion)} ({words.certainty(each.certain)})"
            for each in findings
        ],
        "iri": [each.owner or each.record for each in findings],
    }
    fixed = [name for name in ("entity", "element", "check", "severity") if getattr(wanted, name)]
    shown = {name: column for name, column in cells.items() if any(column) and name not in fixed}
    widths = _WIDTHS | ({"record": 380} if any(each.way for each in findings) else {})
    settings = {name: {"width": width} for name, width in widths.items()}
    return parts.table(
        view, list(shown), list(zip(*shown.values(), strict=True)), key, 14, settings
    )


def name_of(finding: Finding, words: Wording) -> str:
    if finding.way:
        return " · ".join(filter(None, [words.way(finding.way), finding.record_label]))
    return finding.record_label or _ending(finding.record)


def _ending(iri: str) -> str:
    """The end of an IRI is what tells it from the others."""
    return iri if len(iri) <= 30 else f"…{iri[-29:]}"
