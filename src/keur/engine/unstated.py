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
from keur.rdf import TYPE, loosely
from keur.sparql import paths
from keur.sparql.paths import NOWHERE, Path
from keur.sparql.targets import InstancesOf
from keur.vocabulary.hierarchies import HIERARCHIES, Hierarchy

_AUTHORITIES = (
    *("id.loc.gov/vocabulary/", "id.loc.gov/authorities/", "id.loc.gov/rwo/", "viaf.org/"),
    *("d-nb.info/gnd/", "wikidata.org/", "vocab.getty.edu/", "id.worldcat.org/fast/"),
    *("isni.org/", "orcid.org/", "sws.geonames.org/", "publications.europa.eu/resource/"),
    "rdaregistry.info/",
)
"""Catalogues describe some of these authorities' records in passing, and link to many more."""


def with_unstated_rules(profile: Profile, session: Session, members: Sequence[Records]) -> Profile:
    unstated = _Unstated(profile, session, members)
    entities = (
        replace(entity, rules=(*entity.rules, *unstated.rules(entity, records)))
        for entity, records in zip(profile.entities, members, strict=True)
    )
    return replace(profile, entities=tuple(entities))


class _Unstated:
    def __init__(self, profile: Profile, session: Session, members: Sequence[Records]) -> None:
        self._profile, self._session, self._members = profile, session, members
        self._spelling = Spelling(profile.element_set, ())

    def rules(self, entity: Entity, records: Records) -> Iterator[Rule]:
        if not records.size:
            return
        for row, path in sorted(self._own_values(entity), key=lambda each: each[0]):
            yield from self._of_values(entity, row, path)
            yield from self._of_links(entity, row, path)
        yield from self._of_other_links(entity)
        yield from self._of_hierarchies(entity)
        yield from self._of_slips(entity)

    def _own_values(self, entity: Entity) -> Iterator[tuple[int, Path]]:
        """Each row with the way to its values. A property of several rows goes to the narrowest."""
        stated = enumerate(each.stated for each in entity.presence)
        taken: set[str] = set()
        for row, whole in sorted(stated, key=lambda each: len(paths.properties(each[1]))):
            path = self._session.as_used(whole)
            if (names := paths.direct(path)) is not None:
                path = paths.Link(tuple(name for name in names if name not in taken))
                taken.update(names)
            if path != NOWHERE and paths.leads_forward(path):
                yield row, path

    def _of_values(self, entity: Entity, row: int, stated: Path) -> Iterator[Rule]:
        texts, kinds = stated, self._kinds(stated)
        if isinstance(stated, paths.Link) and kinds - {"literal"}:
            texts = paths.either([stated, self._spelling.with_string(stated)])
        if self._kinds(texts) - {"iri", "blank"}:
            yield _of_row(entity, row, texts, NotGarbled())
        if self._kinds(texts) - {"blank"}:
            yield _of_row(entity, row, texts, NoPlaceholder())
        if kinds - {"literal", "blank"}:
            yield _of_row(entity, row, stated, WellFormedLink(_stems(entity, row)))

    def _of_other_links(self, entity: Entity) -> Iterator[Rule]:
        """A malformed link stops a store's load, also where it is no value of an element."""
        own = {name for each in entity.presence for name in paths.properties(each.stated)}
        odd = {name for name, kind in self._session.survey.odd if kind == "iri"}
        for name in self._session.survey.used(sorted(odd - own - {TYPE})):
            if name not in self._profile.switched_off(entity):
                element = self._profile.element_set.canonical(name)
                yield _warning(element, paths.link(name), WellFormedLink())

    def _of_links(self, entity: Entity, row: int, stated: Path) -> Iterator[Rule]:
        """A row whose `range` is an entity has a stricter rule of its own."""
        pairs = zip(self._profile.entities, self._members, strict=True)
        others = {e: own for e, own in pairs if e.targets in entity.presence[row].leads_to}
        has_rule = any((e.row, e.check) == (row, DescribedIfOwn.check) for e in entity.rules)
        if has_rule or not others or not self._kinds(stated) - {"literal", "blank"}:
            return
        typed = (t for each in others for t in each.targets if isinstance(t, InstancesOf))
        usually = Class(tuple(name for each in typed for name in each.classes))
        try:
            with self._session.step("namespaces"):
                namespaces = frozenset(
                    stem
                    for other, records in others.items()
                    for stem in (records.namespaces() if records.size else ())
                    if other is entity or not f"{loosely(stem)}/".startswith(_AUTHORITIES)
                )
        except QueryError as error:
            rule = _of_row(entity, row, stated, DescribedIfOwn(frozenset(), usually))
            yield replace(rule, obstacle=error.message)
            return
        if namespaces:
            yield _of_row(entity, row, stated, DescribedIfOwn(namespaces, usually))

    def _of_hierarchies(self, entity: Entity) -> Iterator[Rule]:
        """A loop is reported once, under the element that leads up if the entity has that."""
        for hierarchy, up in self._hierarchies:
            rows = (
                row
                for names in map(set, map(self._all_terms.terms.all_spellings, hierarchy))
                for row, each in enumerate(entity.presence)
                if not names.isdisjoint(paths.properties(each.stated))
            )
            is_off = not self._profile.switched_off(entity).isdisjoint(hierarchy.up)
            if not is_off and (row := next(rows, None)) is not None:
                yield _of_row(entity, row, up, NoLoop())

    @cached_property
    def _hierarchies(self) -> list[tuple[Hierarchy, Path]]:
        """Those that the data uses, each with its step up."""
        steps = ((each, self._all_terms.upwards(each)) for each in HIERARCHIES)
        return [(each, up) for each, up in steps if self._session.as_used(up) != NOWHERE]

    @cached_property
    def _all_terms(self) -> Spelling:
        """Shapes have no element set, yet RDA's elements have several spellings for them too."""
        return Spelling(builtin.all_terms(), ()) if self._profile.is_standard else self._spelling

    def _of_slips(self, entity: Entity) -> Iterator[Rule]:
        for used, meant in self._slips.items():
            if any(meant in paths.properties(each.stated) for each in entity.presence):
                needed = (e.element for e in entity.rules if CHECKS[e.check].is_about_absence)
                constraint = NotMisspelt(meant, self._profile.is_standard and meant in needed)
                yield replace(_warning(used, paths.link(used), constraint), words=Words("misspelt"))

    @cached_property
    def _slips(self) -> dict[str, str]:
        """An element set has its own rule on what is in its namespaces, and knows what is right."""
        terms, used = self._profile.element_set, self._session.survey.properties
        foreign = (e for e in used if e not in terms.by_spelling and not terms.is_unknown(e))
        slips = slipped_properties(self._profile, foreign)
        return {name: meant.text for name, meant in slips.items()}

    def _kinds(self, path: Path) -> set[str]:
        return set(map(term_kind_of, self._session.survey.kinds(self._session.as_used(path))))


def _of_row(entity: Entity, row: int, path: Path, constraint: AnyConstraint) -> Rule:
    return replace(_warning(entity.elements[row].iri, path, constraint), row=row)


def _warning(element: str, path: Path, constraint: AnyConstraint) -> Rule:
    check = constraint.check
    return Rule(check, element, path, constraint, "warning", settings=check, is_unstated=True)


def _stems(entity: Entity, row: int) -> tuple[str, ...]:
    """Those of the row's `IRIstem` and its authority files, or of a shape's `dash:stem`."""
    parts = (e for rule in entity.rules if rule.row == row for e in rule.constraint.with_nested())
    return tuple(stem for each in parts if isinstance(each, StartsWith) for stem in each.stems)
