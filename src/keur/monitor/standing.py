"""How each dataset stands, from its latest runs alone, so that many are quick to list."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from keur.monitor.config import Config
from keur.runs.locking import progress_of
from keur.runs.loss import losses_among
from keur.runs.priorities import score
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
    due: datetime | None
    is_overdue: bool

    @property
    def state(self) -> str:
        if not self.run:
            return "unchecked"
        if self.run.status != "complete":
            return self.run.status
        return "violations" if self.run.totals.offenders else "clean"

    @property
    def has_loss(self) -> bool:
        return bool(self.run and losses_among(self.run.manifest.declines))

    @property
    def conformance(self) -> tuple[int, int] | None:
        return _conformance(self.run)

    @property
    def score(self) -> tuple[int, int] | None:
        scores = (
            [each for entity in self.run.manifest.entities if (each := score(self.run, entity))]
            if self.run
            else []
        )
        return (
            (sum(part for part, _ in scores), sum(whole for _, whole in scores)) if scores else None
        )

    @property
    def trend(self) -> float | None:
        """The change of conformance, in points."""
        now, before = self.conformance, _conformance(self.previous)
        return 100 * (now[0] / now[1] - before[0] / before[1]) if now and before else None


def standings(config: Config, workspace: Workspace, now: datetime) -> list[Standing]:
    """The worst first: no verdict, then lost data, then overdue, then by conformance."""

    def rank(each: Standing) -> tuple[bool, bool, bool, float]:
        part, whole = each.conformance or (0, 1)
        return bool(each.conformance), not each.has_loss, not each.is_overdue, part / whole

    names = sorted({*config.datasets, *workspace.datasets()})
    return sorted((_standing(config, workspace, name, now) for name in names), key=rank)


def _standing(config: Config, workspace: Workspace, name: str, now: datetime) -> Standing:
    runs = workspace.runs(name)
    run, previous = next(runs, None), None
    if run and run.status == "complete":
        previous = next((each for each in runs if each.status == "complete"), None)
    timetable = config.datasets[name].timetable if name in config.datasets else None
    due = timetable.due(run.manifest.started if run else None, now) if timetable else None
    is_overdue = bool(due and due + _GRACE < now and not progress_of(workspace, name))
    return Standing(name, run, previous, due, is_overdue)


def _conformance(run: StoredRun | None) -> tuple[int, int] | None:
    if not run or run.status != "complete":
        return None
    records = sum(entity.records or 0 for entity in run.manifest.entities)
    return records - sum(run.totals.offenders.values()), records
