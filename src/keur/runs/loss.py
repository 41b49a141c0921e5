"""Data that has gone between two runs. No rule notices that: fewer records can all conform."""

from collections.abc import Iterable, Iterator

from keur.profiles.outline import Outline
from keur.runs.manifest import Decline, EntityResult, Manifest
from keur.runs.stored import StoredRun

FEWEST_RECORDS = 10
LOSS_POINTS = 10


def losses_among(declines: Iterable[Decline]) -> list[Decline]:
    """The declines that are large enough to tell people about, the largest first."""
    found = (each for each in declines if each.points > LOSS_POINTS)
    return sorted(found, key=lambda each: (bool(each.element), -each.points))


def declines_since(earlier: StoredRun, later: Manifest, outline: Outline) -> tuple[Decline, ...]:
    """Those that involve enough records, among the entities and elements that mean the same."""
    found: list[Decline] = []
    for now in later.entities:
        was = earlier.entity(now.name)
        if not was or not was.records or now.records is None:
            continue
        # A run from before format 3 has no definitions, so there the rules have to be the same.
        if was.definition and now.definition:
            is_same = was.definition == now.definition
        else:
            is_same = _checks(earlier.manifest, now.name) == _checks(later, now.name)
        if is_same:
            found.append(
                Decline(now.name, "", (was.records, was.records), (now.records, was.records))
            )
            found += _of_elements(was, earlier.profile, now, outline)
    return tuple(each for each in found if each.points * each.after[1] >= 100 * FEWEST_RECORDS)


def _of_elements(
    was: EntityResult, old: Outline, now: EntityResult, new: Outline
) -> Iterator[Decline]:
    is_defined = bool(was.row_definitions and now.row_definitions)
    before, after = _shares(was, old, is_defined), _shares(now, new, is_defined)
    return (Decline(now.name, row[0], before[row], after[row]) for row in after if row in before)


def _shares(
    entity: EntityResult, outline: Outline, is_defined: bool
) -> dict[tuple[str, str], tuple[int, int]]:
    """Each element's completeness, by its IRI and definition."""
    applicable = entity.applicable or (entity.records,) * len(entity.present)
    return {
        (row.iri, entity.row_definitions[index] if is_defined else ""): (part, whole)
        for index, row in enumerate(outline.entity(entity.name).elements)
        if (part := entity.present[index]) is not None and (whole := applicable[index])
    }


def _checks(run: Manifest, entity: str) -> tuple[str, set[tuple[str, str]]]:
    return run.profile, {(each.element, each.check) for each in run.rules if each.entity == entity}
