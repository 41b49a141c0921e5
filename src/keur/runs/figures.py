"""How good a run is: of one entity, of the folded ones together, or without a name of all."""

from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

from keur.checks import CHECKS
from keur.runs.loss import Share, losses_among
from keur.runs.manifest import EntityResult
from keur.runs.rule_changes import rules_differ
from keur.runs.selection import FOLDED, Selection
from keur.runs.stored import StoredRun

Measure = Callable[[StoredRun, str], Share | None]


def records(run: StoredRun, entity: str = "") -> int | None:
    """Each record once. A run that did not count that adds up its entities."""
    if entity in ("", FOLDED) and run.format.counts_records_once:
        return run.manifest.folded_records if entity else run.manifest.records
    sizes = [each.records for each in run.entities(entity)]
    return sum(filter(None, sizes)) if sizes and None not in sizes else None


def offenders(run: StoredRun, entity: str = "") -> int:
    """Of the `records`, those with a violation."""
    if entity not in ("", FOLDED) or not run.format.counts_records_once:
        return sum(run.totals.offenders.get(each.name, 0) for each in run.entities(entity))
    if entity:
        return run.size(Selection(entity, severity="violation")).records
    return run.totals.distinct_offenders


def conformance(run: StoredRun, entity: str = "") -> Share | None:
    """None without records, and for a run without a verdict."""
    whole = records(run, entity) if run.status == "complete" else None
    return (whole - offenders(run, entity), whole) if whole else None


def score(run: StoredRun, entity: str = "") -> Share | None:
    """The pairs of a record and a mandatory or present element: the sound ones, and all."""
    if run.status != "complete" or run.cut:
        return None
    found = [_score(run, each) for each in run.entities(entity) if each.records]
    whole = sum(pairs for _, pairs in found)
    return (sum(sound for sound, _ in found), whole) if whole else None


class Trend(NamedTuple):
    points: float
    is_after_loss: bool
    """A share also rises when faulty records go missing, which is nothing to praise."""
    is_across_rules: bool = False
    """The rules changed, so there is no trend at all and `points` is 0."""


def trend(
    run: StoredRun, before: StoredRun | None, measure: Measure, entity: str = ""
) -> Trend | None:
    """The change of a share since an earlier run, if both runs have it."""
    now, then = measure(run, entity), before and measure(before, entity)
    if not (before and now and then):
        return None
    if rules_differ(before, run):
        return Trend(0, False, is_across_rules=True)
    # A record that used to be counted twice, and is not now, is no change in the data.
    has_overlap = records(run, entity) != sum(each.records or 0 for each in run.entities(entity))
    if measure is conformance and has_overlap and not before.format.counts_records_once:
        return None
    points = 100 * (now[0] / now[1] - then[0] / then[1])
    return Trend(points, bool(losses_among(run.manifest.declines)))


def _score(run: StoredRun, entity: EntityResult) -> Share:
    bad: Counter[str] = Counter()
    absent: Counter[str] = Counter()
    for rule, tally in run.tallies(Selection(entity.name, severity="violation")):
        bad[tally.element] += tally.first or 0
        if CHECKS[rule.check].is_about_absence:
            absent[tally.element] += tally.records
    pairs: dict[str, int] = {}
    for row, present, applicable in run.presence(entity):
        own = (
            applicable
            if row.obligation == "M"
            else min((present or 0) + absent[row.iri], entity.records or 0)
        )
        pairs[row.iri] = max(own or 0, pairs.get(row.iri, 0))
    whole = sum(max(pairs.get(element, 0), bad[element]) for element in {*pairs, *bad})
    return whole - bad.total(), whole
