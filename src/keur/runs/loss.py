"""Data that has gone. No rule notices that: fewer records can all conform."""

from collections.abc import Iterable, Iterator, Mapping

from keur.profiles.outline import Outline
from keur.runs.manifest import Decline, EntityResult, Manifest
from keur.runs.stored import StoredRun

FEWEST_RECORDS = 10
LOSS_POINTS = 10

Share = tuple[int, int]
Levels = Mapping[tuple[str, str], Share]
"""By entity and element, as in a `Decline`."""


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


def declines_from_highest(
    runs: Iterable[StoredRun], later: Manifest, outline: Outline
) -> tuple[Decline, ...]:
    """`runs` are the earlier ones, the newest first.

    The last of them knows the highest level so far: what it had lost from, or else its own.
    """
    last = last_with_levels(runs)
    if last is None or not has_levels(later):
        return ()
    highest = {(each.entity, each.element): each.before for each in last.declines}
    return tuple(_declines(last, later, outline, highest))


def declines_since(earlier: StoredRun, later: Manifest, outline: Outline) -> tuple[Decline, ...]:
    """Between just these two runs."""
    return tuple(_declines(earlier, later, outline, {}))


def _declines(
    earlier: StoredRun, later: Manifest, outline: Outline, highest: Levels
) -> Iterator[Decline]:
    """Among the entities and elements that mean the same in both runs."""
    pairs = [
        (was, now)
        for now in later.entities
        if (was := earlier.entity(now.name)) and _is_same(was, earlier.manifest, now, later)
    ]
    if len(pairs) == len(later.entities) == len(earlier.manifest.entities):
        yield from _of_records("", earlier.manifest.records, later.records, highest)
    for was, now in pairs:
        yield from _of_records(now.name, was.records, now.records, highest)
        is_defined = bool(was.row_definitions and now.row_definitions)
        old, new = _shares(was, earlier.profile, is_defined), _shares(now, outline, is_defined)
        for row in (each for each in new if each in old):
            before, after = highest.get((now.name, row[0]), old[row]), new[row]
            if before[1] and not after[1]:
                # Without records there is no share. The level waits until there are some again.
                yield Decline(now.name, row[0], before, before)
            elif before[1] and (found := Decline(now.name, row[0], before, after)).points > 0:
                yield found


def _of_records(entity: str, was: int | None, now: int | None, highest: Levels) -> list[Decline]:
    most = highest[entity, ""][0] if (entity, "") in highest else was
    if most is None or now is None or now >= most:
        return []
    return [Decline(entity, "", (most, most), (now, most))]


def _is_same(was: EntityResult, earlier: Manifest, now: EntityResult, later: Manifest) -> bool:
    # A run from before format 3 has no definitions, so there the rules have to be the same.
    if was.definition and now.definition:
        return was.definition == now.definition
    return _checks(earlier, now.name) == _checks(later, now.name)


def _shares(
    entity: EntityResult, outline: Outline, is_defined: bool
) -> dict[tuple[str, str], Share]:
    """Each element's completeness, by its IRI and definition. Of several rows, the first counts."""
    applicable = entity.applicable or (entity.records,) * len(entity.present)
    found: dict[str, tuple[tuple[str, str], Share]] = {}
    for index, row in enumerate(outline.entity(entity.name).elements):
        if (part := entity.present[index]) is not None and (whole := applicable[index]) is not None:
            definition = entity.row_definitions[index] if is_defined else ""
            found.setdefault(row.iri, ((row.iri, definition), (part, whole)))
    return dict(found.values())


def _checks(run: Manifest, entity: str) -> tuple[str, set[tuple[str, str]]]:
    return run.profile, {(each.element, each.check) for each in run.rules if each.entity == entity}
