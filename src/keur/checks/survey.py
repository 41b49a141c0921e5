"""Asks a store which properties, classes and kinds of value it holds."""

from collections.abc import Callable
from dataclasses import replace

from keur import sparql
from keur.checks.patterns import IS_EMPTY, Patterns
from keur.checks.usage import ALL_KINDS, Untyped, Usage
from keur.profiles.model import Profile
from keur.rdf import is_iri
from keur.stores.protocol import QueryError, Store, count
from keur.threads import in_parallel

NAMED_UNTYPED = 200


def survey(store: Store, profile: Profile, workers: int) -> Usage:
    usage = survey_terms(store, workers)
    patterns = Patterns(profile, usage)
    properties = dict(usage.properties)
    untyped: dict[str, Untyped] = {}

    def learn_kinds(name: str) -> Callable[[], None]:
        return lambda: properties.update({name: _kinds(store, name)})

    tasks = [lambda: untyped.update(_untyped(store, patterns))]
    tasks += map(learn_kinds, patterns.relevant_properties())
    for _ in in_parallel(lambda task: task(), tasks, workers):
        pass
    return replace(usage, properties=properties, untyped=untyped)


def survey_terms(store: Store, workers: int) -> Usage:
    def terms(template: str) -> list[str]:
        rows = store.select(sparql.query(template))
        return sorted(term.text for (term,) in rows if term.kind == "iri" and is_iri(term.text))

    found = dict(in_parallel(terms, ["survey_properties", "survey_classes"], workers))
    properties = dict.fromkeys(found["survey_properties"], ALL_KINDS)
    return Usage(properties, frozenset(found["survey_classes"]))


def _kinds(store: Store, name: str) -> frozenset[str]:
    query = sparql.query("survey_kinds", property=sparql.iri(name), is_empty=IS_EMPTY)
    try:
        return frozenset(kind for kind, found in store.numbers(query).items() if found) or ALL_KINDS
    except QueryError:
        # Knowing the kinds only saves queries; without it, they all run.
        return ALL_KINDS


def _untyped(store: Store, patterns: Patterns) -> dict[str, Untyped]:
    profile = patterns.profile
    own = {
        entity.name: patterns.used(profile.element_set.with_domain(entity.classes))
        for entity in profile.entities
    }
    if not any(own.values()):
        return {}
    query = sparql.query("survey_untyped", without_class=patterns.without_class("?record"))
    used = {name.text for (name,) in store.select(query)}
    found = {}
    for entity, properties in own.items():
        if shared := tuple(name for name in properties if name in used):
            found[entity] = untyped = Untyped(shared)
            query = sparql.query("records", records=patterns.untyped(untyped, "?record"))
            if count(store, query) <= NAMED_UNTYPED:
                records = [record for (record,) in store.select(query)]
                if all(map(sparql.term, records)):
                    found[entity] = Untyped(shared, iris=tuple(sorted(r.text for r in records)))
    return found
