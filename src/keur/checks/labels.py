"""Where to find the text that people know a record by: its title, name or identifier."""

import re
from collections.abc import Iterator

from keur import sparql
from keur.checks.patterns import Path, Patterns, stated
from keur.profiles.model import Element, Entity
from keur.rdf import RDFS, SKOS, Term
from keur.stores.protocol import Store

_GENERAL = (RDFS + "label", SKOS + "prefLabel")


def label_patterns(patterns: Patterns, entity: Entity) -> list[str]:
    """Patterns from ?record to a ?value that could label it, the best first."""
    return list(dict.fromkeys(_own(patterns, entity, "?record", depth=0)))


def labels_of(store: Store, pattern: str, records: str) -> Iterator[tuple[Term, str]]:
    query = sparql.query("labels", records=records, label=pattern)
    return ((record, value.text) for record, value in store.select(query) if value.text.strip())


def _own(patterns: Patterns, entity: Entity, subject: str, depth: int) -> Iterator[str]:
    chosen = [element for element in entity.elements if element.names_record]
    for element in chosen or _named(entity, r"title(?!OfSeries|Information|Proper.)|label"):
        yield from _through(patterns, subject, patterns.judged(entity, element))
    if depth < 2:
        # An Item has no title, but the one Manifestation that it exemplifies has.
        for element in entity.elements:
            target = next(
                (e for e in patterns.profile.entities if e.classes == element.ranges), None
            )
            link = patterns.counted(element)
            if (
                element.obligation == "M"
                and element.maximum == 1
                and element.ranges
                and target
                and link
            ):
                step = _step(subject, link, f"?linked{depth}")
                for rest in _own(patterns, target, f"?linked{depth}", depth + 1):
                    yield sparql.lines(step, rest)
    if depth == 0:
        yield from _through(patterns, subject, patterns.used(_GENERAL))
        access_points = (
            term.iri
            for term in patterns.profile.element_set.definitions.values()
            if term.domain in entity.classes and "accesspointfor" in term.name.lower()
        )
        yield from _through(patterns, subject, patterns.used(access_points))
        for element in _named(entity, r"name$|^identifier"):
            yield from _through(patterns, subject, patterns.judged(entity, element))


def _named(entity: Entity, pattern: str) -> list[Element]:
    found = [each for each in entity.elements if re.search(pattern, each.name, re.IGNORECASE)]
    return [each for each in found if not each.name.startswith("statement")][:3]


def _through(patterns: Patterns, subject: str, properties: list[str]) -> Iterator[str]:
    kinds = patterns.kinds(properties)
    if "literal" in kinds:
        yield stated(subject, properties, "?value")
    if kinds & {"iri", "blank"}:
        definitions = patterns.profile.element_set.definitions.values()
        shaped = (row for entity in patterns.profile.entities for row in entity.elements)
        strings = [term.iri for term in definitions if term.gives_name]
        strings += [row.iri for row in shaped if row.name == "mainTitle"]
        if used := patterns.used([*strings, *_GENERAL]):
            yield sparql.lines(
                stated(subject, properties, "?nomen"), stated("?nomen", used, "?value")
            )


def _step(subject: str, link: Path, target: str) -> str:
    forward, backward = (
        stated(subject, link.forward, target),
        stated(target, link.backward, subject),
    )
    return sparql.union([forward, backward])
