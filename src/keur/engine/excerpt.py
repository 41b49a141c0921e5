"""Copies some records from a store, with all that the profile reads around them.

What a rule reads is not worked out beforehand. The rules are simply put to the records, on the
statements that have been copied so far, and whatever they ask about that is not there yet is
fetched. That goes on until they ask for nothing new. So a new constraint needs nothing here.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Set
from dataclasses import replace
from functools import cached_property, partial, reduce
from typing import NamedTuple, TypeVar

from keur.constraints.base import Constraint
from keur.constraints.shapes import with_referenced
from keur.constraints.sparql import SparqlConstraint
from keur.engine.surveying import new_way
from keur.errors import KeurError
from keur.evaluation.graph import Statements
from keur.evaluation.plain import MemoryGraph
from keur.profiles.model import Entity, Profile, Rule
from keur.rdf import SUBCLASS, Term, Triple
from keur.sparql import paths, queries, targets, tree
from keur.sparql.paths import Path
from keur.sparql.queries import STATEMENT
from keur.sparql.targets import Target
from keur.sparql.tree import PROPERTY, RECORD, VALUE, Filter, GraphPattern, Var, call
from keur.sparql.writer import is_writable
from keur.stores.embedded import EmbeddedStore
from keur.stores.protocol import Store, UnstableBlankLabelsError
from keur.system.threads import in_parallel

Answer = TypeVar("Answer")
Change = Callable[[Iterable[Triple]], Iterable[Triple]]
Reading = Callable[["TracingGraph"], object]
"""Reads something in a graph. Only what it asks for matters, and not what it finds."""
_LONGEST_ROUTE = 30
_MOST_ROOTS_ON_AN_ENDPOINT = 250
"""The statements of so many nodes mostly fit in one answer of a store that caps its rows."""
_TO_SUBCLASSES = paths.Inverse(paths.link(SUBCLASS))
_ROOT = Var("root")


class _Side(NamedTuple):
    """The statements that a node is the subject of, or else those that point at it."""

    node: Term
    is_incoming: bool


class _Route(NamedTuple):
    """No query can name a blank node, so it is reached from an IRI or from a pattern."""

    root: Term | GraphPattern
    steps: tuple[Path, ...]


class _Question(NamedTuple):
    nodes: GraphPattern
    is_incoming: bool


def can_judge(entity: Entity, rule: Rule) -> bool:
    """A rule on all records together, and an author's own query, may read anything."""
    is_selected = any(isinstance(each, targets.Selected) for each in entity.targets)
    has_query = any(isinstance(e, SparqlConstraint) for e in with_referenced(rule.constraint))
    return isinstance(rule.constraint, Constraint) and not (is_selected or has_query)


def judgeable(profile: Profile) -> Profile:
    """Only the rules that give the same findings on an excerpt as on the whole."""
    entities = (
        replace(
            each,
            rules=tuple(rule for rule in each.rules if can_judge(each, rule)),
            targets=tuple(t for t in each.targets if not isinstance(t, targets.Selected)),
        )
        for each in profile.entities
    )
    return replace(profile, entities=tuple(entities), inference_rules=())


class TracingGraph(MemoryGraph):
    """Notes what it is asked about and does not hold yet."""

    def __init__(self, excerpt: "Excerpt", triples: Iterable[Triple]) -> None:
        super().__init__(excerpt.session, triples)
        self._excerpt = excerpt
        self.lacking: list[_Side] = []

    def stated(self, node: Term, step: Path) -> Collection[Term]:
        # The statements on subclasses come with the first fetch, so they are there for any class.
        if step != _TO_SUBCLASSES:
            self._need(_Side(node, isinstance(step, paths.Inverse)))
        return super().stated(node, step)

    def stated_about(self, node: Term, other_than: tuple[str, ...]) -> Statements:
        self._need(_Side(node, False))
        return super().stated_about(node, other_than)

    def is_subject(self, node: Term) -> bool:
        self._need(_Side(node, False))
        return super().is_subject(node)

    def reached(self, nodes: Set[Term], path: Path) -> set[Term]:
        """At least the values of all these nodes together, which is far quicker than one by one."""
        match path:
            case paths.Alternative(options):
                return {value for each in options for value in self.reached(nodes, each)}
            case paths.Sequence(steps):
                return reduce(self.reached, steps, set(nodes))
            case paths.Without(inner):
                return self.reached(nodes, inner)
            case paths.Link(names) | paths.Inverse(paths.Link(names)) if names and not (
                self._vocabulary.uses(names) or SUBCLASS in names
            ):
                is_incoming = isinstance(path, paths.Inverse)
                for node in self._excerpt.unheld(nodes, is_incoming):
                    self._need(_Side(node, is_incoming))
                pairs = (each for name in names for each in self._by_property.get(name, ()))
                if is_incoming:
                    return {subject for subject, value in pairs if value in nodes}
                return {value for subject, value in pairs if subject in nodes}
        return {value for node in nodes for value in self.values(node, path)}

    @cached_property
    def _by_property(self) -> dict[str, list[tuple[Term, Term]]]:
        found = defaultdict(list)
        for subject, statements in self.by_subject.items():
            for name, value in statements:
                found[name].append((subject, value))
        return found

    def referrers(self, node: Term) -> Collection[Term]:
        self._need(_Side(node, True))
        return {subject for _, subject in self.by_value.get(node, ())}

    def has_target(self, node: Term, target: Target) -> bool:
        """It may also say yes for a node that is no record, which only makes the copy larger."""
        match target:
            case targets.InstancesOf(classes):
                return bool(self.stated(node, paths.Classes(classes)))
            case targets.SubjectsOf(path):
                return bool(self.values(node, path))
            case targets.Untyped(properties):
                return bool(self.values(node, paths.Link(properties)))
            case targets.ValuesOf(path, owners):
                starts = self.values(node, paths.reversed_path(path))
                return any(not owners or any(self.has_target(s, o) for o in owners) for s in starts)
        return isinstance(target, targets.Named) and node in target.nodes

    def _need(self, side: _Side) -> None:
        if (side.is_incoming or side.node.kind != "literal") and not self._excerpt.holds(side):
            self.lacking.append(side)


class Excerpt:
    def __init__(
        self, profile: Profile, open_store: Callable[[], Store], may_take_all: bool = True
    ) -> None:
        """The store is opened only if something has to be fetched.

        Unless it `may_take_all` of an endpoint, it gives up where nothing less will do.
        """
        self._may_take_all = may_take_all
        self._profile, self._open_store = judgeable(profile), open_store
        self.session = new_way(profile, EmbeddedStore()).session
        self.triples: dict[Triple, None] = {}
        self._held: dict[bool, set[Term]] = {False: set(), True: set()}
        """The nodes that have been fetched, by whether that was their incoming side."""
        self._routes: dict[Term, _Route] = {}
        self._is_whole = False

    def holds(self, side: _Side) -> bool:
        return self._is_whole or side.node in self._held[side.is_incoming]

    def unheld(self, nodes: Set[Term], is_incoming: bool) -> Set[Term]:
        return nodes - self._held[is_incoming]

    def answer(self, question: Callable[[TracingGraph], Answer], change: Change = iter) -> Answer:
        """What the question would give on the whole store, after a change to its statements."""
        while True:
            graph = TracingGraph(self, change(self.triples))
            found = question(graph)
            if not graph.lacking:
                return found
            self._fetch(set(graph.lacking))

    def take_records(self, nodes: Iterable[Term], change: Change = iter) -> None:
        """Copies all that decides whether these nodes are records, and what their findings are."""
        self.complete((partial(self._judge, node) for node in nodes), change)

    def complete(self, readings: Iterable[Reading], change: Change = iter) -> None:
        """Fetches until none of the readings asks for anything that is not there."""
        waiting = list(readings)

        def read_all(graph: TracingGraph) -> None:
            unfinished = []
            for read in waiting:
                lacked_before = len(graph.lacking)
                read(graph)
                if len(graph.lacking) > lacked_before:
                    unfinished.append(read)
            # A shape that leads back to itself remembers its answers, and so asks only once.
            waiting[:] = waiting if graph.recursion.has_answers else unfinished

        self.answer(read_all, change)

    def _judge(self, node: Term, graph: TracingGraph) -> None:
        for entity in self._profile.entities:
            if any(graph.has_target(node, each) for each in entity.targets):
                for rule in entity.rules:
                    assert isinstance(rule.constraint, Constraint)
                    if not rule.condition or rule.condition.is_met_by(node, graph):
                        graph.results(node, rule.path, rule.constraint)

    def find_blanks(self, finders: Mapping[Term, GraphPattern]) -> None:
        """Tells it of a pattern for each of some blank nodes, which binds ?record to that node."""
        self._routes.update({node: _Route(finder, ()) for node, finder in finders.items()})

    @cached_property
    def _store(self) -> Store:
        store = self._open_store()
        stated = queries.values(paths.pattern(paths.link(SUBCLASS)), tree.ANYTHING)
        self.triples.update(dict.fromkeys((a, SUBCLASS, b) for a, b in store.select(stated)))
        return store

    def _fetch(self, sides: set[_Side]) -> None:
        for node, is_incoming in sides:
            self._held[is_incoming].add(node)
        routes = {each: self._routes.get(each.node, _Route(each.node, ())) for each in sides}
        try:
            if any(len(each.steps) > _LONGEST_ROUTE for each in routes.values()):
                return self._take_everything()
            asked = list(self._questions(routes))
            for (_, is_incoming), rows in in_parallel(self._ask, asked, self._store.usual_workers):
                for node, name, other in rows:
                    self._keep(_Side(node, is_incoming), name.text, other)
        except UnstableBlankLabelsError:
            self._take_everything()

    def _questions(self, routes: dict[_Side, _Route]) -> Iterator[_Question]:
        roots: dict[tuple[tuple[Path, ...], bool], set[Term | GraphPattern]] = defaultdict(set)
        for side, (root, steps) in routes.items():
            roots[steps, side.is_incoming].add(root)
        for (steps, is_incoming), own in roots.items():
            named = sorted(each for each in own if isinstance(each, Term) and is_writable(each))
            starts: list[GraphPattern] = [each for each in own if isinstance(each, GraphPattern)]
            starts += [tree.Values(RECORD, batch) for batch in self._batches(named)]
            yield from (_Question(_blanks_beyond(each, steps), is_incoming) for each in starts)

    def _batches(self, nodes: list[Term]) -> Iterator[tuple[Term, ...]]:
        most = _MOST_ROOTS_ON_AN_ENDPOINT if self._store.is_remote else len(nodes) + 1
        for start in range(0, len(nodes), most):
            yield from self._store.batches(nodes[start : start + most])

    def _ask(self, question: _Question) -> list[tuple[Term, ...]]:
        stated = tree.Triple(VALUE, PROPERTY, RECORD) if question.is_incoming else STATEMENT
        query = queries.statements(stated, question.nodes)
        with self.session.step("excerpt"):
            return list(self.session.select(query, self._store))

    def _keep(self, side: _Side, name: str, other: Term) -> None:
        node, is_incoming = side
        self.triples[(other, name, node) if is_incoming else (node, name, other)] = None
        route = self._routes.get(node) if node.kind == "blank" else _Route(node, ())
        if other.kind == "blank" and route and other not in self._routes:
            step = paths.Inverse(paths.link(name)) if is_incoming else paths.link(name)
            self._routes[other] = _Route(route.root, (*route.steps, step))

    def _take_everything(self) -> None:
        """For blank nodes that cannot be followed from one answer to the next, or lie too deep."""
        from keur.stores.endpoint import EndpointStore

        store = self._store
        if store.is_remote and not self._may_take_all:
            raise KeurError("sample.blank_nodes")
        every = queries.statements(STATEMENT, tree.ANYTHING)
        rows = store.everything() if isinstance(store, EndpointStore) else store.select(every)
        self.triples = dict.fromkeys((subject, name.text, value) for subject, name, value in rows)
        self._is_whole = True


def _blanks_beyond(start: GraphPattern, steps: tuple[Path, ...]) -> GraphPattern:
    """Binds ?record to the blank nodes that some steps lead to, from those that `start` binds."""
    if not steps:
        return start
    roots = tree.rewritten(start, lambda part: _ROOT if part == RECORD else None)
    route = paths.pattern(paths.Sequence(steps), _ROOT, RECORD)
    return tree.join(roots, route, Filter(call("isBlank", RECORD)))
