"""`keur loss`."""

import typer

from keur.cli import options, terminal
from keur.exports import summary
from keur.messages import message, say
from keur.monitor.locate import find_workspace
from keur.runs import journal
from keur.runs.loss import last_with_levels
from keur.runs.wording import Wording

app = typer.Typer(no_args_is_help=True, help="Deal with data that a dataset has lost.")


@app.command()
def accept(
    dataset: options.DatasetName = None,
    workspace: options.WorkspacePath = None,
    config: options.ConfigPath = None,
    language: options.Language = "en",
) -> None:
    """Accept the latest run's losses, so that later runs are compared with that run."""
    place = find_workspace(workspace, config)
    name = place.dataset(dataset)
    run = last_with_levels(place.runs(name))
    if run is None or not run.declines:
        terminal.show(say(language, "loss.nothing", dataset=name))
        return
    place.accept_loss(run)
    journal.record(place.path, "", message("journal.loss_accepted", name=name))
    lost = summary.losses(run.declines, Wording(run.profile, language))
    terminal.show(*lost, say(language, "loss.accepted", dataset=name))
