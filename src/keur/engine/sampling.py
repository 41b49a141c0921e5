"""Chooses some of an entity's records at random, and the same ones each time.

A record's lot is the MD5 hash of its IRI, and those with the lowest lots are chosen. The store
computes the hashes, so that only a few more records than are wanted reach keur.
"""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from math import sqrt
from typing import NamedTuple

from msgspec import structs

from keur.engine.blank_names import number_of
from keur.evaluation.own_queries import resolved_targets
from keur.evaluation.shortcuts.planner import Planner
from keur.evaluation.shortcuts.scope import Scope
from keur.rdf import Term, iri
from keur.sparql import queries, targets, tree
from keur.sparql.queries import STATEMENT, Query
from keur.sparql.targets import Targets, Untyped
from keur.sparql.tree import PROPERTY, RECORD, VALUE, Filter, GraphPattern, Select, call

MOST_SEARCHED = 200_000
"""An endpoint with more statements than this is not searched for records without a class."""
_LOTS = 16**8
_IS_BLANK = call("isBlank", RECORD)


class Sample(NamedTuple):
    nodes: tuple[Term, ...]
    population: int
    """How many records the entity has in all."""
    blanks: GraphPattern
    """Binds ?record to at least the blank ones among the `nodes`, which no query can name."""


class Sampler:
    def __init__(self, planner: Planner, size: int) -> None:
        self._planner, self._session, self._size = planner, planner.session, size
        self.leaves_out_untyped = False

    def sample(self, given: Targets) -> Sample:
        """Any thread may ask."""
        return self._planner.cached(("sample", given), lambda: self._draw(given))

    def _draw(self, given: Targets) -> Sample:
        typed = (each for each in given if not isinstance(each, Untyped))
        scope = self._planner.scope(resolved_targets(self._session, typed))
        without_class = self._without_class(given, scope)
        population = scope.size() + len(without_class)
        # With this many more than are wanted, a second try is hardly ever needed.
        share = (self._size + 4 * sqrt(self._size) + 10) / max(population, 1)
        while True:
            among = scope.where(self._with_lot_below(share)) if share < 1 else scope
            lots = self._lots({*among.nodes(), *without_class}, among)
            chosen = sorted(lots, key=lots.__getitem__)[: self._size]
            is_enough = len(chosen) == self._size and lots[chosen[-1]] < _bound(share)
            if is_enough or share >= 1:
                break
            share *= 4
        untyped = (each for each in self._untyped(given) if without_class)
        every = tree.union([among.pattern, *(targets.pattern([each]) for each in untyped)])
        # The records may have changed since they were counted.
        population = len(lots) if share >= 1 else max(population, len(lots))
        return Sample(tuple(sorted(chosen)), population, tree.filtered(every, _IS_BLANK))

    def _with_lot_below(self, share: float) -> GraphPattern:
        """A blank node's label lasts only on an endpoint, and not every store will hash it."""
        is_low = call("<", call("MD5", call("STR", RECORD)), _bound(share))
        if not self._session.store.is_remote:
            is_low = call("||", _IS_BLANK, is_low)
        return Filter(call("COALESCE", is_low, True))

    def _lots(self, nodes: Collection[Term], among: Scope) -> dict[Term, str]:
        lots = {node: _hashed(node.text) for node in nodes}
        if self._session.store.is_remote or not (blanks := {e for e in nodes if e.kind == "blank"}):
            return lots
        # Each load gives new labels, so in a file a blank node's lot follows from its statements.
        contents = self._contents(tree.filtered(among.pattern, _IS_BLANK))
        taken: Counter[int] = Counter()
        for node in blanks:
            taken[contents[node]] += 1
            lots[node] = _hashed(f"{contents[node]}-{taken[contents[node]]}")
        return lots

    def _contents(self, blanks: GraphPattern) -> dict[Term, int]:
        contents: dict[Term, int] = defaultdict(int)
        sides = {"statements": STATEMENT, "referrers": tree.Triple(VALUE, PROPERTY, RECORD)}
        for side, stated in sides.items():
            for node, name, other in self._session.select(queries.statements(stated, blanks)):
                contents[node] += number_of(side, name.text, other)
        return contents

    def _without_class(self, given: Targets, typed: Scope) -> set[Term]:
        """Finding them takes a look at every use of the entity's elements."""
        if not any(isinstance(each, Untyped) for each in given):
            return set()
        if not self._planner.cached("is small", self._is_small):
            self.leaves_out_untyped = True
            return set()
        found = {
            node for each in self._untyped(given) for node in self._planner.scope((each,)).nodes()
        }
        # Another target may have them too, unless it is only a class.
        has_others = not all(isinstance(e, targets.InstancesOf) for e in typed.targets or ())
        return found - set(typed.nodes()) if found and has_others else found

    def _untyped(self, given: Targets) -> Iterator[Untyped]:
        """Without a survey there are thousands of properties to name, so they come in batches."""
        for target in targets.as_used(given, self._session.survey):
            if isinstance(target, Untyped):
                for batch in self._session.store.batches(list(map(iri, target.properties))):
                    names = tuple(each.text for each in batch)
                    yield structs.replace(target, properties=names, namespaces=())

    def _is_small(self) -> bool:
        if not self._session.store.is_remote:
            return True
        first = Select((RECORD,), STATEMENT, limit=MOST_SEARCHED + 1)
        return self._session.count(Query(first)) <= MOST_SEARCHED


def _bound(share: float) -> str:
    """So large a share of all hashes comes before this text. No hash has a `g`."""
    return f"{int(share * _LOTS):08x}" if share < 1 else "g"


def _hashed(text: str) -> str:
    return hashlib.md5(text.encode(errors="replace"), usedforsecurity=False).hexdigest()
