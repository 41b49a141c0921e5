"""The download buttons for a run."""

from functools import partial

import streamlit as st

from keur.exports import FORMATS
from keur.runs.selection import Selection
from keur.ui import parts
from keur.ui.view import SEPARATORS, View


def offer(view: View, wanted: Selection, *prominent: str) -> None:
    """The `prominent` formats get a button; the others go in a menu."""
    with st.container(horizontal=True):
        for name in prominent:
            button(view, wanted, name)
        with st.popover(view.say("download.more")):
            for name, form in FORMATS.items():
                if name not in prominent and form.can_write(view.run):
                    button(view, wanted, name, type="tertiary")
            _separator(view)


def button(view: View, wanted: Selection, name: str, **look: str) -> None:
    run, form = view.run, FORMATS[name]
    write = partial(form.write, run, view.language, wanted=wanted, separator=view.separator)
    label, file_name = view.say(f"download.{name}"), f"{view.dataset}-{run.id[:8]}-{form.ending}"
    parts.download(view, label, file_name, form.media_type, write, f"{run.id} {wanted}", **look)


def _separator(view: View) -> None:
    names = {name: view.say(f"ui.{name}") for name in SEPARATORS}
    usual = next(name for name, sign in SEPARATORS.items() if sign == view.separator)
    view.choose("separator", view.say("ui.separator"), list(names), names.__getitem__, (), usual)
