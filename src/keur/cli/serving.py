"""`keur dashboard`, `keur schedule` and `keur demo`: the commands that keep running."""

import signal
import threading
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from keur.cli import options, terminal
from keur.errors import KeurError
from keur.messages import Message, message
from keur.monitor.locate import DEFAULT_CONFIG, dashboard_config, find_workspace

if TYPE_CHECKING:
    from keur.monitor.config import Config
    from keur.monitor.scheduler import Scheduler

Port = Annotated[int, typer.Option(min=1, max=65535, help="The port to serve on.")]


def dashboard(
    workspace: options.WorkspacePath = None,
    config: options.ConfigPath = None,
    host: Annotated[
        str,
        typer.Option(
            help="The address to listen on. Beyond loopback, editing needs a login or --editing."
        ),
    ] = "127.0.0.1",
    port: Port = 8501,
    editing: Annotated[
        bool | None,
        typer.Option("--editing/--read-only", help="Whether visitors may upload, check and waive."),
    ] = None,
    with_schedule: Annotated[
        bool, typer.Option("--schedule", help="Also run the schedule in keur.toml.")
    ] = False,
    language: options.Language = "en",
) -> None:
    """Serve the dashboard."""
    from keur.ui.server import prepare, require_free

    serve = prepare(workspace, config, editing)
    require_free(host, port)
    scheduler = _scheduler(dashboard_config(), workspace, language) if with_schedule else None
    thread = threading.Thread(target=scheduler.run if scheduler else None)
    address = f"http://{f'[{host}]' if ':' in host else host}:{port}"
    thread.start()
    try:
        terminal.note(message("command.serving", address=address))
        serve(host, port)
    finally:
        if scheduler:
            scheduler.stop.set()
        thread.join()


def schedule(
    config: options.ConfigPath = None,
    workspace: options.WorkspacePath = None,
    language: options.Language = "en",
) -> None:
    """Keep running, and check each dataset in keur.toml when it is due."""
    from keur.monitor.config import read_config

    settings = read_config(config or DEFAULT_CONFIG)
    if not any(dataset.timetables for dataset in settings.datasets.values()):
        raise KeurError("schedule.nothing", file=str(settings.path))
    scheduler = _scheduler(settings, workspace, language)
    for stop in (signal.SIGTERM, signal.SIGINT):
        signal.signal(stop, lambda *_: scheduler.stop.set())
    # In a thread, so that the handler never finds this one holding the event's lock.
    thread = threading.Thread(target=scheduler.run)
    thread.start()
    while thread.is_alive():
        # Windows delivers no signal during a wait without an end.
        thread.join(0.5)
    raise typer.Exit(0 if scheduler.stop.is_set() else 2)


def demo(
    folder: Annotated[
        Path, typer.Option(metavar="DIR", help="Where the sample and its runs go.")
    ] = Path(".keur-demo"),
    port: Port = 8501,
    serve: Annotated[bool, typer.Option(help="Serve the dashboard afterwards.")] = True,
    language: options.Language = "en",
) -> None:
    """Check several states of a generated sample catalogue, and serve the dashboard."""
    from keur.sample.demo import prepare

    config = prepare(
        folder, lambda done, of: terminal.note(message("command.demo", done=done, of=of))
    )
    if serve:
        dashboard(config=config, port=port, with_schedule=True, language=language)


def _scheduler(settings: "Config", workspace: Path | None, language: str) -> "Scheduler":
    from keur.monitor.scheduler import Scheduler

    def log(event: Message) -> None:
        terminal.note(f"{datetime.now().astimezone():%Y-%m-%d %H:%M:%S} {event.text(language)}")

    return Scheduler(settings, find_workspace(workspace or settings.workspace), language, log)
