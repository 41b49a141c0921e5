"""Runs a profile on a source, from opening the store to the published run."""

import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from functools import partial
from pathlib import Path

import duckdb
import msgspec

from keur.catalogue.session import Session
from keur.engine import coverage, segments
from keur.engine.lookups import entity_paths
from keur.engine.naming import Naming
from keur.engine.plan import EntityRecords, QueryPlan, make_plan
from keur.engine.resuming import Checkpoint
from keur.engine.runner import PlanRunner
from keur.engine.staging import StagingArea
from keur.engine.standalone import query_for
from keur.engine.surveying import new_session, take_survey
from keur.errors import KeurError, reason
from keur.messages import Message, message
from keur.profiles.model import Profile
from keur.profiles.outline import Outline
from keur.runs import manifest, sql
from keur.runs.locking import dataset_lock
from keur.runs.manifest import EntityResult, Manifest, Status
from keur.runs.segments import BY_FILE
from keur.runs.stored import StoredRun
from keur.runs.workspace import Workspace
from keur.sources.opening import copy_of, open_store
from keur.sources.source import Source
from keur.sparql import queries
from keur.sparql.writer import Writer
from keur.stores.protocol import QueryError, Store, UnstableBlankLabelsError
from keur.system.progress import Progress, Report
from keur.system.threads import in_background
from keur.version import __version__

DEFAULT_WORKERS = 2
MOST_WORKERS = 32
_MOST_LOGGED, _LONGEST_LOGGED = 2000, 6000


@dataclass(frozen=True)
class Job:
    dataset: str
    source: Source
    profile: Profile | Callable[[], Profile]
    """A function is called while the source loads, which saves its time."""
    workers: int = DEFAULT_WORKERS
    by: tuple[str, ...] = ()
    """The elements to split the results by, or `graph` or `file`."""
    on_open: Callable[[Store], object] = lambda _: None


def execute_when_free(job: Job, workspace: Workspace, report: Report = lambda _: None) -> StoredRun:
    with dataset_lock(workspace, job.dataset, report, wait=True) as report_to_all:
        return execute(job, workspace, report_to_all)


def execute(job: Job, workspace: Workspace, report: Report) -> StoredRun:
    """Bad input raises a `KeurError` and stores nothing."""
    workspace.waivers.read()
    clock = time.monotonic()
    with workspace.scratch() as scratch, _explaining(workspace):
        report(Progress("loading"))
        folder, by_file = _made(scratch / "source"), BY_FILE in map(segments.by_origin, job.by)
        # Loading cannot be interrupted, but waiting for it can.
        opening = in_background(
            partial(open_store, job.source, folder, workspace.fetched, report, by_file)
        )
        profile = job.profile if isinstance(job.profile, Profile) else job.profile()
        job = replace(job, by=tuple(segments.resolved(profile, job.by)))
        blank = _manifest(job.dataset, job.source, profile.name)
        store, draft = opening.result(), _made(scratch / "run")
        job.on_open(store)
        measure = partial(_measure, job, profile, draft, blank, workspace, report)
        try:
            content = measure(store, _made(scratch / "spool"))
        except UnstableBlankLabelsError:
            copy = in_background(lambda: copy_of(store, job.source, folder)).result()
            content = measure(copy, _made(scratch / "again"))
        return workspace.publish(draft, replace(content, seconds=time.monotonic() - clock))


def record_failure(
    dataset: str, source: Source, profile: str, cause: Message, workspace: Workspace
) -> StoredRun:
    """Keep a run that could not start, so that the history shows it."""
    with (
        workspace.scratch() as scratch,
        _explaining(workspace),
        closing(StagingArea(scratch)) as staging,
    ):
        draft = _made(scratch / "run")
        staging.save(draft)
        _write_json(draft, Outline(profile, (), {}, {}), manifest.Queries())
        return workspace.publish(
            draft, replace(_manifest(dataset, source, profile), problems=(cause,))
        )


@contextmanager
def _explaining(workspace: Workspace) -> Iterator[None]:
    try:
        yield
    except (duckdb.IOException, duckdb.OutOfMemoryException, duckdb.FatalException) as error:
        cause = reason(error).partition("\n")[0]
        raise KeurError("file.unwritable", file=str(workspace.path), cause=cause) from None


def _measure(
    job: Job,
    profile: Profile,
    draft: Path,
    blank: Manifest,
    workspace: Workspace,
    report: Report,
    store: Store,
    scratch: Path,
) -> Manifest:
    session, lost = new_session(profile, store), None
    report(Progress("surveying"))
    store.on_batch = lambda part, whole: report(Progress("surveying", 0, 0, part, whole))
    try:
        members = take_survey(session, profile, job.workers)
    except QueryError as error:
        members, lost = [EntityRecords((), 0)] * len(profile.entities), error.message
    plan = make_plan(profile, session.survey, members)
    standalone = in_background(lambda: _standalone_queries(profile, plan, session))
    resumable = (
        workspace.state_file(job.dataset, "resume") if store.is_remote and not lost else None
    )
    checkpoint = Checkpoint(
        resumable, blank.source.locations + blank.source.graphs, session.survey, plan
    )
    with closing(StagingArea(scratch)) as staging:
        runner = PlanRunner(session, profile, plan, staging)
        splits = list(segments.segmentings(profile, plan, job.by))
        runner.run(splits, checkpoint, job.workers, report)
        report(Progress("saving"))
        with runner.noting("run.labels_failed", "names"):
            naming = Naming(session, profile, plan, staging, job.workers)
            naming.name(_readable_baseline(workspace, job.dataset))
        totals = staging.save(draft)
        sizes = staging.save_segments(
            draft,
            [(profile.entities[s.entity].name, s.by, members[s.entity].records) for s in splits],
        )
    entities = tuple(runner.entity_results(totals))
    if lost:
        runner.causes = dict.fromkeys(range(len(plan.steps)), lost)
        runner.problems += [lost] * (not plan.steps)
        entities = tuple(
            EntityResult(each.name, None, (None,) * len(each.present)) for each in entities
        )
    notes = [
        *store.notes,
        *coverage.notes(profile, session.survey, totals),
        *([] if lost else _changes(session)),
    ]
    notes += [message("run.resumed", count=checkpoint.reused)] * bool(checkpoint.reused)
    if not runner.causes:
        checkpoint.clear()
    status, problems = _status(profile, plan, session, runner.failures())
    _write_json(
        draft,
        profile.outline([*session.survey.properties, *session.survey.classes]),
        manifest.Queries(
            standalone.result(), tuple(_log(profile, session)), entity_paths(profile, plan, session)
        ),
    )
    return replace(
        blank,
        status=status,
        profile_sources=profile.sources,
        vocabularies=profile.vocabularies,
        profile_files=profile.files,
        entities=entities,
        rules=runner.rule_results(totals),
        totals=totals,
        problems=tuple(problems),
        notes=tuple(notes),
        uncovered=tuple(coverage.uncovered(profile, session.survey)),
        unchecked_classes=runner.unchecked_classes,
        segments=sizes,
        by=job.by,
    )


def _status(
    profile: Profile, plan: QueryPlan, session: Session, failures: list[Message]
) -> tuple[Status, list[Message]]:
    not_run = [each.described() for each in profile.problems if each.level == "unchecked"]
    starts = (
        members
        for members, entity in zip(plan.members, profile.entities, strict=True)
        if entity.is_start
    )
    if not failures and not any(members.records for members in starts):
        try:
            return "empty", [coverage.seen_instead(profile, session), *not_run]
        except QueryError as error:
            failures = [error.message]
    return "incomplete" if failures or not_run else "complete", failures + not_run


def _changes(session: Session) -> Iterator[Message]:
    """The queries share no transaction, so the statements are counted once more."""
    with suppress(QueryError), session.step("recount"):
        if (
            session.store.is_remote
            and (now := session.count(queries.kinds(False))) != session.survey.triples
        ):
            yield message("run.store_changed", before=session.survey.triples, after=now)


def _standalone_queries(profile: Profile, plan: QueryPlan, session: Session) -> tuple[str, ...]:
    rules = (
        query_for(
            step.rule,
            plan.members[step.entity].targets or profile.entities[step.entity].targets[:1],
            session.survey,
        )
        for step in plan.steps
    )
    return tuple(map(Writer(profile.prefixes).query, rules))


def _log(profile: Profile, session: Session) -> Iterator[manifest.LoggedQuery]:
    writer = Writer(profile.prefixes)
    for each in session.log[:_MOST_LOGGED]:
        text = writer.query(each.query.tree)
        shown = text[:_LONGEST_LOGGED] + "…\n" * (len(text) > _LONGEST_LOGGED)
        yield manifest.LoggedQuery(each.step, shown, each.rows, round(each.seconds, 4))


def _readable_baseline(workspace: Workspace, dataset: str) -> StoredRun | None:
    """Damage inside an earlier run must not cost the new one."""
    for run in workspace.complete_runs(dataset):
        try:
            for name in (manifest.FINDINGS, manifest.TRACED):
                list(
                    run.query_rows(
                        f"SELECT max(entity), max(record) FROM {sql.parquet(run.folder / name)}"
                    )
                )
        except KeurError:
            continue
        return run
    return None


def _manifest(dataset: str, source: Source, profile: str) -> Manifest:
    version, now = manifest.FORMAT_VERSION, datetime.now(UTC)
    return Manifest(version, __version__, dataset, now, 0, source.public(), profile, "failed")


def _write_json(draft: Path, outline: Outline, asked: manifest.Queries) -> None:
    (draft / manifest.PROFILE).write_bytes(msgspec.json.encode(outline))
    (draft / manifest.QUERIES).write_bytes(msgspec.json.encode(asked))


def _made(folder: Path) -> Path:
    folder.mkdir()
    return folder
