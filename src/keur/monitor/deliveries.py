"""Tries a supplier's files against a dataset's profile. Nothing is kept, and nothing is fetched."""

import io
import shutil
import zlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from keur.engine.launch import execute
from keur.engine.trial import Aside
from keur.errors import KeurError
from keur.exports import FORMATS, summary
from keur.files import limits
from keur.files.gather import Gatherer
from keur.files.uploads import Upload, store_uploads
from keur.messages import Message
from keur.runs.discretion import for_outsiders, without_folders
from keur.runs.job import Job
from keur.runs.stored import StoredRun
from keur.runs.wording import Wording
from keur.runs.workspace import Workspace
from keur.sources.source import Source
from keur.system.progress import Progress, Report

OFFERED = ("csv", "html")
FIRST_FINDINGS, _FIRST_STEPS = 50, 8


@dataclass(frozen=True, eq=False)
class TriedDelivery:
    """It is put in words at once, since the trial's files do not last."""

    exit_status: int
    verdict: str
    remarks: list[str]
    steps: list[str]
    count: int
    """Of all its findings."""
    first_findings: list[tuple[str, str, str, str]]
    """Each has its record, its element, what is wrong, and the value."""
    packed_files: dict[str, bytes]
    """By their format."""

    def file(self, form: str) -> bytes:
        return zlib.decompress(self.packed_files[form])


def require_small(uploads: Sequence[Upload]) -> None:
    if not uploads:
        raise KeurError("delivery.no_files")
    if sum(each.size for each in uploads) > limits.DELIVERY_BYTES:
        raise KeurError("delivery.too_large", limit=limits.DELIVERY_BYTES // 10**6)


def try_delivery(
    job: Job,
    workspace: Workspace,
    uploads: Sequence[Upload],
    language: str,
    separator: str,
    report: Report = lambda _: None,
) -> TriedDelivery:
    """The dataset's waivers hold. Its errors name no folder, so that anyone may read them."""

    def progress(now: Progress) -> None:
        """The last stage is called saving, which nobody should have to read here."""
        if now.stage != "saving":
            report(now)

    try:
        with workspace.scratch() as folder:
            paths = store_uploads(folder / "delivery", uploads)
            _require_small_unpacked(paths, folder / "measured")
            source = Source(
                tuple(map(str, paths)), (), job.source.contexts, network=job.source.network
            )
            own = replace(job, source=source, links=(), record_url=None)
            profile = partial(job.load_profile, workspace.imports, is_offline=True)
            run = for_outsiders(execute(own, Aside(folder, workspace), progress, profile))
            return _in_words(run, language, separator, has_links=bool(job.links))
    except KeurError as error:
        names = [each.name for each in uploads]
        raise KeurError("delivery.refused", cause=without_folders(error.message, names)) from None


def _require_small_unpacked(paths: Sequence[Path], scratch: Path) -> None:
    scratch.mkdir()
    try:
        Gatherer(scratch, limits.UNPACKED_DELIVERY_BYTES).gather(paths)
    except KeurError as error:
        if error.message.key == "file.unpacks_too_large":
            limit = limits.UNPACKED_DELIVERY_BYTES // 10**6
            raise KeurError("delivery.unpacks_too_large", limit=limit) from None
        raise
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def _in_words(run: StoredRun, language: str, separator: str, has_links: bool) -> TriedDelivery:
    words = Wording(run.profile, language)
    notes = (each for each in run.manifest.notes if not summary.is_for_author(each))
    remarks = [*map(words.text, [*_about_the_files(run.problems), *notes])]
    remarks += [*summary.coverage(run, words), *[words.say("delivery.no_links")] * has_links]
    findings = [
        (
            words.blank_record(each) if each.record.startswith("_:") else each.record,
            words.element(each.element, each.entity),
            f"{words.severity(each.severity).capitalize()}: "
            + words.finding(run.rules[each.rule], each.element, each.reason, each.detail),
            each.value,
        )
        for each in run.findings(limit=FIRST_FINDINGS)
    ]
    files = {}
    for form in OFFERED:
        FORMATS[form].write(run, language, content := io.BytesIO(), separator=separator)
        files[form] = zlib.compress(content.getvalue(), 1)
    steps = summary.fix_first(run, words, "violation", _FIRST_STEPS)
    verdict = summary.verdict(run, words)
    return TriedDelivery(run.exit_status, verdict, remarks, steps, run.count(), findings, files)


def _about_the_files(problems: Sequence[Message]) -> list[Message]:
    """A supplier cannot choose another profile."""
    return [each for each in problems if each.key != "run.offer_draft"]
