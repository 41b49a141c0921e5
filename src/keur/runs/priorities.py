"""Which fixes would make most of a catalogue's records conform."""

from collections import Counter, defaultdict
from collections.abc import Collection
from functools import lru_cache
from hashlib import sha256
from typing import NamedTuple

from keur.runs import nameable, sql
from keur.runs.figures import score
from keur.runs.manifest import RuleResult
from keur.runs.selection import WHOLE_RECORD, Selection
from keur.runs.stored import StoredRun

Key = tuple[str, str, str]
"""An entity, an element and a check."""
Combinations = tuple[tuple[tuple[int, ...], int], ...]


class Fix(NamedTuple):
    rule: RuleResult
    element: str
    records: int
    conforming: int
    """The entity's records that conform after this fix and those before it."""
    repaired: int
    """The records for which the repair file makes it."""
    sound_pairs: int = 0
    """The numerator of the entity's score after this fix and those before it."""
    partners: tuple[Key, ...] = ()
    """If it makes no record conform yet: the next fixes, up to the first that does."""
    conforming_together: int = 0

    @property
    def key(self) -> Key:
        return self.rule.entity, self.element, self.rule.check

    @property
    def selection(self) -> Selection:
        return Selection(
            self.rule.entity, self.element or WHOLE_RECORD, self.rule.check, "violation"
        )

    @property
    def id(self) -> str:
        """For a URL. Unlike its place in the plan, this holds when other rules come or go."""
        return sha256(repr(self.key).encode()).hexdigest()[:6]


class Priorities:
    def __init__(self, run: StoredRun) -> None:
        self._run = run
        tallies = run.tallies(Selection(severity="violation")) if run.status == "complete" else []
        self._rules = {
            (rule.entity, tally.element, rule.check): rule for rule, tally in reversed(tallies)
        }
        self._keys = sorted(self._rules, key=lambda key: (self._rules[key].number, key))
        self._combinations: Combinations = ()
        self._repaired: dict[int, int] = {}
        if tallies:
            places = {key: index for index, key in enumerate(self._keys)}
            listed = ", ".join(
                f"({t.rule}, {sql.text(t.element)}, {places[r.entity, t.element, r.check]})"
                for r, t in tallies
            )
            found = f"""FROM {run.table} JOIN (VALUES {listed}) AS fixes(rule, element, fix)
                USING (rule, element) WHERE severity = 'violation'"""
            self._combinations = tuple(
                (tuple(fixes), records)
                for fixes, records in run.remember(f"""
                    SELECT fixes, count(*) FROM (
                        SELECT list_sort(list_distinct(list(fix))) AS fixes {found}
                            GROUP BY entity, record
                    ) GROUP BY ALL""")
            )
            if run.format.has_vetted_fixes:
                self._repaired = dict(
                    run.remember(f"""
                        SELECT fix, count(*) FROM (
                            SELECT fix {found} AND rule IN (SELECT rule
                                FROM {run.table} WHERE certain)
                            GROUP BY fix, record
                            HAVING bool_and(if(certain, {nameable.condition()}, false))
                        ) GROUP BY ALL""")
                )

    def plan(self) -> list[Fix]:
        totals = self.conforming_after(())
        order = _greedily(self._combinations)
        mended = self._mended_pairs([index for index, _, _ in order])
        pairs = {
            each.name: (score(self._run, each.name) or (0, 0))[0]
            for each in self._run.manifest.entities
        }
        fixes = []
        for index, records, gain in order:
            entity, element, _ = key = self._keys[index]
            totals[entity] += gain
            pairs[entity] += mended[index]
            fixes.append(
                Fix(
                    self._rules[key],
                    element,
                    records,
                    totals[entity],
                    self._repaired.get(index, 0),
                    pairs[entity],
                )
            )
        return _with_partners(fixes, [gain for _, _, gain in order])

    def _mended_pairs(self, order: list[int]) -> Counter[int]:
        """A pair of a record and an element is mended by the last fix that it needs."""
        position = {fix: index for index, fix in enumerate(order)}
        mended: Counter[int] = Counter()
        for fixes, records in self._combinations:
            last = {self._keys[fix][1]: fix for fix in sorted(fixes, key=position.__getitem__)}
            mended.update(dict.fromkeys(last.values(), records))
        return mended

    def conforming_after(self, chosen: Collection[Key]) -> dict[str, int]:
        totals = {
            each.name: self._run.conforming(each) or 0 for each in self._run.manifest.entities
        }
        fixed = {index for index, key in enumerate(self._keys) if key in chosen}
        for fixes, records in self._combinations:
            if fixed.issuperset(fixes):
                totals[self._keys[fixes[0]][0]] += records
        return totals


def _with_partners(fixes: list[Fix], gains: list[int]) -> list[Fix]:
    following: dict[str, Fix] = {}
    for index in reversed(range(len(fixes))):
        fix, entity = fixes[index], fixes[index].rule.entity
        if not gains[index] and (later := following.get(entity)):
            together = later.conforming_together or later.conforming
            fixes[index] = fix._replace(
                partners=(later.key, *later.partners), conforming_together=together
            )
        following[entity] = fixes[index]
    return fixes


@lru_cache(maxsize=20)
def _greedily(combinations: Combinations) -> list[tuple[int, int, int]]:
    """Each fix with its records and its gain. Where none gains anything, the widest comes first."""
    left = [set(fixes) for fixes, _ in combinations]
    records, gains = Counter[int](), Counter[int]()
    having = defaultdict(list)
    for index, (fixes, count) in enumerate(combinations):
        if len(fixes) == 1:
            gains[fixes[0]] += count
        for fix in fixes:
            records[fix] += count
            having[fix].append(index)
    order = []
    while having:
        best = max(having, key=lambda fix: (gains[fix], records[fix], -fix))
        order.append((best, records[best], gains[best]))
        for index in having.pop(best):
            left[index].remove(best)
            if len(left[index]) == 1:
                gains[min(left[index])] += combinations[index][1]
    return order
