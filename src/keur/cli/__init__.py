"""The `keur` command: thin commands over the library."""

from importlib import import_module
from typing import Annotated

import typer

from keur.cli import terminal
from keur.version import __version__

_MODULES = {
    "check": "checking",
    "dashboard": "serving",
    "demo": "serving",
    "run": "checking",
    "schedule": "serving",
    "runs": "history",
    "diff": "history",
    "export": "exporting",
    "explain": "history",
    "fix": "fixing",
    "waive": "waiving",
    "loss": "losing",
    "archive": "archiving",
    "profile": "profiles",
}
"""Where each command is: as a function of the same name, or as the module's own `app`."""


def app_for(command: str = "") -> typer.Typer:
    """With a known command, only that one is imported and set up, which halves keur's start."""
    # Typer's help with Rich puts <bool> after every flag. Its plain help does not.
    app = typer.Typer(
        callback=_about,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    for name in [command] if command in _MODULES else _MODULES:
        module = import_module(f"keur.cli.{_MODULES[name]}")
        if hasattr(module, "app"):
            app.add_typer(module.app, name=name)
        else:
            app.command()(getattr(module, name))
    return app


def _show_version(is_asked: bool) -> None:
    if is_asked:
        terminal.show(f"keur {__version__}")
        raise typer.Exit


def _about(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Check a library's RDF catalogue against its application profile."""
