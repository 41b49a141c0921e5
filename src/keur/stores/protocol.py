"""What the checks ask of a store."""

from collections.abc import Iterator
from typing import Protocol

from keur.errors import KeurError
from keur.messages import Message
from keur.rdf import Term

Solution = tuple[Term, ...]


class QueryError(KeurError):
    """One query got no complete answer. Others still may."""


class Store(Protocol):
    notes: list[Message]
    """What the user should know about the source, short of an error."""

    def select(self, query: str) -> Iterator[Solution]:
        """Every row, in no order, or a `QueryError`. The query binds all that it selects."""
        ...

    def count(self, query: str) -> int:
        """The number of rows that `select` would give."""
        ...

    def some_graphs(self) -> list[str]:
        """A few of the named graphs, whatever the scope."""
        ...
