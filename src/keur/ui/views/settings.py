"""What an editor can set: a dataset's source, schedule, thresholds and people, and alerts."""

import streamlit as st

from keur.monitor.archiving import datasets_in
from keur.ui import archive, parts
from keur.ui.forms import alerts, explaining, people, schedule, source, thresholds
from keur.ui.guard import require_editor
from keur.ui.view import View

_FORMS = {
    "source": source.change,
    "schedule": schedule.form,
    "thresholds": thresholds.form,
    "people": people.form,
}


def show(view: View) -> None:
    require_editor()
    names = datasets_in(view.config, view.workspace)
    # What was typed for a dataset that has gone meanwhile must not land in another one.
    usual = view.dataset if view.dataset in names else next(iter(names), "")
    usual = st.session_state["opened"].setdefault("dataset", usual)
    asked = view.parameter("edit") or view.parameter("dataset") or usual
    if asked and asked not in names:
        parts.notice("info", view.say("archive.no_dataset", name=asked))
        view.link("data", view.say("ui.to_datasets"), ":material/arrow_forward:")
    elif names:
        _dataset(view, view.choose("edit", view.say("column.dataset"), names, default=asked))
    else:
        view.link("data", view.say("ui.to_data"), ":material/arrow_forward:")
    st.subheader(view.say("form.alerts"), anchor=False)
    with explaining(view):
        alerts.form(view)


def _dataset(view: View, name: str) -> None:
    if name in view.config.datasets:
        for title, form in _FORMS.items():
            st.subheader(view.say(f"form.{title}"), anchor=False)
            with st.container(), explaining(view):
                form(view, name)
    else:
        parts.notice("info", view.say("form.no_settings", name=name))
    archive.offer_dataset(view, name)
