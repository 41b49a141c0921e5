"""What the checks ask of a store."""

from collections.abc import Iterator
from typing import Protocol

from keur.errors import KeurError
from keur.messages import Message
from keur.rdf import Term
from keur.sparql import selected

Solution = tuple[Term, ...]


class QueryError(KeurError):
    """One query got no complete answer. Others still may."""


class Store(Protocol):
    notes: list[Message]
    """What the user should know about the source, short of an error."""

    def select(self, query: str) -> Iterator[Solution]:
        """Every row, in no order, or a `QueryError`. The query binds all that it selects."""
        ...

    def numbers(self, query: str) -> dict[str, int]:
        """The one row of a query that selects only aggregates. No row cap can cut it."""
        ...

    def some_graphs(self) -> list[str]:
        """A few of the named graphs, whatever the scope."""
        ...


def count(store: Store, query: str) -> int:
    """The number of rows that `select` would give."""
    # With COUNT(*), Virtuoso counts one row for a query that it knows to have none.
    counting = f"SELECT (COUNT(?{selected(query)[0]}) AS ?count) WHERE {{\n{{\n{query}}}\n}}\n"
    return store.numbers(counting)["count"]
