"""Finds the fix that caused a new finding."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Set
from functools import cached_property
from typing import NamedTuple

from keur.engine.query_plan import identified
from keur.fixing.correcting import Corrector
from keur.fixing.effects import Difference
from keur.profiles.model import Profile
from keur.runs.corrections import Correction
from keur.runs.manifest import RuleResult
from keur.sparql import targets
from keur.sparql.footprint import Footprint, combined

_MOST_SUSPECTS = 3
Properties = Set[str] | None
"""None stands for any property."""


class NewFinding(NamedTuple):
    severity: str
    rule: RuleResult
    element: str
    records: int
    example: str
    causes: list[Correction]
    """One for each fix that may have caused it. Mostly there is only one."""


class Blame:
    def __init__(self, profile: Profile, corrector: Corrector) -> None:
        self._profile, self.corrector = profile, corrector
        self._records: Counter[tuple[object, ...]] = Counter()
        self._found: dict[tuple[object, ...], NewFinding] = {}
        self._suspects: dict[str, list[Correction]] = {}

    def add(self, new: Difference, rule: RuleResult) -> None:
        causes = {_fix_of(each): each for each in self._causes(new, rule)}
        named = dict(list(causes.items())[:_MOST_SUSPECTS])
        key = (new.severity, rule.number, new.element, *named)
        self._records[key] += 1
        example = new.label if new.record.startswith("_:") else new.record
        self._found.setdefault(
            key, NewFinding(new.severity, rule, new.element, 0, example, [*named.values()])
        )

    def found(self) -> list[NewFinding]:
        """The violations first, and of each severity those in most records."""
        found = (self._found[key]._replace(records=n) for key, n in self._records.most_common())
        return sorted(found, key=lambda each: each.severity != "violation")

    def _causes(self, new: Difference, rule: RuleResult) -> list[Correction]:
        """The nearest fixes that the rule reads, or else those that may have made this a record."""
        on_record, on_value = (self._by_node.get(each, []) for each in (new.node, new.value))
        by_rule, by_targets = self._seen_by.get(rule.id, (None, None))
        if rule.id not in self._suspects:
            anywhere = _seen(self.corrector, by_rule) or _seen(self.corrector, by_targets)
            distinct = {_fix_of(each): each for each in anywhere}
            self._suspects[rule.id] = list(distinct.values())[:_MOST_SUSPECTS]
        return (
            _seen(on_record, {new.element})
            or _seen(on_record, by_rule)
            or _seen(on_value, by_rule)
            or _seen(on_record, by_targets)
            or self._suspects[rule.id]
        )

    @cached_property
    def _by_node(self) -> dict[str, list[Correction]]:
        """A fix concerns its record, and both ends of the link that it moves."""
        found = defaultdict(list)
        for each in self.corrector:
            for node in filter(None, (each.record, each.old, each.new)):
                if node.kind != "literal":
                    found[node.text].append(each)
        return found

    @cached_property
    def _seen_by(self) -> dict[str, tuple[Properties, Properties]]:
        """For each rule, the properties that it reads and those that its entity's targets do."""

        def properties(footprint: Footprint) -> Properties:
            seen = footprint.with_bodies(self._profile.functions)
            return None if seen.is_everything else seen.all_properties

        entities = self._profile.entities
        of_targets = [properties(combined(map(targets.footprint_of, e.targets))) for e in entities]
        return {
            name: (properties(rule.footprint) if rule.element else None, of_targets[entity])
            for name, entity, rule in identified(self._profile)
        }


def _seen(corrections: Iterable[Correction], properties: Properties) -> list[Correction]:
    def changed(each: Correction) -> tuple[str, ...]:
        return each.element, *(() if each.kind == "add" else each.properties)

    return [e for e in corrections if properties is None or not properties.isdisjoint(changed(e))]


def _fix_of(correction: Correction) -> tuple[str, ...]:
    finding = correction.finding
    return finding.decision, finding.element, finding.value, finding.suggestion
