"""Checks and trials that were started from the dashboard. They go on when their page is closed."""

import logging
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from typing import Generic, NamedTuple, TypeVar

from keur.errors import KeurError
from keur.messages import Message, message
from keur.runs.stored import StoredRun
from keur.system.progress import Progress, Report
from keur.system.threads import in_background


class Outcome(NamedTuple):
    run: StoredRun | None
    problems: Sequence[Message] = ()
    """Why there is no run, or else the alerts that were not delivered."""


Result = TypeVar("Result")


class Attempt(Generic[Result]):
    """Work that leaves nothing in the workspace, so its result and progress are kept here."""

    def __init__(self, work: Callable[[Report], Result]) -> None:
        self.progress = Progress("waiting")
        self._future = in_background(lambda: work(self._note))

    def _note(self, progress: Progress) -> None:
        self.progress = progress

    @property
    def is_done(self) -> bool:
        return self._future.done()

    def when_done(self, then: Callable[[], None]) -> None:
        self._future.add_done_callback(lambda _: then())

    def result(self) -> Result:
        error = self._future.exception()
        if error and not isinstance(error, KeurError):
            raise KeurError("ui.crashed", cause=type(error).__name__)
        return self._future.result()


_attempts: dict[str | None, threading.Event] = {}
_checks: dict[str, Future[Outcome]] = {}
_lock = threading.Lock()
"""Two visitors may press the button at the same moment."""


def start(dataset: str, work: Callable[[], Outcome]) -> None:
    def logged() -> Outcome:
        try:
            ended = work()
        except KeurError as error:
            ended = Outcome(None, [error.message])
        # Whoever started the check may have closed the page.
        for problem in ended.problems:
            logging.getLogger("keur").warning("%s: %s", dataset, problem.text())
        return ended

    with _lock:
        if is_running(dataset):
            raise KeurError("run.busy", dataset=dataset)
        _checks[dataset] = in_background(logged)


def attempt(dataset: str | None, work: Callable[[Report], Result]) -> Attempt[Result]:
    """A trial costs as much as a check, so a dataset has one at a time. None stands for uploads."""
    with _lock:
        if (earlier := _attempts.get(dataset)) and not earlier.is_set():
            raise (
                KeurError("trial.busy", dataset=dataset) if dataset else KeurError("delivery.busy")
            )
        started = Attempt(work)
        # Only its visitor holds on to a result, so that it goes when they do.
        _attempts[dataset] = is_done = threading.Event()
        started.when_done(is_done.set)
    return started


def is_running(dataset: str) -> bool:
    return dataset in _checks and not _checks[dataset].done()


def running() -> list[str]:
    with _lock:
        return list(filter(is_running, _checks))


def outcome(dataset: str) -> Outcome | None:
    """Of the dataset's last check. None while that is still going."""
    check = _checks.get(dataset)
    if check is None or not check.done():
        return None
    if error := check.exception():
        return Outcome(None, [message("ui.crashed", cause=type(error).__name__)])
    return check.result()


def undelivered(run: StoredRun) -> Sequence[Message]:
    """The alerts about this run that did not arrive, if it was started here."""
    ended = outcome(run.manifest.dataset)
    return ended.problems if ended and ended.run and ended.run.id == run.id else ()
