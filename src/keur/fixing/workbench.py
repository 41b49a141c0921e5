"""What a trial of fixes works with, whether its source is files or an endpoint."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from itertools import count
from pathlib import Path

from keur.engine.launch import execute
from keur.engine.trial import Aside
from keur.files.gather import Document
from keur.fixing.copies import Copies
from keur.profiles.model import Profile
from keur.runs import corrections
from keur.runs.segments import BY_FILE, BY_GRAPH, by_origin
from keur.runs.stored import StoredRun
from keur.runs.workspace import Workspace
from keur.sources.opening import documents_of
from keur.stores.embedded import EmbeddedStore
from keur.stores.protocol import Store
from keur.system.progress import Report


class Workbench:
    def __init__(self, run: StoredRun, workspace: Workspace, folder: Path, report: Report) -> None:
        self.run, self.workspace, self.report = run, workspace, report
        self._folders = (folder / str(number) for number in count())
        source = run.manifest.source
        originals = documents_of(source, self.new_folder(), workspace.fetched)
        self.copies = Copies(self.new_folder(), originals, source.context_files)

    @cached_property
    def profile(self) -> Profile:
        return self.run.manifest.job.load_profile(self.workspace.imports)

    @cached_property
    def steps(self) -> list[corrections.Step]:
        return list(corrections.steps(self.run))

    @property
    def has_blank_findings(self) -> bool:
        query = f"FROM {self.run.stored} WHERE starts_with(record, '_:') LIMIT 1"
        return bool(self.run.remember(query))

    def checked(
        self, copy: Document, profile: Profile, on_open: Callable[[Store], object] = lambda _: None
    ) -> StoredRun:
        job, originals = self.run.manifest.job, self.copies.originals
        # Segments are worked out only for the waivers that need them. A copy is one file.
        needs_segments = any(each.segment for each in self.run.waivers)
        by = [each for each in job.by if by_origin(each) != BY_FILE] if originals else []
        job = replace(job, by=tuple(by) if needs_segments else (), record_url=None)
        profile = profile if needs_segments else replace(profile, segments=())
        if not self.has_blank_findings:
            # Nobody reads these findings, and only a blank record needs its label to be known by.
            unlabelled = (replace(each, label_paths=()) for each in profile.entities)
            profile = replace(profile, entities=tuple(unlabelled))

        def open_copy(scratch: Path) -> Store:
            graphs = job.source.graphs if originals else ()
            store = EmbeddedStore(
                scratch, graphs, job.shortcuts, BY_GRAPH in map(by_origin, job.by)
            )
            store.read_copy(copy, originals)
            return store

        aside = Aside(self.new_folder(), self.workspace)
        return execute(job, aside, self.report, profile, on_open, open_copy)

    def new_folder(self) -> Path:
        folder = next(self._folders)
        folder.mkdir()
        return folder
