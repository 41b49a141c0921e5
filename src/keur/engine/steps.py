"""The steps of a run on an open store, from the survey to the verdict."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from pathlib import Path

import msgspec

from keur.constraints.doubt import Doubt
from keur.engine import coverage, segments
from keur.engine.duplicates import with_duplicate_rules, without_key
from keur.engine.inference import infer, with_obstacles
from keur.engine.links import LinkCheck
from keur.engine.lookups import entity_paths
from keur.engine.naming import Naming
from keur.engine.query_plan import QueryPlan, make_plan
from keur.engine.resuming import Checkpoint
from keur.engine.runner import PlanRunner
from keur.engine.segments import Segmenting
from keur.engine.staging import StagingArea
from keur.engine.standalone import query_text
from keur.engine.surveying import new_way, take_survey
from keur.engine.unstated import with_unstated_rules
from keur.errors import QueryError
from keur.evaluation.plain import MemoryGraph
from keur.evaluation.records import ListedRecords, Records
from keur.messages import Message, message
from keur.profiles.model import Profile
from keur.profiles.outline import Outline, with_short_iris
from keur.runs import manifest
from keur.runs.conditions import Conditions
from keur.runs.job import Job
from keur.runs.loss import with_declines
from keur.runs.manifest import Manifest, Status
from keur.runs.segments import without_values
from keur.runs.stored import StoredRun
from keur.runs.waivers import Waiver, covering
from keur.runs.workspace import Workspace
from keur.sparql.targets import Targets
from keur.sparql.writer import Writer
from keur.stores.protocol import Store
from keur.system.progress import Progress, Report
from keur.system.threads import in_background


class Execution:
    """One pass of a profile over an open store."""

    def __init__(
        self,
        job: Job,
        profile: Profile,
        workspace: Workspace,
        report: Report,
        store: Store,
        copy: Store | None = None,
    ) -> None:
        """With a `copy` of a part of the store, the rules are put to that."""
        self._job, self._profile, self._workspace, self._report = job, profile, workspace, report
        self._store, self._way = store, new_way(profile, copy or store, job.shortcuts)
        self._session = self._way.session
        self._workers = job.workers or store.usual_workers
        self._links = LinkCheck(job, workspace, self._session, report)
        self._survey_failure: Message | None = None
        self._survey_notes: list[Message] = []
        self._empty_graphs: tuple[str, ...] = ()

    def run(self, blank: Manifest, draft: Path, staging: StagingArea) -> Manifest:
        """Writes the run's files to `draft`, and returns its manifest."""
        records = self._survey_and_count()
        plan = make_plan(self._profile, self._way, records)
        standalone = in_background(lambda: self._standalone_queries(plan))
        checkpoint = self._checkpoint(blank, plan)
        segmenting = Segmenting(self._profile, plan.members, self._way, staging, self._job.by)
        runner = PlanRunner(self._way, self._profile, plan, staging)
        runner.run(checkpoint, self._workers, self._report)
        if checkpoint.reused and not self._has_violation(staging):
            # The data may have been edited since, so "conforms" must not rest on old answers.
            runner.ask_reused_again(checkpoint, self._workers)
        if self._survey_failure:
            runner.fail_all(self._survey_failure)
        runner.finish(segmenting, self._workers)
        self._name_records(runner, plan, staging)
        totals, sizes = staging.save(draft), segmenting.tables.save(draft)
        content = replace(blank, totals=totals, segments=sizes, split_by=self._job.by)
        outline = self._store_words_and_queries(content, plan, standalone.result(), draft)
        content = self._concluded(content, plan, runner, checkpoint)
        return with_declines(content, outline, self._workspace.runs(self._job.dataset))

    @cached_property
    def _baseline(self) -> StoredRun | None:
        """The run to compare with. Finding it reads its tables, so that is done once."""
        return self._workspace.readable_baseline(self._job.dataset)

    def _survey_and_count(self) -> Sequence[Records]:
        store, report = self._store, self._report
        report(Progress("surveying"))
        store.on_batch = lambda part, whole: report(Progress("surveying", 0, 0, part, whole))
        try:
            self._empty_graphs = tuple(store.empty_graphs())
            if store.local:
                if self._profile.has_own_queries:
                    store.local.prepare_for_authors()
                self._session.derived = infer(self._profile, store.local, self._job.shortcuts)
            self._profile = with_obstacles(self._profile, store)
            records = self._records()
            doubt = Doubt(store.stored_datatypes)
            self._profile = self._profile.with_rules(
                lambda rule: replace(rule, constraint=doubt.with_benefit(rule.constraint))
            )
            self._profile = self._links.with_link_rules(self._profile, records)
            self._profile = with_unstated_rules(self._profile, self._session, records)
            return self._with_duplicates(records) if self._job.duplicates else records
        except QueryError as error:
            self._survey_failure = error.message
            return [ListedRecords(MemoryGraph(self._session, ()))] * len(self._profile.all_entities)

    def _records(self) -> Sequence[Records]:
        return take_survey(self._way, self._profile, self._workers)

    def _with_duplicates(self, records: Sequence[Records]) -> Sequence[Records]:
        self._profile = with_duplicate_rules(self._profile, self._session.survey)
        without_shape = self._profile.without_shape
        try:
            with self._session.step("duplicates"):
                return [*records, *(self._way.records(each.targets) for each in without_shape)]
        except QueryError as error:
            # Only warnings are sought among these records, so the profile's rules can go ahead.
            missed = message("run.warnings_failed", count=len(without_shape), cause=error.message)
            self._survey_notes.append(missed)
            self._profile = replace(self._profile, without_shape=())
            return records

    def _checkpoint(self, blank: Manifest, plan: QueryPlan) -> Checkpoint:
        is_remote = self._session.store.is_remote
        can_resume = self._job.shortcuts and is_remote and not self._survey_failure
        folder = self._workspace.state_file(self._job.dataset, "resume") if can_resume else None
        source = blank.source.locations + blank.source.graphs
        return Checkpoint(folder, source, self._session.survey, plan)

    def _has_violation(self, staging: StagingArea) -> bool:
        """One that no waiver can cover. Blank records have no names yet and segments are not
        known, so each waiver is taken as widely as it might reach.
        """
        waivers = [
            Waiver("", each.entity, each.element, each.check, each.record)
            for each in self._workspace.waivers.read()
            if each.holds_for(self._job.dataset)
        ]
        waived = "false"
        if waivers:
            named = [each for each in waivers if not each.record.startswith("_:")]
            waived = covering(named, Conditions(self._profile.outline()))
            waived += " OR starts_with(record, '_:')"
        query = f"FROM found WHERE severity = 'violation' AND NOT ({waived}) LIMIT 1"
        return bool(list(staging.query_rows(query)))

    def _name_records(self, runner: PlanRunner, plan: QueryPlan, staging: StagingArea) -> None:
        self._report(Progress("saving"))
        with runner.noting("run.labels_failed", "names"):
            naming = Naming(self._way, self._profile, plan, staging, self._workers)
            naming.name(self._baseline)
            if self._job.record_url:
                naming.add_urls(self._job.record_url)

    def _store_words_and_queries(
        self, content: Manifest, plan: QueryPlan, standalone: tuple[str, ...], draft: Path
    ) -> Outline:
        survey, profile = self._session.survey, self._profile
        log = (
            manifest.LoggedQuery(each.step, each.text, each.rows, round(each.seconds, 4))
            for each in self._session.log
        )
        asked = manifest.Queries(
            standalone, tuple(log), entity_paths(profile, plan.all_members, self._session)
        )
        outline = profile.outline(
            [*survey.properties, *survey.classes, *(each.value for each in content.segments)]
        )
        # Without these labels, a segment goes by its code.
        with suppress(QueryError):
            outline = replace(
                outline,
                labels=segments.labels_in_data(self._session, content.segments) | outline.labels,
            )
        _write_json(draft, outline, asked)
        return outline

    def _concluded(
        self, content: Manifest, plan: QueryPlan, runner: PlanRunner, checkpoint: Checkpoint
    ) -> Manifest:
        profile, survey = self._profile, self._session.survey
        entities = tuple(runner.entity_results(content.totals))
        notes = [
            *self._store.notes,
            *coverage.notes(profile, survey, content.totals),
            *runner.notes,
            *self._survey_notes,
            *runner.missed_warnings(),
            *(without_key(profile, plan.members) if self._job.duplicates else ()),
            *(
                message("segment.absent", name=with_short_iris(each, profile.prefixes))
                for each in without_values(content)
                if each in content.split_by
            ),
            *checkpoint.notes(),
            *self._links.notes,
        ]
        # Only a run that was cut short may be gone on from: the data may be edited before the next.
        if not self._store.is_lost:
            checkpoint.clear()
        status, problems = self._status(plan, runner.failures())
        if status == "complete" and not content.totals.offenders:
            notes += self._doubts_about_clean(plan)
        return replace(
            content,
            status=status,
            profile_files=profile.files,
            entities=entities,
            records=runner.records,
            folded_records=runner.folded_records,
            empty_graphs=self._empty_graphs,
            rules=runner.rule_results(content.totals),
            problems=tuple(problems),
            unenforced=tuple(
                each.in_brief() for each in profile.problems if each.level == "unenforced"
            ),
            notes=tuple(notes),
            uncovered=tuple(coverage.uncovered(profile, survey)),
            unchecked_classes=runner.unchecked_classes,
            unreadable=tuple(self._store.unreadable),
            unread_pages=tuple(self._store.unread_pages),
            gaps=(*self._store.gaps, *coverage.gaps(profile, survey), *self._links.gaps),
            update_targets=self._store.update_targets,
            engine=self._store.engine,
            source_fingerprint=self._store.fingerprint,
            fitting_profile=coverage.fitting_profile(profile, survey),
            links=tuple(self._links.counts),
        )

    def _status(self, plan: QueryPlan, failures: list[Message]) -> tuple[Status, list[Message]]:
        profile = self._profile
        not_run = profile.described("unchecked")
        pairs = zip(plan.members, profile.entities, strict=True)
        is_whole = not (failures or self._store.unreadable)
        if is_whole and not any(members.size for members, entity in pairs if entity.is_start):
            try:
                return "empty", [*coverage.seen_instead(profile, self._session), *not_run]
            except QueryError as error:
                return "incomplete", [error.message, *not_run]
        return "complete" if is_whole and not not_run else "incomplete", failures + not_run

    def _doubts_about_clean(self, plan: QueryPlan) -> list[Message]:
        """This takes a scan of all statements, so it is asked only where the verdict is "clean"."""
        try:
            with self._session.step("coverage"):
                return list(coverage.classless_subjects(self._session, plan))
        except QueryError as error:
            return [message("run.classless_unknown", cause=error.message)]

    def _standalone_queries(self, plan: QueryPlan) -> tuple[str, ...]:
        """A rule that has nothing to check gets none. In a large profile, that is most of them."""
        writer, survey = Writer(self._profile.prefixes), self._session.survey
        return tuple(
            ""
            if step.action in ("no_records", "unused")
            else query_text(step.rule, self._targets_of(step.entity, plan), survey, writer)
            for step in plan.steps
        )

    def _targets_of(self, entity: int, plan: QueryPlan) -> Targets:
        return plan.all_members[entity].targets or self._profile.all_entities[entity].targets[:1]


def store_nothing(profile: str, draft: Path, scratch: Path) -> None:
    """Writes the files of a run that could not start."""
    with StagingArea(scratch) as staging:
        staging.save(draft)
    _write_json(draft, Outline(profile, (), {}, {}), manifest.Queries())


def _write_json(draft: Path, outline: Outline, asked: manifest.Queries) -> None:
    (draft / manifest.PROFILE).write_bytes(msgspec.json.encode(outline))
    (draft / manifest.QUERIES).write_bytes(msgspec.json.encode(asked))
