"""Takes a job from its source to a stored run.

The source starts to load before anything else. The engine is imported and the profile is read in
the meantime, on another core.
"""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import duckdb

from keur.errors import KeurError, reason
from keur.messages import Message
from keur.runs import manifest, sql
from keur.runs.job import Job
from keur.runs.locking import dataset_lock
from keur.runs.manifest import Manifest
from keur.runs.segments import BY_FILE, BY_GRAPH, by_origin
from keur.runs.stored import StoredRun
from keur.runs.workspace import Workspace
from keur.sources.opening import copy_of, open_store
from keur.stores.protocol import Store, UnstableBlankLabelsError
from keur.system.progress import Progress, Report
from keur.system.threads import in_background
from keur.version import __version__

if TYPE_CHECKING:
    from keur.profiles.model import Profile


def execute_when_free(
    job: Job,
    workspace: Workspace,
    report: Report = lambda _: None,
    profile: "Profile | Callable[[], Profile] | None" = None,
    on_open: Callable[[Store], object] = lambda _: None,
    sample: int = 0,
) -> StoredRun:
    """Waits until no other run of the dataset is under way."""
    profile = profile or job.load_profile(workspace.imports)
    with dataset_lock(workspace, job.dataset, report, wait=True) as report_to_all:
        return execute(job, workspace, report_to_all, profile, on_open, sample=sample)


def execute(
    job: Job,
    workspace: Workspace,
    report: Report,
    profile: "Profile | Callable[[], Profile]",
    on_open: Callable[[Store], object] = lambda _: None,
    open_copy: Callable[[Path], Store] | None = None,
    sample: int = 0,
) -> StoredRun:
    """Bad input raises a `KeurError`, and nothing is stored.

    `profile` is the job's. If it is a function, it is called while the source loads.
    `open_copy` gives a store to check in place of the source, and gets a folder for it.
    With a `sample`, it is a quick look at so many records of each entity.
    """
    workspace.waivers.read()
    workspace.decisions.read()
    clock = time.monotonic()
    with workspace.scratch() as scratch, _explaining(workspace):
        report(Progress("loading"))
        folder, origins = _made(scratch / "source"), set(map(by_origin, job.by))
        # Loading cannot be interrupted, but waiting for it can.
        how = (workspace.fetched, report, BY_FILE in origins, job.shortcuts, BY_GRAPH in origins)
        opening = in_background(
            partial(open_copy, folder)
            if open_copy
            else partial(open_store, job.source, folder, *how)
        )
        from keur.engine.quick_look import QuickLook
        from keur.engine.staging import StagingArea
        from keur.engine.steps import Execution

        profile = profile() if callable(profile) else profile
        blank = _blank_manifest(job, profile.name)
        job = fitted(job, profile)
        kind = partial(QuickLook, size=sample) if sample else Execution
        execution: Callable[[Store], Execution] = partial(kind, job, profile, workspace, report)
        draft = _made(scratch / "run")
        # DuckDB is slow to connect, so that too is done while the source loads.
        sql.reader()
        try:
            with StagingArea(_made(scratch / "staging")) as staging:
                on_open(store := opening.result())
                content = execution(store).run(blank, draft, staging)
        except UnstableBlankLabelsError:
            copy = in_background(lambda: copy_of(store, job.source, folder)).result()
            with StagingArea(_made(scratch / "again")) as staging:
                content = execution(copy).run(blank, draft, staging)
        return workspace.publish(draft, replace(content, seconds=time.monotonic() - clock))


def fitted(job: Job, profile: "Profile") -> Job:
    """The job with its elements as the profile calls them. One that it lacks is refused."""
    from keur.engine import splits

    for name in job.record_url.elements if job.record_url else ():
        if not profile.elements_called(name):
            raise KeurError("settings.unknown_element", name=name)
    return replace(job, by=tuple(splits.resolved(profile, job.by)))


def record_failure(job: Job, cause: Message, workspace: Workspace) -> StoredRun:
    """Keeps a run that could not start, so that the history shows it."""
    from keur.engine.steps import store_nothing

    with workspace.scratch() as scratch, _explaining(workspace):
        draft = _made(scratch / "run")
        # The profile could not be read, so it goes by what it was called, without any secret.
        name = job.public().profile[0]
        store_nothing(name, draft, scratch)
        return workspace.publish(draft, replace(_blank_manifest(job, name), problems=(cause,)))


@contextmanager
def _explaining(workspace: Workspace) -> Iterator[None]:
    try:
        yield
    except duckdb.OutOfMemoryException as error:
        raise KeurError("run.out_of_memory", cause=reason(error).partition("\n")[0]) from None
    except (duckdb.IOException, duckdb.FatalException) as error:
        cause = reason(error).partition("\n")[0]
        raise KeurError("file.unwritable", file=str(workspace.path), cause=cause) from None


def _blank_manifest(job: Job, profile: str) -> Manifest:
    version, now = manifest.FORMAT_VERSION, datetime.now(UTC)
    return Manifest(version, __version__, job.public(), now, 0, profile, "failed")


def _made(folder: Path) -> Path:
    folder.mkdir()
    return folder
