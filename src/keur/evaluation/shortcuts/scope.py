"""A set of nodes, and what the store says about them.

A scope learns each thing about all of its nodes in one query, and then answers for any one of them
from memory. So a nested shape costs a query for each of its constraints, however many records
there are. It must not be asked about any other node.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from functools import cached_property, lru_cache, partial
from typing import Any, Protocol

from keur.catalogue.counts import Counts
from keur.constraints.base import Constraint, Graph, Verdict
from keur.constraints.labels import blank_node_text
from keur.constraints.results import ValidationResult
from keur.evaluation import own_queries
from keur.evaluation.graph import DataGraph, Statements
from keur.evaluation.recursion import Recursion
from keur.evaluation.session import Session
from keur.rdf import TYPE, Term
from keur.sparql import paths, queries, targets, tree
from keur.sparql.own_query import OwnQuery
from keur.sparql.parsing import THIS
from keur.sparql.paths import NOWHERE, SELF, Path
from keur.sparql.queries import Query
from keur.sparql.targets import Named, Targets, ValuesOf
from keur.sparql.tree import ANYTHING, PROPERTY, RECORD, VALUE, GraphPattern
from keur.stores.protocol import Solution
from keur.system import tuning

_IS_BLANK = tree.Filter(tree.call("isBlank", RECORD))
_ANY_SUBJECT = tree.select_distinct(THIS, tree.described(THIS))


class Planning(Protocol):
    """What a scope needs of the planner that made it."""

    session: Session

    def scope(self, members: Targets | None, condition: GraphPattern = ANYTHING) -> "Scope": ...

    def is_walked(self, scope: "Scope", path: Path) -> bool: ...

    def nested_results(
        self, scope: "Scope", node: Term, path: Path, constraint: Constraint
    ) -> Sequence[ValidationResult]: ...


class Scope(DataGraph):
    """The nodes of some targets that meet a condition. Without targets, it is every node."""

    def __init__(self, planner: Planning, members: Targets | None, condition: GraphPattern) -> None:
        super().__init__(planner.session, planner.session.vocabulary)
        self.planner, self.targets, self._condition = planner, members, condition
        self.named = targets.listed_nodes(members or ())
        """The nodes themselves, if the only target lists them."""
        self.is_in_store = members is not None and self.named is None
        """Whether a query can find the nodes. The store need not know a named one."""
        self.counts: Counts | None = None
        """Only an entity's records have counts, and only if the vocabulary describes none."""
        self._judges: dict[object, Callable[[Term], Any]] = {}

    @cached_property
    def pattern(self) -> GraphPattern:
        """Keeps ?record to the nodes. Where a query cannot name them, it lets all through."""
        if self.targets is None:
            return self._condition
        found = self.session.pattern_of(self.targets)
        if not (self._condition and found):
            return found
        # The braces keep a MINUS or FILTER in the condition to these nodes.
        return tree.Union((tree.join(found, self._condition),))

    def nodes(self) -> Iterator[Term]:
        if self.named is not None or self.targets == ():
            return iter(self.named or ())
        return (node for (node,) in self.session.remembered(self._records))

    def size(self) -> int:
        if self.named is not None or self.targets == ():
            return len(self.named or ())
        return self.cached("size", lambda: self.session.count(self._records))

    @property
    def _records(self) -> Query:
        """If the store stops it, the batches come from all targets, which are quicker to list."""
        among = self.session.pattern_of(self.targets) if self.targets else None
        return queries.records(self.pattern, among)

    def where(self, condition: GraphPattern) -> "Scope":
        return self.planner.scope(self.targets, tree.join(self._condition, condition))

    def briefly_where(self, condition: GraphPattern) -> "Scope":
        """The same for one rule. The planner does not keep it, so what it learns is freed again."""
        return Scope(self.planner, self.targets, tree.join(self._condition, condition))

    def limited_to(self, nodes: Collection[Term]) -> "Scope":
        """A scope that names just these nodes, which is quicker; or this one, if they are many."""
        if len(nodes) > tuning.REMEMBERED_ROWS or not self.session.can_name(
            listed := sorted(nodes)
        ):
            return self
        return self.planner.scope((Named(tuple(listed)),))

    def beyond(self, path: Path) -> "Scope":
        return self.cached(("beyond", path), lambda: self._beyond(self.session.as_used(path)))

    def values(self, node: Term, path: Path) -> Collection[Term]:
        return self._follow(node, self.session.as_used(path))

    def stated(self, node: Term, step: Path) -> Collection[Term]:
        def fetch() -> Mapping[Term, set[Term]]:
            found = defaultdict(set)
            for each, value in self._select(queries.values(paths.pattern(step), self.pattern)):
                found[each].add(value)
            return found

        return self.cached(step, fetch).get(node, ())

    def stated_about(self, node: Term, other_than: tuple[str, ...]) -> Statements:
        def fetch() -> Mapping[Term, set[tuple[str, Term]]]:
            found = defaultdict(set)
            stated = tree.stated_otherwise(RECORD, other_than, PROPERTY, VALUE)
            for each, name, value in self._select(queries.statements(stated, self.pattern)):
                found[each].add((name.text, value))
            return found

        return self.cached(("statements", other_than), fetch).get(node, ())

    def is_subject(self, node: Term) -> bool:
        return node in self.cached("subjects", lambda: self._matching(tree.described(RECORD)))

    def is_instance(
        self, node: Term, classes: tuple[str, ...], exactly: tuple[str, ...] = ()
    ) -> bool:
        survey = self.session.survey

        def instances() -> Collection[Term]:
            typed = tree.typed(
                RECORD, sorted({*survey.below(classes), *survey.used_classes(exactly)})
            )
            is_ruled_out = typed == tree.NOTHING or tree.minus(typed) == self._condition
            return () if is_ruled_out else self._matching(typed)

        if node in self.cached(("instances", classes, exactly), instances):
            return True
        stated = (each for each in survey.vocabulary.values(node, [TYPE]) if each.kind != "literal")
        return any(each.text in survey.with_subclasses(classes) for each in stated)

    def shown(self, blank_node: Term) -> str:
        blanks = self.cached("blanks", lambda: self.planner.scope(None, _IS_BLANK))
        return blank_node_text(blank_node, blanks)

    def answers(self, node: Term, query: OwnQuery) -> Sequence[Mapping[str, Term]]:
        # No query finds every node, since a node need not occur in the data at all.
        if self.targets is None and (
            own_queries.runs_locally(self.session, query) or not self.is_subject(node)
        ):
            ask = partial(own_queries.about_nodes, self.session, query, [node])
            return self.cached((query, node), ask).get(node, ())
        return self.all_answers(query).get(node, ())

    def all_answers(self, query: OwnQuery) -> own_queries.Answers:
        """A shape's own query is asked once for all the nodes."""

        def ask() -> own_queries.Answers:
            if (
                self.named is not None
                or self.targets == ()
                or own_queries.runs_locally(self.session, query)
            ):
                return own_queries.about_nodes(self.session, query, list(self.nodes()))
            focus = targets.each_once(self.targets, THIS) if self.targets else _ANY_SUBJECT
            return own_queries.about_pattern(self.session, query, focus)

        return self.cached(query, ask)

    def results(self, node: Term, path: Path, constraint: Constraint) -> Sequence[ValidationResult]:
        return self.planner.nested_results(self, node, path, constraint)

    @cached_property
    def recursion(self) -> Recursion:
        return self.session.cached(Recursion, lambda: Recursion(self.planner.scope(None)))

    def remembered(self, judge: Callable[[Term, Graph], Verdict], node: Term) -> Verdict:
        if self.targets is None and self.recursion.is_under_way:
            return judge(node, self)
        if (remembering := self._judges.get(judge)) is None:
            remembering = lru_cache(tuning.REMEMBERED_VERDICTS)(lambda each: judge(each, self))
            self._judges[judge] = remembering
        verdict: Verdict = remembering(node)
        return verdict

    def _beyond(self, path: Path) -> "Scope":
        if path == SELF:
            return self
        everything = self.planner.scope(None)
        if isinstance(path, paths.Repeat) and self.named is not None:
            return self._with_all_reached(self.named, path.path)
        if self.targets is None or not paths.has_fixed_length(path):
            return everything
        if path == NOWHERE:
            return self.planner.scope(())
        anywhere = self.planner.scope((ValuesOf(path),))
        if self.planner.is_walked(anywhere, path):
            anywhere = everything
        if self.named is None:
            return anywhere
        return anywhere.limited_to(
            {each for node in self.named for each in self.values(node, path)}
        )

    def _with_all_reached(self, start: Collection[Term], step: Path) -> "Scope":
        """From a few nodes, one step at a time is far less than every such step in the data."""
        everything = self.planner.scope(None)
        reached, latest = set(start), set(start)
        for _ in range(tuning.MOST_STEPS if paths.has_fixed_length(step) else 0):
            if (named := everything.limited_to(latest)) is everything:
                break
            latest = {each for node in latest for each in named.values(node, step)} - reached
            if not latest:
                return everything.limited_to(reached)
            reached |= latest
        return everything

    def _matching(self, pattern: GraphPattern) -> Collection[Term]:
        query = queries.records(tree.join(self.pattern, pattern), self.pattern or None)
        return self.cached(query, lambda: {node for (node,) in self._select(query)})

    def _select(self, query: Query) -> Iterable[Solution]:
        return () if self.pattern == tree.NOTHING else self.session.select(query)
