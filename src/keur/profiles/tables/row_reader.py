"""Reads single cells of a profile row, and reports those that cannot be read."""

import re
from collections.abc import Mapping
from difflib import get_close_matches
from typing import TypeVar

from keur.profiles.tables.draft import Draft, Row, squeezed

Choice = TypeVar("Choice")
_YES = ("true", "yes", "y", "1", "ja", "j", "waar", "x", "t", "wahr", "vrai", "sann")
_NO = ("false", "no", "n", "0", "nee", "onwaar", "f", "falsch", "faux", "usann", "nei")
_FLAGS = dict.fromkeys(_YES, True) | dict.fromkeys(_NO, False)


def is_flag(text: str) -> bool:
    return text.lower().removesuffix(".0") in _FLAGS


class RowReader:
    def __init__(self, row: Row, draft: Draft) -> None:
        self.row = row
        self.draft = draft

    def terms(self, column: str) -> tuple[str, ...]:
        return tuple(map(self.draft.element_set.canonical, self.iris(column)))

    def iris(self, column: str) -> tuple[str, ...]:
        found = []
        # Between angle brackets, a comma or a semicolon is part of the IRI.
        for text in re.split(r"(?:[\s;|]+|,\s*(?=<?[\w-]*:))(?![^<>\s]*>)", self.row[column]):
            text = text.rstrip(",")
            if iri := self.draft.expanded(text):
                found.append(iri)
            elif text.strip("-") and text.lower() != "or":
                has_prefix = re.fullmatch(r"[\w.-]*:[\w./#-]*", text)
                key = "unknown_prefix" if has_prefix else "bad_iri"
                self.draft.report("error", self.row, key, column=column, text=text)
        return tuple(found)

    def flag(self, column: str) -> bool | None:
        text = self.row[column].lower().removesuffix(".0")
        if text.strip("-") and text not in _FLAGS:
            self._refuse(column, self.row[column], "TRUE, FALSE")
        return _FLAGS.get(text)

    def choices(self, column: str, choices: Mapping[str, Choice]) -> tuple[Choice, ...]:
        by_name = {squeezed(name): choice for name, choice in choices.items()}
        text = re.sub(
            r"(?i)\bsh:|\b(or|of|and|description)\b|(?<=blank) (?=node)", "", self.row[column]
        )
        found = []
        for word in re.findall(r"\w+", text):
            if squeezed(word) in by_name:
                found.append(by_name[squeezed(word)])
            elif len(word) > 8 and (near := get_close_matches(squeezed(word), by_name, 1, 0.93)):
                self.draft.report("note", self.row, "read_as", text=word, reading=near[0])
                found.append(by_name[near[0]])
            else:
                self._refuse(column, word, ", ".join(choices))
        return tuple(dict.fromkeys(found))

    def _refuse(self, column: str, text: str, choices: str) -> None:
        self.draft.report(
            "error", self.row, "bad_choice", column=column, text=text, choices=choices
        )

    def two_readings(self, column: str, first: str, second: str) -> None:
        text = self.row[column]
        self.draft.report(
            "error", self.row, "two_readings", column=column, text=text, first=first, second=second
        )

    def count(self, column: str) -> int | None:
        text = self.row[column].lower().replace(" ", "").removesuffix(".0")
        if re.fullmatch(r"[0-9]{1,9}", text):
            return int(text)
        if not re.fullmatch(r"-?|-1|>=?[01]|[n*∞m]|\d\+|unbounded|unlimited|many", text):
            self.draft.report("error", self.row, "bad_number", column=column, text=self.row[column])
        return None
