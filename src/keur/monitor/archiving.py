"""Removing a dataset or run, and taking that back.

A dataset's settings may hold a password, so they stay in `keur.toml`, as `[archived.ID]`.
"""

from contextlib import AbstractContextManager
from itertools import islice

from keur.errors import KeurError
from keur.monitor import editing
from keur.monitor.config import Config
from keur.runs.archive import Archive, Entry
from keur.runs.locking import dataset_lock
from keur.runs.workspace import Workspace


def datasets_in(config: Config | None, workspace: Workspace) -> list[str]:
    """Those in the settings, and then those that only have runs."""
    return list(dict.fromkeys([*(config.datasets if config else ()), *workspace.datasets()]))


def remove_dataset(config: Config | None, workspace: Workspace, name: str, by: str = "") -> Entry:
    archive = Archive(workspace)
    with _alone(workspace, name):
        if name not in datasets_in(config, workspace):
            raise KeurError("archive.no_dataset", name=name)
        settings = config.datasets.get(name) if config else None
        jobs = [run.manifest.job for run in islice(workspace.runs(name), 2)]
        entry = Entry.new(name, "", by, (*jobs, *([settings.job.public()] if settings else [])))
        archive.announce(entry)
        if config and settings:
            try:
                editing.move(config.path, workspace, ("datasets", name), ("archived", entry.id))
            except KeurError:
                archive.delete(entry)
                raise
        archive.take(entry)
    return entry


def remove_run(workspace: Workspace, dataset: str, run_id: str, by: str = "") -> Entry:
    archive = Archive(workspace)
    with _alone(workspace, dataset):
        run = workspace.run(dataset, run_id)
        entry = Entry.new(dataset, run.id, by, (run.manifest.job,))
        archive.announce(entry)
        archive.take(entry)
    return entry


def restore(config: Config | None, workspace: Workspace, entry_id: str) -> Entry:
    archive = Archive(workspace)
    with _alone(workspace, archive.entry(entry_id).dataset):
        entry = archive.entry(entry_id)
        if entry.run and _removed_later(archive, entry):
            raise KeurError("archive.dataset_first", name=entry.dataset)
        if not entry.run and entry.dataset in datasets_in(config, workspace):
            raise KeurError("archive.name_taken", name=entry.dataset)
        if config and editing.settings_at(config, ("archived", entry.id)):
            editing.move(
                config.path, workspace, ("archived", entry.id), ("datasets", entry.dataset)
            )
        archive.give_back(entry)
    return entry


def delete(config: Config | None, workspace: Workspace, entry_id: str) -> Entry:
    """A dataset takes along the runs that were removed from it earlier."""
    archive = Archive(workspace)
    with _alone(workspace, archive.entry(entry_id).dataset):
        entry = archive.entry(entry_id)
        if config and editing.settings_at(config, ("archived", entry.id)):
            editing.move(config.path, workspace, ("archived", entry.id), None)
        for each in archive.entries():
            if each.run and _removed_later(archive, each) == entry:
                archive.delete(each)
        archive.delete(entry)
    return entry


def _removed_later(archive: Archive, run: Entry) -> Entry | None:
    """The dataset that a removed run belongs to, if that has been removed as well."""
    datasets = (each for each in reversed(archive.entries()) if not each.run)
    return next((e for e in datasets if e.dataset == run.dataset and e.time > run.time), None)


def _alone(workspace: Workspace, dataset: str) -> AbstractContextManager[object]:
    """Refuses while the dataset is being checked, and keeps two removals apart."""
    return dataset_lock(workspace, dataset, lambda _: None, wait=False)
