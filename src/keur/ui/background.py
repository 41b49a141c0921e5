"""Checks that were started from the dashboard. They go on when their page is closed."""

import threading
from collections.abc import Callable
from concurrent.futures import Future

from keur.errors import KeurError
from keur.messages import Message, message
from keur.runs.stored import StoredRun
from keur.system.threads import in_background

_checks: dict[str, Future[StoredRun]] = {}


_lock = threading.Lock()
"""Two visitors may press the button at the same moment."""


def start(dataset: str, work: Callable[[], StoredRun]) -> None:
    with _lock:
        if is_running(dataset):
            raise KeurError("run.busy", dataset=dataset)
        _checks[dataset] = in_background(work)


def is_running(dataset: str) -> bool:
    return dataset in _checks and not _checks[dataset].done()


def running() -> list[str]:
    with _lock:
        return list(filter(is_running, _checks))


def outcome(dataset: str) -> StoredRun | Message | None:
    """The run, or why there is none. None while it is still going."""
    check = _checks.get(dataset)
    if check is None or not check.done():
        return None
    error = check.exception()
    if error is None:
        return check.result()
    return (
        error.message
        if isinstance(error, KeurError)
        else message("ui.crashed", cause=type(error).__name__)
    )
