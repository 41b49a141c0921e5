"""An ISBN's check digit."""

import re
from dataclasses import dataclass

from keur.catalogue.survey import Survey
from keur.constraints.base import Graph, ValueConstraint
from keur.constraints.results import ValidationResult
from keur.rdf import Term
from keur.sparql.tree import Expression, Var, call
from keur.suggestions import Suggestion

_ISBN = re.compile(
    r"(?i)\s*(?P<mark>\(?(urn:)?isbn([- ]?1[03](?=[:) ]))?\)?[: ]*)?"
    r"(?P<number>97[89]([- ]?[0-9]){10}|([0-9][- ]?){9}[0-9x])(\s*$|\s+[^\s0-9]|[(:;.,]($|\D))"
)


@dataclass(frozen=True, eq=False)
class SoundIsbn(ValueConstraint):
    holds_only_isbns: bool
    check = "bad_isbn"
    caveat = "isbn"

    def validate_value(self, value: Term, graph: Graph) -> ValidationResult | None:
        digits, end = _digits(value, self.holds_only_isbns)
        if not digits or (right := _check_digit(digits[:-1])) == digits[-1]:
            return None
        # Any of the digits may be the wrong one, so this is a guess.
        corrected = value.text[: end - 1] + right + value.text[end:]
        return ValidationResult(value, suggestion=Suggestion(corrected, value.kind, False))

    def sparql_test(self, value: Var, survey: Survey) -> Expression:
        return call("isBlank", value)


def isbn_13(value: Term, holds_only_isbns: bool) -> str:
    """The value's ISBN in one form, or nothing if it has none."""
    digits, _ = _digits(value, holds_only_isbns)
    if len(digits) == 10 and _check_digit(digits[:-1]) == digits[-1]:
        return f"978{digits[:-1]}{_check_digit('978' + digits[:-1])}"
    return digits


def _digits(value: Term, holds_only_isbns: bool) -> tuple[str, int]:
    """With the position where they end. Ten bare digits may be any identifier."""
    found = _ISBN.match(value.text) if value.kind != "blank" else None
    if not found:
        return "", 0
    digits = found["number"].replace("-", "").replace(" ", "").upper()
    is_marked = holds_only_isbns or found["mark"] or found["number"].count("-") == 3
    is_isbn = not digits.startswith("9790") if len(digits) == 13 else is_marked
    return digits if is_isbn else "", found.end("number")


def _check_digit(digits: str) -> str:
    if len(digits) == 12:
        return str(-(sum(map(int, digits[::2])) + 3 * sum(map(int, digits[1::2]))) % 10)
    return "0123456789X"[sum(index * int(digit) for index, digit in enumerate(digits, 1)) % 11]
