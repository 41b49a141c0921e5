"""A SPARQL endpoint whose every answer is held against a count, and paged if it falls short."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from math import ceil
from urllib.parse import urlsplit

from keur.errors import KeurError
from keur.messages import Message
from keur.sparql import selected
from keur.stores import results
from keur.stores.client import Client
from keur.stores.credentials import Variables, credentials_for, public_address
from keur.stores.protocol import QueryError, Solution, count
from keur.stores.scope import Scope, find_scope

PAGE_ROWS = 100_000
_HASHES = 16**8
_PING = "SELECT ?one WHERE { BIND(1 AS ?one) }"
_OUT_OF_REACH = (
    "answer.unreachable",
    "answer.certificate",
    "answer.denied",
    "answer.no_endpoint",
    "answer.redirects",
)
_LABEL_OF_ONE_ANSWER = re.compile(r"[a-z]?\d{1,4}")


class EndpointStore:
    def __init__(
        self, url: str, graphs: Sequence[str], variables: Variables, timeout: float
    ) -> None:
        self.notes: list[Message] = []
        _require_address(url)
        self._client = Client(url, credentials_for(url, variables), timeout)
        self._scope = Scope()
        self._page_rows = PAGE_ROWS
        self._longest_page = 0
        self._lost: Message | None = None
        try:
            self._client.ask(_PING)
            self._scope = find_scope(graphs, self._matches)
        except QueryError as error:
            if error.message.key in _OUT_OF_REACH:
                address = public_address(url)
                raise KeurError("endpoint.unusable", url=address, cause=error.message) from None
            self._lost = error.message

    def select(self, query: str) -> Iterator[Solution]:
        expected = count(self, query)
        variables = selected(query)
        fetched = 0
        for page in self._pages(query, variables, expected):
            fetched += len(page)
            for solution in page.solutions(variables):
                _require_lasting_labels(solution)
                yield solution
        if fetched != expected:
            raise QueryError("answer.miscounted", expected=expected, fetched=fetched)

    def numbers(self, query: str) -> dict[str, int]:
        return self._ask(self._scope.applied_to(query)).numbers(selected(query))

    def some_graphs(self) -> list[str]:
        return [graph.text for (graph,) in self._ask(results.GRAPHS).solutions(["graph"])]

    def _pages(self, query: str, variables: list[str], expected: int) -> Iterator[results.Rows]:
        if expected == 0:
            return
        if expected <= self._page_rows:
            whole = self._page(query, variables, 0, _HASHES)
            if len(whole) >= expected or not whole:
                yield whole
                return
            self._page_rows = self._longest_page = len(whole)
        # Ranges of a hash need no sorting, which Virtuoso refuses beyond its cap.
        parts = ceil(expected / (0.9 * self._page_rows))
        ranges = list(pairwise(_HASHES * part // parts for part in range(parts + 1)))
        while ranges:
            low, high = ranges.pop()
            page = self._page(query, variables, low, high)
            # A page that is shorter than an earlier one has met no cap.
            is_sure = len(page) < self._longest_page
            self._longest_page = max(self._longest_page, len(page))
            if is_sure or len(page) >= count(self, _ranged(query, variables, low, high)):
                yield page
            elif high - low > 1 and page:
                self._page_rows = len(page)
                parts = max(2, ceil(expected * (high - low) / _HASHES / (0.9 * len(page))))
                ranges += pairwise(low + (high - low) * part // parts for part in range(parts + 1))
            else:
                return

    def _page(self, query: str, variables: list[str], low: int, high: int) -> results.Rows:
        keys = [results.key_column(name) for name in variables if name in ("record", "value")]
        return self._ask(self._scope.applied_to(_ranged(query, variables, low, high, keys)))

    def _matches(self, pattern: str) -> bool:
        return bool(self._client.ask(f"SELECT ?subject WHERE {{ {pattern} }} LIMIT 1"))

    def _ask(self, query: str) -> results.Rows:
        if self._lost:
            raise QueryError(self._lost.key, **self._lost.parameters)
        try:
            return self._client.ask(query)
        except QueryError as error:
            # If the server has gone, the remaining rules need not each wait for it.
            try:
                self._client.ask(_PING)
            except QueryError:
                self._lost = error.message
            raise


def _ranged(
    query: str, variables: Sequence[str], low: int, high: int, more_columns: Sequence[str] = ()
) -> str:
    """The rows whose hash lies in a range."""
    texts = ", ".join(f'COALESCE(STR(?{name}), "")' for name in variables)
    bounds = [f'?hash >= "{low:08x}"'] * (low > 0) + [f'?hash < "{high:08x}"'] * (high < _HASHES)
    narrowing = f'BIND(MD5(CONCAT("", {texts})) AS ?hash)\nFILTER({" && ".join(bounds)})\n'
    columns = " ".join([*(f"?{name}" for name in variables), *more_columns])
    return f"SELECT {columns} WHERE {{\n{{\n{query}}}\n{narrowing if bounds else ''}}}\n"


def _require_lasting_labels(solution: Solution) -> None:
    for term in solution:
        if term.kind == "blank" and _LABEL_OF_ONE_ANSWER.fullmatch(term.text):
            raise QueryError("answer.blank_labels")


def _require_address(url: str) -> None:
    try:
        address = urlsplit(url)
        is_valid = address.hostname and address.port != 0 and not re.search(r"\s", url)
    except ValueError:
        is_valid = False
    if not is_valid:
        raise KeurError("endpoint.bad_address", url=public_address(url))
