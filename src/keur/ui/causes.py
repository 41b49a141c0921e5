"""Findings grouped by their value, and so by the change that would fix them."""

import streamlit as st

from keur.runs import groups
from keur.runs.selection import Selection
from keur.ui import tables
from keur.ui.tables import Cell
from keur.ui.view import View


def show(view: View, wanted: Selection, title: str, only_fixable: bool) -> None:
    run, words = view.run, view.words
    causes = groups.causes(run, wanted, 50, only_fixable)
    if not causes:
        return
    st.subheader(title, anchor=False)
    rows = [
        (
            Cell(cause.records, view.records_href(cause.selection)),
            Cell(words.check(rule.check))
            if wanted.element
            else Cell(
                words.element(cause.element, rule.entity),
                aside="" if wanted.entity == rule.entity else words.entity(rule.entity),
            ),
            Cell(cause.value or words.check(rule.check), view.records_href(cause.selection)),
            f"{words.short_value(cause.suggestion)} {run.profile.short(cause.datatype)}".strip(),
            words.certainty(cause.certain),
        )
        for cause in causes
        for rule in [run.rules[cause.rule]]
    ]
    columns = ["records", "check" if wanted.element else "element", "value"]
    tables.show(
        view,
        [*columns, "suggestion", "certainty"],
        rows,
        "stacked short" if only_fixable else "stacked long",
    )
