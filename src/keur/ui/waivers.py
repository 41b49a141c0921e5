"""Adding and removing waivers."""

from collections.abc import Sequence

import streamlit as st

from keur.errors import KeurError
from keur.runs.findings import Filter
from keur.runs.waivers import Waiver, today
from keur.ui import parts
from keur.ui.view import View, may_edit


def offer(view: View, candidates: Sequence[Filter]) -> None:
    """Each candidate names a rule, and perhaps one record."""
    if not candidates or not may_edit():
        return
    names = {each: _scope(view, each.entity, each.element, each.check) for each in candidates}
    title = view.say("ui.waive_finding" if candidates[0].record else "ui.waive_rule")
    with st.expander(title), st.form("waive", border=False):
        chosen = st.selectbox(view.say("column.rule"), list(names), format_func=names.__getitem__)
        reason = st.text_input(view.say("column.reason"))
        until = st.date_input(view.say("ui.until"), None, min_value=today(), format="YYYY-MM-DD")
        if st.form_submit_button(view.say("ui.waive")):
            rule = (chosen.entity, chosen.element, chosen.check, chosen.record)
            try:
                view.workspace.waivers.add(Waiver(view.dataset, *rule, reason.strip(), until))
            except KeurError as error:
                parts.notice("problem", parts.explained(error))
            else:
                st.rerun()


def listing(view: View) -> None:
    waivers = [each for each in view.workspace.waivers.read() if each.dataset in ("", view.dataset)]
    if not waivers or not view.runs:
        return
    parts.heading(f"{view.say('ui.waivers')}: {view.dataset}")
    for at, waiver in enumerate(waivers):
        scope = [_scope(view, waiver.entity, waiver.element, waiver.check), waiver.record]
        key = "ui.ended_on" if waiver.has_ended else "ui.holds_until"
        end = view.say(key, day=str(waiver.until)) if waiver.until else ""
        left, right = st.columns([5, 1.2], vertical_alignment="center")
        with left, st.container(gap=None):
            parts.text(" · ".join(filter(None, scope)))
            parts.aside(" · ".join(filter(None, [waiver.reason, end])))
        if may_edit() and right.button(view.say("ui.remove"), key=f"unwaive-{at}-{waiver.id}"):
            view.workspace.waivers.remove(waiver.id)
            st.rerun()


def _scope(view: View, entity: str, element: str, check: str) -> str:
    words = view.words
    names = [words.entity(entity), words.element_with_code(element, entity), words.check(check)]
    return " · ".join(filter(None, names))
