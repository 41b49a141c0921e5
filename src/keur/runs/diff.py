"""What changed between two complete runs. A violation is a record, an element and a check."""

from collections.abc import Iterator
from functools import cached_property
from typing import Literal, get_args

from keur.errors import KeurError
from keur.runs import manifest, sql
from keur.runs.findings import COLUMNS, Finding
from keur.runs.naming import BY_CONTENT
from keur.runs.stored import StoredRun
from keur.runs.workspace import Workspace

Change = Literal["new", "fixed", "unchanged", "removed", "rule_changed", "waived"]
CHANGES: tuple[Change, ...] = get_args(Change)
_KEY = 'record, element, "check"'


class Diff:
    def __init__(self, one: StoredRun, other: StoredRun) -> None:
        for run in (one, other):
            if run.status != "complete":
                raise KeurError("diff.not_complete", id=run.id)
        self.before, self.after = sorted([one, other], key=lambda run: run.id)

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
        found = dict(
            self.after.remember(f"SELECT change, count(*) FROM {self._changes} GROUP BY ALL")
        )
        return {change: found.get(change, 0) for change in CHANGES}

    def run_of(self, change: Change) -> StoredRun:
        """The run that holds the findings of this kind of change."""
        return self.after if change in ("new", "unchanged", "waived") else self.before

    def findings(self, change: Change, limit: int | None = None) -> Iterator[Finding]:
        run = self.run_of(change)
        query = f"""
            SELECT {COLUMNS} FROM {run.table}
            SEMI JOIN (FROM {self._changes} WHERE change = '{change}') USING ({_KEY})
            WHERE severity != 'warning'
            ORDER BY rule, record, value {"" if limit is None else f"LIMIT {limit}"}"""
        return map(Finding._make, run.ask(query) if limit is None else run.remember(query))

    @cached_property
    def _changes(self) -> str:
        same_rules = {(r.entity, r.element, r.check, r.basis) for r in self.after.rules}
        changed_rules = [
            str(index)
            for index, rule in enumerate(self.before.rules)
            if (rule.entity, rule.element, rule.check, rule.basis) not in same_rules
        ]
        still_there = " UNION ".join(
            f"SELECT entity, record FROM {sql.parquet(self.after.folder / name)}"
            for name in (manifest.FINDINGS, manifest.TRACED)
        )
        # A blank node that is named by its content gets another name when it is edited. Its
        # other violations are then matched by number, so that they do not show as new.
        return f"""(
            WITH old AS ({_violations(self.before)}), new AS ({_violations(self.after)}),
            present AS ({still_there}),
            gone AS (
                SELECT old.*, CASE
                    WHEN rule IN ({", ".join(changed_rules) or "-1"}) THEN 'rule_changed'
                    WHEN present.record IS NULL THEN 'removed' ELSE 'fixed' END AS change
                FROM old ANTI JOIN new USING ({_KEY}) LEFT JOIN present USING (entity, record)
                WHERE NOT is_waived
            ),
            current AS (
                SELECT new.*, CASE WHEN new.is_waived THEN 'waived'
                    WHEN old.record IS NULL THEN 'new' ELSE 'unchanged' END AS change
                FROM new LEFT JOIN old USING ({_KEY})
            ),
            renamed AS (
                SELECT element, "check", lost.record AS was, found.record AS became
                FROM ({_numbered("gone", "removed", BY_CONTENT)}) AS lost
                JOIN ({_numbered("current", "new", "_:")}) AS found
                USING (entity, element, "check", number)
            )
            SELECT {_KEY}, change FROM gone
            ANTI JOIN (SELECT *, was AS record FROM renamed) USING ({_KEY})
            UNION ALL
            SELECT {_KEY}, if(was IS NULL, change, 'unchanged') FROM current
            LEFT JOIN (SELECT *, became AS record FROM renamed) USING ({_KEY})
        )"""


def _violations(run: StoredRun) -> str:
    stored = sql.parquet(run.folder / manifest.FINDINGS)
    return f"""
        SELECT {_KEY}, arg_min(entity, rule) AS entity, min(rule) AS rule,
            min(record_label) AS label, bool_and({run.waived}) AS is_waived
        FROM {stored} WHERE severity = 'violation' GROUP BY {_KEY}"""


def _numbered(table: str, change: Change, stem: str) -> str:
    return f"""
        SELECT *, row_number() OVER (
            PARTITION BY entity, element, "check" ORDER BY label, record
        ) AS number
        FROM {table} WHERE change = '{change}' AND starts_with(record, '{stem}')"""
