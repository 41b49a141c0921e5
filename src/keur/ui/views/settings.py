"""What an editor can set: each dataset's source, schedule and thresholds, and the alerts."""

import streamlit as st

from keur.ui import parts
from keur.ui.forms import Edit, alerts, schedule, source, thresholds
from keur.ui.guard import require_editor
from keur.ui.view import View


def show(view: View) -> None:
    require_editor()
    if st.session_state.pop("saved", False):
        st.toast(view.say("ui.saved"), icon=":material/check:")
    if names := list(view.config.datasets):
        usual = view.dataset if view.dataset in names else None
        dataset = view.config.dataset(
            view.choose("edit", view.say("column.dataset"), names, default=usual)
        )
        edit = Edit(view, ("datasets", dataset.name))
        for title, form in {
            "source": source.form,
            "schedule": schedule.form,
            "thresholds": thresholds.form,
        }.items():
            st.subheader(view.say(f"form.{title}"), anchor=False)
            with parts.explaining():
                form(view, edit)
        with st.popover(view.say("form.remove_dataset")), parts.explaining():
            if st.button(view.say("form.confirm_removal")):
                edit.save(dict.fromkeys(edit.seen))
    else:
        view.link("data", view.say("ui.to_data"), ":material/arrow_forward:")
    st.subheader(view.say("form.alerts"), anchor=False)
    with parts.explaining():
        alerts.form(view)
