"""What the engine asks of a store."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Literal, Protocol

from keur.errors import KeurError, QueryError
from keur.messages import Message
from keur.rdf import Term, Triple
from keur.sparql.footprint import Functions
from keur.sparql.queries import STATEMENT, Query
from keur.sparql.tree import Graph, Select, Var

Solution = tuple[Term, ...]
UNBOUND = Term("blank", "")
AS_WRITTEN = "urn:keur:written:"
"""Stands before a datatype to keep the embedded store from rewriting a literal."""
SOME_GRAPHS = Select((Var("graph"),), Graph(Var("graph"), STATEMENT), is_distinct=True, limit=20)


UpdateTargets = Literal["named", "default", "both"]
"""The graphs that an update for a store should address. Some stores refuse the other kind."""


class TooCostlyError(QueryError):
    """The query was stopped for its time or size. A smaller one may do."""


class UnstableBlankLabelsError(KeurError):
    """The store names its blank nodes anew in each answer, so that no two answers can be joined."""


class Store(Protocol):
    notes: list[Message]
    """What the user should know about the source, short of an error."""
    is_remote: bool
    on_batch: Callable[[int, int], None]
    """Hears how many of a split query's keys are done, and how many there are."""

    usual_workers: int
    """How many queries run at once, unless the user chooses."""
    fingerprint: str
    """Of the files that it has read, to tell later whether they are the same. Empty without any."""
    unread_pages: list[str]
    """The pages that the data points to as its sequel, and that were not read."""
    gaps: list[Message]
    """Other signs that the data is only a part, such as a total that its records fall short of."""
    unreadable: list[Message]
    """Each file or harvested record that was left out, with its line and the cause."""

    @property
    def engine(self) -> str:
        """The embedded engine that answers. Empty for an endpoint."""
        ...

    @property
    def local(self) -> "LocalStore | None":
        """The store itself if it is keur's own. None for a user's, which keur never writes to."""
        ...

    @property
    def stored_datatypes(self) -> Mapping[str, str]:
        """The datatypes that it does not keep, each with the one that it keeps them as."""
        ...

    @property
    def update_targets(self) -> UpdateTargets: ...

    @property
    def is_lost(self) -> bool:
        """Whether the server has stopped answering."""
        ...

    def select(self, query: Query) -> Iterator[Solution]:
        """Every row, in no order, or a `QueryError`. A split query may give a row twice."""
        ...

    def count(self, query: Query) -> int:
        """The number of rows of a query that selects its key."""
        ...

    def can_answer(self, query: Select) -> bool:
        """Whether it gives an author's query the meaning that the standard gives it."""
        ...

    def batches(self, terms: Sequence[Term]) -> list[tuple[Term, ...]]:
        """The terms in groups that each fit in a query."""
        ...

    def some_graphs(self) -> list[str]:
        """A few of the named graphs, whatever the scope."""
        ...

    def empty_graphs(self) -> list[str]:
        """Of the graphs that it was told to read, those that hold nothing."""
        ...

    def as_written(self, link: str) -> str | None:
        """The text of a link that its file gave without a scheme. None for any other."""
        ...


class LocalStore(Store, Protocol):
    """A store of keur's own. It can also run a profile's functions, and keep what rules derive."""

    functions: Functions

    def add_new(self, triples: Iterable[Triple]) -> list[Triple]:
        """Adds those that no checked graph holds yet, and returns them."""
        ...

    def prepare_for_authors(self) -> None:
        """Copies the checked graphs into one. Without that, a query meets a statement once for each
        graph that holds it. keur's own queries allow for that, but an author's cannot.
        """
        ...

    def call(self, name: str, *arguments: Term) -> Term | None:
        """The result of one of the profile's functions, or None if it has none."""
        ...


def number(term: Term) -> int:
    if not term.text.isdecimal():
        raise QueryError("answer.broken")
    return int(term.text)
