"""The page's side of `browser.js`: its language, its width, and going to another page."""

import secrets
from pathlib import Path
from typing import Any

import streamlit as st

_SCRIPT = Path(__file__).with_name("browser.js").read_text(encoding="utf-8")


def attach(language: str) -> None:
    def note_width() -> None:
        st.session_state["is_narrow"] = bool(st.session_state["browser"].get("is_narrow"))

    data = {"language": language, "is_narrow": is_narrow()}
    _mount(key="browser", data=data, on_is_narrow_change=note_width)
    if address := st.session_state.pop("to_open", ""):
        open_page(address)


def is_narrow() -> bool:
    """Whether the screen is a telephone's."""
    return bool(st.session_state.get("is_narrow"))


def open_page(address: str) -> None:
    """The browser goes there itself, in one step of its history.

    Streamlit's own switch takes two steps, so that Back leads to a page that was never shown. And a
    request that the browser had sent just before can undo it.
    """
    _mount(key="browser-open", data={"address": address, "ticket": secrets.token_hex(8)})


def open_next(address: str) -> None:
    """The same for a callback, which cannot draw anything."""
    st.session_state["to_open"] = address


def _mount(**arguments: Any) -> None:
    st.components.v2.component("keur", js=_SCRIPT)(**arguments)
