"""The message catalogue: every sentence that keur shows, in English and Dutch."""

import tomllib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

LANGUAGES = {"en": "English", "nl": "Nederlands"}
_DUTCH_MARKS = str.maketrans(",.", ".,")


@dataclass(frozen=True)
class Message:
    """A sentence not yet worded, so that it can be stored and read in either language."""

    key: str
    parameters: "dict[str, Parameter]" = field(default_factory=dict)

    def text(self, language: str = "en") -> str:
        if not self.key:
            return str(in_language(self.parameters, language))
        return say(language, self.key, **self.parameters)


Parameter = str | int | float | Message | tuple[str | Message, ...]
"""A tuple is worded as a list with commas, unless it is `{name:lines}` or `{name:clauses}`."""
Text = TypeVar("Text")


def in_language(labels: Mapping[str, Text], language: str) -> Text | str:
    return labels.get(language) or labels.get("en") or next(iter(labels.values()), "")


def translated(labels: Mapping[str, str]) -> Message:
    """A profile's own words, which it gives by language."""
    return Message("", dict(labels))


def either(options: Iterable[str | Message], word: str = "or") -> str | Message:
    *first, last = list(options) or [""]
    return message(f"word.{word}", first=tuple(first), last=last) if first else last


def some(names: Iterable[str | Message], most: int = 8) -> tuple[str | Message, ...]:
    listed = list(names) or [message("word.none")]
    return (*listed[:most], "…") if len(listed) > most else tuple(listed)


def message(key: str, /, **parameters: Parameter) -> Message:
    return Message(key, parameters)


def say(language: str, key: str, /, **parameters: Parameter) -> str:
    """Word a message. Its `count` chooses between the `one` and `other` forms, if it has them."""
    entries = catalogue(language)
    form = "one" if parameters.get("count") == 1 else "other"
    template = entries.get(key) or entries[f"{key}.{form}"]
    return template.format_map(
        {name: _worded(value, language) for name, value in parameters.items()}
    )


def require_language(language: str) -> str:
    if language not in LANGUAGES:
        raise ValueError(f"The language must be one of: {', '.join(LANGUAGES)}.")
    return language


def number(value: float, language: str) -> str:
    text = f"{value:,}" if isinstance(value, int) else f"{value:,.10g}"
    return text.translate(_DUTCH_MARKS) if language == "nl" else text


def share(part: int, whole: int, language: str) -> str:
    """A percentage that shows 100% only for all, and 0% only for none."""
    if whole == 0:
        return "–"
    percent, decimals = 100 * part / whole, 1
    while 0 < part < whole and round(percent, decimals) in (0, 100):
        decimals += 1
    return number(round(percent, decimals), language) + "%"


@cache
def catalogue(language: str) -> Mapping[str, str]:
    with (Path(__file__).parent / f"{language}.toml").open("rb") as file:
        return dict(flattened(tomllib.load(file)))


def flattened(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, entry in table.items():
        if isinstance(entry, dict):
            yield from flattened(entry, f"{prefix}{name}.")
        else:
            yield prefix + name, entry


class _List(list[object]):
    def __format__(self, style: str) -> str:
        return {"lines": "\n", "clauses": "; "}.get(style, ", ").join(map(str, self))


def _worded(value: Parameter, language: str) -> object:
    if isinstance(value, Message):
        return value.text(language)
    if isinstance(value, tuple):
        return _List(_worded(each, language) for each in value)
    return value if isinstance(value, str) else number(value, language)


def distinct(texts: Iterable[Text]) -> list[Text]:
    """Each once, in their order. A message cannot be hashed."""
    return list({repr(each): each for each in texts}.values())
