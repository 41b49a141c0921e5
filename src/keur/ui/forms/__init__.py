"""The forms that change `keur.toml`."""

from hashlib import sha256

import streamlit as st

from keur.errors import KeurError
from keur.monitor.config import Config
from keur.monitor.editing import Settings, TablePath, settings_at
from keur.runs.options import is_given
from keur.ui import actions
from keur.ui.view import View


class Edit:
    """One table, as it was when this visitor opened it."""

    def __init__(self, view: View, place: TablePath) -> None:
        self._view, self.place, self._slot = view, place, f"seen-{place}"
        opened = st.session_state.setdefault("opened", {})
        self.seen: Settings = opened.setdefault(self._slot, settings_at(view.config, place))

    def key(self, name: str) -> str:
        """For a widget, which starts afresh when the table has changed."""
        return sha256(repr((self.place, self.seen)).encode()).hexdigest()[:12] + name

    def wanted(self, changes: Settings) -> Settings:
        """An empty value removes its key."""
        kept = {key: value for key, value in self.seen.items() if key not in changes}
        return kept | {key: value for key, value in changes.items() if is_given(value)}

    def store(self, changes: Settings) -> Config:
        view = self._view
        try:
            new = actions.save(
                view.config, view.workspace, self.place, self.seen, self.wanted(changes)
            )
        except KeurError as error:
            if error.message.key == "settings.conflict":
                del st.session_state["opened"][self._slot]
            raise
        # Tables lie within each other, so the visitor's other forms are read again too.
        st.session_state["opened"] = {}
        return new

    def save(self, changes: Settings) -> None:
        self.store(changes)
        st.session_state["saved"] = True
        st.rerun()

    def listed(self, key: str) -> list[Settings]:
        value = self.seen.get(key, [])
        return value if isinstance(value, list) else [value]

    def texts(self, key: str) -> list[str]:
        return list(map(str, self.listed(key)))
