"""What a sample says about all of an entity's records."""

from math import sqrt
from statistics import NormalDist
from typing import NamedTuple

from keur.runs.manifest import EntityResult, RuleResult
from keur.runs.stored import StoredRun

MOST_SAMPLED = 100_000
_Z = NormalDist().inv_cdf(0.975)


class Estimate(NamedTuple):
    """A share from 0 to 1, and its margins at 95%."""

    share: float
    low: float
    high: float


def estimate(part: int, sampled: int, population: int) -> Estimate:
    """Wilson's interval with a continuity correction, which also holds for shares near 0 and 1.

    It narrows as the sample nears the population, and leaves out what the sample itself disproves.
    """
    share = part / sampled
    if sampled >= population:
        return Estimate(share, share, share)
    weight = _Z**2 * (population - sampled) / (population - 1) / sampled

    def limit(sign: int) -> float:
        near = min(max(share + sign / (2 * sampled), 0), 1)
        spread = sqrt(weight * near * (1 - near) + weight**2 / 4)
        return (near + weight / 2 + sign * spread) / (1 + weight)

    lowest, highest = part / population, 1 - (sampled - part) / population
    return Estimate(share, min(max(limit(-1), lowest), share), max(min(limit(1), highest), share))


def conforming(run: StoredRun, entity: EntityResult) -> Estimate | None:
    """None unless the run is a quick look, and could check its sample."""
    if not (entity.records and entity.population) or run.problems or run.cut:
        return None
    sound = entity.records - run.totals.offenders.get(entity.name, 0)
    return estimate(sound, entity.records, entity.population)


def left_out(run: StoredRun) -> list[RuleResult]:
    """The rules that a quick look did not check, for want of all records."""
    return [each for each in run.rules if each.cause and each.cause.key == "sample.needs_all"]
