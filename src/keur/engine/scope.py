"""What constraints can learn from a store: about a set of nodes, each thing in one query."""

import threading
import time
from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property, lru_cache
from itertools import chain, islice
from typing import Any, NamedTuple, TypeVar

from keur.checks import Fault, ValueConstraint
from keur.checks.kinds import is_empty
from keur.checks.shapes import Closed, Property
from keur.engine.place import Place
from keur.engine.recursion import Recursion
from keur.engine.survey import Survey
from keur.profiles.model import Profile
from keur.rdf import NIL, Term, closure, iri
from keur.sparql import paths, queries, targets, tree
from keur.sparql.paths import NOWHERE, SELF, Path
from keur.sparql.queries import Query
from keur.sparql.targets import Named, Targets, ValuesOf
from keur.sparql.tree import ANYTHING, PROPERTY, RECORD, VALUE, Pattern, Var
from keur.sparql.writer import is_writable
from keur.stores.protocol import Solution, Store

REMEMBERED_ROWS = 5000
"""A longer answer is streamed, and asked again by whoever else needs it."""
Result = TypeVar("Result")


class Asked(NamedTuple):
    step: str
    query: Query
    rows: int
    seconds: float


class Memory:
    def __init__(self) -> None:
        self._known: dict[Hashable, Any] = {}
        self._locks: dict[Hashable, threading.RLock] = {}

    def once(self, key: Hashable, work: Callable[[], Result]) -> Result:
        """Threads that want the same thing wait for the first."""
        if key not in self._known:
            with self._locks.setdefault(key, threading.RLock()):
                if key not in self._known:
                    self._known[key] = work()
        known: Result = self._known[key]
        return known


class Data(Memory):
    """A store, with all that a run has learnt from it."""

    store: Store

    def __init__(
        self, profile: Profile, survey: Survey | None = None, store: Store | None = None
    ) -> None:
        """Without a store it serves to make a plan."""
        super().__init__()
        self.background, self.name, self.survey = (
            profile.background,
            profile.namer,
            survey or Survey(),
        )
        if store:
            self.store = store
        self.asked: list[Asked] = []
        self._current = threading.local()
        self.recursion = Recursion(self.scope(None))

    @contextmanager
    def step(self, name: str) -> Iterator[None]:
        """What this thread's queries are noted under."""
        self._current.step = name
        yield

    def select(self, query: Query) -> Iterator[Solution]:
        started, rows = time.perf_counter(), 0
        for rows, row in enumerate(self.store.select(query), 1):  # noqa: B007
            yield row
        self._note(query, rows, started)

    def count(self, query: Query) -> int:
        started = time.perf_counter()
        rows = self.store.count(query)
        self._note(query, rows, started)
        return rows

    def remembered(self, query: Query) -> Iterable[Solution]:
        rows = self.select(query)
        begun: list[list[Solution]] = []

        def start() -> list[Solution] | None:
            begun.append(list(islice(rows, REMEMBERED_ROWS + 1)))
            return begun[0] if len(begun[0]) <= REMEMBERED_ROWS else None

        whole = self.once(query, start)
        return chain(*begun, rows) if whole is None else whole

    def narrowed(self, path: Path) -> Path:
        return self.once(path, lambda: paths.narrowed(path, self.survey))

    def scope(self, members: Targets | None, condition: Pattern = ANYTHING) -> "Scope":
        return self.once((members, condition), lambda: Scope(self, members, condition))

    def among(self, nodes: Collection[Term], otherwise: "Scope") -> "Scope":
        """A scope that names the nodes, which is quicker, if a query can do so."""
        if len(nodes) > REMEMBERED_ROWS or not all(map(is_writable, nodes)):
            return otherwise
        ordered = sorted(nodes)
        return (
            self.scope((Named(tuple(ordered)),))
            if len(self.store.batches(ordered)) < 2
            else otherwise
        )

    def _note(self, query: Query, rows: int, started: float) -> None:
        step = getattr(self._current, "step", "")
        self.asked.append(Asked(step, query, rows, time.perf_counter() - started))


class Scope(Memory):
    """The nodes of some targets that meet a condition. Without targets, every node."""

    def __init__(self, data: Data, members: Targets | None, condition: Pattern) -> None:
        super().__init__()
        self.data, self.targets, self._condition = data, members, condition
        is_named = members and len(members) == 1
        self.named = (
            members[0].nodes if is_named and members and isinstance(members[0], Named) else None
        )
        self.is_walked = members is None or self.named is not None

    @cached_property
    def pattern(self) -> Pattern:
        """Narrows ?record to the nodes, or at least to no fewer."""
        if self.named is not None and len(self.data.store.batches(self.named)) > 1:
            return ANYTHING
        if self.targets is None or not all(map(is_writable, self.named or ())):
            return self._condition if self.targets is None else ANYTHING
        found = targets.pattern(self.targets)
        # In braces, so that a MINUS or FILTER keeps to these nodes.
        return tree.Union((tree.join(found, self._condition),)) if self._condition else found

    def focus(self, node: Var) -> Pattern:
        """Binds a variable to each node once."""
        if self.targets is None:
            stated = tree.Triple(node + "Owner", node + "Link", node)
            return tree.once(node, tree.union([tree.described(node), stated]))
        found = targets.pattern(self.targets, node)
        return found if self.named is not None else tree.once(node, found)

    def nodes(self) -> Iterator[Term]:
        if self.named is not None or self.targets == ():
            return iter(self.named or ())
        return (node for (node,) in self.data.remembered(queries.records(self.pattern)))

    def size(self) -> int:
        return self.once("size", lambda: self.data.count(queries.records(self.pattern)))

    def where(self, condition: Pattern) -> "Scope":
        return self.data.scope(self.targets, tree.join(self._condition, condition))

    def at(self, path: Path) -> Place:
        return self.once(("place", path), lambda: Place(self, path))

    def step(self, path: Path) -> "Scope":
        """A scope with at least the values of a path."""

        def following() -> Scope:
            if self.targets is None or paths.is_walked(path):
                return self if path == SELF else self.data.scope(None)
            anywhere = self.data.scope(() if path == NOWHERE else (ValuesOf(path),))
            if self.named is None:
                return anywhere
            return self.data.among(
                {v for node in self.named for v in self.values(path, node)}, anywhere
            )

        return self.once(("step", path), following)

    def values(self, path: Path, node: Term) -> Collection[Term]:
        if path == NOWHERE:
            return ()
        match path:
            case paths.Link() | paths.Inverse(paths.Link()) | paths.Classes():
                return self.once(path, lambda: self._values_by_node(path)).get(node, ())
            case paths.Inverse(inner):
                return self.values(paths.reversed_path(inner), node)
            case paths.Alternative(options):
                return {value for option in options for value in self.values(option, node)}
            case paths.Without(inner, what):
                unwanted = {"self": node, "nil": iri(NIL)}.get(what)
                found = self.values(inner, node)
                return [v for v in found if v != unwanted and not (what == "empty" and is_empty(v))]
            case paths.Repeat(inner, mark):
                further = self.data.scope(None).values
                first = self.values(inner, node) if mark == "?" else further(inner, node)
                found = first if mark == "?" else closure(first, lambda each: further(inner, each))
                return {*found, *[node] * (mark != "+")}
        scope, reached = self, {node}
        for step in path.steps:
            reached = {value for each in reached for value in scope.values(step, each)}
            scope = scope.step(step)
        return reached

    def instances(self, constraint: ValueConstraint) -> Collection[Term]:
        """The nodes with one of the constraint's passing classes."""

        def find() -> Collection[Term]:
            typed = tree.typed(RECORD, sorted(constraint.passing_classes(self.data.survey)))
            is_ruled_out = typed == tree.NOTHING or tree.minus(typed) == self._condition
            return () if is_ruled_out else self._matching(typed)

        return self.once(constraint, find)

    def described(self) -> Collection[Term]:
        return self.once("described", lambda: self._matching(tree.described(RECORD)))

    def other_statements(self, closed: Closed) -> Mapping[Term, set[tuple[str, Term]]]:
        def find() -> Mapping[Term, set[tuple[str, Term]]]:
            found = defaultdict(set)
            query = queries.statements(closed.others(RECORD, PROPERTY, VALUE), self.pattern)
            for node, name, value in self._select(query):
                found[node].add((name.text, value))
            return found

        return self.once(closed, find)

    def meets(self, shape: ValueConstraint, node: Term) -> bool:
        # Without targets, an answer may rest on what a recursive shape presumes for now.
        return not shape.fault(node, self) if self.targets is None else self._meets(shape, node)

    @cached_property
    def _meets(self) -> Callable[[ValueConstraint, Term], bool]:
        return lru_cache(REMEMBERED_ROWS)(lambda shape, node: not shape.fault(node, self))

    def faults_of(self, shape: Property, node: Term) -> list[Fault]:
        """A nested shape's offenders are found for all nodes at once."""
        at = self.once((shape, "place"), lambda: self.at(self.data.narrowed(shape.path)))

        def find() -> Mapping[Term, list[Fault]]:
            found = defaultdict(list)
            for offender, fault in shape.constraint.search(at):
                found[offender].append(fault)
            return found

        if at.is_walked:
            faults = list(shape.constraint.judge(node, self.values(at.path, node), at))
        else:
            faults = sorted(
                self.once(shape, find).get(node, []), key=lambda each: each.value or iri("")
            )
        return [] if faults and self.data.background.meets(shape, node) else faults

    def _values_by_node(self, path: Path) -> Mapping[Term, set[Term]]:
        found = defaultdict(set)
        for node, value in self._select(queries.values(paths.pattern(path), self.pattern)):
            found[node].add(value)
        return found

    def _matching(self, pattern: Pattern) -> Collection[Term]:
        query = queries.records(tree.join(self.pattern, pattern), self.pattern or None)
        return self.once(query, lambda: {node for (node,) in self._select(query)})

    def _select(self, query: Query) -> Iterable[Solution]:
        return () if self.pattern == tree.NOTHING else self.data.select(query)
