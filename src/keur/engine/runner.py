"""Carries out a plan, a few queries at a time. A query that fails costs only its own rule."""

import hashlib
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

from keur.engine import coverage
from keur.engine.query_plan import Completeness, QueryPlan, Step
from keur.engine.repairs import RepairGuard
from keur.engine.resuming import Checkpoint
from keur.engine.segments import Segmenting
from keur.engine.slips import with_slips
from keur.engine.staging import StagingArea
from keur.errors import QueryError
from keur.evaluation.records import Records, Way
from keur.messages import Message, distinct, message
from keur.profiles.model import Profile
from keur.rdf import local_name
from keur.runs.manifest import EntityResult, Outcome, RuleResult, Totals
from keur.sparql import paths, queries
from keur.sparql.paths import NOWHERE
from keur.sparql.targets import Untyped
from keur.system.progress import Progress, Report
from keur.system.threads import in_parallel


class PlanRunner:
    def __init__(
        self,
        way: Way,
        profile: Profile,
        plan: QueryPlan,
        staging: StagingArea,
    ) -> None:
        self._way, self._session = way, way.session
        self._profile, self._plan, self._staging = profile, plan, staging
        self._repair_guard = RepairGuard(way, profile, plan)
        self._present: dict[Completeness, int] = {}
        self._applicable: dict[Completeness, int] = {}
        self._seconds: dict[int, float] = {}
        self._files: list[Path | None] = []
        self._has_counts = True
        self.unchecked_classes: dict[str, int] = {}
        self._unchecked_properties: dict[str, dict[str, int]] = {}
        self.records: int | None = None
        self.folded_records: int | None = None
        self.causes = {
            index: step.rule.obstacle for index, step in enumerate(plan.steps) if step.rule.obstacle
        }
        """Why a rule was not checked, by its position."""
        self.problems: list[Message] = []
        self.notes: list[Message] = []

    def fail_all(self, cause: Message) -> None:
        """Without a survey, nothing is known about any rule or entity."""
        self._has_counts, self.records, self.folded_records = False, None, None
        self.unchecked_classes = {}
        self.causes = dict.fromkeys(range(len(self._plan.steps)), cause)
        if not self.causes:
            self.problems.append(cause)

    def run(self, checkpoint: Checkpoint, workers: int, report: Report) -> None:
        plan = self._plan
        tasks: list[tuple[int, Callable[[], None]]] = [(0, self._cover), (0, self._count_records)]
        tasks += [
            (s.entity, partial(self._find, index, checkpoint))
            for index, s in enumerate(plan.steps)
            if s.action == "ask"
        ]
        tasks += [
            (e.entity, partial(self._count, e)) for e in plan.completeness if e.present is None
        ]
        # One entity at a time keeps its records in the store's cache.
        tasks.sort(key=lambda task: task[0])
        done = 0
        self._session.store.on_batch = lambda part, whole: report(
            Progress("checking", done, len(tasks), part, whole)
        )
        self._session.on_own_query = lambda shape: report(
            Progress("checking", done, len(tasks), subject=shape)
        )
        report(Progress("checking", 0, len(tasks)))
        for done, _ in enumerate(in_parallel(lambda task: task[1](), tasks, workers), 1):
            report(Progress("checking", done, len(tasks)))
        self._staging.take("found", self._files)

    def ask_reused_again(self, checkpoint: Checkpoint, workers: int) -> None:
        steps, self._files = sorted(checkpoint.reused), []
        self._staging.execute(f"DELETE FROM found WHERE list_contains({steps}, rule)")
        for step in steps:
            checkpoint.forget(step)
        for _ in in_parallel(lambda step: self._find(step, checkpoint), steps, workers):
            pass
        self._staging.take("found", self._files)

    def finish(self, segmenting: Segmenting, workers: int) -> None:
        """What has to wait for `run`: the segments of the offenders, and the second count."""

        def split(by: str) -> None:
            with self.noting("run.count_failed", f"{local_name(by)}/segments"):
                segmenting.split_by(by)

        tasks: list[Callable[[], None]] = [self._recount]
        tasks += [partial(split, by) for by in segmenting.names]
        for _ in in_parallel(lambda task: task(), tasks, workers):
            pass

    def rule_results(self, totals: Totals) -> tuple[RuleResult, ...]:
        violated = {tally.rule for tally in totals.tallies}

        def outcome(index: int, step: Step) -> Outcome:
            if index in self.causes:
                return "failed"
            if index in violated:
                return "violated"
            is_idle = step.path == NOWHERE or step.action == "no_records"
            return "nothing to check" if is_idle else "passed"

        return tuple(
            RuleResult(
                step.id,
                self._profile.all_entities[step.entity].name,
                rule.check,
                rule.element,
                rule.row,
                outcome=outcome(index, step),
                seconds=round(self._seconds.get(index, 0), 4),
                cause=self.causes.get(index),
                digest=_digest(rule.settings),
                properties=self._repair_guard.properties(step),
                caveat=next(
                    (each.caveat for each in rule.constraint.with_nested() if each.caveat), ""
                ),
                action=step.action,
                number=index,
                routes=self._repair_guard.routes(step),
                is_unstated=rule.is_unstated,
            )
            for index, step in enumerate(self._plan.steps)
            for rule in [step.rule]
        )

    def entity_results(self, totals: Totals) -> Iterator[EntityResult]:
        lacking = {tally.rule: tally.records for tally in totals.tallies}
        for index, entity in enumerate(self._profile.entities):
            if not (self._has_counts and entity.targets):
                yield EntityResult(entity.name, None, (None,) * len(entity.presence))
                continue
            members = self._plan.members[index]
            rows = [each for each in self._plan.completeness if each.entity == index]
            applicable = tuple(map(self._applicable_records, rows))
            present = tuple(
                self._present_in(row, whole, lacking)
                for row, whole in zip(rows, applicable, strict=True)
            )
            amounts = [totals.offenders.get(entity.name, 0), *filter(None, present)]
            if not all(0 <= amount <= members.size for amount in amounts):
                self.problems.append(message("run.data_changed"))
            spellings = tuple(self._spellings(members, each.path) for each in entity.presence)
            # Which untyped records count follows from the rows, so it is no part of the definition.
            definition = _digest(
                repr([each for each in entity.targets if not isinstance(each, Untyped)])
            )
            row_definitions = tuple(
                _digest(repr((each.path, each.condition and each.condition.words)))
                for each in entity.presence
            )
            yield EntityResult(
                entity.name,
                members.size,
                present,
                applicable,
                spellings,
                definition,
                row_definitions,
                self._unchecked_properties.get(entity.name),
            )

    def _applicable_records(self, row: Completeness) -> int | None:
        records = self._plan.members[row.entity].size
        has_condition = self._profile.entities[row.entity].presence[row.row].condition
        return self._applicable.get(row) if has_condition and records else records

    def _present_in(
        self, row: Completeness, whole: int | None, lacking: Mapping[int, int]
    ) -> int | None:
        known = self._present.get(row, row.present)
        if known is not None or whole is None or row.by_step is None or row.by_step in self.causes:
            return known
        return whole - lacking.get(row.by_step, 0)

    def _spellings(self, members: Records, path: paths.Path) -> dict[str, int]:
        uses = members.counts.properties if members.counts else {}
        names = paths.properties(self._session.as_used(path))
        return {name: uses[name].records for name in names if name in uses}

    def failures(self) -> list[Message]:
        """Why there is no verdict."""
        return self._not_checked("run.rules_failed", is_unstated=False) + self.problems

    def missed_warnings(self) -> list[Message]:
        """keur's own warnings decide nothing, so a run that lacks some keeps its verdict."""
        return self._not_checked("run.warnings_failed", is_unstated=True)

    def _not_checked(self, key: str, is_unstated: bool) -> list[Message]:
        causes = self._causes(is_unstated)
        return [message(key, count=causes.count(each), cause=each) for each in distinct(causes)]

    def _causes(self, is_unstated: bool) -> list[Message]:
        steps, causes = self._plan.steps, list(self.causes.items())
        return [cause for index, cause in causes if steps[index].rule.is_unstated == is_unstated]

    @contextmanager
    def noting(self, key: str, step: str) -> Iterator[None]:
        try:
            with self._session.step(step):
                yield
        except QueryError as error:
            problem = message(key, cause=error.message)
            if problem not in self.problems and error.message not in self._causes(False):
                self.problems.append(problem)

    def _find(self, index: int, checkpoint: Checkpoint) -> None:
        step, started = self._plan.steps[index], time.perf_counter()
        entity = self._profile.all_entities[step.entity].name

        off = {e.element for e in self._profile.house_rules if e.is_off and e.entity == entity}

        def find() -> Path | None:
            rule, records = step.rule, self._plan.all_members[step.entity]
            concerned = records.where(rule.condition)
            found = concerned.results(rule.path, rule.constraint) if concerned.size else iter(())
            # A rule on the whole record may report on an element that a house rule switched off.
            found = (each for each in found if each[1].element not in off) if off else found
            found = with_slips(self._profile, self._session.survey, rule, records, found)
            found = self._repair_guard.vetted(step, found)
            return self._staging.write_findings(index, entity, rule, found, self._way.graph)

        try:
            with self._session.step(step.id):
                self._files.append(checkpoint.finished(index, find))
        except QueryError as error:
            self.causes[index] = error.message
        self._seconds[index] = time.perf_counter() - started

    def _count(self, wanted: Completeness) -> None:
        entity = self._profile.entities[wanted.entity]
        presence, name = entity.presence[wanted.row], entity.elements[wanted.row].name
        with self.noting("run.count_failed", f"{entity.name}/{name}/completeness"):
            records = self._plan.members[wanted.entity].where(presence.condition)
            self._applicable[wanted] = records.size
            if wanted.by_step is None or not records.size:
                self._present[wanted] = records.size and records.count_having(presence.path)

    def _cover(self) -> None:
        with self.noting("run.count_failed", "coverage"):
            self.unchecked_classes = coverage.unchecked_classes(self._session, self._plan)
        for entity, records in zip(self._profile.entities, self._plan.members, strict=True):
            # No verdict rests on these figures, so a store that will not give them costs only them.
            with suppress(QueryError), self._session.step("coverage"):
                found = coverage.unchecked_properties(self._profile, entity, records)
                self._unchecked_properties[entity.name] = found

    def _count_records(self) -> None:
        names = (each.name for each in self._profile.entities)
        members = dict(zip(names, self._plan.members, strict=True))
        with self.noting("run.count_failed", "records"):
            self.records = self._count_together(list(members.values()))
            folded = self._profile.outline().folded if self._profile.is_standard else []
            self.folded_records = self._count_together([members[name] for name in folded])

    def _count_together(self, members: Sequence[Records]) -> int:
        count, sizes = self._way.count_together(members), [each.size for each in members]
        if not max(sizes, default=0) <= count <= sum(sizes):
            raise QueryError("run.data_changed")
        return count

    def _recount(self) -> None:
        """An endpoint's queries share no transaction, so its statements are counted once more."""
        before = self._session.survey.triples
        if self._session.store.is_remote and self._has_counts:
            with suppress(QueryError), self._session.step("recount"):
                if (after := self._session.count(queries.kinds(False))) != before:
                    self.notes.append(message("run.store_changed", before=before, after=after))


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:12]
