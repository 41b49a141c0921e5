"""An element's commonest bad values, each with the change that would fix it."""

import streamlit as st

from keur.exports import summary
from keur.runs import groups
from keur.runs.selection import Selection
from keur.ui import tables
from keur.ui.tables import Cell
from keur.ui.view import View


def show(view: View, wanted: Selection) -> None:
    run, words = view.run, view.words
    if causes := groups.causes(run, wanted, 50):
        st.subheader(view.say("ui.bad_values"), anchor=False)
        rows = [
            (
                Cell(cause.records, view.records_href(cause.selection)),
                check,
                Cell(cause.value or check, view.records_href(cause.selection)),
                summary.suggested(cause, words),
                words.certainty(cause.certainty),
            )
            for cause in causes
            for check in [words.check(run.rules[cause.rule].check)]
        ]
        columns = ["records", "check", "value", "suggestion", "certainty"]
        tables.show(view, columns, rows, "stacked long")
    if groups.has_changes(run, wanted):
        own = {"entity": wanted.entity, "element": wanted.element}
        view.link("fixes", view.say("fix.to_page"), ":material/arrow_forward:", **own)
