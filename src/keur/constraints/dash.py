"""The constraints of the DASH vocabulary that keur runs. Most are built from keur's own."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from typing import Self

from keur.catalogue.survey import Survey
from keur.constraints.base import Constraint, Graph, ValueConstraint
from keur.constraints.classes import Class
from keur.constraints.duplicates import naming_the_others
from keur.constraints.formats import Pattern
from keur.constraints.lists import HasValue, In, StartsWith
from keur.constraints.logic import And
from keur.constraints.node_kind import NodeKind
from keur.constraints.pairs import Disjoint, PropertyPair
from keur.constraints.parameters import ShapeParameter, as_iri, as_literal, is_true
from keur.constraints.requirement import (
    Namer,
)
from keur.constraints.results import ValidationResult
from keur.constraints.shapes import PropertyShape, QualifiedValueShape
from keur.messages import Message, message
from keur.rdf import SUBCLASS, Term, iri
from keur.sparql import paths, tree
from keur.sparql.paths import SELF, Path
from keur.sparql.tree import Exists, Expression, Filter, GraphPattern, Var, call, negated


def read_has_value_in(parameter: ShapeParameter) -> Constraint:
    return QualifiedValueShape(In.read(parameter), 1)


def read_has_value_with_class(parameter: ShapeParameter) -> Constraint:
    return QualifiedValueShape(Class.read(parameter), 1)


def read_stem(parameter: ShapeParameter) -> Constraint:
    return And((NodeKind(("iri",)), StartsWith((as_literal(parameter.value).text,))))


def read_root_class(parameter: ShapeParameter) -> Constraint:
    above = paths.Repeat(paths.link(SUBCLASS), "*")
    return PropertyShape(
        above, HasValue(iri(as_iri(parameter.value))), parameter.label(iri(SUBCLASS))
    )


def read_non_recursive(parameter: ShapeParameter) -> Constraint | None:
    return Disjoint(SELF, message("word.itself")) if is_true(parameter.value) else None


@dataclass(frozen=True, eq=False)
class SingleLine(ValueConstraint):
    check = "bad_format"

    @classmethod
    def read(cls, parameter: ShapeParameter) -> Self | None:
        return cls() if is_true(parameter.value) else None

    def validate_value(self, value: Term, graph: Graph) -> ValidationResult | None:
        has_break = value.kind == "literal" and ("\n" in value.text or "\r" in value.text)
        return ValidationResult(value) if has_break else None

    def sparql_test(self, value: Var, survey: Survey) -> Expression:
        return tree.negated(Pattern("[\\n\\r]").sparql_test(value, survey))

    def expectation(self, name: Namer) -> Message:
        return message("wanted.single_line")


@dataclass(frozen=True, eq=False)
class SubSetOf(PropertyPair):
    check = "values_differ"
    parameter = "subSetOf"

    def validate(
        self, focus: Term, values: Collection[Term], graph: Graph
    ) -> Iterator[ValidationResult]:
        return map(ValidationResult, sorted(set(values) - set(self.others(focus, graph))))

    def violation_pattern(self, node: Var, path: Path, survey: Survey) -> GraphPattern:
        own, other = self._both(node, path, survey)
        return tree.join(own, Filter(negated(Exists(other))))


@dataclass(frozen=True, eq=False)
class CoExistsWith(PropertyPair):
    """A record has values for both properties, or for neither."""

    check = "values_differ"
    parameter = "coExistsWith"

    def validate(
        self, focus: Term, values: Collection[Term], graph: Graph
    ) -> Iterator[ValidationResult]:
        if bool(values) != bool(self.others(focus, graph)):
            yield ValidationResult()

    def violation_pattern(self, node: Var, path: Path, survey: Survey) -> GraphPattern:
        own, other = self._both(node, path, survey)
        return Filter(call("!=", Exists(own), Exists(other)))


@dataclass(frozen=True, eq=False)
class UniqueValueForClass(Constraint):
    """No other instance of a class has one of the record's values on the same path."""

    among: Class
    back: Path = field(compare=False)
    """From a value to the nodes that have it. It follows from the shape's path."""

    check = "not_unique"

    @classmethod
    def read(cls, parameter: ShapeParameter) -> Self:
        return cls(Class.read(parameter), paths.reversed_path(parameter.path))

    def validate(
        self, focus: Term, values: Collection[Term], graph: Graph
    ) -> Iterator[ValidationResult]:
        for value in values:
            sharing = graph.values(value, self.back)
            records = {focus, *(e for e in sharing if graph.is_instance(e, self.among.classes))}
            if len(records) > 1:
                key = "" if value.kind == "blank" else value.text
                details = dict(naming_the_others(records, key, graph))
                yield ValidationResult(value, detail=details[focus])

    def violation_pattern(self, node: Var, path: Path, survey: Survey) -> GraphPattern:
        value, other = node + "Value", node + "Other"
        both = paths.pattern(path, node, value), paths.pattern(path, other, value)
        is_among = Filter(self.among.sparql_test(other, survey))
        return tree.join(*both, Filter(call("!=", node, other)), is_among)

    def expectation(self, name: Namer) -> Message:
        return message("wanted.unique")
