"""Checks that were started from the dashboard. They go on when their page is closed."""

from collections.abc import Callable
from concurrent.futures import Future

from keur.errors import KeurError
from keur.messages import Message, message
from keur.runs.stored import StoredRun
from keur.system.threads import in_background

_checks: dict[str, Future[StoredRun]] = {}


def start(dataset: str, work: Callable[[], StoredRun]) -> None:
    if is_running(dataset):
        raise KeurError("run.busy", dataset=dataset)
    _checks[dataset] = in_background(work)


def is_running(dataset: str) -> bool:
    return dataset in _checks and not _checks[dataset].done()


def running() -> list[str]:
    return list(filter(is_running, list(_checks)))


def outcome(dataset: str) -> StoredRun | Message | None:
    """The run, or why there is none. None while it is still going."""
    if dataset not in _checks or is_running(dataset):
        return None
    error = _checks[dataset].exception()
    if error is None:
        return _checks[dataset].result()
    return (
        error.message
        if isinstance(error, KeurError)
        else message("ui.crashed", cause=type(error).__name__)
    )
