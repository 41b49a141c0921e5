"""An ISBN's check digit."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from keur.catalogue.scope import Scope
from keur.catalogue.survey import Survey
from keur.constraints.base import ValidationResult, ValueConstraint
from keur.rdf import Term
from keur.sparql import tree
from keur.sparql.tree import VALUE, Bind, Expression, Filter, GraphPattern, Var, call
from keur.suggestions import Suggestion

_ISBN = re.compile(
    r"(?i)\s*(?P<mark>\(?(urn:)?isbn([- ]?1[03](?=[:) ]))?\)?[: ]*)?"
    r"(?P<number>97[89]([- ]?[0-9]){10}|([0-9][- ]?){9}[0-9x])(\s*$|\s+[^\s0-9]|[(:;.,]($|\D))"
)
_LONG, _SHORT = "97[89]([- ]?[0-9]){10}", "([0-9][- ]?){9}[0-9Xx]"
_DIGITS = Var("digits")


@dataclass(frozen=True, eq=False)
class SoundIsbn(ValueConstraint):
    holds_only_isbns: bool
    check = "bad_isbn"
    caveat = "isbn"

    def validate_value(self, value: Term, scope: Scope) -> ValidationResult | None:
        digits, end = _digits(value, self.holds_only_isbns)
        if not digits or (right := _check_digit(digits[:-1])) == digits[-1]:
            return None
        # Any of the digits may be the wrong one, so this is a guess.
        corrected = value.text[: end - 1] + right + value.text[end:]
        return ValidationResult(value, suggestion=Suggestion(corrected, value.kind, False))

    def value_filter(self) -> GraphPattern:
        """Leaves out texts that hold no ISBN, and those whose only digits are a sound one."""
        text = call("STR", VALUE)
        # The X stands in for a tenth digit that is not there.
        digits = call("CONCAT", call("REPLACE", text, "[^0-9]+", ""), "X")
        has_none = call("=", call("REPLACE", text, _SHORT, ""), text)
        is_short = call("REGEX", text, f"^[^0-9]*{_SHORT}[^0-9]*$")
        is_long = call("REGEX", text, f"^[^0-9]*{_LONG}[^0-9]*$")
        unless_long = call("IF", is_short, _adds_up(range(10, 0, -1), 11), has_none)
        conforms = call("IF", is_long, _adds_up([1, 3] * 6 + [1], 10), unless_long)
        return tree.join(
            Bind(digits, _DIGITS), Filter(tree.negated(call("COALESCE", conforms, False)))
        )

    def sparql_test(self, value: Var, survey: Survey) -> Expression:
        return call("isBlank", value)


def isbn_13(value: Term, holds_only_isbns: bool) -> str:
    """The value's ISBN in one form, or nothing if it has none."""
    digits, _ = _digits(value, holds_only_isbns)
    if len(digits) == 10 and _check_digit(digits[:-1]) == digits[-1]:
        return f"978{digits[:-1]}{_check_digit('978' + digits[:-1])}"
    return digits


def rough_isbn(value: Var) -> Expression:
    """In SPARQL, the nine digits that the long and the short form of an ISBN have in common."""
    unmarked = call("REPLACE", call("STR", value), "[iI][sS][bB][nN][- ]?1[03][:) ]", "")
    short = call("REPLACE", unmarked, "^[^0-9]*97[89](([- ]?[0-9]){10})", "$1")
    return call("SUBSTR", call("REPLACE", short, "[^0-9]+", ""), 1, 9)


def _adds_up(weights: Sequence[int], modulus: int) -> Expression:
    """Whether the weighted sum of ?digits is a multiple of the modulus.

    A digit's value is read from its place in a text, and the multiples are listed, because stores
    disagree about casts and about division.
    """
    values = (
        call("STRLEN", call("STRBEFORE", "0123456789X", call("SUBSTR", _DIGITS, at, 1)))
        for at in range(1, len(weights) + 1)
    )
    pairs = zip(weights, values, strict=True)
    total = call("+", *(call("*", weight, each) if weight > 1 else each for weight, each in pairs))
    return tree.is_listed(call("STR", total), map(str, range(0, 10 * sum(weights), modulus)))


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
    return "0123456789X"[sum(at * int(digit) for at, digit in enumerate(digits, 1)) % 11]
