"""Tries a run's fixes on a copy of its source, and saves that copy if it is one of files.

Nothing is written to the source itself.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import BinaryIO

from keur.errors import KeurError
from keur.files import text, writing
from keur.files.gather import Document, fingerprint_of
from keur.files.load import quads
from keur.files.turtle import declared_prefixes
from keur.fixing.blame import Blame
from keur.fixing.correcting import Corrector
from keur.fixing.on_endpoint import outcome_on_endpoint
from keur.fixing.outcome import Outcome, compared
from keur.fixing.workbench import Workbench
from keur.messages import some
from keur.runs import corrections, figures
from keur.runs.corrections import Correction, Step
from keur.runs.rule_changes import rules_differ
from keur.runs.stored import StoredRun
from keur.runs.workspace import Workspace
from keur.stores.nodes import Nodes
from keur.stores.protocol import Store
from keur.system.progress import Progress, Report


@contextmanager
def fix_trial(
    run: StoredRun,
    workspace: Workspace,
    report: Report = lambda _: None,
    on_open: Callable[[Store], object] = lambda _: None,
) -> Iterator["FixTrial"]:
    """`on_open` gets the store of the corrected copy."""
    if run.status in ("failed", "empty"):
        raise KeurError("fix.no_findings", id=run.id)
    if run.status == "sample":
        raise KeurError("sample.no_fixes", id=run.id)
    if unreadable := run.manifest.unreadable:
        # The corrected data would silently lack what could not be read.
        raise KeurError("fix.unreadable", problems=some(unreadable, 3))
    with workspace.scratch() as folder:
        yield FixTrial(Workbench(run, workspace, folder, report), on_open)


class FixTrial:
    def __init__(self, bench: Workbench, on_open: Callable[[Store], object]) -> None:
        self._bench, self._on_open = bench, on_open
        self._run, self._copies = bench.run, bench.copies

    def require_savable(self, name: str) -> None:
        """Tells before any work is done if the corrected data cannot be written."""
        writing.format_of(name)
        manifest = self._run.manifest
        if not self._copies.originals:
            raise KeurError("fix.no_files")
        if not manifest.source_fingerprint:
            raise KeurError("ui.needs_new_run")
        if fingerprint_of(self._copies.originals) != manifest.source_fingerprint:
            raise KeurError("fix.source_changed", source=", ".join(manifest.source.locations[:3]))

    def save(self, file: BinaryIO, name: str) -> None:
        """Writes the corrected catalogue, in the syntax that `name` asks for."""
        corrected, first = self._corrected, self._copies.originals[:1]
        self.require_savable(name)
        self._bench.report(Progress("writing"))
        openings = (text.opening(each.path, each.name) for each in first)
        self._copies.save(corrected, file, name, declared_prefixes("".join(openings)))

    def outcome(self) -> Outcome:
        if not self._copies.originals:
            return outcome_on_endpoint(self._bench)
        after = self._bench.checked(self._corrected, self._bench.profile, self._on_open)
        is_as_it_was = self._is_source_the_same and not rules_differ(self._run, after)
        before = self._run if is_as_it_was and not self._needs_labels else self._checked_original
        blame = Blame(self._bench.profile, self._corrector)
        found = compared(before, after, blame, self._needs_labels, before)
        if self._run.manifest.source_fingerprint:
            found = found._replace(is_run_outdated=not is_as_it_was)
        if before.status == after.status == "complete":
            return found._replace(offenders=(figures.offenders(before), figures.offenders(after)))
        return found._replace(problems=after.problems or before.problems)

    @cached_property
    def _is_source_the_same(self) -> bool:
        return fingerprint_of(self._copies.originals) == self._run.manifest.source_fingerprint

    @cached_property
    def _needs_labels(self) -> bool:
        """Whether blank records have to be told apart, which takes a check of the copy before.

        A blank record is otherwise known by a name that a renamed link to it would change.
        """
        if not self._is_source_the_same:
            return True
        kinds = {(each.kind, each.record.kind) for each in self._as_in_the_run}
        is_renamed = ("rename", "iri") in kinds and self._bench.has_blank_findings
        return is_renamed or any(record == "blank" for _, record in kinds)

    @cached_property
    def _as_in_the_run(self) -> Corrector:
        corrector = Corrector(self._bench.steps, self._run.manifest.source.graphs)
        corrector.follow_links(self._copies.original_statements(), Nodes())
        return corrector

    @cached_property
    def _original(self) -> Document:
        self._bench.report(Progress("copying"))
        return self._copies.of(self._copies.original_statements(), self._needs_labels)

    @cached_property
    def _checked_original(self) -> StoredRun:
        return self._bench.checked(self._original, self._bench.profile)

    @cached_property
    def _corrector(self) -> Corrector:
        if not self._needs_labels:
            return self._as_in_the_run
        corrector = Corrector(self._steps_for_the_copy(), self._run.manifest.source.graphs)
        corrector.follow_links(quads(self._original, {}), Nodes())
        return corrector

    def _steps_for_the_copy(self) -> Iterable[Step]:
        if not self._is_source_the_same:
            # The run's fixes may no longer fit: a record may have got the value that it lacked.
            return corrections.steps(self._checked_original)
        # The run's labels for blank records went with its store. The copy's own are found anew.
        wanted = {_about(each) for step in self._bench.steps for each in step}
        named = (
            [each for each in step if each.record.kind != "blank"] for step in self._bench.steps
        )
        blank = (
            [each for each in step if each.record.kind == "blank" and _about(each) in wanted]
            for step in corrections.steps(self._checked_original)
        )
        return [*named, *blank]

    @cached_property
    def _corrected(self) -> Document:
        corrector, copies = self._corrector, self._copies
        statements = (
            quads(self._original, {}) if self._needs_labels else copies.original_statements()
        )
        self._bench.report(Progress("correcting"))
        return copies.of(corrector.quads(statements), self._needs_labels)


def _about(correction: Correction) -> tuple[str, ...]:
    """Blank records with the same content are numbered, in another order in each run."""
    finding = correction.finding
    return finding.record.partition("-")[0], finding.element, finding.value
