"""Whole answers from an endpoint.

An endpoint can cut an answer short without saying so: at a cap on its rows, or when its time is up.
Such an answer would make faulty records look clean. So the number of rows is held against a count,
and an answer that falls short is fetched again in pages. The pages are ranges of a hash of each
row, since stores keep no order from one query to the next.

The count is spared where it would prove nothing new: a store that always reports a stop can only
cut an answer at a cap, and an answer that is shorter than one that came whole has met no cap.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from math import ceil

from keur.errors import QueryError
from keur.messages import Message, message
from keur.rdf import XSD, Term, iri, literal
from keur.sparql import rewriting
from keur.sparql.queries import STATEMENT, Query
from keur.sparql.tree import (
    RECORD,
    VALUE,
    Bind,
    Exists,
    Filter,
    Form,
    Graph,
    GraphPattern,
    Select,
    Var,
    all_of,
    call,
    join,
    negated,
    rewritten,
)
from keur.sparql.writer import Writer
from keur.stores import dialects
from keur.stores.client import Client
from keur.stores.protocol import Solution, TooCostlyError, UnstableBlankLabelsError, number
from keur.stores.results import Rows, key_column

PAGE_ROWS = 400_000
_PROBE_ROWS = 10_000
_HASHES = 16**8
_PING = "SELECT ?one WHERE { BIND(1 AS ?one) }"
_FINAL = ("answer.certificate", "answer.timeout")
_NEVER_BLANK = ("property", "kind", "records", "triples", "length", "count")


class Connection:
    def __init__(self, client: Client, graphs: Sequence[str]) -> None:
        self.client = client
        self.lost: Message | None = None
        self.notes: list[Message] = []
        self._graphs = graphs
        self._stopped: dict[str, Message] = {}
        self._in_named_graphs, self._in_default_graph = False, True
        self._page_rows, self._longest_page = PAGE_ROWS, 0
        self._has_blanks = self._has_lasting_labels = self._has_statements = False
        self._below_any_cap = 0
        """So many rows have come in one answer, from a store that reports when it stops."""
        self.has_named_graphs = True

    def open(self) -> None:
        """Finds out how to ask, which store this is, and what its default graph holds."""
        ones = [one for (one,) in self._first_answer().solutions([Var("one")])]
        # A store that is taken for another may give wrong answers, so this must not fail.
        self.client.dialect = dialects.by_behaviour(self._matches) or self.client.dialect
        if self.client.is_fuseki:
            self.client.dialect = dialects.FUSEKI
        if ones and ones[0].datatype == XSD + "int":
            self.client.dialect = dialects.QLEVER
        if not self._graphs:
            self._find_graphs()
        if self.client.dialect.may_stop_silently:
            self._has_statements = self.count(Select((RECORD,), STATEMENT, limit=1)) > 0
        else:
            with suppress(TooCostlyError):
                probe = Select((Bind(literal(1), Var("one")),), STATEMENT, limit=_PROBE_ROWS)
                self._below_any_cap = len(self.select(probe))

    def _first_answer(self) -> Rows:
        try:
            return self.client.select(_PING)
        except QueryError as refusal:
            if refusal.message.key in _FINAL:
                raise
            self.client.uses_get = True
            try:
                return self.client.select(_PING)
            except QueryError:
                raise refusal from None

    def _find_graphs(self) -> None:
        named = Graph(Var("graph"), STATEMENT)
        try:
            self.has_named_graphs = self._matches(named)
        except QueryError as error:
            if not dialects.refuses_graphs(error):
                raise
            self.has_named_graphs = False
            # Blazegraph in triples mode, as at Wikidata, is known to have no other graph.
            if self.client.dialect is not dialects.BLAZEGRAPH:
                self.notes.append(message("answer.no_graphs"))
        if self.client.dialect.has_union_by_default or not self.has_named_graphs:
            return
        self._in_default_graph = self._matches(STATEMENT)
        try:
            apart = join(named, Filter(negated(Exists(STATEMENT))))
            self._in_named_graphs = not self._in_default_graph or self._matches(apart)
        except TooCostlyError:
            self._in_named_graphs = True

    @property
    def asks_graph_by_graph(self) -> bool:
        """Whether each triple of a query is matched within one graph, for want of their union."""
        return self._in_named_graphs

    def empty_graphs(self) -> list[str]:
        return [each for each in self._graphs if not self._matches(Graph(iri(each), STATEMENT))]

    def rows(self, query: Query) -> Iterator[Solution]:
        """Raises `TooCostlyError` only before its first row."""
        if query.total is None and isinstance(query.tree, Select) and query.tree.limit is not None:
            return self._solutions(self._page(query, 0, _HASHES), query)
        if self._below_any_cap and query.rows is None:
            page = self._page(query, 0, _HASHES, self._below_any_cap)
            if len(page) < self._below_any_cap:
                return self._solutions(page, query)
        if query.total is not None:
            return iter(self._proven(query, query.total))
        return self._counted(query)

    def count(self, pattern: GraphPattern, in_scope: bool = True) -> int:
        if not (in_scope and self._has_statements):
            (found,) = self._numbers(rewriting.counted(pattern), in_scope)
            return found
        found, ended = self._numbers(rewriting.counted_to_the_end(pattern), in_scope)
        if ended != 1:
            raise TooCostlyError("answer.stopped_silently")
        return found - 1

    def _numbers(self, query: Select, in_scope: bool) -> list[int]:
        rows = list(self.select(query, in_scope).solutions(query.columns))
        if not rows:
            raise TooCostlyError("answer.stopped_silently")
        if len(rows) > 1:
            raise QueryError("answer.broken")
        return list(map(number, rows[0]))

    def select(self, query: Select | Form, in_scope: bool = True) -> Rows:
        if self.lost:
            raise QueryError(self.lost.key, **self.lost.parameters)
        if in_scope and self._in_named_graphs:
            query = rewriting.in_named_graphs(query, self._in_default_graph)
        if self.client.dialect.change:
            query = rewritten(query, self.client.dialect.change)
        writer = Writer(graphs=self._graphs if in_scope else (), is_compact=self.client.uses_get)
        preamble = self.client.dialect.preamble if in_scope and not self._graphs else ""
        text = writer.query(query)
        if refusal := self._stopped.get(text):
            raise TooCostlyError(refusal.key, **refusal.parameters)
        try:
            return self._after(preamble, text)
        except QueryError as error:
            if isinstance(error, TooCostlyError):
                self._stopped[text] = error.message
            # If the server has gone, the remaining rules need not each wait for it.
            if not isinstance(error, TooCostlyError) or error.message.key in _FINAL:
                try:
                    self.client.select(_PING)
                except QueryError:
                    self.lost = error.message
            raise

    def in_one_answer(self, query: Query) -> Iterator[Solution]:
        expected, page = self.count(query.tree), self.select(query.tree)
        if len(page) != expected:
            raise QueryError("answer.blank_labels")
        return page.solutions(query.tree.columns)

    def _after(self, preamble: str, query: str) -> Rows:
        try:
            return self.client.select(preamble + query)
        except QueryError as error:
            if shorter := dialects.shorter_preamble(preamble, error.message.text()):
                return self.client.select(shorter + query)
            raise

    def _matches(self, pattern: GraphPattern) -> bool:
        # A query that is cut to no rows would pass for "no", so this asks for a count.
        return self.count(Select((RECORD,), pattern, limit=1), in_scope=False) > 0

    def _proven(self, query: Query, total: GraphPattern) -> list[Solution]:
        """Counts by group are whole if they add up to the count of all."""
        expected = self.count(total)
        found = list(self._solutions(self._page(query, 0, _HASHES), query)) if expected else []
        if sum(number(row[-1]) for row in found) < expected:
            found = list(self._counted(query))
        if (fetched := sum(number(row[-1]) for row in found)) != expected:
            raise QueryError("answer.miscounted", expected=expected, fetched=fetched)
        return found

    def _counted(self, query: Query) -> Iterator[Solution]:
        expected = self.count(query.tree) if query.rows is None else query.rows
        fetched = 0
        for page in self._pages(query, expected) if expected else ():
            fetched += len(page)
            yield from self._solutions(page, query)
        if fetched != expected:
            raise QueryError("answer.miscounted", expected=expected, fetched=fetched)

    def _pages(self, query: Query, expected: int) -> Iterator[Rows]:
        if expected <= self._page_rows:
            whole = self._page(query, 0, _HASHES)
            if len(whole) >= expected or not whole:
                yield whole
                return
            self._page_rows = self._longest_page = len(whole)
        # Ranges of a hash need no sorting, which Virtuoso refuses beyond its cap.
        parts = ceil(expected / (0.9 * self._page_rows))
        ranges, has_begun = list(pairwise(_HASHES * n // parts for n in range(parts + 1))), False
        while ranges:
            low, high = ranges.pop()
            try:
                page = self._page(query, low, high)
                # A page that is shorter than an earlier one has met no cap.
                is_whole = len(page) < self._longest_page or len(page) >= self.count(
                    _ranged(query.tree, low, high)
                )
            except TooCostlyError as error:
                kind = QueryError if has_begun else TooCostlyError
                raise kind(error.message.key, **error.message.parameters) from None
            self._longest_page = max(self._longest_page, len(page))
            if is_whole:
                has_begun = True
                yield page
            elif high - low > 1 and page:
                self._page_rows = len(page)
                parts = max(2, ceil(expected * (high - low) / _HASHES / (0.9 * len(page))))
                ranges += pairwise(low + (high - low) * n // parts for n in range(parts + 1))
            else:
                return

    def _page(self, query: Query, low: int, high: int, limit: int | None = None) -> Rows:
        is_keyed, keeps_durations = self._has_blanks, self.client.dialect.keeps_durations
        keys = [
            key_column(each, keeps_durations or each != VALUE)
            for each in query.tree.columns
            if each.name not in _NEVER_BLANK
            and (is_keyed or (each == VALUE and not keeps_durations))
        ]
        asked = replace(_ranged(query.tree, low, high, keys), limit=limit)
        page = self.select(asked)
        if not page.may_have_blanks:
            return page
        # Key columns make an answer half as large again, so they wait for the first blank node.
        if not is_keyed:
            self._has_blanks = True
            return self._page(query, low, high, limit)
        if not self._has_lasting_labels and (labels := page.blank_labels()):
            is_fleeting = all(map(dialects.is_label_of_one_answer, labels))
            if is_fleeting or labels.isdisjoint(self.select(asked).blank_labels()):
                raise UnstableBlankLabelsError("answer.blank_labels")
            self._has_lasting_labels = True
        return page

    def _solutions(self, page: Rows, query: Query) -> Iterator[Solution]:
        rows = page.solutions(query.tree.columns, query.may_be_unbound)
        if self.client.dialect.gives_booleans_as_digits:
            return (tuple(map(_as_word, row)) for row in rows)
        if self.client.dialect.folds_numbers:
            return (tuple(map(_as_integer, row)) for row in rows)
        return rows


def _as_word(term: Term) -> Term:
    if term.datatype != XSD + "boolean":
        return term
    return term._replace(text={"0": "false", "1": "true"}.get(term.text, term.text))


def _as_integer(term: Term) -> Term:
    return term._replace(datatype=XSD + "integer") if term.datatype == XSD + "int" else term


def _ranged(query: Form | Select, low: int, high: int, more: Sequence[Bind] = ()) -> Select:
    """The rows whose hash lies in a range."""
    digest, bounds, parts = Var("hash"), [], list[GraphPattern]([query])
    if low > 0:
        bounds.append(call(">=", digest, f"{low:08x}"))
    if high < _HASHES:
        bounds.append(call("<", digest, f"{high:08x}"))
    if bounds:
        texts = (call("COALESCE", call("STR", each), "") for each in query.columns)
        parts += [Bind(call("MD5", call("CONCAT", "", *texts)), digest), Filter(all_of(bounds))]
    return Select((*query.columns, *more), join(*parts))
