"""Adding and removing waivers."""

from collections.abc import Sequence

import streamlit as st

from keur.runs.findings import FindingFilter
from keur.runs.waivers import Waiver, today
from keur.ui import actions, parts
from keur.ui.guard import may_edit
from keur.ui.view import View


def offer(view: View, candidates: Sequence[FindingFilter]) -> None:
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
            with parts.explaining():
                actions.waive(view.workspace, Waiver(view.dataset, *rule, reason.strip(), until))
                st.rerun()


def listing(view: View) -> None:
    waivers = [each for each in view.workspace.waivers.read() if each.dataset in ("", view.dataset)]
    if not waivers or not view.runs:
        return
    parts.heading(f"{view.say('ui.waivers')}: {view.dataset}")
    for index, waiver in enumerate(waivers):
        scope = [_scope(view, waiver.entity, waiver.element, waiver.check), waiver.record]
        key = "ui.ended_on" if waiver.has_ended else "ui.holds_until"
        end = view.say(key, day=str(waiver.until)) if waiver.until else ""
        label = view.say("ui.remove") if may_edit() else ""
        sentence = " · ".join(filter(None, scope))
        key = f"unwaive-{index}-{waiver.id}"
        if parts.row_with_button(label, key, sentence, waiver.reason, end, waiver.by):
            actions.unwaive(view.workspace, waiver)
            st.rerun()


def _scope(view: View, entity: str, element: str, check: str) -> str:
    words = view.words
    names = [words.entity(entity), words.element_with_code(element, entity), words.check(check)]
    return " · ".join(filter(None, names))
