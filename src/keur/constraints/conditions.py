"""A constraint that holds only for some records."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass

from keur.catalogue.scope import Scope
from keur.catalogue.session import Namer
from keur.catalogue.survey import Survey
from keur.catalogue.values import PathValues
from keur.constraints.base import (
    Constraint,
    FocusResult,
    ShaclShape,
    ValidationResult,
    ValueConstraint,
)
from keur.messages import Message
from keur.rdf import XSD, Term, literal
from keur.sparql import paths, queries, tree
from keur.sparql.paths import NOWHERE, SELF, Path
from keur.sparql.tree import RECORD, Filter, Form, GraphPattern, Select, call
from keur.sparql.writer import is_writable

_VALUE = RECORD + "Value"


@dataclass(frozen=True, eq=False)
class Having:
    """A record with more than so many values on a path, or with one that meets a test."""

    path: Path
    test: ValueConstraint | None = None
    more_than: int = 0

    def records(self, scope: Scope) -> GraphPattern:
        """The test is put to each distinct value, so that the store only has to match terms."""
        path = scope.session.narrowed(self.path)
        if path == NOWHERE or not self.test:
            return self._matching(path, tree.TRUE)
        values = scope.session.remembered(queries.distinct_values(paths.pattern(path)))
        met = [
            value for (value,) in values if not self.test.validate_value(value, scope.step(path))
        ]
        texts = {
            literal(text) for value in met if value.kind == "literal" for text in _texts(value)
        }
        iris = (value for value in met if value.kind == "iri" and is_writable(value))
        tests = [tree.among(_VALUE, sorted(iris)), tree.among(call("STR", _VALUE), sorted(texts))]
        return self._matching(path, tree.any_of(tests))

    def standalone(self, survey: Survey) -> GraphPattern:
        test = self.test.sparql_test(_VALUE, survey) if self.test else tree.TRUE
        return self._matching(paths.narrowed(self.path, survey), test)

    def shacl(self, survey: Survey) -> ShaclShape:
        path = paths.narrowed(self.path, survey)
        if not self.test:
            return {"property": {"path": path, "minCount": self.more_than + 1}}
        met = {"qualifiedValueShape": self.test.shacl(SELF, survey), "qualifiedMinCount": 1}
        return {"property": {"path": path, **met}}

    def _matching(self, path: Path, test: tree.Expression) -> GraphPattern:
        if path == NOWHERE or test == tree.FALSE:
            return tree.NOTHING
        stated = paths.pattern(path, RECORD, _VALUE)
        if test != tree.TRUE:
            stated = tree.join(stated, Filter(test))
        return tree.holding(self.more_than, stated)


@dataclass(frozen=True, eq=False)
class Condition:
    options: tuple[Having, ...]
    words: str | Message

    def narrowed(self, scope: Scope) -> "Scope | None":
        """The records that meet it. None if there can be none."""
        met = tree.union(option.records(scope) for option in self.options)
        return None if met == tree.NOTHING else scope.where(met)


@dataclass(frozen=True, eq=False)
class Conditional(Constraint):
    condition: Condition
    constraint: Constraint

    def validate(
        self, record: Term, values: Collection[Term], at: PathValues
    ) -> Iterator[ValidationResult]:
        def nodes_that_meet_it() -> set[Term]:
            scope = self.condition.narrowed(Scope.of(at.session, None))
            return set(scope.nodes()) if scope else set()

        if record in at.scope.cached(self, nodes_that_meet_it):
            yield from self.constraint.validate(record, values, at)

    def can_fail(self, at: PathValues) -> bool:
        is_possible = any(
            at.session.narrowed(each.path) != NOWHERE for each in self.condition.options
        )
        return is_possible and self.constraint.can_fail(at)

    def find(self, at: PathValues) -> Iterator[FocusResult]:
        if at.scope.is_walked:
            return self.find_by_walking(at)
        scope = self.condition.narrowed(at.scope) if self.can_fail(at) else None
        return (
            self.constraint.find(PathValues.of(scope, at.path))
            if scope and scope.size()
            else iter(())
        )

    def standalone(self, records: GraphPattern, path: Path, survey: Survey) -> Form | Select:
        met = tree.union(option.standalone(survey) for option in self.condition.options)
        return self.constraint.standalone(tree.join(records, met), path, survey)

    def expectation(self, name: Namer) -> str | Message:
        return self.constraint.expectation(name)

    def other_properties(self) -> list[str]:
        return [name for each in self.condition.options for name in paths.properties(each.path)]


def _texts(value: Term) -> list[str]:
    is_flag = value.datatype == XSD + "boolean"
    return [value.text, str(int(value.text == "true"))] if is_flag else [value.text]
