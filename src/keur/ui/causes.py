"""Findings grouped by their value, and so by the change that would fix them."""

import streamlit as st

from keur.runs.findings import FindingFilter
from keur.ui import parts
from keur.ui.view import View


def show(view: View, wanted: FindingFilter, title: str, only_fixable: bool) -> None:
    run, words = view.run, view.words
    causes = run.causes(wanted, 50, only_fixable)
    if not causes:
        return
    st.subheader(title, anchor=False)
    rows = [
        (
            cause.records,
            words.check(rule.check)
            if wanted.element
            else words.element(cause.element, rule.entity),
            cause.value or words.check(rule.check),
            " ".join(
                filter(
                    None, [words.short_value(cause.suggestion), run.profile.short(cause.datatype)]
                )
            ),
            words.certainty(cause.certain),
        )
        for cause in causes
        for rule in [run.rules[cause.rule]]
    ]
    columns = [
        "records",
        "check" if wanted.element else "element",
        "value",
        "suggestion",
        "certainty",
    ]
    narrow = {"records": {"width": 70}, "certainty": {"width": 80}, "value": {"width": 340}}
    chosen = parts.table(view, columns, rows, f"causes-{wanted}", 4 if only_fixable else 10, narrow)
    if chosen is not None:
        view.go("records", **vars(run.filter_for(causes[chosen])))
