"""Where alerts go. A stored address is a secret, and is never shown."""

import re

import streamlit as st

from keur.monitor.channels import MAIL_KEYS, SECURITY, Service
from keur.monitor.config import SECRETS
from keur.monitor.editing import Settings
from keur.ui import actions, parts
from keur.ui.forms import Edit, explaining, number
from keur.ui.view import View


def form(view: View) -> None:
    parts.aside(view.say("form.alerts_explained"))
    mail, services = st.tabs([view.say("form.mail"), view.say("form.chat")])
    with mail, explaining(view):
        _mail(view, Edit(view, ("alerts", "email"), MAIL_KEYS))
    with services, explaining(view):
        _services(view, Edit(view, ("alerts",), ["webhook", "services"]))
    if view.config.channels and st.button(view.say("form.test_alert")):
        with st.spinner():
            problems = [each.text(view.language) for each in actions.test_alerts(view.config)]
        parts.notice("problem" if problems else "good", *problems or [view.say("form.alert_sent")])


def _mail(view: View, edit: Edit) -> None:
    say, seen = view.say, edit.seen
    with st.form(edit.key("mail"), border=False):
        to = st.text_input(say("form.to"), ", ".join(edit.texts("to")), help=say("form.to_help"))
        first, second, third, fourth = st.columns([3, 3, 1.5, 1.5])
        changes: Settings = {
            "to": [each.strip() for each in re.split("[,;]", to) if each.strip()],
            "from": first.text_input(say("form.from"), seen.get("from", "")).strip(),
            "host": second.text_input(say("form.host"), seen.get("host", "")).strip(),
            "port": number(third.text_input(say("form.port"), str(seen.get("port", "")))),
        }
        was = seen.get("security", "starttls")
        security = fourth.selectbox(say("form.security"), list(SECURITY), list(SECURITY).index(was))
        drops_login = edit.drops_login()
        if st.form_submit_button(say("form.save_mail")):
            if not any(changes.values()):
                changes["security"] = None
            elif security != was:
                changes["security"] = security
            edit.save(changes | dict.fromkeys(SECRETS if drops_login else ()), "alerts")


def _services(view: View, edit: Edit) -> None:
    say, listed = view.say, edit.listed("services")
    if "webhook" in edit.seen and parts.row_with_button(say("ui.remove"), "webhook", "webhook"):
        edit.save({"webhook": None}, "alerts")
    for index, each in enumerate(listed):
        name = Service(each.get("url", ""), each.get("url_env", "")).name
        if parts.row_with_button(say("ui.remove"), edit.key(f"drop-{index}"), name):
            edit.save({"services": listed[:index] + listed[index + 1 :]}, "alerts")
    with st.form(edit.key("service"), border=False):
        url = st.text_input(
            say("form.service"), type="password", help=say("form.service_help"), autocomplete="off"
        )
        if st.form_submit_button(say("form.add_service")):
            new = {"url": url.strip()}
            edit.save({"services": listed if new in listed else [*listed, new]}, "alerts")
