"""Finds the fix that caused a new finding."""

from collections import Counter, defaultdict
from functools import cached_property
from typing import NamedTuple

from keur.engine.query_plan import identified
from keur.fixing.correcting import Corrector
from keur.fixing.effects import Difference
from keur.profiles.model import Profile
from keur.rdf import TYPE
from keur.runs.corrections import Correction
from keur.runs.manifest import RuleResult
from keur.sparql import targets
from keur.sparql.footprint import combined

_MOST_SUSPECTS = 3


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
        """The fixes that the rule can see: on the record, on its value, or else anywhere."""
        seen, by_node = self._seen_by.get(rule.id), self._by_node

        def is_seen(each: Correction) -> bool:
            return seen is None or not seen.isdisjoint((each.element, *_replaced(each)))

        own = list(filter(is_seen, by_node.get(new.node, ())))
        on_element = [each for each in own if each.element == new.element]
        if near := on_element or own or list(filter(is_seen, by_node.get(new.value, ()))):
            return near
        if rule.id not in self._suspects:
            distinct = {_fix_of(each): each for each in self.corrector if is_seen(each)}
            self._suspects[rule.id] = list(distinct.values())[:_MOST_SUSPECTS]
        return self._suspects[rule.id]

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
    def _seen_by(self) -> dict[str, frozenset[str]]:
        """The properties that decide each rule's findings. A rule that may read any is left out."""
        entities = self._profile.entities
        of_targets = [combined(map(targets.footprint_of, each.targets)) for each in entities]
        return {
            name: seen.all_properties | {TYPE}
            for name, entity, rule in identified(self._profile)
            for seen in [(rule.footprint | of_targets[entity]).with_bodies(self._profile.functions)]
            if not seen.is_everything and rule.element
        }


def _replaced(correction: Correction) -> tuple[str, ...]:
    return () if correction.kind == "add" else correction.properties


def _fix_of(correction: Correction) -> tuple[str, ...]:
    finding = correction.finding
    return finding.decision, finding.element, finding.value, finding.suggestion
