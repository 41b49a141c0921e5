"""A SPARQL endpoint as a store."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from urllib.parse import urlsplit

from keur.errors import KeurError, QueryError
from keur.messages import Message
from keur.rdf import XSD, Term
from keur.rdf.datatypes import BASE_TYPES
from keur.sparql import queries
from keur.sparql.queries import STATEMENT, Query
from keur.sparql.tree import ANYTHING, RECORD, VALUE, Bind, Filter, Select, call, join
from keur.stores.client import Client
from keur.stores.connection import Connection
from keur.stores.credentials import Variables, credentials_for, public_address
from keur.stores.fidelity import Fidelity
from keur.stores.network import ANYWHERE, Network
from keur.stores.protocol import SOME_GRAPHS, Solution, UpdateTargets
from keur.stores.splitting import Splitter
from keur.system import tuning

_OUT_OF_REACH = (
    "answer.unreachable",
    "answer.certificate",
    "answer.bad_proxy",
    "answer.proxy_login",
    "answer.denied",
    "answer.no_endpoint",
    "answer.redirects",
    "answer.host_closed",
)
_NO_SPARQL = ("answer.no_endpoint", "answer.not_results")
_BAD_REQUEST = ("400", "403", "406", "411", "415", "422", "501")
# A plain text is named twice, and an address spells out each sign in three characters.
_NAMED_IN_ADDRESS = 1200


class EndpointStore:
    is_remote = True
    engine = fingerprint = ""
    local = None
    usual_workers = 2
    """An endpoint has other visitors."""

    def __init__(
        self,
        url: str,
        graphs: Sequence[str],
        variables: Variables,
        timeout: float,
        network: Network = ANYWHERE,
    ) -> None:
        self.unread_pages: list[str] = []
        self.gaps: list[Message] = []
        self.unreadable: list[Message] = []
        self.on_batch: Callable[[int, int], None] = lambda *_: None
        require_address(url)
        self._connection = Connection(
            Client(url, credentials_for(url, variables), timeout, network), graphs
        )
        self.notes = self._connection.notes
        self._splitter, self._fidelity = Splitter(self._connection), Fidelity(self._connection)
        self._splitter.on_batch = lambda done, total: self.on_batch(done, total)
        self._address = public_address(url)
        try:
            self._connection.open()
        except QueryError as error:
            self._connection.lost = error.message

    @property
    def may_be_something_else(self) -> bool:
        """Whether a server answered, but not as an endpoint does."""
        lost = self._connection.lost
        return bool(
            lost and (lost.key in _NO_SPARQL or lost.parameters.get("status") in _BAD_REQUEST)
        )

    def opened(self) -> "EndpointStore":
        if (lost := self._connection.lost) and lost.key in _OUT_OF_REACH:
            raise KeurError("endpoint.unusable", url=self._address, cause=lost)
        return self

    @property
    def is_lost(self) -> bool:
        return self._connection.lost is not None

    @cached_property
    def stored_datatypes(self) -> Mapping[str, str]:
        if self._connection.client.dialect.folds_numbers:
            return BASE_TYPES | dict.fromkeys([XSD + "double", XSD + "float"], XSD + "decimal")
        one = Term("literal", "1", "", XSD + "short")
        with suppress(QueryError):
            answer = self._connection.select(Select((VALUE,), Bind(one, VALUE)), in_scope=False)
            if list(answer.solutions([VALUE])) == [(one,)]:
                return {}
        return BASE_TYPES

    @property
    def update_targets(self) -> UpdateTargets:
        if not self._connection.client.dialect.has_default_graph:
            return "named"
        return "both" if self._connection.has_named_graphs else "default"

    def select(self, query: Query) -> Iterator[Solution]:
        return self._splitter.rows(query)

    def count(self, query: Query) -> int:
        def answer(part: Query) -> Iterator[int]:
            yield self._connection.count(part.total or part.tree)

        return sum(self._splitter.parts(query, answer))

    def can_answer(self, query: Select) -> bool:
        return self._fidelity.holds_for(query)

    def batches(self, terms: Sequence[Term]) -> list[tuple[Term, ...]]:
        found: list[list[Term]] = []
        room = 0
        for term in terms:
            size = len(term.text.encode()) + (12 if term.kind == "iri" else 70)
            is_full = room < size and self._connection.client.uses_get
            if not found or is_full or len(found[-1]) == tuning.NAMED_ON_AN_ENDPOINT:
                found.append([])
                room = _NAMED_IN_ADDRESS
            found[-1].append(term)
            room -= size
        return list(map(tuple, found))

    def some_graphs(self) -> list[str]:
        if not self._connection.has_named_graphs:
            return []
        rows = self._connection.select(SOME_GRAPHS, in_scope=False).solutions(SOME_GRAPHS.columns)
        return [graph.text for (graph,) in rows]

    def empty_graphs(self) -> list[str]:
        return self._connection.empty_graphs()

    def as_written(self, link: str) -> str | None:
        return None

    def everything(self) -> Iterator[Solution]:
        """All statements. Those on blank nodes come in one answer, in which their labels hold."""
        has_blank = call("||", call("isBlank", RECORD), call("isBlank", VALUE))
        with_blanks, others = (
            queries.statements(join(STATEMENT, Filter(condition)), ANYTHING)
            for condition in (has_blank, call("!", has_blank))
        )
        yield from self._connection.in_one_answer(with_blanks)
        yield from self.select(others)


def require_address(url: str) -> None:
    try:
        address = urlsplit(url)
        is_valid = address.hostname and address.port != 0 and not re.search(r"\s", url)
    except ValueError:
        is_valid = False
    if not is_valid:
        raise KeurError("endpoint.bad_address", url=public_address(url))
