"""One run of a dataset at a time, across processes, with its progress on view."""

import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

import msgspec
from filelock import FileLock, Timeout

from keur.errors import KeurError
from keur.runs.workspace import Workspace
from keur.system.disk import writing_to
from keur.system.progress import Progress, Report


@contextmanager
def dataset_lock(
    workspace: Workspace, dataset: str, report: Report, wait: bool
) -> Iterator[Report]:
    """Yields a `report` that other processes can follow too."""
    workspace.reserve_folder(dataset)
    file = workspace.state_file(dataset, "progress")
    stage, written = "", 0.0

    def report_to_all(progress: Progress) -> None:
        nonlocal stage, written
        report(progress)
        if progress.stage != stage or time.monotonic() - written > 0.3:
            stage, written = progress.stage, time.monotonic()
            with suppress(OSError):
                file.write_bytes(msgspec.json.encode(progress))

    with ExitStack() as stack:
        report(Progress("waiting"))
        with writing_to(workspace.path):
            try:
                # `progress_of` holds the lock for an instant, so a short wait is always needed.
                stack.enter_context(_lock(workspace, dataset).acquire(-1 if wait else 2))
            except Timeout:
                raise KeurError("run.busy", dataset=dataset) from None
        yield report_to_all


def progress_of(workspace: Workspace, dataset: str) -> Progress | None:
    """How far the dataset's run is, or None if there is none."""
    file = workspace.state_file(dataset, "progress")
    try:
        if not file.exists():
            return None
        with _lock(workspace, dataset).acquire(0.05, poll_interval=0.01):
            return None
    except Timeout:
        with suppress(OSError, msgspec.DecodeError):
            return msgspec.json.decode(file.read_bytes(), type=Progress)
        return Progress("checking")
    except OSError:
        return None


def _lock(workspace: Workspace, dataset: str) -> FileLock:
    path = workspace.state_file(dataset, "lock")
    path.parent.mkdir(parents=True, exist_ok=True)
    return FileLock(path)
