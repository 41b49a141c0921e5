"""The lowest or highest value of a number or a date."""

import re
from dataclasses import dataclass
from typing import Self

from keur.catalogue.survey import Survey
from keur.constraints.base import Graph
from keur.constraints.formats import LexicalConstraint, matches_whole
from keur.constraints.labels import kind_in_words
from keur.constraints.parameters import ShapeParameter, as_literal
from keur.constraints.requirement import (
    Namer,
    ShaclShape,
)
from keur.messages import Message, message
from keur.rdf import XSD, Term, datatypes, iri, local_name
from keur.sparql.paths import Path
from keur.sparql.tree import Call, Expression, Var, call

BOUNDS = {"minInclusive": ">=", "minExclusive": ">", "maxInclusive": "<=", "maxExclusive": "<"}
ORDERS = {">=": (0, 1), ">": (1,), "<=": (-1, 0), "<": (-1,)}


@dataclass(frozen=True, eq=False)
class ValueRange(LexicalConstraint):
    side: str
    """One of `BOUNDS`."""
    bound: Term
    reads_text: bool = False
    """Whether a number counts that is written as text, as it does in a table."""

    @classmethod
    def read(cls, parameter: ShapeParameter) -> Self:
        return cls(local_name(parameter.name), as_literal(parameter.value))

    @property
    def reason(self) -> str:
        return self.side

    def fits(self, value: Term) -> bool:
        wanted = ORDERS[BOUNDS[self.side]]
        if not self.reads_text:
            return datatypes.order(value, self.bound) in wanted
        if self._is_number and re.fullmatch(datatypes.NUMBER, value.text):
            kind = "double" if "e" in value.text.lower() else "decimal"
            return (
                datatypes.order(Term("literal", value.text, "", XSD + kind), self.bound) in wanted
            )
        # A bound such as 2030 is a number to numbers, and a year to dates.
        moment, bound = (datatypes.as_moment(each.text.strip()) for each in (value, self.bound))
        return bool(
            moment and bound and datatypes.possible_orders(moment, bound).intersection(wanted)
        )

    def describe(self, value: Term, graph: Graph) -> Message | None:
        if self.reads_text or datatypes.order(value, self.bound) is not None:
            return None
        name = graph.name
        return message(
            "found.incomparable",
            value=kind_in_words(value, name),
            bound=kind_in_words(self.bound, name),
        )

    @property
    def _is_number(self) -> bool:
        return bool(re.fullmatch(datatypes.NUMBER, self.bound.text))

    def condition(self, value: Var) -> Expression:
        if not self.reads_text:
            return call(BOUNDS[self.side], value, self.bound)
        # In ISO 8601, the order of the texts is that of the moments.
        start = call("SUBSTR", call("STR", value), 1, len(self.bound.text))
        as_moment = call(BOUNDS[self.side], start, self.bound.text)
        if not self._is_number:
            return as_moment
        number = Call(iri(XSD + "double"), (call("STR", value),))
        as_number = call(BOUNDS[self.side], number, self.bound)
        if not datatypes.as_moment(self.bound.text):
            return as_number
        return call("IF", matches_whole(value, "[0-9]{4}-[0-9]{2}.*"), as_moment, as_number)

    def shacl(self, path: Path, survey: Survey) -> ShaclShape:
        return {self.side: self.bound}

    def expectation(self, name: Namer) -> Message:
        return message(f"wanted.{self.side}", bound=self.bound.text)
