"""Adds the rules that look for duplicates: by a table's own key, and else by a built-in one."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from keur.catalogue.survey import Survey
from keur.constraints.conditions import Condition, Having
from keur.constraints.duplicates import DistinctKeys, KeyPart
from keur.evaluation.records import Records
from keur.messages import Message, either, message, some, translated
from keur.profiles import builtin, keys
from keur.profiles.keys import Key
from keur.profiles.model import Entity, Profile, Rule
from keur.profiles.outline import Element, Section, Words
from keur.sparql import paths, targets
from keur.sparql.targets import InstancesOf


def with_duplicate_rules(profile: Profile, survey: Survey) -> Profile:
    """A profile for RDA also gets the agents and works for which it has no shape."""
    classes = {name for entity in profile.entities for name in _classes(entity)}
    is_rda = not classes.isdisjoint(builtin.index_of("rdanl").element_set.by_spelling)
    known = [*(keys.rda_keys() if is_rda else ()), keys.skos_key()]
    entities = (
        replace(each, rules=(*each.rules, *_rules(profile, each, known)))
        for each in profile.entities
    )
    without_shape = (
        _without_shape(profile, key)
        for key in known
        if classes.isdisjoint(key.classes) and targets.as_used(key.targets, survey)
    )
    return replace(profile, entities=tuple(entities), without_shape=tuple(without_shape))


def without_key(profile: Profile, members: Sequence[Records]) -> Iterator[Message]:
    """Names the entities in which no duplicates were sought."""
    left_out = [
        translated(entity.section.labels)
        for entity, records in zip(profile.entities, members, strict=True)
        if records.size > 1 and all(each.check != DistinctKeys.check for each in entity.rules)
    ]
    if left_out:
        yield message("run.no_key", entities=some(left_out, 12))


def _classes(entity: Entity) -> set[str]:
    return {
        name for each in entity.targets if isinstance(each, InstancesOf) for name in each.classes
    }


def _rules(profile: Profile, entity: Entity, known: Sequence[Key]) -> Iterator[Rule]:
    if entity.key:
        elements = [entity.elements[row] for row in entity.key]
        words = either((translated(each.labels) for each in elements), "and")
        yield _rule(elements[0].iri, tuple(entity.key.values()), words)
        return
    off = profile.switched_off(entity)
    for key in known:
        if not _classes(entity).isdisjoint(key.classes) and key.elements[0] not in off:
            rule = _rule(key.elements[0], key.parts, message(key.words))
            # One shape may be for persons and families, which are no duplicates of each other.
            is_wider = not _classes(entity) <= set(key.classes)
            of_class = Condition((Having(paths.Classes(key.classes)),), "")
            yield replace(rule, condition=of_class if is_wider else None)


def _without_shape(profile: Profile, key: Key) -> Entity:
    terms = builtin.all_terms().definitions
    term, first = terms[key.of_class], terms[key.elements[0]]
    is_taken = any(each.name == term.name for each in profile.entities)
    element = Element(first.iri, first.name, first.labels)
    section = Section("rdac:" * is_taken + term.name, term.labels, (element,))
    rule = _rule(first.iri, key.parts, message(key.words))
    return Entity(section, key.targets, (), (rule,), key.label_paths)


def _rule(element: str, parts: tuple[KeyPart, ...], words: str | Message) -> Rule:
    return Rule(
        DistinctKeys.check,
        element,
        paths.SELF,
        DistinctKeys(parts),
        "warning",
        words=Words(details={"key": words}),
        settings=element,
        is_unstated=True,
    )
