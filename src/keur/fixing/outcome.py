"""What the fixes did on a copy: what is mended, what is left and what is new."""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from typing import NamedTuple

from keur.errors import CONFORMS, NO_VERDICT, VIOLATIONS
from keur.fixing import effects
from keur.fixing.blame import Blame, NewFinding
from keur.messages import Message
from keur.runs.manifest import RuleResult
from keur.runs.stored import StoredRun


class Tally(NamedTuple):
    mended: int
    left: int
    new: int


class Outcome(NamedTuple):
    fixes: int
    violations: Tally
    warnings: Tally
    new: list[NewFinding]
    offenders: tuple[int, int] | None
    """The records with a violation, before and after. An endpoint's copy has too few to tell."""
    unjudged: list[RuleResult]
    """The rules that cannot be judged on a part of an endpoint."""
    problems: tuple[Message, ...]
    """Why the check of the copy has no verdict."""
    is_run_outdated: bool = False
    """The files or the rules have changed since the run, so its figures are not the start."""

    @property
    def exit_status(self) -> int:
        if self.violations.new:
            return VIOLATIONS
        return NO_VERDICT if self.problems else CONFORMS


def compared(
    before: StoredRun,
    after: StoredRun,
    blame: Blame,
    share_labels: bool,
    whole: StoredRun,
    nodes: Collection[str] | None = None,
    unjudged: Sequence[RuleResult] = (),
) -> Outcome:
    """`whole` has all findings before the fixes. With `nodes`, only those records count."""
    failed = (each for run in (before, after) for each in run.rules if each.cause)
    left_out = {(each.entity, each.element, each.check) for each in (*unjudged, *failed)}
    counts: dict[str, Counter[bool]] = defaultdict(Counter)
    for each in effects.differences(before, after, share_labels):
        rule = (after if each.is_new else before).rules[each.rule]
        is_judged = (rule.entity, rule.element, rule.check) not in left_out
        if is_judged and (nodes is None or each.node in nodes):
            counts[each.severity][each.is_new] += 1
            if each.is_new:
                blame.add(each, rule)
    violations, warnings = (
        Tally(own[False], max(effects.count(whole, severity) - own[False], 0), own[True])
        for severity in ("violation", "warning")
        for own in [counts[severity]]
    )
    fixes = len(blame.corrector)
    return Outcome(fixes, violations, warnings, blame.found(), None, list(unjudged), ())
