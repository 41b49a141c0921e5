"""That one element's date or number does not come after another's, however each is written.

SHACL's `lessThanOrEquals` compares typed values. Catalogues write their dates as plain text, at
any precision, so here the text is read.
"""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from keur.catalogue.survey import Survey
from keur.constraints.base import Graph
from keur.constraints.pairs import PropertyPair
from keur.constraints.requirement import NotInSparqlError
from keur.constraints.results import ValidationResult
from keur.messages import message
from keur.rdf import Term, datatypes
from keur.sparql import paths, tree
from keur.sparql.paths import Path
from keur.sparql.tree import Filter, GraphPattern, Var, call

_BASIC_DAY = re.compile(r"([12][0-9]{3})(0[1-9]|1[0-2])([0-3][0-9])")


@dataclass(frozen=True, eq=False)
class NotAfter(PropertyPair):
    """A value fails only if it is later on every reading of the two."""

    check = "wrong_order"
    parameter = "notAfter"
    caveat = "order"

    def is_fault(self, is_later: bool | None) -> bool:
        return is_later is True

    def validate(
        self, focus: Term, values: Collection[Term], graph: Graph
    ) -> Iterator[ValidationResult]:
        others = sorted(self.others(focus, graph))
        for value in values:
            if faulty := [each for each in others if self.is_fault(_is_later(value, each))]:
                shown = "[]" if faulty[0].kind == "blank" else faulty[0].text
                yield ValidationResult(value, detail=message("detail.against", value=shown))

    def violation_pattern(self, node: Var, path: Path, survey: Survey) -> GraphPattern:
        value, other = node + "Value", node + "Other"
        texts = call("STR", value), call("STR", other)
        start = call("SUBSTR", texts[0], 1, call("STRLEN", texts[1]))
        return tree.join(
            paths.pattern(path, node, value),
            paths.pattern(paths.as_used(self.other, survey), node, other),
            Filter(call(">", start, texts[1])),
        )

    def shacl(self, path: Path, survey: Survey) -> None:
        return None


@dataclass(frozen=True, eq=False)
class Comparable(NotAfter):
    """Finds the values that `NotAfter` has to let pass because it cannot compare them."""

    check = "unchecked_order"
    caveat = ""

    def is_fault(self, is_later: bool | None) -> bool:
        return is_later is None

    def violation_pattern(self, node: Var, path: Path, survey: Survey) -> GraphPattern:
        raise NotInSparqlError


class _Span(NamedTuple):
    earliest: Term
    latest: Term


def _is_later(value: Term, other: Term) -> bool | None:
    """None if the two cannot be compared."""
    if {value.kind, other.kind} != {"literal"}:
        return None
    texts = value.text.strip(), other.text.strip()
    if all(re.fullmatch(datatypes.NUMBER, each) for each in texts) and not _mixes_forms(*texts):
        return Decimal(texts[0]) > Decimal(texts[1])
    first, second = map(_span, texts)
    if not (first and second):
        return None
    orders = datatypes.possible_orders(first.earliest, second.latest)
    return orders == {1} if orders else None


def _mixes_forms(*texts: str) -> bool:
    """Whether two numbers may be a year and a day, such as 1861 and 18610602."""
    return sorted(map(len, texts)) == [4, 8] and any(map(_BASIC_DAY.fullmatch, texts))


def _span(text: str) -> _Span | None:
    """A date or an interval. It may be uncertain or have open digits, as in EDTF's 187X?."""
    start, _, end = re.sub(r"[?~%]|^\[|\]$", "", text).partition("/")
    ends = [_moment(start, "0"), _moment(end if "/" in text else start, "9")]
    return _Span(ends[0], ends[1]) if ends[0] and ends[1] else None


def _moment(text: str, open_digit: str) -> Term | None:
    if day := _BASIC_DAY.fullmatch(text):
        text = "-".join(day.groups())
    if re.fullmatch(r"[0-9]{1,3}", text):
        text = text.zfill(4)
    year, rest = text[:4], re.sub(r"-.?X.*", "", text[4:])
    return datatypes.as_moment(year.replace("X", open_digit) + rest)
