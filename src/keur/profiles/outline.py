"""What a run keeps of its profile: the tables, and the names needed to talk about them."""

from collections.abc import Iterable
from dataclasses import dataclass

from keur.profiles.model import Element, Entity, Profile
from keur.rdf import abbreviate, local_name


@dataclass(frozen=True)
class Outline:
    name: str
    entities: tuple[Entity, ...]
    prefixes: dict[str, str]
    labels: dict[str, dict[str, str]]
    """Labels by language, for the classes, terms and elements that have no row."""

    def entity(self, name: str) -> Entity:
        return next(entity for entity in self.entities if entity.name == name)

    def row(self, entity: str, index: int | None) -> Element | None:
        return None if index is None else self.entity(entity).elements[index]

    def short(self, iri: str) -> str:
        return abbreviate(iri, self.prefixes)

    def elements_called(self, text: str) -> list[str]:
        """The IRIs or groups that a person means by a name, a label, a CURIE or an IRI."""
        found = []
        for entity in self.entities:
            found += [group for group in entity.mandatory_groups if group.lower() == text.lower()]
            for row in entity.elements:
                names = (row.iri, row.name, self.short(row.iri), local_name(row.iri))
                if text.lower() in (name.lower() for name in (*names, *row.labels.values())):
                    found.append(row.iri)
        return list(dict.fromkeys(found))


def outline_of(profile: Profile, used: Iterable[str] = ()) -> Outline:
    """`used` names further properties and classes whose labels are worth keeping."""
    rows = [row for entity in profile.entities for row in entity.elements]
    named = [*used, *(iri for row in rows for iri in (*row.ranges, *row.required_classes))]
    named += [iri for entity in profile.entities for iri in entity.classes]
    terms = {iri: profile.element_set.by_spelling.get(iri) for iri in named}
    labels = {
        spelling: term.labels
        for iri, term in terms.items()
        if term and term.labels
        for spelling in (iri, term.iri)
    }
    for row in rows:
        if term_list := profile.term_lists.get(row.term_list):
            labels |= {iri: concept.labels for iri, concept in term_list.by_iri.items()}
    return Outline(profile.name, profile.entities, dict(profile.prefixes), labels)
