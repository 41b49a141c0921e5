"""The counts that charts draw. Each comes with the selection that gives just those records."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from keur.runs.manifest import RuleResult, Tally
from keur.runs.selection import FOLDED, WHOLE_RECORD, Selection
from keur.runs.stored import StoredRun


class Mark(NamedTuple):
    records: int
    selection: Selection


class Part(NamedTuple):
    """The findings of one rule, or in a bar the records for which that rule comes first."""

    rule: RuleResult
    element: str
    mark: Mark


class Bar(NamedTuple):
    """The records with a violation of one element. Its parts add up to the whole."""

    entity: str
    element: str
    whole: Mark
    parts: list[Part]


def bars(run: StoredRun, entity: str) -> list[Bar]:
    """The longest first. The folded entities have a bar for each rule of their shapes."""
    wanted = Selection(entity, severity="violation")
    if entity == FOLDED:
        return [Bar(entity, each.element, each.mark, [each]) for each in by_rule(run, wanted)]
    by_element = defaultdict(list)
    for rule, tally in sorted(run.tallies(wanted), key=lambda pair: pair[0].number):
        if tally.first:
            by_element[tally.element].append(_first_part(run, rule, tally))
    found = [
        Bar(entity, element, Mark(sum(each.mark.records for each in parts), whole), parts)
        for element, parts in by_element.items()
        for whole in [replace(wanted, element=element or WHOLE_RECORD)]
    ]
    return sorted(found, key=lambda bar: -bar.whole.records)


def by_rule(run: StoredRun, wanted: Selection) -> list[Part]:
    """Each selected rule with its records, the most first. Folded twins make one part together."""
    folded, found = run.profile.folded, dict[Selection, Part]()
    for rule, tally in run.tallies(wanted):
        own = wanted.narrowed(run.selection_of(rule, tally.element, tally.severity))
        if rule.entity in folded and wanted.entity in ("", FOLDED) and not wanted.segment:
            own = replace(own, entity=FOLDED, rule=run.twins.key(rule))
        is_tallied = own.is_by_rule and own not in found
        records = tally.records if is_tallied else run.size(own).records
        found[own] = Part(rule, tally.element, Mark(records, own))
    return sorted((each for each in found.values() if each.mark.records), key=_most_first)


def spread(run: StoredRun, entity: str) -> Iterator[Mark]:
    """The records with one violation, with two, and with more."""
    counts = (run.totals.by_violations or {}).get(entity, (0, 0, 0))
    for amount, count in enumerate(counts, 1):
        wanted = Selection(entity, severity="violation", violations=str(amount))
        yield Mark(run.size(wanted).records if entity == FOLDED else count, wanted)


def _first_part(run: StoredRun, rule: RuleResult, tally: Tally) -> Part:
    wanted = run.selection_of(rule, tally.element, tally.severity)
    if tally.first != tally.records:
        wanted = replace(wanted, first="yes")
    return Part(rule, tally.element, Mark(tally.first or 0, wanted))


def _most_first(part: Part) -> int:
    return -part.mark.records


class Moved(NamedTuple):
    selection: Selection
    before: int
    after: int


def moved(earlier: StoredRun, later: StoredRun) -> list[Moved]:
    """The elements with another number of violating records, the largest change first."""
    before, after = (
        {
            bar.whole.selection: bar.whole.records
            for entity in run.manifest.entities
            for bar in bars(run, entity.name)
        }
        for run in (earlier, later)
    )
    found = (Moved(each, before.get(each, 0), after.get(each, 0)) for each in before | after)
    changed = (each for each in found if each.before != each.after)
    return sorted(changed, key=lambda each: -abs(each.after - each.before))
