"""Asks a store every question of a run. A question that fails costs only its own answer."""

import hashlib
import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path

from keur import sparql
from keur.checks.compiler import compile_rules, rows_of_entity
from keur.checks.labels import label_patterns
from keur.checks.patterns import Patterns
from keur.checks.presence import absent_query, present_query
from keur.checks.rules import Row, Rule
from keur.messages import Message, message
from keur.profiles.model import Entity
from keur.runs.manifest import EntityResult, Outcome, Queries, RuleResult, Totals
from keur.runs.naming import Records
from keur.runs.spool import Spool
from keur.runs.stored import StoredRun
from keur.runs.turns import Progress, Report
from keur.stores.protocol import QueryError, Store, count
from keur.threads import in_parallel


class Measuring:
    def __init__(self, store: Store, patterns: Patterns, spool: Spool, workers: int) -> None:
        self._store, self._patterns, self._spool, self._workers = store, patterns, spool, workers
        self._entities = patterns.profile.entities
        self._rows = [row for each in self._entities for row in rows_of_entity(patterns, each)]
        self._records: dict[str, int | None] = {}
        self._present: dict[tuple[str, int], int | None] = {}
        self._seconds: dict[int, float] = {}
        self._files: list[Path | None] = []
        self._causes: dict[int, Message] = {}
        self.rules = compile_rules(patterns)
        self.problems: list[Message] = []

    def give_up(self, cause: Message) -> None:
        self._causes = dict.fromkeys(range(len(self.rules)), cause)
        self._records = dict.fromkeys(entity.name for entity in self._entities)

    def check(self, report: Report) -> None:
        self._records = {
            entity.name: records
            for entity, records in in_parallel(self._count_records, self._entities, self._workers)
        }
        # One entity at a time keeps its records in the store's cache.
        tasks = [task for entity in self._entities for task in self._tasks(entity.name)]
        report(Progress("checking", 0, len(tasks)))
        for done, _ in enumerate(in_parallel(lambda task: task(), tasks, self._workers), 1):
            report(Progress("checking", done, len(tasks)))
        self._spool.take("found", self._files)

    def label(self, earlier: StoredRun | None) -> None:
        for entity in self._entities:
            if (known := self._records[entity.name]) == 0:
                continue
            pattern = self._patterns.records(entity)
            records = Records(self._store, self._spool, entity.name, pattern, known or 0)
            try:
                records.label_offenders(label_patterns(self._patterns, entity), earlier)
            except QueryError as error:
                self._note("run.labels_failed", error)

    def rule_results(self, totals: Totals) -> tuple[RuleResult, ...]:
        violated = {tally.rule for tally in totals.tallies}

        def outcome(index: int, rule: Rule) -> Outcome:
            if index in self._causes:
                return "failed"
            if index in violated:
                return "violated"
            has_work = rule.applies and self._records[rule.entity] != 0
            return "passed" if has_work else "nothing to check"

        return tuple(
            RuleResult(
                *(rule.id, rule.entity, rule.check, rule.element, rule.row),
                outcome=outcome(at, rule),
                seconds=round(self._seconds.get(at, 0), 4),
                cause=self._causes.get(at),
                basis=hashlib.sha256(rule.basis.encode()).hexdigest()[:12],
                properties=rule.properties,
                caveat=rule.caveat,
            )
            for at, rule in enumerate(self.rules)
        )

    def entity_results(self, totals: Totals) -> tuple[EntityResult, ...]:
        lacking = {tally.rule: tally.records for tally in totals.tallies}
        present = dict(self._present)
        for index, rule in enumerate(self.rules):
            records = self._records[rule.entity]
            if rule.check == "missing" and rule.row is not None and records is not None:
                known = None if index in self._causes else records - lacking.get(index, 0)
                present.setdefault((rule.entity, rule.row), known)

        def result(entity: Entity) -> EntityResult:
            records = self._records[entity.name]
            rows = range(len(entity.elements))
            counts = [present.get((entity.name, at), 0 if records == 0 else None) for at in rows]
            amounts = [totals.offenders.get(entity.name, 0), *filter(None, counts)]
            is_lost = records == 0 and self._patterns.used_classes(entity.classes)
            if is_lost or (records is not None and not all(0 <= n <= records for n in amounts)):
                self.problems.append(message("run.data_changed"))
            return EntityResult(entity.name, records, tuple(counts))

        return tuple(map(result, self._entities))

    def failures(self) -> Sequence[Message]:
        causes = list(self._causes.values())
        distinct = [cause for at, cause in enumerate(causes) if cause not in causes[:at]]
        failed = [message("run.rules_failed", count=causes.count(c), cause=c) for c in distinct]
        return failed + self.problems

    def queries(self) -> Queries:
        return Queries(
            tuple(rule.query for rule in self.rules),
            {each.name: self._patterns.records(each) for each in self._entities},
            {
                entity.name: tuple(absent_query(row) for row in self._rows if row.entity is entity)
                for entity in self._entities
            },
            {each.name: tuple(label_patterns(self._patterns, each)) for each in self._entities},
        )

    def _tasks(self, entity: str) -> Iterator[Callable[[], None]]:
        for index, rule in enumerate(self.rules):
            if rule.entity == entity and rule.find and self._records[entity] != 0:
                yield partial(self._find, index, rule)
        for row in self._rows if self._records[entity] else ():
            if row.entity.name == entity and not _follows_from_missing(row):
                yield partial(self._count_present, row)

    def _count_records(self, entity: Entity) -> int | None:
        return self._count(sparql.query("records", records=self._patterns.records(entity)))

    def _count_present(self, row: Row) -> None:
        query = present_query(row)
        self._present[row.entity.name, row.index] = self._count(query) if query else 0

    def _count(self, query: str) -> int | None:
        try:
            return count(self._store, query)
        except QueryError as error:
            self._note("run.count_failed", error)
            return None

    def _find(self, index: int, rule: Rule) -> None:
        assert rule.find
        started = time.perf_counter()
        try:
            self._files.append(self._spool.write_findings(index, rule, rule.find(self._store)))
        except QueryError as error:
            self._causes[index] = error.message
        self._seconds[index] = time.perf_counter() - started

    def _note(self, key: str, error: QueryError) -> None:
        problem = message(key, cause=error.message)
        if problem not in self.problems and error.message not in list(self._causes.values()):
            self.problems.append(problem)


def _follows_from_missing(row: Row) -> bool:
    return row.element.obligation == "M" and not row.element.may_be_empty
