"""A dataset's own people: who gets its alerts and report, and who may see only this dataset."""

import re

import streamlit as st

from keur.monitor.config import PEOPLE
from keur.monitor.editing import Settings
from keur.ui import parts
from keur.ui.forms import Edit
from keur.ui.view import View

_RHYTHMS = {"": "report_never", "@weekly": "report_weekly", "@monthly": "report_monthly"}


def form(view: View, name: str) -> None:
    edit, say = Edit(view, ("datasets", name), PEOPLE), view.say
    now = edit.seen.get("report", "")
    rhythms = {each: say(f"form.{key}") for each, key in _RHYTHMS.items()}
    rhythms.setdefault(now, say("rhythm.cron", cron=now))
    with st.form(edit.key("people"), border=False):
        left, right = st.columns([2, 1])
        with left:
            changes: Settings = {"recipients": _people(view, edit, "recipients")}
        index = list(rhythms).index(now)
        changes["report"] = right.selectbox(say("form.report"), rhythms, index, rhythms.__getitem__)
        if view.config.access.has_login:
            changes["viewers"] = _people(view, edit, "viewers")
        parts.aside(say("form.people_explained"))
        if st.form_submit_button(say("form.save_people")):
            edit.save(changes, "people")


def _people(view: View, edit: Edit, key: str) -> list[str]:
    typed = st.text_input(
        view.say(f"form.{key}"), ", ".join(edit.texts(key)), help=view.say(f"form.{key}_help")
    )
    return [each.strip() for each in re.split("[,;]", typed) if each.strip()]
