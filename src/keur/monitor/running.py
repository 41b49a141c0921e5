"""One run of a dataset from `keur.toml`: check it, judge it, send alerts, prune."""

from typing import NamedTuple

from keur.engine.execute import Job, execute, record_failure
from keur.errors import KeurError
from keur.messages import Message
from keur.monitor import thresholds
from keur.monitor.alerts import send_alerts
from keur.monitor.config import Config, Dataset
from keur.profiles.reading import load_profile
from keur.runs.stored import StoredRun
from keur.runs.turns import Report, turn
from keur.runs.workspace import Workspace


class Result(NamedTuple):
    run: StoredRun
    judgements: list[thresholds.Judgement]
    undelivered: list[Message]

    @property
    def exit_status(self) -> int:
        return thresholds.exit_status(self.run, self.judgements)


def run_dataset(
    config: Config, dataset: Dataset, workspace: Workspace, report: Report = lambda _: None
) -> Result:
    """Nobody may be watching, so bad input is kept as a failed run."""
    with turn(workspace, dataset.name, report, wait=False) as report_to_all:
        try:
            profile = load_profile(dataset.profile, dataset.vocabularies)
            outline = profile.outline()
            for threshold in dataset.thresholds:
                threshold.scope(outline)
            job = Job(dataset.name, dataset.source, profile, dataset.workers)
            run = execute(job, workspace, report_to_all)
        except KeurError as error:
            return fail(config, dataset, workspace, error.message)
        return _follow_up(config, dataset, workspace, run)


def fail(config: Config, dataset: Dataset, workspace: Workspace, cause: Message) -> Result:
    run = record_failure(dataset.name, dataset.source, dataset.profile[0], cause, workspace)
    return _follow_up(config, dataset, workspace, run)


def _follow_up(config: Config, dataset: Dataset, workspace: Workspace, run: StoredRun) -> Result:
    judgements = thresholds.judge(run, dataset.thresholds)
    undelivered = send_alerts(config, workspace, run, judgements)
    if dataset.keep:
        workspace.prune(dataset.name, dataset.keep)
    return Result(run, judgements, undelivered)
