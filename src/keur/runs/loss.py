"""Data that has gone. No rule notices that: fewer records can all conform."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from keur.profiles.outline import Outline
from keur.runs.manifest import Counted, Decline, EntityResult, Level, Manifest
from keur.runs.stored import StoredRun

FEWEST_RECORDS = 10
LOSS_POINTS = 10

Share = tuple[int, int]
Levels = dict[Counted, Share]


def losses_among(declines: Iterable[Decline]) -> list[Decline]:
    """The declines that are large enough to tell people about, the largest first.

    The dataset as a whole is named only where no entity's own loss says more.
    """
    large = [each for each in declines if each.points > LOSS_POINTS]
    is_all_gone = any(not each.entity and not each.after[0] for each in large)
    found = [
        each for each in large if is_all_gone or each.points * each.after[1] >= 100 * FEWEST_RECORDS
    ]
    if any(each.entity and not each.element for each in found):
        found = [each for each in found if each.entity]
    return sorted(found, key=lambda each: (bool(each.element), -each.points))


def has_levels(run: Manifest) -> bool:
    """Whether it counted all of its records. It may have done so without reaching a verdict."""
    return run.status in ("complete", "empty")


def last_with_levels(runs: Iterable[StoredRun]) -> StoredRun | None:
    """`runs` have the newest first."""
    return next((each for each in runs if has_levels(each.manifest)), None)


def with_declines(later: Manifest, outline: Outline, runs: Iterable[StoredRun]) -> Manifest:
    """Compares a new run with the highest levels. `runs` are the earlier ones, the newest first.

    The last of them knows each highest level so far: what it had lost from, what it had set aside,
    or else its own.
    """
    last = last_with_levels(runs)
    if last is None or not has_levels(later):
        return later
    highest, now = _levels_of_both(last, later, outline)
    lost_from = {(each.entity, each.element): each.before for each in last.declines}
    highest = {counted: lost_from.get(counted[:2], share) for counted, share in highest.items()}
    if not last.is_loss_accepted:
        highest |= {each.counted: each.share for each in last.manifest.levels_set_aside}
    set_aside = (Level(*each) for each in highest.items() if each[0] not in now and each[1][0])
    return replace(later, declines=_declines(highest, now), levels_set_aside=tuple(set_aside))


def declines_since(earlier: StoredRun, later: Manifest, outline: Outline) -> tuple[Decline, ...]:
    """Between just these two runs."""
    return _declines(*_levels_of_both(earlier, later, outline))


def _declines(earlier: Levels, later: Levels) -> tuple[Decline, ...]:
    found = (
        Decline(entity, element, before, (part, whole if element else before[1]))
        for (entity, element, definition), (part, whole) in later.items()
        if (before := earlier.get((entity, element, definition))) and before[0]
    )
    return tuple(each for each in found if each.points > 0)


def _levels_of_both(earlier: StoredRun, later: Manifest, outline: Outline) -> tuple[Levels, Levels]:
    has_definitions = all(each.definition for each in (*earlier.manifest.entities, *later.entities))
    return (
        dict(_levels(earlier.manifest, earlier.profile, has_definitions)),
        dict(_levels(later, outline, has_definitions)),
    )


def _levels(
    run: Manifest, outline: Outline, has_definitions: bool
) -> Iterator[tuple[Counted, Share]]:
    # A run from before format 3 has no definitions, so there the rules have to be the same.
    definitions = {
        each.name: each.definition if has_definitions else _checks(run, each.name)
        for each in run.entities
    }
    if run.records is not None:
        yield ("", "", ascii(sorted(definitions.items()))), (run.records, run.records)
    for entity in run.entities:
        definition = definitions[entity.name]
        if entity.records is not None:
            yield (entity.name, "", definition), (entity.records, entity.records)
        for element, (index, share) in _shares(entity, outline).items():
            of_row = entity.row_definitions[index] if has_definitions else ""
            # Without records there is no share. Its level is set aside until there are some again.
            if share[1]:
                yield (entity.name, element, definition + of_row), share


def _shares(entity: EntityResult, outline: Outline) -> dict[str, tuple[int, Share]]:
    """Each element's row and completeness. Of several rows, the first counts."""
    applicable = entity.applicable or (entity.records,) * len(entity.present)
    found: dict[str, tuple[int, Share]] = {}
    for index, row in enumerate(outline.entity(entity.name).elements):
        if (part := entity.present[index]) is not None and (whole := applicable[index]) is not None:
            found.setdefault(row.iri, (index, (part, whole)))
    return found


def _checks(run: Manifest, entity: str) -> str:
    own = {(each.element, each.check) for each in run.rules if each.entity == entity}
    return ascii((run.profile, sorted(own)))
