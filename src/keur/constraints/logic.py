"""Constraints that are made of others: all, any, exactly one, not, and unless."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Self

from keur.catalogue.survey import Survey
from keur.constraints.base import Graph, ValueConstraint
from keur.constraints.classes import Class
from keur.constraints.formats import Pattern
from keur.constraints.parameters import ShapeParameter, nested_shapes
from keur.constraints.requirement import (
    Namer,
    ShaclShape,
    complaint,
    with_author,
)
from keur.constraints.results import ValidationResult
from keur.messages import Message, distinct, either, message
from keur.rdf import Term
from keur.sparql import tree
from keur.sparql.paths import SELF, Path
from keur.sparql.tree import Expression, Var, call

_MOST_EXPLAINED = 3


@dataclass(frozen=True, eq=False)
class And(ValueConstraint):
    """A shape is all of its constraints."""

    parts: tuple[ValueConstraint, ...]
    explains: bool = False
    """Whether a fault says which parts failed, and why."""
    message: Message | None = field(default=None, compare=False)
    """The shape's own words for a value that fails it."""
    check = "wrong_shape"

    @classmethod
    def read(cls, parameter: ShapeParameter) -> Self:
        return cls(nested_shapes(parameter), explains=True)

    def validate_value(self, value: Term, graph: Graph) -> ValidationResult | None:
        failures = (
            (part, result) for part in self.parts if (result := part.validate_value(value, graph))
        )
        if not self.explains:
            return next((result for _, result in failures), None)
        found = list(failures)
        if not found:
            return None
        decisive = [each for each in found if each[0].is_decisive] or found
        problems = distinct(self._problem(part, result, graph) for part, result in decisive)
        detail = problems[0]
        if len(problems) > 1:
            detail = message("detail.all", problems=tuple(problems[:_MOST_EXPLAINED]))
        suggestion = next((result.suggestion for _, result in found if result.suggestion), None)
        return ValidationResult(value, "inside", suggestion, detail=detail)

    def describe(self, value: Term, graph: Graph) -> Message | None:
        failing = (part for part in self.parts if part.validate_value(value, graph))
        return next(filter(None, (part.describe(value, graph) for part in failing)), None)

    def _problem(self, part: ValueConstraint, result: ValidationResult, graph: Graph) -> Message:
        problem = result.detail or message("detail.it", demand=complaint(part, graph.name))
        # A property shape has given the author's words already.
        is_told = getattr(part, "message", None) == self.message
        if self.message and not is_told:
            return with_author(problem, self.message)
        return problem

    def sparql_test(self, value: Var, survey: Survey) -> Expression:
        return tree.all_of(part.sparql_test(value, survey) for part in self.parts)

    def shacl(self, path: Path, survey: Survey) -> ShaclShape | None:
        return _listed("and", self.parts, survey)

    def expectation(self, name: Namer) -> str | Message:
        decisive = [part for part in self.parts if part.is_decisive] or self.parts
        wishes = distinct(part.expectation(name) for part in decisive)
        return either(wishes, "and") if wishes else message("wanted.anything")


@dataclass(frozen=True, eq=False)
class Or(ValueConstraint):
    options: tuple[ValueConstraint, ...]
    check = "no_alternative"

    @classmethod
    def read(cls, parameter: ShapeParameter) -> Self:
        return cls(nested_shapes(parameter))

    def validate_value(self, value: Term, graph: Graph) -> ValidationResult | None:
        results = []
        for option in self.options:
            if not (result := option.validate_value(value, graph)):
                return None
            results.append(result)
        return _none_fits(value, self.options, results)

    def describe(self, value: Term, graph: Graph) -> Message | None:
        return next(filter(None, (each.describe(value, graph) for each in self.options)), None)

    def sparql_test(self, value: Var, survey: Survey) -> Expression:
        return tree.any_of(option.sparql_test(value, survey) for option in self.options)

    def shacl(self, path: Path, survey: Survey) -> ShaclShape | None:
        return _listed("or", self.options, survey)

    def expectation(self, name: Namer) -> str | Message:
        options = list(map(_only_part, self.options))
        classes = [
            each
            for option in options
            if isinstance(option, Class)
            for each in option.shown or option.classes
        ]
        if options and all(isinstance(each, Class) for each in options):
            return Class(tuple(classes)).expectation(name)
        return either(option.expectation(name) for option in options)


@dataclass(frozen=True, eq=False)
class Xone(ValueConstraint):
    options: tuple[ValueConstraint, ...]
    rivals: tuple[ValueConstraint, ...] = field(default=(), compare=False)
    """The options as they are read to tell whether several fit, if that differs. See `doubt.py`."""
    check = "no_alternative"

    @classmethod
    def read(cls, parameter: ShapeParameter) -> Self:
        return cls(nested_shapes(parameter))

    def validate_value(self, value: Term, graph: Graph) -> ValidationResult | None:
        results = [option.validate_value(value, graph) for option in self.options]
        if all(results):
            return _none_fits(value, self.options, list(filter(None, results)), says_so=True)
        if self.rivals:
            results = [option.validate_value(value, graph) for option in self.rivals]
        fitting = [
            option for option, result in zip(self.options, results, strict=True) if not result
        ]
        if len(fitting) < 2:
            return None
        forms = either((each.expectation(graph.name) for each in fitting), "and")
        return ValidationResult(
            value, "several", detail=message("detail.several", count=len(fitting), forms=forms)
        )

    def sparql_test(self, value: Var, survey: Survey) -> Expression:
        met = (call("IF", option.sparql_test(value, survey), 1, 0) for option in self.options)
        return call("=", call("+", 0, 0, *met), 1)

    def shacl(self, path: Path, survey: Survey) -> ShaclShape | None:
        return _listed("xone", self.options, survey)

    def expectation(self, name: Namer) -> Message:
        return message(
            "wanted.exactly_one", options=either(each.expectation(name) for each in self.options)
        )


@dataclass(frozen=True, eq=False)
class Not(ValueConstraint):
    forbidden: ValueConstraint
    reason: str = ""
    check = "forbidden"

    @classmethod
    def read(cls, parameter: ShapeParameter) -> Self:
        return cls(parameter.nested(parameter.value))

    def validate_value(self, value: Term, graph: Graph) -> ValidationResult | None:
        return (
            None
            if self.forbidden.validate_value(value, graph)
            else ValidationResult(value, self.reason)
        )

    def sparql_test(self, value: Var, survey: Survey) -> Expression:
        return tree.negated(self.forbidden.sparql_test(value, survey))

    def shacl(self, path: Path, survey: Survey) -> ShaclShape | None:
        inner = self.forbidden.shacl(SELF, survey)
        return None if inner is None else {"not": inner}

    def expectation(self, name: Namer) -> Message:
        return message("wanted.not", wanted=self.forbidden.expectation(name))

    def requirement(self, name: Namer) -> Message:
        if isinstance(only := _only_part(self.forbidden), Pattern):
            return message("wanted.must_not_match", pattern=only.quoted)
        return message("wanted.must_not_be", wanted=self.forbidden.expectation(name))

    def description(self, name: Namer) -> Message:
        return message("wanted.is_not", wanted=self.forbidden.expectation(name))

    def describe(self, value: Term, graph: Graph) -> Message | None:
        return self.forbidden.describe(value, graph) if isinstance(self.forbidden, Class) else None


@dataclass(frozen=True, eq=False)
class Unless(ValueConstraint):
    """A test from which some values are exempt. Its faults are the test's own."""

    test: ValueConstraint
    exempt: tuple[ValueConstraint, ...] = ()
    """A value that meets one of these passes."""
    earlier: tuple[ValueConstraint, ...] = ()
    """A value that fails one of these has a finding already. SHACL would give it both."""
    check = "no_alternative"

    @property
    def as_alternatives(self) -> Or:
        """The same test, without its choice of results."""
        return Or((*self.exempt, self.test, *map(Not, self.earlier)))

    def validate_value(self, value: Term, graph: Graph) -> ValidationResult | None:
        if any(not each.validate_value(value, graph) for each in self.exempt):
            return None
        result = self.test.validate_value(value, graph)
        return (
            None
            if not result or any(each.validate_value(value, graph) for each in self.earlier)
            else result
        )

    def describe(self, value: Term, graph: Graph) -> Message | None:
        return self.test.describe(value, graph)

    def sparql_test(self, value: Var, survey: Survey) -> Expression:
        return self.as_alternatives.sparql_test(value, survey)

    def shacl(self, path: Path, survey: Survey) -> ShaclShape | None:
        return _listed("or", (*self.exempt, self.test), survey)

    def expectation(self, name: Namer) -> str | Message:
        return self.test.expectation(name)


def _none_fits(
    value: Term,
    options: Sequence[ValueConstraint],
    results: list[ValidationResult],
    says_so: bool = False,
) -> ValidationResult:
    """Simple alternatives are listed in the rule's sentence. Others each say what they lack."""
    suggesting = [each for each in results if each.suggestion]
    # A text is best mended by an alternative that leaves it a language.
    tagged = [e for e in suggesting if value.language and e.suggestion and e.suggestion.language]
    best = next(iter(tagged or suggesting or results), ValidationResult())
    details = distinct(each.detail for each in results if each.detail)
    if details and (says_so or not all(map(_is_simple, options))):
        numbered = (
            message("detail.alternative", number=index, problem=each)
            for index, each in enumerate(details, 1)
        )
        detail = message("detail.alternatives", problems=tuple(numbered))
        return ValidationResult(value, "alternatives", best.suggestion, detail=detail)
    return ValidationResult(
        value, "" if best.reason in ("inside", "alternatives") else best.reason, best.suggestion
    )


def _is_simple(option: ValueConstraint) -> bool:
    """Whether it is one test on the value itself, without words of the author's."""
    only = _only_part(option)
    return not getattr(option, "message", None) and sum(1 for _ in only.with_nested()) == 1


def _only_part(option: ValueConstraint) -> ValueConstraint:
    return option.parts[0] if isinstance(option, And) and len(option.parts) == 1 else option


def _listed(operator: str, parts: Iterable[ValueConstraint], survey: Survey) -> ShaclShape | None:
    shapes = [part.shacl(SELF, survey) for part in parts]
    if None in shapes:
        return None
    if operator == "or":
        shapes = [
            o for each in shapes for o in (each["or"] if each and list(each) == ["or"] else [each])
        ]
    return shapes[0] if len(shapes) == 1 else {operator: shapes}
