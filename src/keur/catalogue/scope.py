"""A set of nodes, and what the catalogue says about them.

A scope learns each thing about all of its nodes in one query, and then answers for any one of them
from memory. So a nested shape costs a query for each of its constraints, however many records
there are. What the vocabulary says about a node is added to what the store says.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import cached_property, partial

from keur.catalogue.session import Session
from keur.rdf import NIL, Term, closure, iri
from keur.sparql import paths, queries, targets, tree
from keur.sparql.paths import NOWHERE, SELF, Path
from keur.sparql.queries import Query
from keur.sparql.targets import Named, Targets, ValuesOf
from keur.sparql.tree import ANYTHING, RECORD, GraphPattern, Var
from keur.sparql.writer import is_writable
from keur.stores.protocol import Solution
from keur.system import tuning
from keur.system.cache import Cache


class Scope(Cache):
    """The nodes of some targets that meet a condition. Without targets, it is every node."""

    def __init__(self, session: Session, members: Targets | None, condition: GraphPattern) -> None:
        super().__init__()
        self.session, self.targets, self._condition = session, members, condition
        self.named: tuple[Term, ...] | None = None
        """The nodes themselves, if the only target lists them."""
        if members and len(members) == 1 and isinstance(members[0], Named):
            self.named = members[0].nodes
        self.is_walked = members is None or self.named is not None
        """Whether keur goes through the nodes itself, since the store may not know them all."""

    @staticmethod
    def of(
        session: Session, members: Targets | None, condition: GraphPattern = ANYTHING
    ) -> "Scope":
        """Equal scopes are one object, so that they share what they learn."""
        return session.cached((members, condition), lambda: Scope(session, members, condition))

    @cached_property
    def pattern(self) -> GraphPattern:
        """Narrows ?record to the nodes. Where a query cannot name them, it lets all through."""
        if self.targets is None:
            return self._condition
        if self.named is not None and not self._can_name(self.named):
            return ANYTHING
        found = targets.pattern(self.targets)
        # The braces keep a MINUS or FILTER in the condition to these nodes.
        return tree.Union((tree.join(found, self._condition),)) if self._condition else found

    def focus(self, node: Var) -> GraphPattern:
        """Binds a variable to each node once."""
        if self.targets is None:
            stated = tree.Triple(node + "Owner", node + "Link", node)
            return tree.select_distinct(node, tree.union([tree.described(node), stated]))
        found = targets.pattern(self.targets, node)
        return found if self.named is not None else tree.select_distinct(node, found)

    def nodes(self) -> Iterator[Term]:
        if self.named is not None or self.targets == ():
            return iter(self.named or ())
        return (node for (node,) in self.session.remembered(queries.records(self.pattern)))

    def size(self) -> int:
        return self.cached("size", lambda: self.session.count(queries.records(self.pattern)))

    def where(self, condition: GraphPattern) -> "Scope":
        return Scope.of(self.session, self.targets, tree.join(self._condition, condition))

    def limited_to(self, nodes: Collection[Term]) -> "Scope":
        """A scope that names just these nodes, which is quicker; or this one, if they are many."""
        if len(nodes) > tuning.REMEMBERED_ROWS or not self._can_name(ordered := sorted(nodes)):
            return self
        return Scope.of(self.session, (Named(tuple(ordered)),))

    def step(self, path: Path) -> "Scope":
        """A scope that has at least the values that a path gives these nodes."""
        return self.cached(("step", path), lambda: self._step(path))

    def values(self, path: Path, node: Term) -> Collection[Term]:
        """The values that a path gives one of the nodes."""
        if path == NOWHERE:
            return ()
        vocabulary = self.session.vocabulary
        match path:
            case paths.Link(names) if vocabulary.uses(names):
                return {*self._stated(path, node), *vocabulary.values(node, names)}
            case paths.Inverse(paths.Link(names)) if vocabulary.uses(names):
                return {*self._stated(path, node), *vocabulary.subjects_with(node, names)}
            case paths.Link() | paths.Inverse(paths.Link()) | paths.Classes():
                return self._stated(path, node)
            case paths.Inverse(inner):
                return self.values(paths.reversed_path(inner), node)
            case paths.Alternative(options):
                return {value for option in options for value in self.values(option, node)}
            case paths.Without(inner, "empty"):
                return [
                    each for each in self.values(inner, node) if not queries.is_blank_text(each)
                ]
            case paths.Without(inner, what):
                unwanted = node if what == "self" else iri(NIL)
                return [each for each in self.values(inner, node) if each != unwanted]
            case paths.Repeat():
                return self._repeated(path, node)
        scope, reached = self, {node}
        for step in path.steps:
            reached = {value for each in reached for value in scope.values(step, each)}
            scope = scope.step(step)
        return reached

    def instances(self, classes: Collection[str]) -> Collection[Term]:
        """The nodes that the data gives one of these classes."""
        typed = tree.typed(RECORD, sorted(classes))
        is_ruled_out = typed == tree.NOTHING or tree.minus(typed) == self._condition
        return () if is_ruled_out else self._matching(typed)

    def described(self) -> Collection[Term]:
        """The nodes that are the subject of a statement in the data."""
        return self.cached("described", lambda: self._matching(tree.described(RECORD)))

    def statements(self, pattern: GraphPattern) -> Mapping[Term, set[tuple[str, Term]]]:
        """Each node's matches of a pattern on ?record, ?property and ?value."""
        found = defaultdict(set)
        for node, name, value in self._select(queries.statements(pattern, self.pattern)):
            found[node].add((name.text, value))
        return found

    def _can_name(self, nodes: Sequence[Term]) -> bool:
        return all(map(is_writable, nodes)) and len(self.session.store.batches(nodes)) < 2

    def _step(self, path: Path) -> "Scope":
        if path == SELF:
            return self
        everything = Scope.of(self.session, None)
        if self.targets is None or paths.is_walked(path):
            return everything
        if path == NOWHERE:
            return Scope.of(self.session, ())
        is_in_store = not self.session.is_walked(path)
        anywhere = Scope.of(self.session, (ValuesOf(path),)) if is_in_store else everything
        if self.named is None:
            return anywhere
        return anywhere.limited_to(
            {each for node in self.named for each in self.values(path, node)}
        )

    def _repeated(self, path: paths.Repeat, node: Term) -> Collection[Term]:
        if path.mark == "?":
            return {node, *self.values(path.path, node)}
        one_step = partial(Scope.of(self.session, None).values, path.path)
        return closure([node] if path.mark == "*" else one_step(node), one_step)

    def _stated(self, path: Path, node: Term) -> Collection[Term]:
        def fetch() -> Mapping[Term, set[Term]]:
            found = defaultdict(set)
            for each, value in self._select(queries.values(paths.pattern(path), self.pattern)):
                found[each].add(value)
            return found

        return self.cached(path, fetch).get(node, ())

    def _matching(self, pattern: GraphPattern) -> Collection[Term]:
        query = queries.records(tree.join(self.pattern, pattern), self.pattern or None)
        return self.cached(query, lambda: {node for (node,) in self._select(query)})

    def _select(self, query: Query) -> Iterable[Solution]:
        return () if self.pattern == tree.NOTHING else self.session.select(query)
