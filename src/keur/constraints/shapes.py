"""A shape on the values: constraints on what a value has in its turn."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Self

from keur.catalogue.survey import Survey
from keur.constraints.base import Constraint, Graph, ValueConstraint
from keur.constraints.cardinality import MinCount
from keur.constraints.labels import kind_in_words
from keur.constraints.logic import And, Not
from keur.constraints.parameters import (
    IllFormedError,
    NotRunError,
    ShapeParameter,
    WithoutEffectError,
    as_count,
    is_true,
)
from keur.constraints.requirement import (
    Namer,
    Requirement,
    ShaclShape,
    problem_with,
    with_author,
)
from keur.constraints.results import ValidationResult, lasting_order
from keur.messages import Message, message
from keur.rdf import SH, Term, closure, iri
from keur.sparql import paths, tree
from keur.sparql.footprint import Footprint, combined
from keur.sparql.paths import SELF, Path
from keur.sparql.tree import (
    Exists,
    Expression,
    Filter,
    GraphPattern,
    Var,
    negated,
)
from keur.sparql.writer import is_writable

_DEEPEST_EXPLAINED = 4


def read_node(parameter: ShapeParameter) -> ValueConstraint:
    return parameter.nested(parameter.value)


@dataclass(frozen=True, eq=False)
class PropertyShape(ValueConstraint):
    """A node meets it if its own values on the path meet the constraint."""

    path: Path
    constraint: Constraint
    label: str | Message = field(default="", compare=False)
    message: Message | None = field(default=None, compare=False)
    check = "wrong_shape"

    def validate_value(self, value: Term, graph: Graph) -> ValidationResult | None:
        inner = next(iter(self.inner_results(value, graph)), None)
        if inner is None:
            return None
        problem = self._problem(inner, graph.name)
        if self.message and inner.reason != "own":
            problem = with_author(problem, self.message)
        return ValidationResult(value, "inside", detail=problem)

    def describe(self, value: Term, graph: Graph) -> Message | None:
        """Text has no properties, nor has a link to something that the data says nothing about."""
        if self.path == SELF:
            return None
        if value.kind == "literal":
            return kind_in_words(value, graph.name)
        return None if graph.is_described(value) else message("found.undescribed")

    def _problem(self, inner: ValidationResult, name: Namer) -> Message:
        if inner.detail and inner.reason in ("inside", "own", "alternatives", "several"):
            if not self.label or _depth(inner.detail) >= _DEEPEST_EXPLAINED:
                return inner.detail
            return message("detail.within", element=self.label, problem=inner.detail)
        if isinstance(self.constraint, MinCount) and self.constraint.count == 1:
            return message("detail.lacks", element=self.label)
        problem = problem_with(self.constraint, inner, name)
        return message(
            "detail.its" if self.label else "detail.it", element=self.label, demand=problem
        )

    def inner_results(self, node: Term, graph: Graph) -> list[ValidationResult]:
        results = graph.results(node, self.path, self.constraint)
        return sorted(results, key=lasting_order) if len(results) > 1 else list(results)

    def sparql_test(self, value: Var, survey: Survey) -> Expression:
        return negated(
            Exists(
                self.constraint.violation_pattern(value, paths.as_used(self.path, survey), survey)
            )
        )

    def shacl(self, path: Path, survey: Survey) -> ShaclShape | None:
        return shape_on_path(self.path, self.constraint, survey)

    def expectation(self, name: Namer) -> Message:
        if isinstance(self.constraint, MinCount) and self.constraint.count == 1:
            return message("wanted.having", element=self.label)
        fact = self.constraint.description(name)
        return message(
            "wanted.whose" if self.label else "wanted.that", element=self.label, demand=fact
        )

    @property
    def is_decisive(self) -> bool:
        return self.constraint.is_decisive

    def other_properties(self) -> list[str]:
        return paths.properties(self.path)


@dataclass(frozen=True, eq=False)
class NestedPropertyShape(PropertyShape):
    """A property shape inside another. Each of its results is one, on the value that has it."""

    def value_results(self, value: Term, graph: Graph) -> list[ValidationResult]:
        whole = self.validate_value(value, graph)
        problem = (whole and whole.detail) or ""
        # The number and the way keep apart results that differ in nothing else.
        return [
            each._replace(
                reason="inside",
                suggestion=None,
                found=None,
                focus=each.focus or value,
                detail=message(
                    "detail.numbered",
                    problem=problem,
                    number=number,
                    by=value.text if each.focus else "",
                ),
            )
            for number, each in enumerate(self.inner_results(value, graph))
        ]


@dataclass(frozen=True, eq=False)
class ShapeReference(ValueConstraint):
    """A shape that leads back to itself, or that is too large to spell out wherever it is used."""

    name: Term
    shapes: Mapping[Term, ValueConstraint] = field(compare=False)
    """Filled in once all shapes have been read."""
    label: str | Message = field(compare=False)
    check = "wrong_shape"
    caveat = "recursion"

    def validate_value(self, value: Term, graph: Graph) -> ValidationResult | None:
        return graph.recursive_result(value, self.shapes[self.name])

    def sparql_test(self, value: Var, survey: Survey) -> Expression:
        return tree.TRUE

    def expectation(self, name: Namer) -> Message:
        return message("wanted.shape", shape=self.label)


@dataclass(frozen=True, eq=False)
class QualifiedValueShape(Constraint):
    """How many of the values meet a shape."""

    shape: ValueConstraint
    count: int
    is_maximum: bool = False
    check = "wrong_count"

    @classmethod
    def read(cls, parameter: ShapeParameter) -> Self | None:
        count, shapes = as_count(parameter.value), parameter.beside(SH + "qualifiedValueShape")
        if not shapes:
            raise WithoutEffectError
        if len(shapes) > 1:
            raise IllFormedError
        parts = [parameter.nested(shapes[0])]
        if any(map(is_true, parameter.beside(SH + "qualifiedValueShapesDisjoint"))):
            siblings = (each for each in parameter.sibling_shapes() if each != shapes[0])
            parts += [Not(parameter.nested(each)) for each in siblings]
        return cls(And(tuple(parts)), count, parameter.name == SH + "qualifiedMaxCount")

    def validate(
        self, focus: Term, values: Collection[Term], graph: Graph
    ) -> Iterator[ValidationResult]:
        met = sum(graph.remembered(self.shape.is_met_by, value) for value in values)
        if met > self.count if self.is_maximum else met < self.count:
            yield ValidationResult()

    def violation_pattern(self, node: Var, path: Path, survey: Survey) -> GraphPattern:
        value = node + "Value"
        met = tree.join(
            paths.pattern(path, node, value), Filter(self.shape.sparql_test(value, survey))
        )
        if self.is_maximum:
            return tree.more_than(self.count, node, met)
        enough = Exists(tree.more_than(self.count - 1, node, met) if self.count > 1 else met)
        return Filter(negated(enough)) if self.count else tree.NOTHING

    def shacl(self, path: Path, survey: Survey) -> ShaclShape | None:
        inner = self.shape.shacl(SELF, survey)
        parameter = "qualifiedMaxCount" if self.is_maximum else "qualifiedMinCount"
        return None if inner is None else {"qualifiedValueShape": inner, parameter: self.count}

    def expectation(self, name: Namer) -> Message:
        amount = message(
            "wanted.at_most" if self.is_maximum else "wanted.at_least", count=self.count
        )
        return message("wanted.matching", amount=amount, wanted=self.shape.expectation(name))


@dataclass(frozen=True, eq=False)
class Closed(ValueConstraint):
    """A node has no properties but these."""

    allowed: tuple[str, ...]
    check = "unexpected_property"

    @classmethod
    def read(cls, parameter: ShapeParameter) -> Self | None:
        lists = parameter.beside(SH + "ignoredProperties")
        if parameter.value == iri(SH + "ByTypes"):
            raise NotRunError
        if not is_true(parameter.value):
            return None
        names = [
            *parameter.property_paths(),
            *(t for head in lists for t in parameter.members(head)),
        ]
        allowed = (each.text for each in names if each.kind == "iri" and is_writable(each))
        return cls(tuple(dict.fromkeys(allowed)))

    def validate_value(self, value: Term, graph: Graph) -> ValidationResult | None:
        if not (others := self.value_results(value, graph)):
            return None
        detail = message("detail.unexpected", element=graph.name(iri(others[0].element)))
        return ValidationResult(value, "inside", detail=detail)

    def value_results(self, value: Term, graph: Graph) -> list[ValidationResult]:
        if value.kind == "literal":
            return []
        others = graph.statements(value, other_than=self.allowed)
        return [
            ValidationResult(each, "unexpected", element=name, focus=value)
            for name, each in sorted(others)
        ]

    def sparql_test(self, value: Var, survey: Survey) -> Expression:
        others = tree.stated_otherwise(value, self.allowed, value + "Property", value + "Value")
        return negated(Exists(others))

    def shacl(self, path: Path, survey: Survey) -> ShaclShape:
        return {"closed": True, "ignoredProperties": list(map(iri, self.allowed))}

    def expectation(self, name: Namer) -> Message:
        return message("wanted.closed" if self.allowed else "wanted.undescribed")

    def footprint(self) -> Footprint:
        return Footprint(is_everything=True)


def shape_on_path(path: Path, constraint: Requirement, survey: Survey) -> ShaclShape | None:
    """A node shape that puts the values on a path to a constraint."""
    used = paths.as_used(path, survey)
    inner = constraint.shacl(used, survey)
    return inner if inner is None or used == SELF else {"property": {"path": used, **inner}}


def referenced_shapes(constraint: Requirement) -> list[Requirement]:
    """The shapes that a constraint refers to by name, at any remove."""
    return closure(_references(constraint), _references)


def with_referenced(constraint: Requirement) -> list[Requirement]:
    """The constraint, and all that is nested in it or in a shape that it refers to."""
    wholes = (constraint, *referenced_shapes(constraint))
    return [part for whole in wholes for part in whole.with_nested()]


def whole_footprint(constraint: Requirement) -> Footprint:
    return combined(each.footprint() for each in with_referenced(constraint))


@lru_cache(maxsize=5000)
def _references(constraint: Requirement) -> list[Requirement]:
    parts = constraint.with_nested()
    return [each.shapes[each.name] for each in parts if isinstance(each, ShapeReference)]


def _depth(detail: object) -> int:
    if isinstance(detail, Message):
        below = max(map(_depth, detail.parameters.values()), default=0)
        return below + (detail.key == "detail.within")
    return max(map(_depth, detail), default=0) if isinstance(detail, tuple) else 0
