"""Reads the TOML files that people edit, and names the key of any mistake."""

import re
from collections.abc import Sequence
from difflib import get_close_matches
from pathlib import Path
from typing import Any, TypeVar

import tomlkit
from tomlkit.exceptions import TOMLKitError

from keur.errors import KeurError
from keur.files.text import read_text
from keur.messages import Message, Parameter, message

Value = TypeVar("Value")


def read_document(path: Path, text: str | None = None) -> tomlkit.TOMLDocument:
    """`text` is the file's content, if that has been read already."""
    try:
        return tomlkit.parse(read_text(path) if text is None else text)
    except TOMLKitError as error:
        raise KeurError("settings.syntax", file=str(path), cause=str(error)) from None


class Table:
    """One table of a settings file, with the keys that it may have."""

    def __init__(self, path: Path, place: str, content: object, keys: Sequence[str]) -> None:
        self.path, self.place = path, place
        if not isinstance(content, dict):
            raise self.mistake("", "expected", kind=message("settings.kind.dict"))
        self.content: dict[str, Any] = content
        for key in content:
            if keys and key not in keys:
                if near := get_close_matches(key.lower(), keys, n=1):
                    raise self.mistake(key, "mistyped_key", near=near[0])
                raise self.mistake(key, "unknown_key", keys=", ".join(keys))

    def mistake(self, key: str, problem: str | Message, **parameters: Parameter) -> KeurError:
        if isinstance(problem, str):
            problem = Message(f"settings.{problem}", parameters)
        return KeurError("settings.at", file=str(self.path), key=self._at(key), problem=problem)

    def get(self, key: str, kind: type[Value]) -> Value | None:
        value = self.content.get(key)
        if kind is float and type(value) is int:
            value = float(value)
        if value is not None and type(value) is not kind:
            raise self.mistake(key, "expected", kind=message(f"settings.kind.{kind.__name__}"))
        return value

    def text(self, key: str, required: bool = False) -> str:
        value = (self.get(key, str) or "").strip()
        if required and not value:
            raise self.mistake(key, "required")
        return value

    def texts(self, key: str, required: bool = False) -> tuple[str, ...]:
        value = self.content.get(key, [])
        values = [value] if isinstance(value, str) else value
        if not isinstance(values, list) or not all(isinstance(each, str) for each in values):
            raise self.mistake(key, "expected", kind=message("settings.kind.list"))
        if required and not (values and all(values)):
            raise self.mistake(key, "required")
        return tuple(values)

    def variable(self, key: str) -> str:
        """The name of an environment variable. A mistake may be the secret, so is not quoted."""
        name = self.text(key)
        if name and not re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*", name):
            raise self.mistake(key, "not_a_variable")
        return name

    def within(self, key: str, kind: type[Value], low: float, high: float) -> Value | None:
        value = self.get(key, kind)
        if isinstance(value, int | float) and not low <= value <= high:
            raise self.mistake(key, "out_of_range", low=low, high=high)
        return value

    def table(self, key: str, keys: Sequence[str] = ()) -> "Table":
        return Table(self.path, self._at(key), self.content.get(key, {}), keys)

    def tables(self, key: str, keys: Sequence[str]) -> "list[Table]":
        value = self.content.get(key, [])
        return [
            Table(self.path, f"{self._at(key)}[{number}]", each, keys)
            for number, each in enumerate(value if isinstance(value, list) else [value], 1)
        ]

    def _at(self, key: str) -> str:
        return ".".join(filter(None, [self.place, key]))
