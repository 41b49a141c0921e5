"""Finds an entity's records in the store, and scans them once to count what they use."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress

from msgspec import structs

from keur.catalogue.counts import Counts, Use
from keur.errors import QueryError
from keur.evaluation.own_queries import resolved_targets
from keur.evaluation.records import Records
from keur.evaluation.shortcuts.scope import Planning, Scope
from keur.rdf import TYPE
from keur.sparql import queries, targets, tree
from keur.sparql.targets import InstancesOf, Targets, Untyped
from keur.sparql.writer import is_writable
from keur.stores.protocol import number
from keur.system import tuning


def scope_of_typed(planner: Planning, given: Targets) -> Scope:
    """With its counts, and without the records that have no class."""
    typed = (each for each in given if not isinstance(each, Untyped))
    return _with_counts(planner.scope(resolved_targets(planner.session, typed)))


def scope_of_entity(planner: Planning, given: Targets) -> Scope:
    typed = scope_of_typed(planner, given)
    found = typed.targets or ()
    for each in targets.as_used(given, planner.session.survey):
        if isinstance(each, Untyped):
            found += _untyped(each, typed)
    return _with_counts(planner.scope(found))


def only_class(found: Targets | None) -> str:
    """The class, if the targets come down to the instances of just one."""
    match found:
        case (InstancesOf((name,)),):
            return name
    return ""


def entity_size(scope: Scope) -> int:
    name = only_class(scope.targets)
    return scope.session.survey.classes[name] if name else scope.size()


def are_apart(members: Sequence[Records]) -> bool:
    """True if the counts show that no record is in two of the entities.

    That is so if they share no class, and in all of them but one each record has a single class.
    """
    own = [target for each in members for target in each.targets]
    classes = [name for each in own if isinstance(each, InstancesOf) for name in each.classes]
    if not all(isinstance(each, InstancesOf) for each in own) or len(set(classes)) < len(classes):
        return False
    types = (each.counts.properties.get(TYPE) if each.counts else None for each in members)
    return sum(use is None or use.triples != use.records for use in types) < 2


def property_counts(scope: Scope) -> Counter[str]:
    """For records that could not be scanned, the ones that use each property."""
    if scope.is_in_store:
        rows = scope.session.select(
            queries.counts(tree.select_distinct(tree.RECORD, scope.pattern))
        )
        return Counter({name.text: number(records) for name, records, _ in rows})
    return Counter(
        name
        for node in scope.nodes()
        for name in {name for name, _ in scope.stated_about(node, ())}
    )


def _untyped(target: Untyped, typed: Scope) -> Targets:
    """Only a property with statements beyond the typed records' can have untyped subjects."""
    survey, counts = typed.session.survey, typed.counts
    seen = {name: use.triples for name, use in counts.properties.items()} if counts else {}
    left = (name for name in target.properties if survey.triples_of(name) > seen.get(name, 0))
    target = structs.replace(target, properties=tuple(left), namespaces=())
    scope = typed.planner.scope((target,))
    if not target.properties or not scope.size():
        return ()
    if scope.size() <= tuning.MOST_NAMED_UNTYPED:
        records = sorted(scope.nodes())
        if scope.session.can_name(records):
            return (structs.replace(target, found=tuple(each.text for each in records)),)
    return (target,)


def _with_counts(scope: Scope) -> Scope:
    """Where the store cannot count the records' statements, every rule is asked."""

    def scan() -> None:
        with suppress(QueryError):
            scope.counts = _scanned(scope)

    scope.cached("counts", scan)
    return scope


def _scanned(scope: Scope) -> Counts | None:
    records = entity_size(scope) if scope.is_in_store else 0
    if not records or _is_in_vocabulary(scope, records):
        return None
    is_once = only_class(scope.targets) and not scope.session.survey.has_repeats
    each_once = scope.pattern if is_once else tree.select_distinct(tree.RECORD, scope.pattern)
    rows = scope.session.select(queries.counts(each_once))
    return Counts(
        records, {name.text: Use(number(n), number(triples)) for name, n, triples in rows}
    )


def _is_in_vocabulary(scope: Scope, records: int) -> bool:
    """Whether the vocabulary describes one of the records. The shorter of the lists is used."""
    subjects = scope.session.vocabulary.subjects
    if records < len(subjects):
        return any(node in subjects for node in scope.nodes())
    batches = scope.session.store.batches(sorted(filter(is_writable, subjects)))
    named = (tree.join(tree.Values(tree.RECORD, batch), scope.pattern) for batch in batches)
    return any(scope.session.count(queries.records(each)) for each in named)
