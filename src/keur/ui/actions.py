"""All that a visitor can change or set going. Each checks the role itself, and is recorded."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import BinaryIO

from streamlit.runtime.uploaded_file_manager import UploadedFile

from keur.drafting import draft_profile
from keur.drafting.table import as_csv
from keur.engine.launch import execute_when_free
from keur.engine.trial import tried
from keur.errors import KeurError
from keur.exports import fixes, house_rules
from keur.exports.comparison import Comparison, compared
from keur.files.uploads import store_uploads
from keur.fixing import deciding
from keur.fixing.outcome import Outcome
from keur.fixing.trial import fix_trial
from keur.messages import Message, message
from keur.monitor import adapting, alerts, archiving, deliveries, editing
from keur.monitor.config import Config
from keur.monitor.editing import Settings, TablePath
from keur.monitor.running import run_dataset
from keur.monitor.verifying import usable_profile, verify
from keur.profiles.house.writing import Edit, own_rule
from keur.rdf import local_name
from keur.runs import journal
from keur.runs.archive import Entry
from keur.runs.decisions import Decision
from keur.runs.job import Job
from keur.runs.locking import progress_of
from keur.runs.stored import StoredRun
from keur.runs.waivers import Waiver
from keur.runs.wording import Wording
from keur.runs.workspace import Workspace
from keur.system.disk import replacing
from keur.system.progress import Report
from keur.ui import background, guard
from keur.ui.guard import require_editor

SAMPLED = 1000
"""How many records of each entity the dashboard's quick look checks."""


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


def check(config: Config, workspace: Workspace, name: str, job: Job | None = None) -> None:
    """A dataset that is not in the settings is checked by this job, or as it was last time."""
    by = require_editor()

    def work() -> background.Outcome:
        if name not in config.datasets:
            last = workspace.run(name).manifest.job
            return background.Outcome(execute_when_free(job or last, workspace))
        result = run_dataset(config, config.dataset(name), workspace)
        return background.Outcome(result.run, result.undelivered)

    background.start(name, work)
    journal.record(workspace.path, by, message("journal.checked", name=name))


def take_quick_look(config: Config, workspace: Workspace, name: str) -> None:
    """It sends no alert and no report, since it gives no verdict."""
    by = require_editor()

    def work() -> background.Outcome:
        dataset = adapting.dataset_of(config, workspace, name)
        profile = usable_profile(dataset, workspace)
        return background.Outcome(
            execute_when_free(dataset.job, workspace, profile=profile, sample=SAMPLED)
        )

    background.start(name, work)
    journal.record(workspace.path, by, message("journal.sampled", name=name))


def propose_house_rules(
    config: Config, workspace: Workspace, name: str, edits: Sequence[Edit]
) -> adapting.Proposal:
    require_editor()
    return adapting.proposed(adapting.dataset_of(config, workspace, name), workspace, edits)


def try_house_rules(
    config: Config, workspace: Workspace, name: str, edits: Sequence[Edit], language: str
) -> background.Attempt[Comparison]:
    """A trial changes nothing, so it is not recorded."""
    job, _, profile, _ = propose_house_rules(config, workspace, name, edits)

    def work(report: Report) -> Comparison:
        with tried(job, workspace, report, lambda _: profile) as trial:
            return compared(trial, Wording(trial.run.profile, language))

    return background.attempt(name, work)


def save_house_rules(
    config: Config,
    workspace: Workspace,
    name: str,
    edits: Sequence[Edit],
    proposal: adapting.Proposal,
    separator: str,
) -> None:
    """The dataset is checked at once, so that its pages show the new rules."""
    by = require_editor()
    if background.is_running(name) or progress_of(workspace, name):
        raise KeurError("run.busy", dataset=name)
    seen = proposal.rules_before
    config, job, earlier = adapting.save(config, workspace, name, edits, seen, separator)
    elements = tuple(
        message("journal.house_rule", element=each.label, entity=each.entity, changes=changes)
        for each in edits
        for rule in [own_rule(proposal.profile.house_rules, each.entity, each.element)]
        for changes in [house_rules.changes(rule) if rule else (message("house.unchanged"),)]
    )
    if earlier:
        kept = earlier.relative_to(workspace.path).as_posix()
        change = message("journal.house_rules", name=name, elements=elements, file=kept)
    else:
        change = message("journal.first_house_rules", name=name, elements=elements)
    journal.record(workspace.path, by, change)
    check(config, workspace, name, job)


def waive(workspace: Workspace, *waivers: Waiver) -> None:
    by = require_editor()
    if gone := {each.dataset for each in waivers}.difference(workspace.datasets()):
        raise KeurError("archive.no_dataset", name=min(gone))
    workspace.waivers.add(*(replace(each, by=by) for each in waivers))
    for each in waivers:
        journal.record(workspace.path, by, message("journal.waived", reason=_about(each)))


def unwaive(workspace: Workspace, *waivers: Waiver) -> None:
    by = require_editor()
    for each in workspace.waivers.remove_all([each.id for each in waivers]):
        journal.record(workspace.path, by, message("journal.unwaived", reason=_about(each)))


def decide(
    workspace: Workspace, run: StoredRun, wish: Decision, typed: str, words: Wording
) -> tuple[Decision, list[Decision]]:
    """The decision, and those that it takes the place of. Someone else may just have made one."""
    by = require_editor()
    if wish.dataset not in workspace.datasets():
        raise KeurError("archive.no_dataset", name=wish.dataset)
    decision = deciding.decided(run, workspace, replace(wish, by=by), typed, words)
    replaced = workspace.decisions.add(decision)
    change = fixes.decision_in_any_language(decision, words.profile)
    journal.record(workspace.path, by, message("journal.decided", name=wish.dataset, change=change))
    return decision, replaced


def undecide(workspace: Workspace, decision: Decision, words: Wording) -> None:
    by = require_editor()
    workspace.decisions.remove(decision.id)
    change = fixes.decision_in_any_language(decision, words.profile)
    said = message("journal.undecided", name=decision.dataset, change=change)
    journal.record(workspace.path, by, said)


def try_fixes(workspace: Workspace, run: StoredRun) -> background.Attempt[Outcome]:
    require_editor()

    def work(report: Report) -> Outcome:
        with fix_trial(run, workspace, report) as trial:
            return trial.outcome()

    return background.attempt(run.manifest.dataset, work)


def corrected_data(workspace: Workspace, run: StoredRun, name: str) -> Callable[[BinaryIO], None]:
    """What writes the file, once someone asks for it."""
    require_editor()

    def write(file: BinaryIO) -> None:
        with fix_trial(run, workspace) as trial:
            trial.require_savable(name)
            trial.save(file, name)

    return write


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
    return list(map(str, store_uploads(workspace.new_upload_folder(), uploads)))


def try_delivery(
    config: Config,
    workspace: Workspace,
    name: str,
    uploads: Sequence[UploadedFile],
    language: str,
    separator: str,
) -> background.Attempt[deliveries.TriedDelivery]:
    """The one action that is open to viewers, since it changes and fetches nothing."""
    if not (guard.may_try_deliveries() and guard.visitor().may_see(name)):
        raise KeurError("access.not_an_editor")
    deliveries.require_small(uploads)
    job = adapting.dataset_of(config, workspace, name).job
    work = partial(deliveries.try_delivery, job, workspace, uploads, language, separator)
    # All datasets share one turn, so the refusal must not say whose it is.
    return background.attempt(None, work)


def _about(waiver: Waiver) -> str:
    names = (waiver.dataset, waiver.entity, local_name(waiver.element), waiver.check, waiver.record)
    return f"{waiver.reason} ({', '.join(filter(None, names))})"
