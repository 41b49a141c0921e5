"""An entity's records, and the plain way to learn anything about them: one record after another."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple, Protocol

from keur.catalogue.counts import Counts
from keur.constraints.base import (
    AnyConstraint,
    Constraint,
    DatasetConstraint,
    Graph,
    Row,
    Rows,
    ValueConstraint,
)
from keur.constraints.classes import namespace_of_record
from keur.constraints.conditions import Condition
from keur.constraints.results import FocusResult
from keur.evaluation.session import Session
from keur.rdf import Term
from keur.sparql.paths import Path
from keur.sparql.targets import Target, Targets

Suspect = tuple[Term, Collection[Term], Graph]
"""A record that may fail a constraint, those of its values that decide that, and a graph that can
answer what the constraint will ask."""


class CountedValues(NamedTuple):
    """The values on a path as the store counts them, with the rows that counts cannot replace."""

    counts: Iterable[tuple[Term, int]]
    rows: Iterable[Row]


class Records(ABC):
    """The planner overrides these methods where it has a shortcut, and else falls back on them."""

    targets: Targets = ()
    """In the spellings that the data uses, for the queries that label the records."""
    counts: Counts | None = None

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        """It can answer about any node."""

    @abstractmethod
    def __iter__(self) -> Iterator[Term]: ...

    @property
    @abstractmethod
    def size(self) -> int: ...

    def values(self, record: Term, path: Path) -> Collection[Term]:
        return self.graph.values(record, path)

    def where(self, condition: Condition | None) -> "Records":
        """The records that meet a condition."""
        if condition is None:
            return self
        met = [record for record in self if condition.is_met_by(record, self.graph)]
        return ListedRecords(self.graph, met)

    def results(self, path: Path, constraint: AnyConstraint) -> Iterator[FocusResult]:
        if isinstance(constraint, DatasetConstraint):
            return constraint.validate(path, *self.suspect_rows(path, constraint))
        return validated(constraint, self.suspects(path, constraint))

    def suspects(self, path: Path, constraint: Constraint) -> Iterable[Suspect]:
        return ((record, self.values(record, path), self.graph) for record in self)

    def suspect_rows(self, path: Path, constraint: DatasetConstraint) -> tuple[Rows, Graph]:
        return self.rows, self.graph

    def may_fail(self, path: Path, constraint: AnyConstraint) -> bool:
        """False if it is known without a query that no record fails."""
        return True

    def rows(self, path: Path) -> Iterable[Row]:
        return ((record, value) for record in self for value in self.values(record, path))

    def count_having(self, path: Path) -> int:
        """How many records have a value."""
        return sum(bool(self.values(record, path)) for record in self)

    def known_having(self, path: Path) -> int | None:
        """The same, if it is known without a query."""
        return None

    def property_counts(self) -> Mapping[str, int]:
        """For each property, the records that use it."""
        if self.counts:
            return {name: use.records for name, use in self.counts.properties.items()}
        return {}

    def links(self, path: Path, prefixes: tuple[str, ...]) -> Iterable[str]:
        """The IRIs among the values that start with one of the prefixes."""
        iris = (value.text for _, value in self.rows(path) if value.kind == "iri")
        return {each for each in iris if each.startswith(prefixes)}

    def namespaces(self) -> Collection[str]:
        """Those of the records that the data describes."""
        named = (each for each in self if each.kind == "iri" and self.graph.is_described(each))
        return {namespace_of_record(each.text) for each in named}

    def counted_values(self, path: Path, offenders: Iterable[str]) -> CountedValues | None:
        """What the segments need, with fewer than all `rows`. None if that cannot be had."""
        return None


class ListedRecords(Records):
    def __init__(self, graph: Graph, nodes: Sequence[Term] = ()) -> None:
        super().__init__(graph)
        self._nodes = nodes

    def __iter__(self) -> Iterator[Term]:
        return iter(self._nodes)

    @property
    def size(self) -> int:
        return len(self._nodes)


class Way(Protocol):
    """How a run gets at the data: plainly, or with shortcuts."""

    session: Session
    takes_shortcuts: bool

    @property
    def graph(self) -> Graph:
        """It can answer about any node."""

    def graph_for(self, constraint: ValueConstraint, node: Term) -> Graph:
        """A graph that can answer what a constraint asks about one node."""

    def focus_nodes(self, target: Target) -> Iterable[Term]:
        """The nodes of one target. This needs no survey."""

    def prepare(self, given: Targets) -> None:
        """Does what `records` will need, as far as that can be done with the classes surveyed."""

    def records(self, given: Targets) -> Records: ...

    def count_together(self, members: Sequence[Records]) -> int:
        """How many records these entities have, where one that is in several counts once."""


def validated(constraint: Constraint, suspects: Iterable[Suspect]) -> Iterator[FocusResult]:
    for record, values, graph in suspects:
        for result in constraint.validate(record, values, graph):
            yield record, result
