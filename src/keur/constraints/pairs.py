"""How a record's values on one path relate to those on another."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from typing import ClassVar, Self

from keur.catalogue.survey import Survey
from keur.constraints.base import Constraint, Graph
from keur.constraints.bounds import ORDERS
from keur.constraints.labels import kind_in_words
from keur.constraints.parameters import NotRunError, ShapeParameter, as_iri
from keur.constraints.requirement import (
    Namer,
    ShaclShape,
)
from keur.constraints.results import ValidationResult
from keur.messages import Message, message
from keur.rdf import Term, datatypes, iri
from keur.sparql import paths, tree
from keur.sparql.paths import SELF, Path
from keur.sparql.tree import RECORD, Exists, Filter, GraphPattern, Var, call, negated


@dataclass(frozen=True, eq=False)
class PropertyPair(Constraint):
    other: Path
    label: str | Message = field(compare=False)
    verb = "must_be"

    parameter: ClassVar[str]
    """The local name of its parameter, which is also the key of its words."""

    @classmethod
    def read(cls, parameter: ShapeParameter) -> Self:
        # SHACL 1.2 allows any path here.
        if parameter.value.kind == "blank":
            raise NotRunError
        return cls(paths.link(as_iri(parameter.value)), parameter.label(parameter.value))

    def others(self, focus: Term, graph: Graph) -> Collection[Term]:
        return graph.values(focus, self.other)

    def shacl(self, path: Path, survey: Survey) -> ShaclShape | None:
        names = paths.direct(paths.as_used(self.other, survey)) or ()
        return {self.parameter: iri(names[0])} if len(names) == 1 else None

    def expectation(self, name: Namer) -> Message:
        return message(f"wanted.{self.parameter}", element=self.label)

    def other_properties(self) -> list[str]:
        return paths.properties(self.other)

    def _both(self, node: Var, path: Path, survey: Survey) -> tuple[GraphPattern, GraphPattern]:
        value = tree.VALUE if node == RECORD else node + "Value"
        used = paths.as_used(self.other, survey)
        other = paths.pattern(used, node, value)
        # Two paths of several steps would else have to pass through the same nodes.
        has_steps = any(isinstance(e, paths.Sequence) and e.steps for e in paths.parts(used))
        return paths.pattern(path, node, value), tree.Select(
            (node, value), other
        ) if has_steps else other


@dataclass(frozen=True, eq=False)
class Equals(PropertyPair):
    check = "values_differ"
    parameter = "equals"

    def validate(
        self, focus: Term, values: Collection[Term], graph: Graph
    ) -> Iterator[ValidationResult]:
        return map(ValidationResult, sorted(set(values) ^ set(self.others(focus, graph))))

    def violation_pattern(self, node: Var, path: Path, survey: Survey) -> GraphPattern:
        own, other = self._both(node, path, survey)
        sides = ((own, other), (other, own))
        return tree.union(tree.join(one, Filter(negated(Exists(two)))) for one, two in sides)


@dataclass(frozen=True, eq=False)
class Disjoint(PropertyPair):
    check = "same_value"
    parameter = "disjoint"

    def validate(
        self, focus: Term, values: Collection[Term], graph: Graph
    ) -> Iterator[ValidationResult]:
        return map(ValidationResult, sorted(set(values) & set(self.others(focus, graph))))

    def violation_pattern(self, node: Var, path: Path, survey: Survey) -> GraphPattern:
        own, other = self._both(node, path, survey)
        if self.other == SELF:
            return tree.join(
                own, Filter(call("=", tree.VALUE if node == RECORD else node + "Value", node))
            )
        return tree.join(own, other) if path != SELF else paths.pattern(self.other, node, node)


@dataclass(frozen=True, eq=False)
class LessThan(PropertyPair):
    check = "wrong_order"

    parameter = "lessThan"
    operator = "<"

    def validate(
        self, focus: Term, values: Collection[Term], graph: Graph
    ) -> Iterator[ValidationResult]:
        for value in values:
            for number, other in enumerate(sorted(self.others(focus, graph))):
                if (order := datatypes.order(value, other)) not in ORDERS[self.operator]:
                    shown = "[]" if other.kind == "blank" else other.text
                    detail = message("detail.against", value=shown, number=number)
                    found = None if order is not None else _incomparable(value, other, graph.name)
                    yield ValidationResult(value, detail=detail, found=found)

    def violation_pattern(self, node: Var, path: Path, survey: Survey) -> GraphPattern:
        value, other = node + "Value", node + "Other"
        is_ordered = call("COALESCE", call(self.operator, value, other), False)
        both = paths.pattern(path, node, value), paths.pattern(self.other, node, other)
        return tree.join(*both, Filter(negated(is_ordered)))


@dataclass(frozen=True, eq=False)
class LessThanOrEquals(LessThan):
    parameter = "lessThanOrEquals"
    operator = "<="


def _incomparable(value: Term, other: Term, name: Namer) -> Message:
    kinds = {"value": kind_in_words(value, name), "other": kind_in_words(other, name)}
    return message("found.incomparable_pair", **kinds)
