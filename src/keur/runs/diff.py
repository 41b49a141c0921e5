"""What changed between two complete runs. A violation is a record, an element and a check."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any, Literal, get_args

from keur.errors import KeurError
from keur.runs import manifest, sql
from keur.runs.findings import BY_CONTENT, COLUMNS, LASTING_NAME, Finding
from keur.runs.loss import declines_since
from keur.runs.manifest import Decline, RuleResult
from keur.runs.rule_changes import rules_differ
from keur.runs.stored import Size, StoredRun, query_rows, remember
from keur.runs.workspace import Workspace

Change = Literal["new", "fixed", "unchanged", "removed", "rule_changed", "waived"]
CHANGES: tuple[Change, ...] = get_args(Change)
LISTED: tuple[Change, ...] = ("new", "fixed", "removed", "rule_changed")
PREVIEW = 200
_NEW_BLANKS = "change = 'new' AND starts_with(record, '_:')"
_ORDER = "rule, record, element, value"


class Diff:
    def __init__(self, one: StoredRun, other: StoredRun) -> None:
        for run in (one, other):
            if run.status != "complete":
                raise KeurError("diff.not_complete", id=run.id)
        self.before, self.after = sorted([one, other], key=lambda run: run.id)
        self._folders = (self.before.folder, self.after.folder)

    @classmethod
    def between(
        cls, workspace: Workspace, dataset: str, before: str | None, after: str | None
    ) -> "Diff":
        """Without ids: the latest complete run, and the complete one before it."""
        later = (
            workspace.run(dataset, after) if after else next(workspace.complete_runs(dataset), None)
        )
        earlier = workspace.run(dataset, before) if before else later and workspace.baseline(later)
        if not earlier or not later:
            raise KeurError("diff.too_few", dataset=dataset)
        return cls(earlier, later)

    @cached_property
    def counts(self) -> dict[Change, int]:
        found = {change: count for change, count, *_ in self._outline}
        found["unchanged"] = found.get("all", 0) - found.get("new", 0)
        return {change: found.get(change, 0) for change in CHANGES}

    def counts_by_segment(self, by: str) -> dict[tuple[str, Change], int]:
        """For the changes in `LISTED`. A record that moves to another segment is no change.

        Both runs must be split in this way.
        """
        sides = " UNION ALL ".join(
            f"""SELECT key, own.value FROM {side} JOIN {run.segment_table} AS own
                USING (entity, record) WHERE own.element = {sql.text(by)}"""
            for side, run in (("lost", self.before), ("added", self.after))
        )
        query = f"""{self._changes}
            SELECT value, change, count(DISTINCT key) FROM ({sides}) JOIN changes USING (key)
            GROUP BY ALL"""
        return {(value, change): count for value, change, count in remember(self._folders, query)}

    @cached_property
    def has_other_rules(self) -> bool:
        return rules_differ(self.before, self.after)

    @cached_property
    def declines(self) -> tuple[Decline, ...]:
        return declines_since(self.before, self.after.manifest, self.after.profile)

    @cached_property
    def new_violations(self) -> int:
        """The same as `counts["new"]`, but quicker. Only a blank record needs the whole
        comparison.
        """
        old, new = (_violations(run, self._owner) for run in (self.before, self.after))
        query = f"""
            SELECT count(DISTINCT key), count_if(starts_with(record, '_:'))
            FROM ({new}) ANTI JOIN ({old}) USING (key) WHERE NOT is_waived"""
        ((count, blanks),) = remember(self._folders, query)
        return self.counts["new"] if blanks else count

    @property
    def _owner(self) -> str:
        """The column with a blank record's owner, which the oldest runs lack."""
        has_owners = self.before.format.has_details and self.after.format.has_details
        return "owner" if has_owners else "''"

    def run_of(self, change: Change) -> StoredRun:
        """The run that holds the findings of this kind of change."""
        return self.after if change == "new" else self.before

    def findings(self, change: Change) -> Iterator[Finding]:
        """For a change in `LISTED`."""
        return map(
            Finding._make, query_rows(self._folders, f"{self._changes} {self._listing(change)}")
        )

    def first_findings(self, change: Change) -> list[Finding]:
        """The first `PREVIEW` of `findings`."""
        return [
            Finding(*row) for kind, _, rows, *_ in self._outline if kind == change for row in rows
        ]

    def size(self, change: Change) -> Size:
        """Of `findings`. One violation may have a finding for each of several wrong values."""
        return next((Size(*row[3:]) for row in self._outline if row[0] == change), Size(0, 0))

    @cached_property
    def _outline(self) -> list[tuple[Any, ...]]:
        """Counts and first findings in one query, since comparing is what takes the time."""
        previews = " UNION ALL ".join(
            f"""FROM (
                SELECT '{change}' AS change, list(row({COLUMNS}) ORDER BY {_ORDER})
                FROM ({self._listing(change)} LIMIT {PREVIEW})
            ), (SELECT count(*), count(DISTINCT hash(record)) FROM ({self._listed(change)}))"""
            for change in LISTED
        )
        query = f"""
            {self._changes}
            FROM (SELECT change, count(*) FROM changes GROUP BY ALL)
            JOIN ({previews}) USING (change)
            UNION ALL SELECT if(sides & 4, 'waived', 'all'), count(*), NULL, 0, 0
            FROM keys WHERE sides > 1 GROUP BY ALL"""
        return remember(self._folders, query)

    def _listed(self, change: Change) -> str:
        return self.run_of(change).twins.once(f"""
            FROM {"added" if change == "new" else "lost"}
            SEMI JOIN (FROM changes WHERE change = '{change}') USING (key)""")

    def _listing(self, change: Change) -> str:
        return f"SELECT {COLUMNS} FROM ({self._listed(change)}) ORDER BY {_ORDER}"

    def _identity(self, run: StoredRun, rule: RuleResult) -> tuple[str, ...]:
        other = self.before if run is self.after else self.after
        definition = run.format.rule_definition(rule, run.profile, other.format)
        return rule.entity, rule.element, rule.check, definition

    @cached_property
    def _changes(self) -> str:
        same_rules = {self._identity(self.after, rule) for rule in self.after.rules}
        changed_rules = [
            str(rule.number)
            for rule in self.before.rules
            if self._identity(self.before, rule) not in same_rules
        ]
        still_there = f"""
            SELECT hash(entity, {LASTING_NAME}) FROM {self.after.stored} UNION ALL
            SELECT hash(entity, record) FROM {sql.parquet(self.after.folder / manifest.TRACED)}"""
        owner = self._owner
        lost_blanks = f"""change = 'removed' AND starts_with({LASTING_NAME}, '{BY_CONTENT}')
            OR change = 'fixed' AND owner != ''"""
        # `sides` has a bit for old (1), for new (2) and for new but waived (4).
        # A blank node that is named by its content gets another name when it is edited. Its
        # other violations are then matched by owner and number, so that they do not show as new.
        return f"""
            WITH old AS NOT MATERIALIZED ({_violations(self.before, owner)}),
            new AS NOT MATERIALIZED ({_violations(self.after, owner)}),
            keys AS MATERIALIZED (
                SELECT key, bit_or(side) AS sides FROM (
                    SELECT key, 1 AS side FROM old
                    UNION ALL SELECT key, if(is_waived, 4, 2) FROM new
                ) GROUP BY key
            ),
            differing AS (SELECT key FROM keys WHERE sides IN (1, 2)),
            lost AS MATERIALIZED (FROM old SEMI JOIN differing USING (key) WHERE NOT is_waived),
            added AS MATERIALIZED (FROM new SEMI JOIN differing USING (key) WHERE NOT is_waived),
            there AS ({still_there}),
            mended AS (
                SELECT key FROM lost
                WHERE hash(entity, {LASTING_NAME}) IN (FROM there)
                    OR owner != '' AND hash('', owner) IN (FROM there)
            ),
            judged AS MATERIALIZED (
                SELECT DISTINCT ON (key) *, CASE
                    WHEN rule IN ({", ".join(changed_rules) or "-1"}) THEN 'rule_changed'
                    WHEN key IN (FROM mended) THEN 'fixed' ELSE 'removed' END AS change
                FROM lost
                UNION ALL SELECT DISTINCT ON (key) *, 'new' FROM added
            ),
            renamed AS (
                SELECT unnest([was.key, became.key]) AS key
                FROM ({_numbered(lost_blanks, owner)}) AS was
                JOIN ({_numbered(_NEW_BLANKS, owner)}) AS became
                USING (entity, element, "check", owned_by, number)
            ),
            changes AS (SELECT key, change FROM judged ANTI JOIN renamed USING (key))"""


def _violations(run: StoredRun, owner: str) -> str:
    """Comparing 64-bit keys is far quicker than comparing their texts."""
    return f"""
        SELECT *, hash({LASTING_NAME}, element, "check", {owner}) AS key, {run.waived} AS is_waived
        FROM {run.stored} WHERE severity = 'violation'"""


def _numbered(condition: str, owner: str) -> str:
    return f"""
        SELECT *, {owner} AS owned_by, row_number() OVER (
            PARTITION BY entity, element, "check", owned_by ORDER BY way, record_label, record
        ) AS number
        FROM judged WHERE {condition}"""
