"""A shape with two targets has each of its rules in two entities. Such rules are twins.

So are keur's own warnings on an element that several targets have. A record that is in both has
the finding in each, so that the figures of both entities are right. Wherever entities are taken
together, it is one finding.
"""

from collections import defaultdict
from collections.abc import Collection, Sequence
from hashlib import sha256

from keur.profiles.outline import Outline
from keur.runs.manifest import RuleResult

_SAME_FAULT = "record, element, value, value_kind, language, datatype, reason, detail, exact"


class Twins:
    def __init__(
        self, profile: Outline, rules: Sequence[RuleResult], found: Collection[int]
    ) -> None:
        """`found` has the numbers of the rules that have findings."""
        self._profile, self._rules = profile, rules
        self._groups = {rule.number: frozenset([rule.number]) for rule in rules}
        sharing = defaultdict(list)
        for number, origins in enumerate(profile.origins or ()):
            for origin in origins:
                sharing[origin.key or number].append(number)
            if rules[number].is_unstated:
                sharing[f"{rules[number].check} {rules[number].element}"].append(number)
        for numbers in sharing.values():
            group = frozenset[int]().union(*(self._groups[each] for each in numbers))
            self._groups.update(dict.fromkeys(group, group))
        self._first = {
            number: first for number in found if (first := min(self._groups[number])) != number
        }
        self.may_repeat = len({self._first.get(each, each) for each in found}) < len(found)
        """Whether two twins both have findings."""

    @property
    def window(self) -> str:
        """In SQL, the rows that are one finding."""
        cases = " ".join(f"WHEN {number} THEN {first}" for number, first in self._first.items())
        return f"(PARTITION BY CASE rule {cases} ELSE rule END, {_SAME_FAULT})"

    def once(self, query: str) -> str:
        """A query that ends in its condition, with each finding once."""
        return f"{query} QUALIFY rule = min(rule) OVER {self.window}" if self.may_repeat else query

    def key(self, rule: RuleResult) -> str:
        """Names a rule and its twins, in every run for as long as the rule is not changed."""
        origins = self._profile.origins
        shapes = {
            origin.key.partition(" ")[0]
            for number in (self._groups[rule.number] if origins else ())
            for origin in (origins or ())[number]
        }
        # The label of a shape without an IRI differs from run to run.
        lasting = sorted(each for each in shapes if ":" in each)
        return sha256(" ".join([rule.digest, *lasting]).encode()).hexdigest()[:8]
