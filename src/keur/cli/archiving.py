"""`keur archive`."""

from pathlib import Path
from typing import Annotated

import typer

from keur.cli import options, terminal
from keur.messages import message, say
from keur.monitor import archiving
from keur.monitor.config import Config
from keur.monitor.locate import find_config, find_workspace
from keur.runs import journal
from keur.runs.archive import Archive, Entry
from keur.runs.workspace import Workspace

app = typer.Typer(
    no_args_is_help=True, help="Remove a dataset or run, restore it, or delete it for good."
)
EntryId = Annotated[str, typer.Argument(metavar="ID", help="As `keur archive list` shows it.")]


@app.command()
def add(
    dataset: Annotated[str, typer.Option(metavar="NAME", help="The dataset.")],
    run: Annotated[
        str | None, typer.Option("--run", metavar="RUN", help="Only this run of it.")
    ] = None,
    workspace: options.WorkspacePath = None,
    config: options.ConfigPath = None,
    language: options.Language = "en",
) -> None:
    """Move a dataset to the archive, with its runs, waivers and settings. Or move one run."""
    settings, place = _located(workspace, config)
    if run is None:
        entry = archiving.remove_dataset(settings, place, dataset)
    else:
        entry = archiving.remove_run(place, place.dataset(dataset), run)
    _tell(place, "archived", entry, language)
    terminal.show(say(language, "archive.how_to_restore", id=entry.id))


@app.command("list")
def show(
    workspace: options.WorkspacePath = None,
    config: options.ConfigPath = None,
    language: options.Language = "en",
) -> None:
    """List what is in the archive."""
    rows = [
        [each.id, each.dataset, each.run or "–", f"{each.time.astimezone():%Y-%m-%d %H:%M}"]
        for each in Archive(find_workspace(workspace, config)).entries()
    ]
    heading = [say(language, f"column.{name}") for name in ("id", "dataset", "run", "time")]
    terminal.show(*terminal.table([heading, *rows]))


@app.command()
def restore(
    entry: EntryId,
    workspace: options.WorkspacePath = None,
    config: options.ConfigPath = None,
    language: options.Language = "en",
) -> None:
    """Put a dataset or run back."""
    settings, place = _located(workspace, config)
    _tell(place, "restored", archiving.restore(settings, place, entry), language)


@app.command()
def delete(
    entry: EntryId,
    workspace: options.WorkspacePath = None,
    config: options.ConfigPath = None,
    language: options.Language = "en",
) -> None:
    """Delete a dataset or run from the archive. This cannot be undone."""
    settings, place = _located(workspace, config)
    _tell(place, "deleted", archiving.delete(settings, place, entry), language)


def _located(workspace: Path | None, config: Path | None) -> tuple[Config | None, Workspace]:
    """A `keur.toml` that merely lies in this folder, for another workspace, is left alone."""
    settings, place = find_config(config), find_workspace(workspace, config)
    is_meant = settings and (config or settings.workspace.resolve() == place.path.resolve())
    return settings if is_meant else None, place


def _tell(place: Workspace, change: str, entry: Entry, language: str) -> None:
    told = message(f"journal.{change}", name=entry.title)
    journal.record(place.path, "", told)
    terminal.show(told.text(language))
