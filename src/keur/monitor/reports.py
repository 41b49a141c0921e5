"""Mails a dataset's report and workbook to its recipients, with the first run after it is due."""

from collections import defaultdict
from contextlib import suppress
from datetime import datetime
from pathlib import Path

import msgspec

from keur.errors import KeurError
from keur.exports import FORMATS, progress, summary
from keur.exports.handover import plain_name
from keur.messages import Message
from keur.monitor.channels import Alert, Email
from keur.monitor.config import Dataset
from keur.runs.discretion import for_outsiders
from keur.runs.history import History
from keur.runs.stored import StoredRun
from keur.runs.wording import Wording
from keur.runs.workspace import Workspace
from keur.system.disk import replacing

LARGEST_ATTACHMENT = 7 * 10**6
"""A mail is a third larger than its files, and many servers refuse more than 10 MB."""
_MOST_PROBLEMS = 10


def send_reports(
    dataset: Dataset, workspace: Workspace, run: StoredRun, language: str
) -> list[Message]:
    """Returns what could not be delivered. That is still due at the next run."""
    if not dataset.report or run.status == "failed":
        return []
    file, now = workspace.state_file(dataset.name, "reports"), run.manifest.started
    last_sent: dict[str, datetime] = {}
    with suppress(OSError, msgspec.DecodeError):
        last_sent = msgspec.json.decode(file.read_bytes(), type=dict[str, datetime])
    due: dict[datetime | None, list[Email]] = defaultdict(list)
    for each in dataset.recipients:
        if dataset.report.due(last := last_sent.get(each.recipient), now) <= now:
            due[last].append(each)
    undelivered = []
    try:
        # Each report tells what has changed since its reader got the last one.
        for since, recipients in due.items():
            with workspace.scratch() as folder:
                history = History(workspace.runs(dataset.name), since)
                mail = _mail(for_outsiders(run), history, language, folder)
                for each in recipients:
                    try:
                        each.send(mail)
                    except KeurError as error:
                        undelivered.append(error.message)
                        continue
                    last_sent[each.recipient] = now
                    with replacing(file) as target:
                        target.write(msgspec.json.encode(last_sent))
    except KeurError as error:
        undelivered.append(error.message)
    return undelivered


def _mail(run: StoredRun, history: History, language: str, folder: Path) -> Alert:
    words, attached, remarks = Wording(run.profile, language), [], []
    stem = f"{plain_name(run.manifest.dataset) or 'keur'}-{run.id[:8]}"
    for form in (FORMATS["html"], FORMATS["xlsx"]):
        path = folder / f"{stem}-{form.ending}"
        with replacing(path) as file:
            form.write(run, language, file, history=history)
        attached.append(path)
        if sum(each.stat().st_size for each in attached) > LARGEST_ATTACHMENT:
            remarks.append(words.say("report.too_large", file=attached.pop().name))
    paragraphs = [
        " ".join([summary.verdict(run, words), *progress.standing(run, words)]),
        " ".join(progress.changed(run, history, words)),
        *summary.losses(run.declines, words),
        *map(words.text, run.problems[:_MOST_PROBLEMS]),
        *(remarks or [words.say("report.attached")]),
    ]
    subject = "keur: " + words.say("report.title", dataset=run.manifest.dataset)
    return Alert(subject, "\n\n".join(paragraphs), {}, tuple(attached))
