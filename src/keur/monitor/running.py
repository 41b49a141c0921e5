"""One run of a dataset from `keur.toml`: check it, judge it, send alerts, prune."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from keur.engine.launch import execute, record_failure
from keur.engine.trial import Trial, tried
from keur.errors import KeurError
from keur.messages import Message
from keur.monitor import thresholds
from keur.monitor.alerts import send_alerts, send_unstored
from keur.monitor.config import Config, Dataset
from keur.monitor.locate import tidy
from keur.monitor.reports import send_reports
from keur.monitor.verifying import require_fitting, usable_profile
from keur.profiles.model import Profile
from keur.runs.locking import dataset_lock
from keur.runs.stored import StoredRun
from keur.runs.workspace import Workspace
from keur.system.progress import Report


class Result(NamedTuple):
    run: StoredRun
    judgements: list[thresholds.Judgement]
    undelivered: list[Message]
    trial: Trial | None = None

    @property
    def exit_status(self) -> int:
        return thresholds.exit_status(self.run, self.judgements)


def run_dataset(
    config: Config, dataset: Dataset, workspace: Workspace, report: Report = lambda _: None
) -> Result:
    """Nobody may be watching, so bad input is kept as a failed run."""
    with (
        _alerting(config, dataset),
        dataset_lock(workspace, dataset.name, report, False) as report_to_all,
    ):
        try:
            profile = usable_profile(dataset, workspace)
            run = execute(dataset.job, workspace, report_to_all, profile)
        except KeurError as error:
            run = record_failure(dataset.job, error.message, workspace)
        return _follow_up(config, dataset, workspace, run)


@contextmanager
def try_dataset(dataset: Dataset, workspace: Workspace, report: Report) -> Iterator[Result]:
    """The run can be read until the block ends. Nobody is told, and nothing is kept."""

    def load_profile(imports: Path) -> Profile:
        return require_fitting(dataset, dataset.job.load_profile(imports))

    with tried(dataset.job, workspace, report, load_profile) as trial:
        yield Result(trial.run, thresholds.judge(trial.run, dataset.thresholds), [], trial)


def fail(config: Config, dataset: Dataset, workspace: Workspace, cause: Message) -> Result:
    with _alerting(config, dataset):
        return _follow_up(config, dataset, workspace, record_failure(dataset.job, cause, workspace))


@contextmanager
def _alerting(config: Config, dataset: Dataset) -> Iterator[None]:
    try:
        yield
    except KeurError as error:
        if error.message.key == "run.busy":
            raise
        undelivered = send_unstored(config, dataset.name, error.message)
        raise KeurError.of([error.message, *undelivered]) from None


def _follow_up(config: Config, dataset: Dataset, workspace: Workspace, run: StoredRun) -> Result:
    judgements = thresholds.judge(run, dataset.thresholds)
    undelivered = send_alerts(config, workspace, run, judgements)
    undelivered += send_reports(dataset, workspace, run, config.language)
    try:
        if dataset.keep:
            workspace.prune(dataset.name, dataset.keep)
    except KeurError as error:
        if error.message not in undelivered:
            undelivered.append(error.message)
    tidy(workspace, config.path)
    return Result(run, judgements, undelivered)
