"""Finds the settings and the workspace that a command means."""

import os
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from keur.errors import KeurError
from keur.runs.archive import Archive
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


def settings_files(named: Path | None = None) -> list[Path]:
    return [Path(each) for each in (named, os.environ.get("KEUR_CONFIG"), DEFAULT_CONFIG) if each]


def inputs_of(workspace: Workspace, config: Path | None) -> Iterator[str | Path]:
    """What the settings and the stored runs read."""
    yield from settings_files(config)
    for run in (run for name in workspace.datasets() for run in workspace.runs(name)):
        manifest = run.manifest
        yield from (*manifest.job.locations, *manifest.profile_files)
        # Not every run knows the files in its profile's folder.
        for each in map(Path, manifest.job.profile if not manifest.profile_files else ()):
            yield from each.iterdir() if each.is_dir() else ()
    with suppress(KeurError):
        for dataset in settings.datasets.values() if (settings := find_config(config)) else ():
            yield from dataset.job.locations


def tidy(workspace: Workspace, config: Path | None = None) -> None:
    """With settings that cannot be read, nothing is known to be unused."""
    if workspace.fetched.exists() or workspace.uploads.exists():
        with suppress(KeurError):
            settings = find_config(config)
            datasets = settings.datasets.values() if settings else []
            archived = [job for each in Archive(workspace).entries() for job in each.jobs]
            workspace.tidy([*(each.job for each in datasets), *archived])


def dashboard_workspace(only: Collection[str] | None = None) -> Workspace:
    """With `only` these datasets, if given. One that is named outright opens even while the
    settings have a mistake.
    """
    from keur.runs.discretion import OwnDatasets

    path = Path(os.environ.get("KEUR_WORKSPACE") or dashboard_config().workspace)
    return Workspace(path) if only is None else OwnDatasets(path, only)


def dashboard_config(only: Collection[str] | None = None) -> "Config":
    """With `only` these datasets, if given. The dashboard may start without a file."""
    from keur.monitor.config import config_of

    named = os.environ.get("KEUR_CONFIG")
    config = find_config(Path(named) if named else None) or config_of(DEFAULT_CONFIG, {})
    if only is None:
        return config
    own = {name: each for name, each in config.datasets.items() if name in only}
    return replace(config, datasets=own, written={})
