"""Where an entity's records hold links: in its elements, and in the shapes nested in those."""

from collections import Counter
from typing import NamedTuple

from keur.catalogue.survey import Survey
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
    is_nested: bool = False


def link_places(entity: Entity, survey: Survey) -> tuple[list[LinkPlace], list[Path]]:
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
            place = places.setdefault(path, LinkPlace(element_key(path), path, above.row, True))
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
