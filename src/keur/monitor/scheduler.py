"""Starts each dataset's run when it is due, in a process of its own so that a crash stays there."""

import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

from filelock import FileLock, Timeout

from keur.errors import NO_VERDICT, KeurError
from keur.messages import Message, message
from keur.monitor.config import Config, Dataset, read_config
from keur.monitor.running import fail
from keur.runs.locking import progress_of
from keur.runs.workspace import Workspace
from keur.system.disk import writing_to

RUNS_AT_ONCE = 2
_TICK_SECONDS = 0.5
_SILENT_SECONDS = 60


def is_alive(workspace: Workspace) -> bool:
    try:
        return time.time() - _heartbeat(workspace).stat().st_mtime < _SILENT_SECONDS
    except OSError:
        return False


def next_run(dataset: Dataset, workspace: Workspace) -> datetime | None:
    if dataset.timetable is None:
        return None
    return dataset.timetable.due(workspace.last_started(dataset.name), datetime.now(UTC))


class Scheduler:
    def __init__(
        self, config: Config, workspace: Workspace, language: str, log: Callable[[Message], None]
    ) -> None:
        self.stop = threading.Event()
        self._config, self._workspace, self._language, self._log = config, workspace, language, log
        self._running: dict[str, tuple[Dataset, subprocess.Popen[bytes]]] = {}
        self._tried: dict[str, datetime] = {}
        self._complaint: Message | None = None
        self._seen: tuple[int, int, int] | None = None
        self._mistake: KeurError | None = None
        self._lock = FileLock(_heartbeat(workspace).with_suffix(".lock"), thread_local=False)
        with writing_to(workspace.path):
            try:
                self._lock.acquire(blocking=False)
            except Timeout:
                raise KeurError("schedule.taken", workspace=str(workspace.path)) from None

    def run(self) -> None:
        """Until `stop` is set. A run that is cut off leaves nothing, and so is due again."""
        self._log(message("schedule.started", file=str(self._config.path)))
        try:
            while not self.stop.is_set():
                self._tick()
                self.stop.wait(_TICK_SECONDS)
        finally:
            for _, process in self._running.values():
                _end(process)
            _heartbeat(self._workspace).unlink(missing_ok=True)
            self._lock.release()
            self._log(message("schedule.stopped"))

    def _tick(self) -> None:
        with suppress(OSError):
            _heartbeat(self._workspace).touch()
        complaint = None
        # A mistake in an edited file leaves the last good settings in force.
        for step in (self._reload, self._collect, self._start_due):
            try:
                step()
            except KeurError as error:
                complaint = error.message
        if complaint and complaint != self._complaint:
            self._log(complaint)
        self._complaint = complaint

    def _reload(self) -> None:
        seen = None
        with suppress(OSError):
            file = self._config.path.stat()
            seen = file.st_mtime_ns, file.st_size, file.st_ino
        if seen != self._seen:
            self._seen, self._mistake = seen, None
            try:
                self._config = read_config(self._config.path)
            except KeurError as error:
                self._mistake = error
        if self._mistake:
            raise self._mistake.with_traceback(None)

    def _collect(self) -> None:
        for name, (dataset, process) in list(self._running.items()):
            if (status := process.poll()) is None or self.stop.is_set():
                continue
            del self._running[name]
            self._log(message("schedule.ended", dataset=name, status=str(status)))
            last = self._workspace.last_started(name)
            is_stored = last is not None and last >= self._tried[name]
            if not is_stored and not progress_of(self._workspace, name):
                if status == NO_VERDICT:
                    # If nothing can be stored, the run has sent its own alert.
                    self._workspace.require_room()
                cause = (
                    self._mistake.message
                    if self._mistake
                    else message("schedule.crashed", status=str(status))
                )
                for problem in fail(self._config, dataset, self._workspace, cause).undelivered:
                    self._log(problem)

    def _start_due(self) -> None:
        for name, dataset in self._config.datasets.items():
            if (
                not dataset.timetables
                or name in self._running
                or len(self._running) >= RUNS_AT_ONCE
            ):
                continue
            # Even a run that could not be stored counts, or a full disk would mean no pause.
            times = filter(None, [self._workspace.last_started(name), self._tried.get(name)])
            now, last = datetime.now(UTC), max(times, default=None)
            is_due = any(each.due(last, now) <= now for each in dataset.timetables)
            if is_due and not progress_of(self._workspace, name):
                self._tried[name] = now
                self._log(message("schedule.starting", dataset=name))
                self._running[name] = dataset, self._start(name)

    def _start(self, name: str) -> subprocess.Popen[bytes]:
        places = [f"--config={self._config.path}", f"--workspace={self._workspace.path}"]
        command = [sys.executable, "-P", "-m", "keur", "run", *places, f"--lang={self._language}"]
        return subprocess.Popen([*command, "--", name], stdin=subprocess.DEVNULL)


def _end(process: subprocess.Popen[bytes]) -> None:
    process.terminate()
    try:
        process.wait(5)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()


def _heartbeat(workspace: Workspace) -> Path:
    return workspace.path / "scheduler.heartbeat"
