"""The planner: for each question about an entity's records, it takes a shortcut or declines.

To decline is to call `super()`, and so to take the plain way of `Records`.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import chain

from keur.constraints.base import (
    AnyConstraint,
    Constraint,
    DatasetConstraint,
    Graph,
    Row,
    Rows,
    ValueConstraint,
)
from keur.constraints.classes import IDENTIFIER
from keur.constraints.conditions import Condition
from keur.constraints.duplicates import DistinctKeys
from keur.constraints.links import is_link_under
from keur.constraints.loops import NoLoop
from keur.constraints.results import ValidationResult
from keur.constraints.thesaurus import NoExactMatch
from keur.constraints.unique import Unique
from keur.evaluation.batches import in_batches
from keur.evaluation.own_queries import resolved_targets
from keur.evaluation.plain import PlainWay
from keur.evaluation.records import CountedValues, ListedRecords, Records, Suspect, validated
from keur.evaluation.session import Session
from keur.evaluation.shortcuts import counting, duplicates, settling
from keur.evaluation.shortcuts.conditions import records_meeting
from keur.evaluation.shortcuts.known import is_known
from keur.evaluation.shortcuts.loops import possible_loops
from keur.evaluation.shortcuts.place import Place
from keur.evaluation.shortcuts.scope import Scope
from keur.evaluation.shortcuts.suspects import suspects_of
from keur.rdf import Term
from keur.sparql import paths, queries, tree
from keur.sparql.paths import NOWHERE, Path
from keur.sparql.targets import InstancesOf, Named, Target, Targets, Untyped
from keur.sparql.tree import ANYTHING, GraphPattern
from keur.stores.protocol import TooCostlyError, number
from keur.system.cache import Cache


class Planner(Cache):
    takes_shortcuts = True

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session, self._plain = session, PlainWay(session)

    @property
    def graph(self) -> Scope:
        return self.scope(None)

    def scope(self, members: Targets | None, condition: GraphPattern = ANYTHING) -> Scope:
        """Equal scopes are one object, so that they share what they learn."""
        return self.cached((members, condition), lambda: Scope(self, members, condition))

    def graph_for(self, constraint: ValueConstraint, node: Term) -> Graph:
        return self.scope((Named((node,)),)) if is_known(constraint) else self.graph

    def focus_nodes(self, target: Target) -> Iterable[Term]:
        return self.scope(resolved_targets(self.session, [target])).nodes()

    def prepare(self, given: Targets) -> None:
        if all(isinstance(each, InstancesOf | Untyped) for each in given):
            counting.scope_of_typed(self, given)

    def records(self, given: Targets) -> Records:
        # No query can name a class that is a blank node, so the store cannot find its instances.
        if self.session.survey.has_blank_subclass:
            return self._plain.records(given)
        scope = counting.scope_of_entity(self, given)
        return PlannedRecords(scope, counting.entity_size(scope))

    def count_together(self, members: Sequence[Records]) -> int:
        filled = [each for each in members if each.size]
        if len(filled) < 2 or counting.are_apart(filled):
            return sum(each.size for each in filled)
        if all(isinstance(each, PlannedRecords) and each.is_in_store for each in filled):
            return self.scope(tuple(dict.fromkeys(t for e in filled for t in e.targets))).size()
        return self._plain.count_together(filled)

    def is_walked(self, scope: Scope, path: Path) -> bool:
        """Whether keur follows a path from each node itself, instead of having the store search.

        The store cannot search among nodes that it may not know. It knows nothing of the
        vocabulary, though the counts may show that this does not matter. And stores disagree about
        a repeated path, which also stops at a graph's edge.
        """
        if not (scope.is_in_store and paths.has_fixed_length(path)):
            return True
        if scope.counts and paths.direct(path) is not None:
            return False
        return self.session.vocabulary.uses(paths.properties(path))

    def nested_results(
        self, scope: Scope, node: Term, path: Path, constraint: Constraint
    ) -> Sequence[ValidationResult]:
        """The results of a nested constraint are found for all the nodes of a scope at once."""
        place = Place.of(scope, path)
        if place.is_walked:
            values = scope.values(node, place.path)
            return list(constraint.validate(node, values, place.graph_for(constraint)))

        def of_all_nodes() -> Mapping[Term, list[ValidationResult]]:
            found = defaultdict(list)
            for focus, result in validated(constraint, _suspects(constraint, place)):
                found[focus].append(result)
            return found

        return scope.cached((constraint, path), of_all_nodes).get(node, ())


class PlannedRecords(Records):
    def __init__(self, scope: Scope, size: int | None = None) -> None:
        super().__init__(scope.planner.scope(None))
        self._scope, self._size = scope, size
        self.targets, self.counts = scope.targets or (), scope.counts
        self.is_in_store = scope.is_in_store

    def __iter__(self) -> Iterator[Term]:
        return self._scope.nodes()

    @property
    def size(self) -> int:
        return self._scope.size() if self._size is None else self._size

    def values(self, record: Term, path: Path) -> Collection[Term]:
        return self._scope.values(record, path)

    def where(self, condition: Condition | None) -> Records:
        if condition is None or (met := records_meeting(condition, self._scope)) is None:
            return super().where(condition)
        if met == tree.NOTHING:
            return ListedRecords(self.graph)
        return PlannedRecords(self._scope.where(met))

    def may_fail(self, path: Path, constraint: AnyConstraint) -> bool:
        return not is_known(constraint) or settling.may_fail(constraint, self._place(path))

    def suspects(self, path: Path, constraint: Constraint) -> Iterable[Suspect]:
        if not is_known(constraint):
            return super().suspects(path, constraint)
        return _suspects(constraint, self._place(path))

    def suspect_rows(self, path: Path, constraint: DatasetConstraint) -> tuple[Rows, Graph]:
        place, rows = self._place(path), None
        has_vocabulary = place.session.vocabulary.uses(paths.properties(path))
        # These queries only save work, so a store may find them too costly.
        with suppress(TooCostlyError):
            match constraint:
                case _ if not (is_known(constraint) and self.is_in_store):
                    pass
                case DistinctKeys():
                    rows = duplicates.rows_of_suspects(constraint, place)
                case Unique() if place.path != NOWHERE and not place.is_walked:
                    rows = duplicates.rows_to_compare(constraint, place)
                case NoExactMatch(exact):
                    found = list(self.rows(path))
                    named = self._scope.planner.scope(None).limited_to({e for e, _ in found})
                    return lambda _: found, named.beyond(paths.Repeat(exact, "*"))
                case NoLoop() if place.path != NOWHERE and not has_vocabulary:
                    return possible_loops(path, place)
        return (rows, self.graph) if rows else super().suspect_rows(path, constraint)

    def rows(self, path: Path) -> Iterable[Row]:
        place = self._place(path)
        if place.path == NOWHERE:
            return ()
        if place.is_walked:
            return super().rows(path)
        expected = None if place.may_exceed(1) else self.known_having(path)
        return place.select_rows(queries.values(place.stated, place.only_records, rows=expected))

    def known_having(self, path: Path) -> int | None:
        place = self._place(path)
        if place.path == NOWHERE:
            return 0
        return place.counts.having(place.path) if place.counts else None

    def count_having(self, path: Path) -> int:
        place, records = self._place(path), self._scope.pattern
        if (known := self.known_having(path)) is not None:
            return known
        if place.is_walked:
            return super().count_having(path)
        return place.session.count(queries.records(tree.join(place.stated, records), records))

    def property_counts(self) -> Mapping[str, int]:
        if self.counts or not self.size:
            return super().property_counts()
        return counting.property_counts(self._scope)

    def links(self, path: Path, prefixes: tuple[str, ...]) -> Iterable[str]:
        place = self._place(path)
        if not self.size or not place.kinds - {"literal", "empty", "blank"}:
            return ()
        if place.is_walked:
            return super().links(path, prefixes)
        is_link = tree.Filter(is_link_under(tree.VALUE, prefixes))
        query = queries.distinct_values(tree.join(place.stated, self._scope.pattern), is_link)
        return {value.text for (value,) in place.session.select(query)}

    def namespaces(self) -> Collection[str]:
        scope = self._scope
        if not scope.is_in_store or scope.session.vocabulary:
            return super().namespaces()
        records = scope.pattern
        if not all(isinstance(each, InstancesOf | Untyped) for each in self.targets):
            records = tree.join(records, tree.described(tree.RECORD))
        stem = tree.call("REPLACE", tree.call("STR", tree.RECORD), IDENTIFIER, "")
        is_named = tree.Filter(tree.call("isIRI", tree.RECORD))
        query = queries.distinct_values(tree.join(records, is_named, tree.Bind(stem, tree.VALUE)))
        return {value.text for (value,) in scope.session.remembered(query)}

    def counted_values(self, path: Path, offenders: Iterable[str]) -> CountedValues | None:
        """The rows are those of the offenders, and of the records that have several values."""
        place = self._place(path)
        if place.path == NOWHERE or place.is_walked:
            return None
        counts = place.select(queries.value_counts(place.stated, place.only_records))
        named = (
            (record, value)
            for batch in in_batches(place.session.store, offenders)
            for record, value in place.session.select(queries.labels(batch, place.stated, True))
        )
        several = place.records_with_more_than(1) if place.may_exceed(1) else ()
        return CountedValues(
            ((value, number(records)) for value, records, _ in counts),
            chain(named, ((record, value) for record, values in several for value in values)),
        )

    def _place(self, path: Path) -> Place:
        return Place.of(self._scope, path)


def _suspects(constraint: Constraint, place: Place) -> Iterable[Suspect]:
    return suspects_of(constraint, place) if settling.may_fail(constraint, place) else ()
