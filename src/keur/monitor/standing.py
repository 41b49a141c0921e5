"""How each dataset stands, from its latest runs alone, so that many are quick to list."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from keur.errors import KeurError
from keur.monitor.config import Config, Dataset
from keur.monitor.thresholds import judge
from keur.runs import figures
from keur.runs.locking import progress_of
from keur.runs.loss import Share, last_with_levels, losses_among
from keur.runs.manifest import Decline
from keur.runs.stored import StoredRun
from keur.runs.workspace import Workspace

_GRACE = timedelta(minutes=15)
"""The scheduler runs one dataset at a time, so a run may start a little late."""


@dataclass(frozen=True)
class Standing:
    name: str
    run: StoredRun | None
    previous: StoredRun | None
    """The complete run before `run`, if that is complete too."""
    counted: StoredRun | None
    """The last run that counted its records. A run that fails does not bring lost data back."""
    due: datetime | None
    is_overdue: bool
    met: list[bool] | None
    """For each threshold, whether it is met. None if one does not fit the run's profile."""

    @property
    def state(self) -> str:
        if not self.run:
            return "unchecked"
        if self.run.status != "complete":
            return self.run.status
        return "violations" if self.run.totals.offenders else "clean"

    @property
    def losses(self) -> list[Decline]:
        return losses_among(self.counted.declines) if self.counted else []

    @property
    def conformance(self) -> Share | None:
        return figures.conformance(self.run) if self.run else None


def standings(config: Config, workspace: Workspace, now: datetime) -> list[Standing]:
    """The worst first: no verdict, lost data, a threshold not met, overdue, then by conformance."""

    def rank(each: Standing) -> tuple[bool, bool, bool, bool, float]:
        part, whole = each.conformance or (0, 1)
        is_met = each.met is not None and all(each.met)
        return bool(each.conformance), not each.losses, is_met, not each.is_overdue, part / whole

    names = sorted({*config.datasets, *workspace.datasets()})
    return sorted((_standing(config, workspace, name, now) for name in names), key=rank)


def _standing(config: Config, workspace: Workspace, name: str, now: datetime) -> Standing:
    runs = workspace.full_runs(name)
    run, previous = next(runs, None), None
    if run and run.status == "complete":
        previous = next((each for each in runs if each.status == "complete"), None)
    timetable = config.datasets[name].timetable if name in config.datasets else None
    due = timetable.due(run.manifest.started if run else None, now) if timetable else None
    is_overdue = bool(due and due + _GRACE < now and not progress_of(workspace, name))
    counted = run if previous else last_with_levels(workspace.runs(name))
    return Standing(
        name, run, previous, counted, due, is_overdue, _judged(run, config.datasets.get(name))
    )


def _judged(run: StoredRun | None, dataset: Dataset | None) -> list[bool] | None:
    try:
        return [each.is_met for each in judge(run, dataset.thresholds)] if run and dataset else []
    except KeurError:
        return None
