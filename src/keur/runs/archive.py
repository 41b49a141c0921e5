"""Removed datasets and runs. They are kept in the workspace until someone deletes them for good."""

import secrets
import shutil
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

import msgspec

from keur.errors import KeurError
from keur.messages import Message, message
from keur.runs.job import Job
from keur.runs.workspace import Workspace, start_of
from keur.system.disk import replacing, writing_to

_ABOUT = "about.json"
_STATES = ("alerts", "reports", "accepted", "resume")
"""What a new dataset of the same name must not inherit."""


@dataclass(frozen=True)
class Entry:
    id: str
    dataset: str
    run: str
    """Empty for a whole dataset."""
    time: datetime
    by: str
    jobs: tuple[Job, ...] = ()
    """The uploads that these read are kept too."""

    @classmethod
    def new(cls, dataset: str, run: str, by: str, jobs: tuple[Job, ...]) -> "Entry":
        return cls(secrets.token_hex(4), dataset, run, datetime.now(UTC), by, jobs)

    @property
    def title(self) -> Message:
        key = "archive.run" if self.run else "archive.dataset"
        started = start_of(self.run)
        time = f"{started.astimezone():%Y-%m-%d %H:%M:%S}" if started else self.run
        return message(key, dataset=self.dataset, run=time)


class Archive:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace, self._path = workspace, workspace.path / "archive"

    def entries(self) -> list[Entry]:
        """The newest first."""
        found = []
        for file in self._path.glob(f"*/{_ABOUT}"):
            with suppress(OSError, msgspec.DecodeError):
                found.append(msgspec.json.decode(file.read_bytes(), type=Entry))
        return sorted(found, key=lambda each: each.time, reverse=True)

    def entry(self, entry_id: str) -> Entry:
        for each in self.entries():
            if each.id == entry_id:
                return each
        raise KeurError("archive.unknown", id=entry_id)

    def count_runs(self, entry: Entry) -> int:
        return 1 if entry.run else len(list((self._path / entry.id / "runs").glob("[!.]*")))

    def announce(self, entry: Entry) -> None:
        """This comes before anything is moved, so that all that has moved can be found again."""
        with replacing(self._path / entry.id / _ABOUT) as file:
            file.write(msgspec.json.encode(entry))

    def take(self, entry: Entry) -> None:
        if not entry.run:
            own = Workspace(self._path / entry.id)
            self._workspace.waivers.move(entry.dataset, own.waivers)
            self._workspace.decisions.move(entry.dataset, own.decisions)
        for in_use, kept in self._places(entry):
            _move(in_use, kept)

    def give_back(self, entry: Entry) -> None:
        own = Workspace(self._path / entry.id)
        own.waivers.move(entry.dataset, self._workspace.waivers)
        own.decisions.move(entry.dataset, self._workspace.decisions)
        for in_use, kept in self._places(entry):
            _move(kept, in_use)
        self.delete(entry)

    def delete(self, entry: Entry) -> None:
        with writing_to(self._path), suppress(FileNotFoundError):
            shutil.rmtree(self._path / entry.id)

    def _places(self, entry: Entry) -> list[tuple[Path, Path]]:
        """Each file or folder of an entry: where it is used, and where the archive keeps it."""
        runs, own = self._workspace.folder_of(entry.dataset), self._path / entry.id
        if entry.run:
            return [(runs / entry.run, own / "run")]
        states = [(self._workspace.state_file(entry.dataset, each), own / each) for each in _STATES]
        return [*states, (runs, own / "runs")]


def _move(source: Path, target: Path) -> None:
    if source.exists():
        with writing_to(target):
            target.parent.mkdir(parents=True, exist_ok=True)
            with suppress(OSError):
                # A dataset whose runs have all gone leaves an empty folder.
                target.rmdir()
            source.replace(target)
