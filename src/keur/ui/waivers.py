"""Adding and removing waivers."""

from collections.abc import Collection, Iterable
from datetime import date

import streamlit as st

from keur.errors import KeurError
from keur.exports import scope
from keur.runs.selection import Selection
from keur.runs.waivers import Waiver, can_waive
from keur.ui import actions, parts
from keur.ui.guard import may_edit
from keur.ui.view import View

_MOST_SHOWN = 10


def offer(view: View, title: str, candidates: Collection[Selection]) -> None:
    """The waiver covers just what the chosen selection does."""
    if not candidates or not may_edit():
        return
    with st.expander(title):
        if not all(map(can_waive, candidates)):
            parts.aside(view.say("waiver.too_passing"))
            return
        if any(map(view.run.rests_on_decision, candidates)):
            parts.aside(view.say("waiver.decided"))
            return
        _form(view, candidates)


def _form(view: View, candidates: Collection[Selection]) -> None:
    # A form that was filled in for other findings must not count for these.
    key = f"waive-{view.dataset}-{list(candidates)}"

    def waive() -> str:
        if key + "rule" not in st.session_state:
            # This is a second press, which came when the first had done away with the form.
            return ""
        chosen, reason, until = (st.session_state[key + each] for each in ("rule", "why", "until"))
        waiver = Waiver.of(view.dataset, chosen, reason, _day(until.strip()))
        count = view.run.count(chosen)
        actions.waive(view.workspace, waiver)
        return view.say("ui.waived", count=count)

    with st.form(key, border=False):
        st.selectbox(
            view.say("column.rule"),
            candidates,
            format_func=lambda each: scope.in_words(view.run, view.words, each),
            key=key + "rule",
        )
        st.text_input(view.say("column.reason"), key=key + "why")
        # A date field would hand over no date at all for one that it does not like.
        st.text_input(view.say("ui.until"), placeholder="2030-12-31", key=key + "until")
        st.form_submit_button(view.say("ui.waive"), on_click=parts.carry_out, args=[waive])


def _day(text: str) -> date | None:
    try:
        return date.fromisoformat(text) if text else None
    except ValueError:
        raise KeurError("waiver.bad_day", text=text) from None


def covering(view: View, wanted: Selection) -> None:
    """Why the selected findings are waived, until when, and the way back."""
    if waivers := view.run.waivers_on(wanted):
        parts.text(view.say("ui.waivers"), "strong")
        _rows(view, waivers[:_MOST_SHOWN])
        if len(waivers) > _MOST_SHOWN and view.sees_all:
            view.link("data", view.say("ui.show_all"), ":material/arrow_forward:")


def listing(view: View) -> None:
    waivers = [each for each in view.workspace.waivers.read() if each.dataset in ("", view.dataset)]
    if waivers and view.runs:
        parts.heading(f"{view.say('ui.waivers')}: {view.dataset}")
        _rows(view, waivers)


def _rows(view: View, waivers: Iterable[Waiver]) -> None:
    label = view.say("ui.remove") if may_edit() else ""
    for waiver in {each.id: each for each in waivers}.values():
        key = "ui.ended_on" if waiver.has_ended else "ui.holds_until"
        end = view.say(key, day=str(waiver.until)) if waiver.until else view.say("ui.no_end")
        sentence = scope.in_words(view.run, view.words, waiver.selection)
        if parts.row_with_button(
            label, f"unwaive-{waiver.id}", sentence, waiver.reason, end, waiver.by
        ):
            with parts.explaining():
                actions.unwaive(view.workspace, waiver)
                parts.done(view.say("journal.unwaived", reason=waiver.reason))
