"""`keur waive`."""

from dataclasses import replace
from datetime import datetime
from functools import cache
from typing import Annotated

import typer

from keur.cli import options, terminal
from keur.cli.history import rule_named
from keur.exports import scope
from keur.messages import say
from keur.monitor.locate import find_workspace
from keur.runs.selection import Selection
from keur.runs.stored import StoredRun
from keur.runs.waivers import Waiver
from keur.runs.wording import Wording

app = typer.Typer(no_args_is_help=True, help="Accept findings, so that they stop counting.")


@app.command()
def add(
    reason: Annotated[str, typer.Option(help="Why the findings are accepted.")],
    entity: options.OnlyEntity = "",
    element: options.OnlyElement = "",
    check: options.OnlyCheck = "",
    record: Annotated[str, typer.Option(metavar="IRI", help="Only this record's.")] = "",
    until: Annotated[
        datetime | None, typer.Option(formats=["%Y-%m-%d"], help="The last day that it holds.")
    ] = None,
    dataset: options.DatasetName = None,
    workspace: options.WorkspacePath = None,
    config: options.ConfigPath = None,
    language: options.Language = "en",
) -> None:
    """Waive a rule, or a record's findings."""
    place = find_workspace(workspace, config)
    name = place.dataset(dataset)
    run = next(place.complete_runs(name), None) or place.run(name)
    rule = rule_named(run, entity, element, check)
    waiver = Waiver(
        name, *rule, record.strip("<> "), reason.strip(), until.date() if until else None
    )
    place.waivers.add(waiver)
    covered = run.count(Selection(*rule, record=waiver.record))
    terminal.show(say(language, "waiver.added", id=waiver.id, count=covered))


@app.command("list")
def show(
    workspace: options.WorkspacePath = None,
    config: options.ConfigPath = None,
    language: options.Language = "en",
) -> None:
    """List the waivers."""
    columns = ("id", "dataset", "entity", "element", "check", "record", "reason", "until")
    place = find_workspace(workspace, config)

    @cache
    def latest(dataset: str) -> tuple[StoredRun, Wording] | None:
        run = next(place.complete_runs(dataset), None) if dataset else None
        return (run, Wording(run.profile, language)) if run else None

    def remarks(waiver: Waiver) -> str:
        """All that the columns do not tell: what else narrows it, and which blank record it is."""
        record = waiver.record if waiver.record.startswith("_:") else ""
        rest = replace(waiver.selection, entity="", element="", check="", record=record)
        said = [f"{name}={value}" for name, value in rest.given.items()]
        if said and (found := latest(waiver.dataset)):
            said = [found[1].severity(rest.severity), *scope.beyond_the_rule(*found, rest)]
        said.append(say(language, "waiver.over") if waiver.has_ended else "")
        return " · ".join(filter(None, said))

    rows = [
        [*(str(getattr(waiver, name) or "–") for name in columns), remarks(waiver)]
        for waiver in place.waivers.read()
    ]
    heading = [say(language, f"column.{name}") for name in columns]
    terminal.show(*terminal.table([[*heading, ""], *rows]))


@app.command()
def remove(
    waiver: Annotated[str, typer.Argument(metavar="ID", help="As `keur waive list` shows it.")],
    workspace: options.WorkspacePath = None,
    config: options.ConfigPath = None,
    language: options.Language = "en",
) -> None:
    """Remove a waiver, so that its findings count again."""
    find_workspace(workspace, config).waivers.remove(waiver)
    terminal.show(say(language, "waiver.removed", id=waiver))
