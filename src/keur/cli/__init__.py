"""The `keur` command: thin commands over the library."""

import atexit
import os
import signal
import sys
from contextlib import suppress
from typing import Annotated

import typer

from keur.cli import checking, history, profiles, serving, terminal, waiving
from keur.errors import KeurError
from keur.runs.stored import NO_VERDICT
from keur.version import __version__

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
for command in (
    *(checking.check, serving.dashboard, serving.demo, checking.run, serving.schedule),
    *(history.runs, history.diff, history.export),
):
    app.command()(command)
app.add_typer(waiving.app, name="waive")
app.add_typer(profiles.app, name="profile")


def _show_version(is_asked: bool) -> None:
    if is_asked:
        terminal.show(f"keur {__version__}")
        raise typer.Exit


@app.callback()
def _about(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Check a library's RDF catalogue against its application profile."""


def main() -> None:
    # An unforeseen error must not look like status 1, which is a verdict.
    status = NO_VERDICT

    @atexit.register
    def leave() -> None:
        # Skip freeing a large store, and waiting for a query that Ctrl-C left behind.
        with suppress(OSError, ValueError):
            sys.stdout.flush()
            sys.stderr.flush()
        os._exit(status)

    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        app(prog_name="keur")
    except KeurError as error:
        terminal.note(error.message)
    except SystemExit as stop:
        status = stop.code if isinstance(stop.code, int) else 0
    sys.exit(status)
