"""A check that leaves no run behind."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from keur.engine.launch import execute
from keur.runs.diff import Diff
from keur.runs.job import Job
from keur.runs.stored import StoredRun
from keur.runs.workspace import Workspace
from keur.stores.protocol import Store
from keur.system.disk import temporary_folder
from keur.system.progress import Report

if TYPE_CHECKING:
    from keur.profiles.model import Profile


class Trial(NamedTuple):
    run: StoredRun
    last: StoredRun | None
    """The dataset's last complete run."""

    @property
    def diff(self) -> Diff | None:
        return Diff(self.last, self.run) if self.last and self.run.status == "complete" else None


class Aside(Workspace):
    """Has a workspace's waivers and decisions, and writes its own runs and state elsewhere."""

    def __init__(self, path: Path, real: Workspace) -> None:
        super().__init__(path)
        self._real, self.waivers, self.decisions = real, real.waivers, real.decisions
        if real.path.exists():
            # These only spare the web a second request. A harvest can take hours.
            self.fetched, self.imports = real.fetched, real.imports
            self.link_answers = real.link_answers


class _WithHistory(Aside):
    def runs(self, dataset: str) -> Iterator[StoredRun]:
        return self._real.runs(dataset)


@contextmanager
def tried(
    job: Job,
    workspace: Workspace,
    report: Report = lambda _: None,
    load_profile: "Callable[[Path], Profile] | None" = None,
    on_open: Callable[[Store], object] = lambda _: None,
) -> Iterator[Trial]:
    """The run can be read until the block ends. `load_profile` stands in for the job's own."""
    # A large file is loaded on disk, and the workspace is where its user has made room for that.
    with workspace.scratch() if workspace.path.exists() else temporary_folder() as folder:
        aside, load = _WithHistory(folder, workspace), load_profile or job.load_profile
        run = execute(job, aside, report, lambda: load(aside.imports), on_open)
        yield Trial(run, workspace.readable_baseline(job.dataset))
