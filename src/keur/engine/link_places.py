"""Where an entity's records hold links: in its elements, and in the shapes nested in those."""

from collections import Counter
from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

from keur.catalogue.survey import Survey
from keur.evaluation.records import ListedRecords, Records
from keur.profiles.model import Entity, Nesting
from keur.profiles.shacl.rules import element_key
from keur.rdf import closure
from keur.sparql import paths
from keur.sparql.paths import NOWHERE, SELF, Path

_MOST_VISITS = 3
"""To one shape within one element. Shapes may lead back to each other without end."""


class LinkPlace(NamedTuple):
    element: str
    path: Path
    row: int | None
    """That of the element which it is, or which it lies in."""
    steps: tuple[Path, Path] | None = None
    """If it is nested: the way to the node that holds the link, and from there to the link."""


class HeldLinks:
    """The links under some prefixes that a profile's records hold."""

    def __init__(
        self,
        entities: Sequence[Entity],
        members: Sequence[Records],
        survey: Survey,
        prefixes: tuple[str, ...],
    ) -> None:
        self._records, self._prefixes = list(zip(entities, members, strict=True)), prefixes
        self.by_entity: list[dict[LinkPlace, list[str]]] = []
        deeper: set[str] = set()
        for entity, own in self._records:
            places, beyond = _places_of(entity, survey)
            found = {each: self._links_at(each, own) for each in places}
            # Large profiles nest hundreds of paths, and few of those hold links.
            self.by_entity.append({e: links for e, links in found.items() if links or not e.steps})
            deeper.update(link for each in beyond for link in own.links(each, prefixes))
        self.links = {link for each in self.by_entity for links in each.values() for link in links}
        self.too_deep = sorted(deeper - self.links)

    def _links_at(self, place: LinkPlace, own: Records) -> list[str]:
        """A nested node may be a record itself. Its links are then its own, and not its owner's."""
        links = own.links(place.path, self._prefixes)
        if links and place.steps:
            to_holder, to_link = place.steps
            with_element = (
                records
                for entity, records in self._records
                if any(each.stated == to_link for each in entity.presence)
            )
            if answering := set(chain.from_iterable(with_element)):
                others = {node for _, node in own.rows(to_holder)} - answering
                links = ListedRecords(own.graph, sorted(others)).links(to_link, self._prefixes)
        return sorted(links)


def _places_of(entity: Entity, survey: Survey) -> tuple[list[LinkPlace], list[Path]]:
    """The places, and the ways to all that lies deeper than those."""
    places: dict[Path, LinkPlace] = {}
    for number, (element, presence) in enumerate(
        zip(entity.elements, entity.presence, strict=True)
    ):
        places.setdefault(presence.stated, LinkPlace(element.iri, presence.stated, number))
    deeper: dict[Path, None] = {}
    visits: Counter[tuple[int | None, Nesting]] = Counter()
    waiting = [(LinkPlace("", SELF, None), each) for each in entity.shapes]
    for above, shape in waiting:
        if paths.as_used(shape.path, survey) == NOWHERE:
            continue
        visits[above.row, shape] += 1
        if visits[above.row, shape] > _MOST_VISITS:
            if (steps := _steps_within(shape)) != NOWHERE:
                deeper[_joined(above.path, paths.Repeat(steps, "+"))] = None
            continue
        place = above
        if shape.path != SELF:
            path = shape.path if above.path == SELF else _joined(above.path, shape.path)
            nested = LinkPlace(element_key(path), path, above.row, (above.path, shape.path))
            place = places.setdefault(path, nested)
        waiting += [(place, each) for each in shape.inner]
    return list(places.values()), list(deeper)


def _steps_within(shape: Nesting) -> Path:
    shapes = closure([shape], lambda each: each.inner)
    return paths.either(each.path for each in shapes if each.path != SELF)


def _joined(*parts: Path) -> Path:
    steps = [
        s for each in parts for s in (each.steps if isinstance(each, paths.Sequence) else [each])
    ]
    return steps[0] if len(steps) == 1 else paths.Sequence(tuple(steps))
