"""The options of a check that most datasets do without, each with a field of its kind."""

from collections.abc import Callable, Collection

import streamlit as st

from keur.errors import KeurError
from keur.messages import catalogue
from keur.monitor.editing import Settings
from keur.runs.options import OPTIONS, Option, pairs_in
from keur.stores.credentials import public_address
from keur.ui import actions, parts
from keur.ui.forms import Edit, number
from keur.ui.view import View


def others(view: View, edit: Edit, shown: Collection[str]) -> Callable[[], Settings]:
    """Shows the options that the form has not `shown` yet. The result reads their fields."""
    options = [each for key, each in OPTIONS.items() if key not in shown]
    is_used = any(each.key in edit.seen for each in options)
    with st.expander(view.say("form.extras"), expanded=is_used):
        typed = {}
        for each in options:
            typed[each] = _field(view, edit, each)
            if each.key == "links":
                uploaded_authority = _authority(view, edit)

    def read() -> Settings:
        """A mistake in a field is told only when a button is pressed."""
        found: Settings = {
            each.key: pairs_in(value) if each.kind == "pairs" and isinstance(value, list) else value
            for each, value in typed.items()
        }
        return found | {"links": [*found["links"], *uploaded_authority()]}

    return read


def _authority(view: View, edit: Edit) -> Callable[[], list[str]]:
    left, right = st.columns(2)
    file = left.file_uploader(view.say("form.authority_file"), key=edit.key("authority"))
    prefix = right.text_input(view.say("form.authority_prefix"), key=edit.key("prefix")).strip()

    def as_links() -> list[str]:
        if bool(file) != bool(prefix):
            raise KeurError("form.authority_incomplete")
        return [f"{prefix}={path}" for path in actions.keep(view.workspace, [file])] if file else []

    return as_links


def _field(view: View, edit: Edit, option: Option) -> object:
    """What was typed. It is empty or None where the option keeps its default."""
    label, key = view.say(f"form.{option.key}"), edit.key(option.key)
    hint = catalogue(view.language).get(f"form.{option.key}_help")
    seen = edit.seen.get(option.key)
    match option.kind:
        case "switch":
            is_on = st.checkbox(label, option.default if seen is None else seen, key, hint)
            return None if is_on == option.default else is_on
        case "count" | "seconds":
            return number(st.text_input(label, str(seen or ""), key=key, help=hint))
        case "text":
            return st.text_input(label, str(seen or ""), key=key, help=hint).strip()
    if option.kind == "pairs":
        lines = [f"{first}={second}" for first, second in (seen or {}).items()]
    else:
        lines = edit.texts(option.key)
    # An address may hold a password. It is shown without, and keeps it unless it is changed.
    stored = {parts.without_upload_folder(public_address(each)): each for each in lines}
    text = st.text_area(label, "\n".join(stored), key=key, help=hint)
    return [stored.get(each, each) for each in map(str.strip, text.splitlines()) if each]
