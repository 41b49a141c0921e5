"""Finds the settings and the workspace that a command means."""

from pathlib import Path
from typing import TYPE_CHECKING

from keur.runs.workspace import DEFAULT_WORKSPACE, Workspace

if TYPE_CHECKING:
    from keur.monitor.config import Config

DEFAULT_CONFIG = Path("keur.toml")


def find_config(named: Path | None) -> "Config | None":
    """The named file, or else the current folder's `keur.toml` if there is one."""
    if named is None and not DEFAULT_CONFIG.exists():
        return None
    from keur.monitor.config import read_config

    return read_config(named or DEFAULT_CONFIG)


def find_workspace(named: Path | None, config: Path | None = None) -> Workspace:
    if named:
        return Workspace(named)
    settings = find_config(config)
    return Workspace(settings.workspace if settings else DEFAULT_WORKSPACE)
