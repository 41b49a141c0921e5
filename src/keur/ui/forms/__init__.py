"""The forms that change `keur.toml`. Each has its own keys, and leaves all others as they are."""

import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from hashlib import sha256
from typing import NoReturn

import streamlit as st

from keur.errors import KeurError
from keur.messages import Message, catalogue, message
from keur.monitor.config import SECRETS, Config
from keur.monitor.editing import Settings, TablePath, settings_at
from keur.ui import actions, parts
from keur.ui.view import View


class Edit:
    """Some keys of one table, as they were when this visitor opened the form."""

    def __init__(self, view: View, place: TablePath, keys: Collection[str]) -> None:
        self._view, self.place, self._slot = view, place, f"{place}-{sorted(keys)}"
        self._table = settings_at(view.config, place)
        self._now = {key: value for key, value in self._table.items() if key in keys}
        self.seen: Settings = st.session_state["opened"].setdefault(self._slot, self._now)

    def key(self, name: str) -> str:
        """For a widget, which starts afresh when the form's own keys have changed."""
        return sha256(repr((self._slot, self.seen)).encode()).hexdigest()[:12] + name

    def wanted(self, changes: Settings) -> Settings:
        """The whole table with these changes. An empty value removes its key."""
        kept = {key: value for key, value in self._table.items() if key not in changes}
        return kept | {
            key: value for key, value in changes.items() if value not in (None, "", [], {})
        }

    def store(self, changes: Settings) -> Config:
        view, opened = self._view, st.session_state["opened"]
        if self._now != self.seen:
            del opened[self._slot]
            raise KeurError("settings.conflict")
        new = actions.save(
            view.config, view.workspace, self.place, self._table, self.wanted(changes)
        )
        del opened[self._slot]
        return new

    def save(self, changes: Settings, title: str) -> NoReturn:
        """`title` is the key of the form's heading, since the other forms are not saved with it."""
        self.store(changes)
        parts.done(self._view.say("ui.saved_form", form=self._view.say(f"form.{title}")))

    def mark_if_unsaved(self) -> None:
        """This goes last in the row of buttons, so that none of them moves when it appears."""
        state, prefix = st.session_state, self.key("")
        fields = {name: state[name] for name in map(str, state) if name.startswith(prefix)}
        at_first = state["opened"].setdefault(prefix, fields)
        if any(fields.get(name) != value for name, value in at_first.items()):
            parts.text(self._view.say("form.unsaved"), "aside down", width="content")

    def listed(self, key: str) -> list[Settings]:
        value = self.seen.get(key, [])
        return value if isinstance(value, list) else [value]

    def texts(self, key: str) -> list[str]:
        return list(map(str, self.listed(key)))

    def drops_login(self, has_password: bool = False) -> bool:
        """Shows that a login is stored, if one is, and whether the visitor lets it go."""
        if not (has_password or self.seen.keys() & SECRETS):
            return False
        parts.aside(self._view.say("form.has_login"))
        return st.checkbox(self._view.say("form.drop_login"), key=self.key("drop-login"))


def number(text: str) -> object:
    """A number field hands over its old value for one that it does not like, so forms take text.

    Any other text is kept, so that saving refuses it by its field.
    """
    if not re.fullmatch(r"[0-9]{1,12}(\.[0-9]+|,[0-9]{1,2})?", text := text.strip()):
        return text
    return int(text) if text.isdecimal() else float(text.replace(",", "."))


@contextmanager
def explaining(view: View) -> Iterator[None]:
    """A mistake in the settings is named by its field, instead of by its file and key."""
    with parts.explaining():
        try:
            yield
        except KeurError as error:
            if error.message.key != "settings.at":
                raise
            raise KeurError.of([_by_field(view, error.message)]) from None


def _by_field(view: View, mistake: Message) -> Message:
    path, problem = str(mistake.parameters["key"]), mistake.parameters["problem"]
    key = "thresholds" if ".thresholds[" in path else path.rpartition(".")[2]
    names = catalogue(view.language)
    name = names.get(f"field.{key}") or names.get(f"form.{key}") or names["column.dataset"]
    if isinstance(problem, Message) and f"form.{problem.key.partition('.')[2]}" in names:
        problem = Message(f"form.{problem.key.partition('.')[2]}", problem.parameters)
    return message("form.mistake", field=name, problem=problem)
