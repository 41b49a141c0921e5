"""What a constraint means: how it validates a node, and what it may ask about the data to do so.

A constraint runs no query and knows no shortcut. `keur.evaluation` finds the nodes to put to it.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar, Protocol, TypeVar

from keur.catalogue.survey import Survey
from keur.constraints.requirement import Namer, NotInSparqlError, Requirement
from keur.constraints.results import FocusResult, ValidationResult
from keur.messages import Message
from keur.rdf import Term
from keur.sparql import paths, queries
from keur.sparql.own_query import OwnQuery
from keur.sparql.paths import SELF, Path
from keur.sparql.tree import (
    RECORD,
    VALUE,
    Expression,
    Filter,
    Form,
    GraphPattern,
    Select,
    Var,
    join,
    negated,
)

Verdict = TypeVar("Verdict")
Row = tuple[Term, Term]
"""A record and one of its values."""
Rows = Callable[[Path], Iterable[Row]]
"""Gives each record with each of its values on a path, but perhaps not those that cannot fail."""


class Graph(Protocol):
    """The data and its vocabulary, as a constraint sees them."""

    name: Namer

    def values(self, node: Term, path: Path) -> Collection[Term]:
        """The values that a path gives a node."""

    def statements(
        self, node: Term, other_than: tuple[str, ...] = ()
    ) -> Collection[tuple[str, Term]]:
        """Each property of a node with each of its values."""

    def is_instance(
        self, node: Term, classes: tuple[str, ...], exactly: tuple[str, ...] = ()
    ) -> bool:
        """Whether a node has one of the `classes` or one below them, or one of `exactly`."""

    def is_described(self, node: Term) -> bool:
        """Whether a node is the subject of a statement."""

    def shown(self, blank_node: Term) -> str:
        """A blank node's label or class, in brackets."""

    def as_written(self, link: str) -> str | None:
        """The text of a link that its file gave without a scheme. None for any other."""

    def answers(self, node: Term, query: OwnQuery) -> Sequence[Mapping[str, Term]]:
        """The rows that a shape's own query gives for a focus node."""

    def results(
        self, node: Term, path: Path, constraint: "Constraint"
    ) -> Sequence[ValidationResult]:
        """What a nested constraint finds wrong with a node's own values, in no order."""

    def recursive_result(self, node: Term, shape: "ValueConstraint") -> ValidationResult | None:
        """The result of a shape that may lead back to itself. A cycle counts as conforming."""

    def remembered(self, judge: Callable[[Term, "Graph"], Verdict], node: Term) -> Verdict:
        """The same as `judge(node, graph)`. A graph may keep it, as many records share a value."""


@dataclass(frozen=True, eq=False)
class Constraint(Requirement, ABC):
    """A requirement on the values that a path gives one focus node, taken together."""

    @abstractmethod
    def validate(
        self, focus: Term, values: Collection[Term], graph: Graph
    ) -> Iterator[ValidationResult]: ...


@dataclass(frozen=True, eq=False)
class ValueConstraint(Constraint):
    """A requirement that each value meets or fails on its own."""

    verb: ClassVar[str] = "must_be"

    @abstractmethod
    def validate_value(self, value: Term, graph: Graph) -> ValidationResult | None: ...

    def validate(
        self, focus: Term, values: Collection[Term], graph: Graph
    ) -> Iterator[ValidationResult]:
        for value in values:
            yield from graph.remembered(self.value_results, value)

    def value_results(self, value: Term, graph: Graph) -> list[ValidationResult]:
        result = self.validate_value(value, graph)
        return [result._replace(found=self.describe(value, graph))] if result else []

    def is_met_by(self, value: Term, graph: Graph) -> bool:
        return self.validate_value(value, graph) is None

    def describe(self, value: Term, graph: Graph) -> Message | None:
        """What a failing value is instead. It is asked only for results, so it may be costly."""
        return None

    def sparql_test(self, value: Var, survey: Survey) -> Expression:
        """A SPARQL expression that is true if the value conforms. It never raises an error."""
        raise NotInSparqlError

    def violation_pattern(self, node: Var, path: Path, survey: Survey) -> GraphPattern:
        if path == SELF:
            return Filter(negated(self.sparql_test(node, survey)))
        value = VALUE if node == RECORD else node + "Value"
        return join(
            paths.pattern(path, node, value), Filter(negated(self.sparql_test(value, survey)))
        )

    def standalone(self, records: GraphPattern, path: Path, survey: Survey) -> Form | Select:
        if path == SELF:
            return super().standalone(records, path, survey)
        condition = Filter(negated(self.sparql_test(VALUE, survey)))
        return queries.values(paths.pattern(path), records, condition).tree


@dataclass(frozen=True, eq=False)
class DatasetConstraint(Requirement, ABC):
    """A requirement on all of an entity's records together. It cannot be nested in a shape, since
    one node does not meet or fail it on its own.
    """

    @abstractmethod
    def validate(self, path: Path, rows: Rows, graph: Graph) -> Iterator[FocusResult]: ...


AnyConstraint = Constraint | DatasetConstraint
