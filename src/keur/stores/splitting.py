"""A query that a store stops is asked again in batches of keys, as large as the store can do."""

import threading
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from math import inf
from time import monotonic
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
    nodes,
    select_distinct,
)
from keur.sparql.writer import is_writable
from keur.stores.connection import Connection
from keur.stores.protocol import Solution, TooCostlyError, number

FIRST_BATCH, LARGEST_BATCH = 2000, 64_000
"""How many keys a query names. The largest makes a query of several megabytes."""
FIRST_WINDOW = 200_000
_STEP, _PASSED_PER_ROW = 4, 16
Part = TypeVar("Part")
Answer = Callable[[Query], Iterator[Part]]


@dataclass
class _Pace:
    """The size of one kind of batch or window. A stopped one wastes a whole time limit, so it grows
    only as far as the last batch's time says is safe, and never back to one that failed.
    """

    size: int
    too_large: float = inf
    largest_answered: int = 0

    def answered(self, size: int, share_of_limit: float) -> None:
        self.largest_answered = max(self.largest_answered, size)
        safe = size * min(_STEP, 0.5 / max(share_of_limit, 0.01))
        self.size = max(self.size, int(min(safe, self.too_large / 2)))

    def failed(self, size: int) -> None:
        self.too_large = min(self.too_large, size)
        self.size = max(size // _STEP, min(self.largest_answered, size // 2), 1)


class Splitter:
    def __init__(self, connection: Connection) -> None:
        self.on_batch: Callable[[int, int], None] = lambda *_: None
        self._connection = connection
        self._stopped: set[tuple[str, Split]] = set()
        self._paces: dict[tuple[str, Var], _Pace] = {}
        self._time_limit = 0.0
        """The longest that the store has worked on a query before it stopped that."""
        self._longest_list = LARGEST_BATCH
        """Some stores refuse a long list of keys, whatever the query."""
        self._keys: dict[Split, list[Term]] = {}
        self._locks: dict[Split, threading.RLock] = {}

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
        name = _kind_of(query)
        if not query.splits or (name, query.splits[0]) not in self._stopped:
            started = monotonic()
            try:
                yield from answer(query)
                return
            except TooCostlyError:
                self._time_limit = max(self._time_limit, monotonic() - started)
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
        first = min(FIRST_BATCH, len(named) // _STEP + 1)
        pace, done = self._paces.setdefault((name, split.key), _Pace(first)), 0
        while done < len(named):
            batch = tuple(named[done : done + min(pace.size, self._longest_list)])
            part, started = _part(query, Values(split.key, batch)), monotonic()
            try:
                # A part is whole before any of it is given, since it may have to be asked again.
                found = list(answer(part)) if len(batch) > 1 else self.parts(part, answer)
            except TooCostlyError:
                pace.failed(len(batch))
                continue
            except QueryError:
                if len(batch) <= FIRST_BATCH or self._connection.lost:
                    raise
                self._longest_list = max(len(batch) // 2, FIRST_BATCH)
                continue
            if len(batch) > 1:
                pace.answered(len(batch), self._share_of_limit(started))
            yield from found
            done += len(batch)
            self.on_batch(done, len(named))

    def _share_of_limit(self, started: float) -> float:
        """A store that refuses at once goes by something else than time, and wastes none."""
        return (monotonic() - started) / self._time_limit if self._time_limit > 1 else 0

    def _keys_of(self, split: Split) -> list[Term]:
        with self._locks.setdefault(split, threading.RLock()):
            if split not in self._keys:
                try:
                    rows = self._connection.rows(Query(select_distinct(split.key, split.among)))
                    self._keys[split] = sorted({key for (key,) in rows})
                except TooCostlyError:
                    self._keys[split] = self._keys_by_window(split)
            return self._keys[split]

    def _keys_by_window(self, split: Split) -> list[Term]:
        """A store need not keep its order from window to window, so the keys are counted again."""
        # If even the first key is out of reach, each smaller window would waste a whole time limit.
        self._connection.count(Select((split.key,), split.among, limit=1))
        matches: dict[Term, int] = {}
        pace, offset, has_more = _Pace(FIRST_WINDOW), 0, True
        while has_more:
            size, started = pace.size, monotonic()
            window = Select((split.key,), split.among, limit=size, offset=offset)
            try:
                rows = list(self._connection.rows(_counted_by(split.key, window)))
            except TooCostlyError:
                if size == 1:
                    raise
                pace.failed(size)
                continue
            pace.answered(size, self._share_of_limit(started))
            for key, count in rows:
                matches[key] = matches.get(key, 0) + number(count)
            offset += size
            # The store passes over all earlier rows for each window. Far in, that is what takes the
            # time, so a window that was made small after a stop must grow again.
            pace.size = max(pace.size, min(2 * size, offset // _PASSED_PER_ROW))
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


def _kind_of(query: Query) -> str:
    """Queries of one kind cost about the same. One that lists values is cheaper than a scan."""
    listed = {each.variable.name for each in nodes(query.tree) if isinstance(each, Values)}
    return " ".join([query.tree.name if isinstance(query.tree, Form) else "", *sorted(listed)])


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
