"""A table of findings."""

from collections.abc import Sequence
from typing import Any

import streamlit as st

from keur.runs.findings import EVERYTHING, Finding, FindingFilter
from keur.runs.stored import StoredRun
from keur.runs.wording import Wording
from keur.ui import parts
from keur.ui.view import View

_WIDTHS = {"record": 230, "entity": 120, "element": 175, "check": 165, "severity": 95, "value": 215}


def table(
    view: View,
    run: StoredRun,
    findings: Sequence[Finding],
    key: str | None = None,
    wanted: FindingFilter = EVERYTHING,
) -> int | None:
    """A column that the filter fixes, or that is empty, is left out to make room."""
    words = Wording(run.profile, view.language)
    cells: dict[str, Sequence[str | None]] = {
        "record": [name_of(each, words) for each in findings],
        "record_url": [each.record_url or None for each in findings],
        "entity": [words.entity(each.entity) for each in findings],
        "element": [words.element(each.element, each.entity) for each in findings],
        "check": [words.check(each.check) for each in findings],
        "value": [
            parts.ending(each.value) if each.value_kind == "iri" else each.value
            for each in findings
        ],
        "message": [_message(run, each, words) for each in findings],
        "severity": [words.severity(each.severity) for each in findings],
        "suggestion": [_suggestion(each, words) for each in findings],
        "iri": [each.owner or each.record for each in findings],
    }
    fixed = [name for name in ("entity", "element", "check", "severity") if getattr(wanted, name)]
    shown = {name: column for name, column in cells.items() if any(column) and name not in fixed}
    widths = _WIDTHS | ({"record": 330} if any(each.way for each in findings) else {})
    if is_wordy := "message" in shown:
        widths = {name: min(width, 150) for name, width in widths.items()} | {"message": 360}
    settings: dict[str, Any] = {name: {"width": width} for name, width in widths.items()}
    settings["record_url"] = st.column_config.LinkColumn(display_text=":material/edit:", width=70)
    rows = list(zip(*shown.values(), strict=True))
    return parts.table(view, list(shown), rows, key, 8 if is_wordy else 14, settings, is_wordy)


def _message(run: StoredRun, finding: Finding, words: Wording) -> str:
    """For a table, the check's name says enough unless there is a detail."""
    if not finding.detail and run.profile.origins is None:
        return ""
    return words.finding(
        run.rules[finding.rule], finding.element, finding.reason, finding.detail, None
    )


def _suggestion(finding: Finding, words: Wording) -> str:
    text = words.short_value(words.suggestion(finding.suggested))
    return text and f"{text} ({words.certainty(finding.certain)})"


def name_of(finding: Finding, words: Wording) -> str:
    if finding.way:
        return " · ".join(filter(None, [words.way(finding.way), finding.record_label]))
    return finding.record_label or parts.ending(finding.record)
