"""Turns a profile into rules. A new kind of check is one more function in a list here."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from keur.checks import (
    cardinality,
    empties,
    formats,
    isbn,
    links,
    methods,
    presence,
    ranges,
    terms,
    vocabulary,
)
from keur.checks.patterns import Patterns
from keur.checks.rules import Row, Rule
from keur.profiles.model import Entity
from keur.rdf import local_name

_ROW_CHECKS = (
    presence.missing,
    cardinality.too_many,
    methods.wrong_method,
    ranges.wrong_range,
    vocabulary.not_in_vocabulary,
    vocabulary.other_class,
    formats.bad_format,
    empties.empty_value,
    vocabulary.deprecated_value,
    vocabulary.flagged,
    links.dangling_link,
    links.other_authority,
    links.unchecked_link,
    isbn.bad_isbn,
)
_ENTITY_CHECKS = (presence.missing_groups, terms.untyped, terms.unknown_term, terms.deprecated_term)


def rows_of_entity(patterns: Patterns, entity: Entity) -> list[Row]:
    return [Row(patterns, entity, element, index) for index, element in enumerate(entity.elements)]


def compile_rules(patterns: Patterns) -> list[Rule]:
    """The rules in the profile's order, each with an id such as `Work/P10088/missing`."""
    taken: Counter[str] = Counter()
    rules = []
    for rule in _rules(patterns):
        name = rule.element if rule.check == "missing_group" else local_name(rule.element)
        wanted = "/".join(filter(None, [rule.entity, name, rule.check]))
        taken[wanted] += 1
        rules.append(replace(rule, id=wanted + (f"~{taken[wanted]}" if taken[wanted] > 1 else "")))
    return rules


def _rules(patterns: Patterns) -> Iterator[Rule]:
    for entity in patterns.profile.entities:
        for row in rows_of_entity(patterns, entity):
            for row_check in _ROW_CHECKS:
                yield from row_check(row)
        for entity_check in _ENTITY_CHECKS:
            yield from entity_check(patterns, entity)
