"""All that a visitor can change or set going. Each checks the role itself, and is recorded."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path, PureWindowsPath

from streamlit.runtime.uploaded_file_manager import UploadedFile

from keur.drafting import draft_profile
from keur.drafting.table import as_csv
from keur.engine.launch import execute_when_free
from keur.errors import KeurError
from keur.messages import Message, message
from keur.monitor import alerts, archiving, editing
from keur.monitor.config import Config
from keur.monitor.editing import Settings, TablePath
from keur.monitor.running import run_dataset
from keur.monitor.verifying import usable_profile, verify
from keur.rdf import local_name
from keur.runs import journal
from keur.runs.archive import Entry
from keur.runs.stored import StoredRun
from keur.runs.waivers import Waiver
from keur.runs.workspace import Workspace
from keur.system.disk import replacing, writing_to
from keur.ui import background
from keur.ui.guard import require_editor


def save(
    config: Config, workspace: Workspace, place: TablePath, seen: Settings, wanted: Settings
) -> Config:
    by = require_editor()
    new = editing.save(config.path, workspace, place, seen, wanted)
    # Only the keys are recorded: a value may hold a secret.
    now = editing.settings_at(new, place)
    keys = tuple(key for key in seen | now if seen.get(key) != now.get(key))
    if keys:
        kind = "changed" if seen else "added"
        if not wanted:
            kind = "removed"
        journal.record(workspace.path, by, message(f"journal.{kind}", name=place[-1], keys=keys))
    return new


def test_connection(config: Config, workspace: Workspace, name: str, wanted: Settings) -> Message:
    require_editor()
    new = editing.proposed(config, workspace, ("datasets", name), wanted)
    return verify(new.dataset(name), workspace)


def test_profile(config: Config, workspace: Workspace, name: str, wanted: Settings) -> None:
    require_editor()
    new = editing.proposed(config, workspace, ("datasets", name), wanted)
    usable_profile(new.dataset(name), workspace)


def draft(config: Config, workspace: Workspace, name: str, wanted: Settings, language: str) -> str:
    """Drafts a profile from a dataset's source, and keeps it as if it had been uploaded."""
    by = require_editor()
    dataset = editing.proposed(config, workspace, ("datasets", name), wanted).dataset(name)
    rows, _ = draft_profile(dataset.job.source, workspace, language)
    path = workspace.new_upload_folder() / "draft.csv"
    with replacing(path) as file:
        as_csv(rows, file, ";" if language == "nl" else ",")
    journal.record(workspace.path, by, message("journal.drafted", name=name))
    return str(path)


def test_alerts(config: Config) -> list[Message]:
    require_editor()
    return alerts.send_test(config)


def check(config: Config, workspace: Workspace, name: str) -> None:
    """A dataset that is not in the settings is checked as it was last time."""
    by = require_editor()

    def work() -> background.Outcome:
        if name not in config.datasets:
            job = workspace.run(name).manifest.job
            return background.Outcome(execute_when_free(job, workspace))
        run, _, undelivered = run_dataset(config, config.dataset(name), workspace)
        return background.Outcome(run, undelivered)

    background.start(name, work)
    journal.record(workspace.path, by, message("journal.checked", name=name))


def waive(workspace: Workspace, waiver: Waiver) -> None:
    by = require_editor()
    if waiver.dataset not in workspace.datasets():
        raise KeurError("archive.no_dataset", name=waiver.dataset)
    workspace.waivers.add(replace(waiver, by=by))
    journal.record(workspace.path, by, message("journal.waived", reason=_about(waiver)))


def unwaive(workspace: Workspace, waiver: Waiver) -> None:
    by = require_editor()
    workspace.waivers.remove(waiver.id)
    journal.record(workspace.path, by, message("journal.unwaived", reason=_about(waiver)))


def accept_loss(workspace: Workspace, run: StoredRun) -> None:
    by = require_editor()
    workspace.accept_loss(run)
    journal.record(workspace.path, by, message("journal.loss_accepted", name=run.manifest.dataset))


def remove_dataset(config: Config, workspace: Workspace, name: str) -> Entry:
    by = require_editor()
    entry = archiving.remove_dataset(config, workspace, name, by)
    journal.record(workspace.path, by, message("journal.archived", name=entry.title))
    return entry


def remove_run(workspace: Workspace, run: StoredRun) -> Entry:
    by = require_editor()
    entry = archiving.remove_run(workspace, run.manifest.dataset, run.id, by)
    journal.record(workspace.path, by, message("journal.archived", name=entry.title))
    return entry


def restore(config: Config, workspace: Workspace, entry_id: str) -> None:
    by = require_editor()
    entry = archiving.restore(config, workspace, entry_id)
    journal.record(workspace.path, by, message("journal.restored", name=entry.title))


def delete(config: Config, workspace: Workspace, entry_id: str) -> None:
    by = require_editor()
    entry = archiving.delete(config, workspace, entry_id)
    journal.record(workspace.path, by, message("journal.deleted", name=entry.title))


def keep(workspace: Workspace, uploads: Sequence[UploadedFile]) -> list[str]:
    """Returns their paths. Those that no dataset comes to use are pruned."""
    require_editor()
    if not uploads:
        raise KeurError("ui.form_incomplete")
    folder, paths = workspace.new_upload_folder(), list[Path]()
    with writing_to(folder):
        folder.mkdir(parents=True)
        for number, upload in enumerate(uploads):
            name = "".join(filter(str.isprintable, PureWindowsPath(upload.name).name)).lstrip(".")
            path = folder / (name.encode()[-200:].decode(errors="ignore") or "data")
            paths.append(path.with_name(f"{number}-{path.name}") if path.exists() else path)
            paths[-1].write_bytes(upload.getbuffer())
    return list(map(str, paths))


def _about(waiver: Waiver) -> str:
    names = (waiver.dataset, waiver.entity, local_name(waiver.element), waiver.check, waiver.record)
    return f"{waiver.reason} ({', '.join(filter(None, names))})"
