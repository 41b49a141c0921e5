"""The changes that are not yet saved: what they are, what they would change, and saving them."""

from functools import partial

import streamlit as st

from keur.errors import KeurError
from keur.exports.comparison import Comparison
from keur.profiles.house.writing import Edit
from keur.ui import actions, cards, parts, tables
from keur.ui.guard import may_edit
from keur.ui.house import pending
from keur.ui.house.pending import Pending
from keur.ui.view import View


def show(view: View) -> None:
    # Streamlit knows an expander by its position, so this place is kept also while it is empty.
    place, unsaved = st.empty(), pending.of(view)
    if st.session_state.pop("house_rules_saved", False):
        # The Data page follows the check, though the visitor did not start it there.
        st.session_state["to_follow"] = view.dataset
        with place:
            view.go("data", run="")
    if not (unsaved and may_edit()):
        return
    with place.container(border=True, key="unsaved-house-rules"):
        parts.text(view.say("house.unsaved", count=len(unsaved.edits)), "strong")
        for edit in unsaved.edits:
            _change(view, unsaved, edit)
        if unsaved.warnings:
            parts.notice("warning", *map(parts.worded, unsaved.warnings))
        _buttons(view, unsaved)
        if unsaved.trial and not unsaved.trial.is_done:
            parts.follow(view, unsaved.trial)
        elif unsaved.trial:
            with parts.explaining():
                _comparison(view, unsaved.trial.result())


def _change(view: View, unsaved: Pending, edit: Edit) -> None:
    def undo() -> str:
        pending.put(view, [each for each in pending.edits(view) if each != edit])
        return ""

    sentence, before = unsaved.sentences(edit, view.language)
    key = f"undo-{edit.entity}-{edit.element}"
    parts.row_with_action(sentence, view.say("house.undo"), key, undo, before)


def _buttons(view: View, unsaved: Pending) -> None:
    given = (view.config, view.workspace, view.dataset, unsaved.edits)

    def try_out() -> str:
        unsaved.trial = actions.try_house_rules(*given, view.language)
        return ""

    def save() -> str:
        if pending.of(view) is not unsaved:
            # This is a second press, and the first has saved them.
            return ""
        try:
            actions.save_house_rules(*given, unsaved.proposal, view.separator)
        except KeurError as error:
            if error.message.key == "house.changed_meanwhile":
                pending.put(view, unsaved.edits)
            raise
        pending.put(view, [])
        st.session_state["house_rules_saved"] = True
        return view.say("house.saved")

    button = partial(st.button, on_click=parts.carry_out)
    is_busy = bool(unsaved.trial and not unsaved.trial.is_done)
    with st.container(horizontal=True):
        button(view.say("house.try"), "house-try", args=[try_out], type="primary", disabled=is_busy)
        button(view.say("house.save"), "house-save", args=[save])
    _who_else(view)


def _who_else(view: View) -> None:
    datasets = view.config.datasets
    if view.dataset in datasets and (table := datasets[view.dataset].job.house_rules):
        sharing = (name for name, each in datasets.items() if each.job.house_rules == table)
        if others := tuple(each for each in sharing if each != view.dataset):
            parts.notice("warning", view.say("house.shared", names=others))


def _comparison(view: View, found: Comparison) -> None:
    parts.text(view.say("trial.would_be", verdict=found.verdict), "strong")
    if found.remarks:
        parts.notice("problem", *found.remarks)
    parts.text(found.title)
    cards.show(
        cards.card(view.say(f"diff.{change}"), view.words.number(count))
        for change, count in found.counts.items()
    )
    for table in filter(None, (found.entities, found.elements)):
        headings = dict(zip(("name", "before", "now"), map(str, table[0]), strict=True))
        st.html(tables.as_html(view, headings, table[1:]))
    parts.aside(view.say("trial.nothing_kept"))
