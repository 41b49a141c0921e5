"""A shape on the values: constraints on what a value has in its turn."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Self

from keur.catalogue.labels import is_undescribed, kind_in_words
from keur.catalogue.scope import Scope
from keur.catalogue.session import Namer
from keur.catalogue.survey import Survey, term_kind_of
from keur.catalogue.values import PathValues
from keur.constraints.base import (
    Constraint,
    ShaclShape,
    ValidationResult,
    ValueConstraint,
    problem_with,
    with_author,
)
from keur.constraints.cardinality import MinCount
from keur.constraints.logic import And, Not
from keur.constraints.parameters import (
    IllFormedError,
    ShapeParameter,
    WithoutEffectError,
    as_count,
    is_true,
)
from keur.constraints.recursion import Recursion
from keur.messages import Message, message
from keur.rdf import SH, Term, closure, iri
from keur.sparql import paths, tree
from keur.sparql.footprint import Footprint, combined
from keur.sparql.paths import SELF, Path
from keur.sparql.tree import (
    PROPERTY,
    RECORD,
    VALUE,
    Exists,
    Expression,
    Filter,
    GraphPattern,
    Triple,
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

    def validate_value(self, value: Term, scope: Scope) -> ValidationResult | None:
        inner = next(iter(self.inner_results(value, scope)), None)
        if inner is None:
            return None
        problem = self._problem(inner, scope.session.name)
        if self.message and inner.reason != "own":
            problem = with_author(problem, self.message)
        return ValidationResult(value, "inside", detail=problem)

    def describe(self, value: Term, scope: Scope) -> Message | None:
        """Text has no properties, nor has a link to something that the data says nothing about."""
        if self.path == SELF:
            return None
        if value.kind == "literal":
            return kind_in_words(value, scope.session.name)
        return message("found.undescribed") if is_undescribed(value, scope) else None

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

    def inner_results(self, node: Term, scope: Scope) -> list[ValidationResult]:
        """The results of the node's own values. They are found for all nodes of a scope at once."""
        at = scope.cached((self, "values"), lambda: self._values_in(scope))
        if at.is_walked:
            return list(self.constraint.validate(node, scope.values(at.path, node), at))
        results = scope.cached(self, lambda: self.constraint.results_by_focus(at)).get(node, [])
        return sorted(results, key=lambda each: each.value or iri(""))

    def value_narrowing(self, scope: Scope, meets: bool) -> GraphPattern:
        at = self._values_in(scope)
        if at.is_walked and at.path != SELF:
            return tree.ANYTHING
        return self.constraint.narrowing(at, meets)

    def _values_in(self, scope: Scope) -> PathValues:
        return PathValues.of(scope, scope.session.narrowed(self.path))

    def sparql_test(self, value: Var, survey: Survey) -> Expression:
        return negated(
            Exists(
                self.constraint.violation_pattern(value, paths.narrowed(self.path, survey), survey)
            )
        )

    def shacl(self, path: Path, survey: Survey) -> ShaclShape | None:
        own = paths.narrowed(self.path, survey)
        inner = self.constraint.shacl(own, survey)
        return inner if inner is None or own == SELF else {"property": {"path": own, **inner}}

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

    def value_results(self, value: Term, scope: Scope) -> list[ValidationResult]:
        whole = self.validate_value(value, scope)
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
            for number, each in enumerate(self.inner_results(value, scope))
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

    def validate_value(self, value: Term, scope: Scope) -> ValidationResult | None:
        return Recursion.of(scope.session).validate_value(self.shapes[self.name], value)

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
        self, record: Term, values: Collection[Term], at: PathValues
    ) -> Iterator[ValidationResult]:
        met = sum(self.shape.is_met_by(value, at.inner) for value in values)
        if met > self.count if self.is_maximum else met < self.count:
            yield ValidationResult()

    def narrowing(self, at: PathValues, meets: bool) -> GraphPattern:
        def conforming_values() -> list[Term] | None:
            return at.few_values(lambda value: self.shape.is_met_by(value, at.inner))

        # This many conforming values meet a minimum, or break a maximum.
        deciding = self.count + 1 if self.is_maximum else self.count
        if meets != self.is_maximum and deciding > 0:
            return at.holders(conforming_values())
        if deciding == 1 and (met := conforming_values()):
            return at.without(met)
        return tree.ANYTHING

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
        if not is_true(parameter.value):
            return None
        names = [
            *parameter.property_paths(),
            *(t for head in lists for t in parameter.members(head)),
        ]
        allowed = (each.text for each in names if each.kind == "iri" and is_writable(each))
        return cls(tuple(dict.fromkeys(allowed)))

    def validate_value(self, value: Term, scope: Scope) -> ValidationResult | None:
        if not (others := self.value_results(value, scope)):
            return None
        detail = message("detail.unexpected", element=scope.session.name(iri(others[0].element)))
        return ValidationResult(value, "inside", detail=detail)

    def value_results(self, value: Term, scope: Scope) -> list[ValidationResult]:
        if value.kind == "literal":
            return []
        in_data = scope.cached(self, lambda: scope.statements(self.others(RECORD, PROPERTY, VALUE)))
        others = set(in_data.get(value, ()))
        for name, values in scope.session.vocabulary.about(value).items():
            if name not in self.allowed:
                others.update((name, each) for each in values)
        return [
            ValidationResult(each, "unexpected", element=name, focus=value)
            for name, each in sorted(others)
        ]

    def kind_conforms(self, kind: str, survey: Survey) -> bool | None:
        return term_kind_of(kind) == "literal" or None

    def sparql_test(self, value: Var, survey: Survey) -> Expression:
        return negated(Exists(self.others(value, value + "Property", value + "Value")))

    def others(self, node: Var, name: Var, value: Var) -> GraphPattern:
        is_other = negated(tree.among(name, map(iri, self.allowed)))
        return tree.join(
            Triple(node, name, value), Filter(is_other) if self.allowed else tree.ANYTHING
        )

    def shacl(self, path: Path, survey: Survey) -> ShaclShape:
        return {"closed": True, "ignoredProperties": list(map(iri, self.allowed))}

    def expectation(self, name: Namer) -> Message:
        return message("wanted.closed" if self.allowed else "wanted.undescribed")

    def footprint(self) -> Footprint:
        return Footprint(is_everything=True)


def referenced_shapes(constraint: Constraint) -> list[Constraint]:
    """The shapes that a constraint refers to by name, at any remove."""
    return closure(_references(constraint), _references)


def with_referenced(constraint: Constraint) -> list[Constraint]:
    """The constraint, and all that is nested in it or in a shape that it refers to."""
    wholes = (constraint, *referenced_shapes(constraint))
    return [part for whole in wholes for part in whole.with_nested()]


def whole_footprint(constraint: Constraint) -> Footprint:
    return combined(each.footprint() for each in with_referenced(constraint))


@lru_cache(maxsize=5000)
def _references(constraint: Constraint) -> list[Constraint]:
    parts = constraint.with_nested()
    return [each.shapes[each.name] for each in parts if isinstance(each, ShapeReference)]


def _depth(detail: object) -> int:
    if isinstance(detail, Message):
        below = max(map(_depth, detail.parameters.values()), default=0)
        return below + (detail.key == "detail.within")
    return max(map(_depth, detail), default=0) if isinstance(detail, tuple) else 0
