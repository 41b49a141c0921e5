"""The folder that holds the runs. A run appears and disappears by one rename."""

import os
import secrets
import shutil
import tempfile
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import UTC, datetime
from itertools import islice
from pathlib import Path
from urllib.parse import unquote

import msgspec
from filelock import FileLock, Timeout

from keur.errors import KeurError, reason
from keur.messages import Message
from keur.runs import manifest, sql
from keur.runs.decisions import DecisionFile
from keur.runs.folder_names import folder_name
from keur.runs.job import Job
from keur.runs.loss import last_with_levels
from keur.runs.manifest import Manifest
from keur.runs.stored import PrunedError, StoredRun, fingerprint
from keur.runs.waivers import WaiverFile
from keur.sources.source import Source
from keur.system.disk import flush, replacing, writing_to

DEFAULT_WORKSPACE = Path(".keur")
_ID = "%Y%m%d-%H%M%S-%f"
_RUNS_WITH_DATA = 2
# An upload waits for its run, and a download may be under way.
_GRACE_SECONDS = 24 * 3600


class Workspace:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.waivers = WaiverFile(path / "waivers.toml")
        self.decisions = DecisionFile(path / "fixes.toml")
        self.fetched, self.uploads = path / "fetched", path / "uploads"
        self.imports, self.link_answers = path / "imports", path / "links.sqlite"
        self.house_rules = path / "house-rules"
        self.skipped: dict[Path, Message] = {}
        """The runs met so far that are damaged or too new to read."""

    def datasets(self) -> list[str]:
        folders = _visible(self.path / "runs")
        return sorted(unquote(folder.name) for folder in folders if _visible(folder))

    def runs(self, dataset: str) -> Iterator[StoredRun]:
        """The newest first."""
        waivers, accepted = self.waivers.read(), self._accepted(dataset)
        decisions = self.decisions.read()
        folders, has_found = _visible(self.folder_of(dataset)), False
        while folders:
            folder = folders.pop()
            try:
                yield StoredRun(folder, waivers, accepted, decisions)
                has_found = True
            except PrunedError:
                if not has_found:
                    # Newer runs have taken its place since the listing.
                    folders = _visible(self.folder_of(dataset))
            except KeurError as error:
                self._skip(folder, error.message)

    def _skip(self, folder: Path, cause: Message) -> None:
        self.skipped[folder] = cause

    def last_started(self, dataset: str, with_quick_looks: bool = False) -> datetime | None:
        for folder in reversed(_visible(self.folder_of(dataset))):
            started = start_of(folder.name)
            if started and (with_quick_looks or not _is_quick_look(folder)):
                return started
        return None

    def full_runs(self, dataset: str) -> Iterator[StoredRun]:
        """Without the quick looks, which say nothing about how a dataset stands."""
        return (run for run in self.runs(dataset) if run.status != "sample")

    def complete_runs(self, dataset: str) -> Iterator[StoredRun]:
        return (run for run in self.runs(dataset) if run.status == "complete")

    def baseline(self, run: StoredRun) -> StoredRun | None:
        """The complete run before this one."""
        earlier = (each for each in self.complete_runs(run.manifest.dataset) if each.id < run.id)
        return next(earlier, None)

    def readable_baseline(self, dataset: str) -> StoredRun | None:
        """The latest complete run whose tables can be read. Damage must not cost the next run."""
        for run in self.complete_runs(dataset):
            with suppress(KeurError):
                for name in (manifest.FINDINGS, manifest.TRACED):
                    list(
                        run.query_rows(
                            f"SELECT max(entity), max(record) FROM {sql.parquet(run.folder / name)}"
                        )
                    )
                return run
        return None

    def dataset(self, name: str | None) -> str:
        """The dataset of that name; without a name, the only one."""
        names = self.datasets()
        if not names:
            raise KeurError("run.none", workspace=str(self.path))
        if name in names or (name is None and len(names) == 1):
            return name or names[0]
        if name is None:
            raise KeurError("run.which_dataset", names=", ".join(names))
        raise KeurError("run.unknown_dataset", name=name, names=", ".join(names))

    def run(self, dataset: str, run_id: str | None = None) -> StoredRun:
        """The run with this id, or else the latest."""
        found = next((run for run in self.runs(dataset) if run_id in (None, run.id)), None)
        if found is None:
            raise KeurError("run.unknown", id=run_id or "", dataset=dataset)
        return found

    def accept_loss(self, run: StoredRun) -> None:
        """Later runs are compared with this one's levels. Only the last that has any will do."""
        dataset = run.manifest.dataset
        last = last_with_levels(self.runs(dataset))
        if last is None or last.id != run.id:
            raise KeurError("loss.not_latest", dataset=dataset)
        with replacing(self.state_file(dataset, "accepted")) as file:
            file.write(run.id.encode())

    def _accepted(self, dataset: str) -> str:
        try:
            return self.state_file(dataset, "accepted").read_text("ascii", "replace").strip()
        except OSError:
            return ""

    def state_file(self, dataset: str, suffix: str) -> Path:
        return self.path / "state" / f"{self.folder_of(dataset).name}.{suffix}"

    def has_own(self, location: str) -> bool:
        """Whether this is a file that came from the dashboard, and so may be handed out there."""
        folders = (each.resolve() for each in (self.uploads, self.house_rules))
        return "://" not in location and any(map(Path(location).resolve().is_relative_to, folders))

    def new_upload_folder(self) -> Path:
        return (self.uploads / secrets.token_hex(4)).absolute()

    @contextmanager
    def scratch(self) -> Iterator[Path]:
        """A folder for work in progress. What a killed process leaves, a later one clears."""
        parent = self.path / "tmp"
        with writing_to(self.path):
            parent.mkdir(parents=True, exist_ok=True)
            _sweep(parent)
            folder = Path(tempfile.mkdtemp(dir=parent))
        try:
            with writing_to(self.path), FileLock(folder / "lock"):
                yield folder
        finally:
            shutil.rmtree(folder, ignore_errors=True)

    def require_room(self) -> None:
        with self.scratch() as folder:
            (folder / "probe").write_bytes(bytes(65_536))

    def publish(self, draft: Path, content: Manifest) -> StoredRun:
        """Turn a folder in the scratch space into a run."""
        marks = {file.name: fingerprint(file) for file in sorted(draft.iterdir())}
        (draft / manifest.MANIFEST).write_bytes(
            msgspec.json.encode(replace(content, fingerprints=marks))
        )
        for file in draft.iterdir():
            flush(file)
        folder = self.folder_of(content.dataset) / content.started.strftime(_ID)
        folder.parent.mkdir(parents=True, exist_ok=True)
        draft.rename(folder)
        return StoredRun(folder, self.waivers.read(), decisions=self.decisions.read())

    def prune(self, dataset: str, keep: int) -> None:
        """Keep the newest runs. Failures never push out the last two complete ones, and quick
        looks push out only each other.
        """
        runs = list(self.runs(dataset))
        complete = [run for run in runs if run.status == "complete"][: min(keep, 2)]
        full = [run for run in runs if run.status != "sample"][:keep]
        with self.scratch() as scratch:
            for run in runs[keep:]:
                if run not in complete and run not in full:
                    with suppress(FileNotFoundError):
                        run.folder.rename(scratch / run.id)

    def tidy(self, wanted: Iterable[Job] = ()) -> None:
        """Remove the uploads and fetched copies that neither these nor the latest runs use."""
        folders = [
            each
            for each in (*_visible(self.uploads), *_visible(self.fetched))
            if _age(each) > _GRACE_SECONDS
        ]
        if not folders:
            return
        latest = (
            run
            for name in self.datasets()
            for runs in (self.runs(name), self.full_runs(name))
            for run in islice(runs, _RUNS_WITH_DATA)
        )
        jobs = [*wanted, *(run.manifest.job for run in latest)]
        sources = [job.source for job in jobs]
        sources += [Source((each.source,)) for job in jobs for each in job.links if each.source]
        used = [location for job in jobs for location in job.locations]
        kept = {step for file in used for step in Path(file).parts} | {
            each.key for each in sources if each.is_remote
        }
        for folder in folders:
            if folder.name not in kept and not self.skipped:
                shutil.rmtree(folder, ignore_errors=True)

    def folder_of(self, dataset: str) -> Path:
        """The dataset's other files go by this folder's name too."""
        parent = self.path / "runs"
        return parent / folder_name(dataset, [each.name for each in _visible(parent)])

    def reserve_folder(self, dataset: str) -> None:
        """From then on, a dataset whose name differs only by case gets another."""
        with writing_to(self.path):
            self.folder_of(dataset).mkdir(parents=True, exist_ok=True)


def start_of(run_id: str) -> datetime | None:
    with suppress(ValueError):
        return datetime.strptime(run_id, _ID).replace(tzinfo=UTC)
    return None


def _is_quick_look(folder: Path) -> bool:
    with suppress(KeurError):
        return StoredRun(folder).status == "sample"
    return False


def _visible(parent: Path) -> list[Path]:
    try:
        with os.scandir(parent) as entries:
            return sorted(Path(each) for each in entries if each.is_dir() and each.name[0] != ".")
    except (FileNotFoundError, NotADirectoryError):
        return []
    except OSError as error:
        raise KeurError("file.unreadable", file=str(parent), cause=reason(error)) from None


def _age(folder: Path) -> float:
    try:
        return time.time() - folder.stat().st_mtime
    except OSError:
        return 0


def _sweep(parent: Path) -> None:
    for folder in _visible(parent):
        with suppress(OSError, Timeout):
            # A folder of a moment ago may not have its lock yet.
            if _age(folder) > 60:
                with FileLock(folder / "lock", blocking=False):
                    shutil.rmtree(folder, ignore_errors=True)
