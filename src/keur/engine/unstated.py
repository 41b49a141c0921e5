"""Adds the warnings that no profile states: keur gives them with any table and any shapes.

They are added once the data has been surveyed, and only for the elements that the data uses.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from keur.catalogue.survey import term_kind_of
from keur.constraints.base import AnyConstraint
from keur.constraints.lists import StartsWith
from keur.constraints.spoilage import NoPlaceholder, NotGarbled, WellFormedLink
from keur.evaluation.records import Records
from keur.evaluation.session import Session
from keur.profiles.model import Entity, Profile, Rule
from keur.profiles.tables.spelling import Spelling
from keur.sparql import paths
from keur.sparql.paths import Path


def with_unstated_rules(profile: Profile, session: Session, members: Sequence[Records]) -> Profile:
    unstated = _Unstated(profile, session, members)
    entities = (
        replace(entity, rules=(*entity.rules, *unstated.rules(entity))) if records.size else entity
        for entity, records in zip(profile.entities, members, strict=True)
    )
    return replace(profile, entities=tuple(entities))


class _Unstated:
    def __init__(self, profile: Profile, session: Session, members: Sequence[Records]) -> None:
        self._profile, self._session, self._members = profile, session, members
        self._spelling = Spelling(profile.element_set, ())

    def rules(self, entity: Entity) -> Iterator[Rule]:
        seen = set()
        for row, presence in enumerate(entity.presence):
            if presence.stated not in seen and paths.leads_forward(presence.stated):
                seen.add(presence.stated)
                yield from self._of_values(entity, row)

    def _of_values(self, entity: Entity, row: int) -> Iterator[Rule]:
        stated = entity.presence[row].stated
        kinds = self._kinds(stated)
        texts = stated
        if isinstance(stated, paths.Link) and kinds - {"literal"}:
            texts = paths.either([stated, self._spelling.with_string(stated)])
        if self._kinds(texts) - {"iri", "blank"}:
            yield _warning(entity, row, texts, NotGarbled())
        if self._kinds(texts) - {"blank"}:
            yield _warning(entity, row, texts, NoPlaceholder())
        if kinds - {"literal", "blank"}:
            yield _warning(entity, row, stated, WellFormedLink(_stems(entity, row)))

    def _kinds(self, path: Path) -> set[str]:
        return set(map(term_kind_of, self._session.survey.kinds(self._session.as_used(path))))


def _warning(entity: Entity, row: int, path: Path, constraint: AnyConstraint) -> Rule:
    element, check = entity.elements[row].iri, constraint.check
    return Rule(check, element, path, constraint, "warning", row, settings=check, is_unstated=True)


def _stems(entity: Entity, row: int) -> tuple[str, ...]:
    """Those of the row's `IRIstem` and its authority files, or of a shape's `dash:stem`."""
    parts = (e for rule in entity.rules if rule.row == row for e in rule.constraint.with_nested())
    return tuple(stem for each in parts if isinstance(each, StartsWith) for stem in each.stems)
