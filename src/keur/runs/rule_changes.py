"""Whether two runs held the data to the same rules. If not, their figures make no trend."""

from collections.abc import Hashable, Sequence
from itertools import pairwise

from keur.checks import CHECKS
from keur.constraints.links import CHECK_BY_STATE
from keur.runs.stored import StoredRun

_NOT_THE_PROFILES = {
    *(name for name, each in CHECKS.items() if each.is_hint),
    *CHECK_BY_STATE.values(),
    *("untyped", "unknown_term", "relative_link"),
}
"""These checks are keur's own. A new release may add to them, and the rules are still the same."""


def rules_differ(one: StoredRun, other: StoredRun) -> bool:
    return _rules(one, other) != _rules(other, one)


def marked(runs: Sequence[StoredRun]) -> set[str]:
    """The ids of the runs whose rules differ from those of the complete run before them."""
    complete = sorted((each for each in runs if each.status == "complete"), key=lambda e: e.id)
    return {later.id for earlier, later in pairwise(complete) if rules_differ(earlier, later)}


def _rules(run: StoredRun, other: StoredRun) -> set[Hashable]:
    profile, manifest = run.profile, run.manifest
    has_definitions = all(
        each.definition for each in (*manifest.entities, *other.manifest.entities)
    )
    return {
        *((each.name, has_definitions and each.definition) for each in manifest.entities),
        *((e.name, row.iri, row.obligation) for e in profile.entities for row in e.elements),
        *(each.prefix for each in manifest.job.links),
        *(
            (r.entity, r.element, r.check, run.format.rule_definition(r, profile, other.format))
            for r in run.rules
            if r.check not in _NOT_THE_PROFILES
        ),
    }
