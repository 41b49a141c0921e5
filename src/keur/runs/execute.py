"""Runs a profile on a source, from opening the store to the published run."""

import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path

import duckdb
import msgspec

from keur.checks.patterns import Patterns
from keur.checks.survey import survey
from keur.checks.usage import Usage
from keur.errors import KeurError, reason
from keur.messages import Message, message
from keur.profiles.model import Profile
from keur.profiles.outline import Outline, outline_of
from keur.runs import fit, manifest, sql
from keur.runs.manifest import Manifest, Status
from keur.runs.measuring import Measuring
from keur.runs.spool import Spool
from keur.runs.stored import StoredRun
from keur.runs.turns import Progress, Report, turn
from keur.runs.workspace import Workspace
from keur.stores.protocol import QueryError, Store
from keur.stores.source import Source, open_store
from keur.threads import in_background
from keur.version import __version__

DEFAULT_WORKERS = 2
MOST_WORKERS = 32


@dataclass(frozen=True)
class Job:
    dataset: str
    source: Source
    profile: Profile
    workers: int = DEFAULT_WORKERS
    on_open: Callable[[Store], object] = lambda _: None


def execute_in_turn(job: Job, workspace: Workspace, report: Report = lambda _: None) -> StoredRun:
    with turn(workspace, job.dataset, report, wait=True) as report_to_all:
        return execute(job, workspace, report_to_all)


def execute(job: Job, workspace: Workspace, report: Report) -> StoredRun:
    """Bad input raises a `KeurError` and stores nothing."""
    workspace.waivers.read()
    blank, clock = _manifest(job.dataset, job.source, job.profile.name), time.monotonic()
    with workspace.scratch() as scratch:
        report(Progress("loading"))
        # Loading cannot be interrupted, but waiting for it can.
        store = in_background(lambda: open_store(job.source, _made(scratch / "source"))).result()
        job.on_open(store)
        draft = _made(scratch / "run")
        try:
            with closing(Spool(_made(scratch / "spool"))) as spool:
                content = _measure(job, store, spool, draft, blank, workspace, report)
        except (duckdb.IOException, duckdb.OutOfMemoryException) as error:
            cause = reason(error).partition("\n")[0]
            raise KeurError("file.unwritable", file=str(workspace.path), cause=cause) from None
        return workspace.publish(draft, replace(content, seconds=time.monotonic() - clock))


def record_failure(
    dataset: str, source: Source, profile: str, cause: Message, workspace: Workspace
) -> StoredRun:
    """Keep a run that could not start, so that the history shows it."""
    with workspace.scratch() as scratch, closing(Spool(scratch)) as spool:
        draft = _made(scratch / "run")
        spool.save(draft, [])
        _write_json(draft, Outline(profile, (), {}, {}), manifest.Queries())
        content = replace(_manifest(dataset, source, profile), problems=(cause,))
        return workspace.publish(draft, content)


def _measure(
    job: Job,
    store: Store,
    spool: Spool,
    draft: Path,
    blank: Manifest,
    workspace: Workspace,
    report: Report,
) -> Manifest:
    report(Progress("surveying"))
    usage, lost = Usage({}, frozenset()), None
    try:
        usage = survey(store, job.profile, job.workers)
    except QueryError as error:
        lost = error.message
    patterns = Patterns(job.profile, usage)
    measuring = Measuring(store, patterns, spool, job.workers)
    if lost:
        measuring.give_up(lost)
    else:
        measuring.check(report)
        report(Progress("saving"))
        measuring.label(_readable_baseline(workspace, job.dataset))
    totals = spool.save(draft, measuring.rules)
    entities = measuring.entity_results(totals)
    problems = list(measuring.failures())
    status: Status = "incomplete" if problems else "complete"
    if not problems and not any(entity.records for entity in entities):
        status, problems = "empty", [fit.seen_instead(patterns, store)]
    outline = outline_of(job.profile, [*usage.properties, *usage.classes])
    _write_json(draft, outline, measuring.queries())
    return replace(
        blank,
        status=status,
        profile_sources=job.profile.sources,
        vocabularies=job.profile.vocabularies,
        entities=entities,
        rules=measuring.rule_results(totals),
        totals=totals,
        problems=tuple(problems),
        notes=(
            *store.notes,
            *_profile_notes(job.profile),
            *fit.stray_terms(patterns, totals),
            *fit.better_profile(patterns),
        ),
        uncovered=tuple(fit.uncovered(patterns)),
    )


def _profile_notes(profile: Profile) -> list[Message]:
    notes = [problem.described() for problem in profile.problems if problem.level == "warning"]
    if slips := sum(problem.level == "note" for problem in profile.problems):
        notes.append(message("run.profile_notes", count=slips))
    return notes


def _readable_baseline(workspace: Workspace, dataset: str) -> StoredRun | None:
    """Damage inside an earlier run must not cost the new one."""
    for run in workspace.complete_runs(dataset):
        try:
            for name in (manifest.FINDINGS, manifest.TRACED):
                table = sql.parquet(run.folder / name)
                list(run.ask(f"SELECT max(entity), max(record) FROM {table}"))
        except KeurError:
            continue
        return run
    return None


def _manifest(dataset: str, source: Source, profile: str) -> Manifest:
    version, now = manifest.FORMAT_VERSION, datetime.now(UTC)
    return Manifest(version, __version__, dataset, now, 0, source.public(), profile, "failed")


def _write_json(draft: Path, outline: Outline, queries: manifest.Queries) -> None:
    (draft / manifest.PROFILE).write_bytes(msgspec.json.encode(outline))
    (draft / manifest.QUERIES).write_bytes(msgspec.json.encode(queries))


def _made(folder: Path) -> Path:
    folder.mkdir()
    return folder
