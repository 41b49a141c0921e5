"""A query that a store stops is asked again for a few keys at a time."""

import threading
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import TypeVar

from keur.errors import QueryError
from keur.rdf import Term, literal
from keur.sparql.queries import Query, Split
from keur.sparql.rewriting import COUNT, restricted
from keur.sparql.tree import (
    Bind,
    Filter,
    Form,
    GraphPattern,
    Select,
    Values,
    Var,
    call,
    select_distinct,
)
from keur.sparql.writer import is_writable
from keur.stores.connection import Connection
from keur.stores.protocol import Solution, TooCostlyError, number

MOST_KEYS = 2000
FIRST_WINDOW = 200_000
_SHRINKING = 4
Part = TypeVar("Part")
Answer = Callable[[Query], Iterator[Part]]


class Splitter:
    def __init__(self, connection: Connection) -> None:
        self.on_batch: Callable[[int, int], None] = lambda *_: None
        self._connection = connection
        self._stopped: set[tuple[str, Split]] = set()
        self._sizes: dict[tuple[str, Var], int] = {}
        self._keys: dict[Split, list[Term]] = {}
        self._lock = threading.RLock()
        self._window = FIRST_WINDOW

    def rows(self, query: Query) -> Iterator[Solution]:
        found = self.parts(query, self._connection.rows)
        if query.sums:
            found = _added_up(found, query.sums)
        fetched = 0
        for row in found:
            fetched += 1
            yield row
        if query.rows not in (None, fetched):
            raise QueryError("answer.miscounted", expected=query.rows or 0, fetched=fetched)

    def parts(self, query: Query, answer: Answer[Part]) -> Iterator[Part]:
        """`answer` of the whole query if the store allows it, and else of parts that cover it."""
        name = query.tree.name if isinstance(query.tree, Form) else ""
        if not query.splits or (name, query.splits[0]) not in self._stopped:
            try:
                yield from answer(query)
                return
            except TooCostlyError:
                if not query.splits:
                    raise
                self._stopped.add((name, query.splits[0]))
        yield from self._in_batches(query, name, answer)

    def _in_batches(self, query: Query, name: str, answer: Answer[Part]) -> Iterator[Part]:
        split = query.splits[0]
        try:
            keys = self._keys_of(split)
        except TooCostlyError:
            if not query.splits[1:]:
                raise
            yield from self._in_batches(replace(query, splits=query.splits[1:]), name, answer)
            return
        named = [key for key in keys if key.kind == "iri"]
        if not all(map(is_writable, named)):
            raise QueryError("answer.unsplittable")
        if len(named) < len(keys):
            # These cannot be named, so they make one part.
            others = Filter(call("!", call("isIRI", split.key)))
            yield from self.parts(_part(query, others), answer)
        done = 0
        while done < len(named):
            size = self._sizes.get((name, split.key), min(MOST_KEYS, len(named) // _SHRINKING + 1))
            batch = tuple(named[done : done + size])
            part = _part(query, Values(split.key, batch))
            try:
                yield from answer(part) if len(batch) > 1 else self.parts(part, answer)
            except TooCostlyError:
                if len(batch) == 1:
                    raise
                self._sizes[name, split.key] = max(len(batch) // _SHRINKING, 1)
                continue
            done += len(batch)
            self.on_batch(done, len(named))

    def _keys_of(self, split: Split) -> list[Term]:
        with self._lock:
            if split not in self._keys:
                try:
                    rows = self._connection.rows(Query(select_distinct(split.key, split.among)))
                    self._keys[split] = sorted({key for (key,) in rows})
                except TooCostlyError:
                    self._keys[split] = self._keys_by_window(split)
            return self._keys[split]

    def _keys_by_window(self, split: Split) -> list[Term]:
        """A store need not keep its order from window to window, so the keys are counted again."""
        matches: dict[Term, int] = {}
        offset, has_more = 0, True
        while has_more:
            window = Select((split.key,), split.among, limit=self._window, offset=offset)
            try:
                rows = list(self._connection.rows(_counted_by(split.key, window)))
            except TooCostlyError:
                if self._window == 1:
                    raise
                self._window = max(self._window // _SHRINKING, 1)
                continue
            for key, count in rows:
                matches[key] = matches.get(key, 0) + number(count)
            offset += self._window
            has_more = sum(matches.values()) >= offset
        self._keys[split] = keys = sorted(matches)
        recount = Query(Form("records", (split.key,), (("records", split.among),)), (split,))
        try:
            total = sum(self._in_batches(recount, "recount", self._count_matches))
            if total != sum(matches.values()):
                raise QueryError("answer.miscounted", expected=sum(matches.values()), fetched=total)
        finally:
            del self._keys[split]
        return keys

    def _count_matches(self, query: Query) -> Iterator[int]:
        assert isinstance(query.tree, Form) and isinstance(query.tree.places[0][1], GraphPattern)
        yield self._connection.count(query.tree.places[0][1])


def _counted_by(key: Var, window: Select) -> Query:
    grouped = Select((key, Bind(call("COUNT"), COUNT)), window, group_by=(key,))
    return Query(grouped, sums=1, total=window)


def _part(query: Query, limit: GraphPattern) -> Query:
    key = query.splits[0].key
    tree = restricted(query.tree, key, limit)
    assert isinstance(tree, Form | Select)
    return replace(
        query,
        tree=tree,
        splits=tuple(
            Split(each.key, restricted(each.among, key, limit)) for each in query.splits[1:]
        ),
        total=query.total and restricted(query.total, key, limit),
        rows=None,
    )


def _added_up(rows: Iterator[Solution], sums: int) -> Iterator[Solution]:
    totals: dict[Solution, list[int]] = {}
    for row in rows:
        earlier = totals.get(row[:-sums], [0] * sums)
        totals[row[:-sums]] = [a + number(b) for a, b in zip(earlier, row[-sums:], strict=True)]
    return ((*group, *map(literal, counts)) for group, counts in totals.items())
