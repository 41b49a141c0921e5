"""Warnings on a record's own terms: `untyped`, `unknown_term` and `deprecated_term`."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache

from keur import sparql
from keur.checks.patterns import Patterns
from keur.checks.rules import Finding, Rule, Verdict, rows_of
from keur.profiles.model import Entity
from keur.rdf import TYPE
from keur.stores.protocol import Store
from keur.suggestions import Suggestion
from keur.suggestions.elements import suggest_element


def untyped(patterns: Patterns, entity: Entity) -> Iterator[Rule]:
    if not patterns.profile.element_set.with_domain(entity.classes):
        return
    found = patterns.usage.untyped.get(entity.name)
    records = patterns.untyped(found, "?record") if found else sparql.NOTHING
    query = sparql.query("records", records=records)
    verdict = Verdict("warning", suggestion=Suggestion(entity.classes[0], "iri", certain=False))
    yield Rule(entity.name, "untyped", TYPE, query, rows_of(query, verdict) if found else None)


def unknown_term(patterns: Patterns, entity: Entity) -> Iterator[Rule]:
    terms, usage = patterns.profile.element_set, patterns.usage
    if not terms.stems:
        return

    def verdict(name: str, use: str) -> Verdict:
        return Verdict("warning", use, suggest_element(name, use == "class", entity, terms), name)

    if usage.is_surveyed:
        properties = list(filter(terms.is_unknown, usage.properties))
        classes = sorted(filter(terms.is_unknown, usage.classes))
        yield _term_rule(patterns, entity, "unknown_term", properties, classes, verdict)
        return
    # Listing every known spelling would make a query of megabytes; these are the likely ones.
    own = terms.with_domain(terms.with_ancestors(entity.classes))
    known = sparql.values(
        "?term", [sparql.iri(name) for name in terms.spellings([*own, *terms.classes])]
    )
    is_near = f'isIRI(?term) && REGEX(STR(?term), {sparql.string(terms.nearby_pattern)}, "i")'
    uses = sparql.lines(_uses("", ""), sparql.where(is_near), sparql.block("MINUS", known))
    query = sparql.query("term_users", uses=uses, records=patterns.records(entity))
    yield Rule(entity.name, "unknown_term", "", query, None, caveat="terms")


def deprecated_term(patterns: Patterns, entity: Entity) -> Iterator[Rule]:
    terms = patterns.profile.element_set
    deprecated = [term for term in terms.definitions.values() if term.deprecated]
    if deprecated:
        properties = patterns.used(term.iri for term in deprecated if not term.is_class)
        spellings = terms.spellings(term.iri for term in deprecated if term.is_class)
        classes = [name for name in spellings if name in patterns.usage.classes]

        def verdict(name: str, use: str) -> Verdict:
            return Verdict("warning", use, element=terms.canonical(name))

        yield _term_rule(patterns, entity, "deprecated_term", properties, classes, verdict)


def _term_rule(
    patterns: Patterns,
    entity: Entity,
    check: str,
    properties: Sequence[str],
    classes: Sequence[str],
    verdict: Callable[[str, str], Verdict],
) -> Rule:
    def named(iris: Sequence[str]) -> str | None:
        return sparql.values("?term", [sparql.iri(name) for name in iris]) if iris else None

    uses = _uses(named(properties), named(classes)) or sparql.NOTHING
    query = sparql.query("term_users", uses=uses, records=patterns.records(entity))
    verdict = cache(verdict)

    def find(store: Store) -> Iterator[Finding]:
        for record, term, use in store.select(query):
            yield record, None, verdict(term.text, use.text)

    return Rule(entity.name, check, "", query, find if properties or classes else None)


def _uses(properties: str | None, classes: str | None) -> str:
    """Each argument binds or narrows ?term for that use, or is None to leave the use out."""
    uses = (
        (properties, "?record ?term ?anyValue .", "property"),
        (classes, "?record a ?term .", "class"),
    )
    return sparql.union(
        sparql.lines(terms, triple, f'BIND("{use}" AS ?use)')
        for terms, triple, use in uses
        if terms is not None
    )
