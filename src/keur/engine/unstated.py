"""Adds the warnings that no profile states: keur gives them with any table and any shapes.

They are added once the data has been surveyed, and only for the elements that the data uses.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property

from keur.catalogue.survey import term_kind_of
from keur.checks import CHECKS
from keur.constraints.base import AnyConstraint
from keur.constraints.classes import Class, DescribedIfOwn
from keur.constraints.lists import StartsWith
from keur.constraints.loops import NoLoop
from keur.constraints.spoilage import NoPlaceholder, NotGarbled, WellFormedLink
from keur.constraints.terms import NotMisspelt
from keur.engine.slips import slipped_properties
from keur.errors import QueryError
from keur.evaluation.records import Records
from keur.evaluation.session import Session
from keur.profiles import builtin
from keur.profiles.model import Entity, Profile, Rule
from keur.profiles.outline import Words
from keur.profiles.tables.spelling import Spelling
from keur.sparql import paths
from keur.sparql.paths import NOWHERE, Path
from keur.sparql.targets import InstancesOf
from keur.vocabulary.hierarchies import HIERARCHIES, Hierarchy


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
        for row, stated in enumerate(each.stated for each in entity.presence):
            if stated not in seen and paths.leads_forward(stated) and self._kinds(stated):
                seen.add(stated)
                yield from self._of_values(entity, row)
                yield from self._of_links(entity, row)
        yield from self._of_hierarchies(entity)
        yield from self._of_slips(entity)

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

    def _of_links(self, entity: Entity, row: int) -> Iterator[Rule]:
        """A row whose `range` is an entity has a stricter rule of its own."""
        presence, pairs = (
            entity.presence[row],
            zip(self._profile.entities, self._members, strict=True),
        )
        others = [(each, own) for each, own in pairs if each.targets in presence.leads_to]
        has_rule = any((e.row, e.check) == (row, DescribedIfOwn.check) for e in entity.rules)
        if has_rule or not others or not self._kinds(presence.stated) - {"literal", "blank"}:
            return
        typed = (t for each, _ in others for t in each.targets if isinstance(t, InstancesOf))
        usually = Class(tuple(name for each in typed for name in each.classes))
        namespaces, obstacle = frozenset[str](), None
        try:
            with self._session.step("namespaces"):
                namespaces = namespaces.union(*(own.namespaces() for _, own in others if own.size))
        except QueryError as error:
            obstacle = error.message
        if namespaces or obstacle:
            rule = _warning(entity, row, presence.stated, DescribedIfOwn(namespaces, usually))
            yield replace(rule, obstacle=obstacle)

    def _of_hierarchies(self, entity: Entity) -> Iterator[Rule]:
        """A loop is reported once, under the element that leads up if the entity has that."""
        for hierarchy, up in self._hierarchies:
            rows = (
                row
                for names in map(set, map(self._all_terms.terms.all_spellings, hierarchy))
                for row, each in enumerate(entity.presence)
                if not names.isdisjoint(paths.properties(each.stated))
            )
            if (row := next(rows, None)) is not None:
                yield _warning(entity, row, up, NoLoop())

    @cached_property
    def _hierarchies(self) -> list[tuple[Hierarchy, Path]]:
        """Those that the data uses, each with its step up."""
        steps = ((each, self._all_terms.upwards(each)) for each in HIERARCHIES)
        return [(each, up) for each, up in steps if self._session.as_used(up) != NOWHERE]

    @cached_property
    def _all_terms(self) -> Spelling:
        """Shapes have no element set, yet RDA's elements have several spellings for them too."""
        is_standard = self._profile.is_standard
        return Spelling(builtin.all_terms(), ()) if is_standard else self._spelling

    def _of_slips(self, entity: Entity) -> Iterator[Rule]:
        for used, meant in self._slips.items():
            if any(meant in paths.properties(each.stated) for each in entity.presence):
                needed = (e for e in entity.rules if CHECKS[e.check].is_about_absence)
                is_told = self._profile.is_standard and any(e.element == meant for e in needed)
                constraint = NotMisspelt(self._profile.element_set.canonical(meant), is_told)
                rule = Rule(constraint.check, used, paths.link(used), constraint, "warning")
                yield replace(rule, words=Words("misspelt"), settings=used, is_unstated=True)

    @cached_property
    def _slips(self) -> dict[str, str]:
        """An element set has its own rule on what is in its namespaces, and knows what is right."""
        terms, survey = self._profile.element_set, self._session.survey
        foreign = (
            name
            for name in survey.properties
            if name not in terms.by_spelling and not terms.is_unknown(name)
        )
        slips = slipped_properties(self._profile, foreign)
        return {used: meant.text for used, meant in slips.items()}

    def _kinds(self, path: Path) -> set[str]:
        return set(map(term_kind_of, self._session.survey.kinds(self._session.as_used(path))))


def _warning(entity: Entity, row: int, path: Path, constraint: AnyConstraint) -> Rule:
    element, check = entity.elements[row].iri, constraint.check
    return Rule(check, element, path, constraint, "warning", row, settings=check, is_unstated=True)


def _stems(entity: Entity, row: int) -> tuple[str, ...]:
    """Those of the row's `IRIstem` and its authority files, or of a shape's `dash:stem`."""
    parts = (e for rule in entity.rules if rule.row == row for e in rule.constraint.with_nested())
    return tuple(stem for each in parts if isinstance(each, StartsWith) for stem in each.stems)
