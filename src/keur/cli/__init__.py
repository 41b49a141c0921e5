"""The `keur` command: thin commands over the library."""

from typing import Annotated

import typer

from keur.cli import checking, history, profiles, serving, terminal, waiving
from keur.version import __version__

# Typer's help with Rich puts <bool> after every flag. Its plain help does not.
app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (
    *(checking.check, serving.dashboard, serving.demo, checking.run, serving.schedule),
    *(history.runs, history.diff, history.export, history.explain),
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
