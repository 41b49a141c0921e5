"""Fetches a sample's records with all that a run reads around them."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence, Set
from functools import partial

from keur.constraints.base import Constraint, ValueConstraint
from keur.constraints.cardinality import MaxCount, MinCount
from keur.constraints.terms import WantedTerms
from keur.engine import splits
from keur.engine.excerpt import Excerpt, Reading, TracingGraph, can_judge
from keur.engine.sampling import Sample
from keur.profiles.model import Entity, Profile, Rule
from keur.rdf import Term, closure
from keur.sparql.paths import NOWHERE, Path

_READING_NO_FURTHER = MinCount | MaxCount | WantedTerms
"""These read no more than their path, or than the record's own statements."""


def fetch_surroundings(excerpt: Excerpt, profile: Profile, samples: Sequence[Sample]) -> None:
    records = {node for sample in samples for node in sample.nodes}
    readings: list[Reading] = [partial(_read_records, records)]
    for index, (entity, sample) in enumerate(zip(profile.entities, samples, strict=True)):
        split_by = [splits.rows_for(profile, by).get(index, NOWHERE) for by in profile.segments]
        readings += _readings(entity, frozenset(sample.nodes), split_by)
    # Nearly every reading starts with these statements, and would be in vain without them.
    excerpt.complete(readings[:1])
    excerpt.complete(readings[1:])


def _readings(entity: Entity, nodes: Set[Term], split_by: list[Path]) -> Iterator[Reading]:
    rules = [each for each in entity.rules if not each.obstacle]
    conditions = {e.condition for e in rules} | {e.condition for e in entity.presence}
    for condition in filter(None, conditions):
        yield partial(_read_each, condition.is_met_by, nodes)
    followed = {*entity.label_paths, *split_by, *(each.path for each in rules)}
    followed.update(path for each in entity.presence for path in (each.path, each.stated))
    yield from (partial(_follow, nodes, path) for path in followed)
    for rule in rules:
        if can_judge(entity, rule) and not isinstance(rule.constraint, _READING_NO_FURTHER):
            yield partial(_judge, rule, nodes)


def _read_each(
    read: Callable[[Term, TracingGraph], object], nodes: Set[Term], graph: TracingGraph
) -> None:
    for node in nodes:
        read(node, graph)


def _follow(nodes: Set[Term], path: Path, graph: TracingGraph) -> None:
    _read_blanks(graph.reached(nodes, path), graph)


def _read_blanks(values: Iterable[Term], graph: TracingGraph) -> None:
    """A blank node is shown by what is said of it."""
    for value in values:
        if value.kind == "blank":
            graph.stated_about(value, ())


def _judge(rule: Rule, nodes: Set[Term], graph: TracingGraph) -> None:
    constraint = rule.constraint
    assert isinstance(constraint, Constraint)
    if isinstance(constraint, ValueConstraint):
        for value in graph.reached(nodes, rule.path):
            constraint.value_results(value, graph)
    else:
        for node in nodes:
            graph.results(node, rule.path, constraint)


def _read_records(records: Collection[Term], graph: TracingGraph) -> None:
    """A blank record is known by the nearest IRI that leads to it, and by the class of that."""

    def above(node: Term) -> Collection[Term]:
        statements = graph.stated_about(node, ())
        if node in records:
            _read_blanks((value for _, value in statements), graph)
        return graph.referrers(node) if node.kind == "blank" else ()

    closure(records, above)
