"""Reads `keur.toml`. Its paths are relative to the file."""

from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

from keur.errors import KeurError
from keur.files.settings import Table, read_document
from keur.messages import LANGUAGES, message
from keur.monitor.access import Access, read_access
from keur.monitor.channels import Channel, Email, read_channels, read_recipients
from keur.monitor.thresholds import Threshold, read_thresholds
from keur.monitor.timetable import Timetable, read_timetable
from keur.rdf import is_web_address
from keur.runs.folder_names import require_fit_name
from keur.runs.job import Job
from keur.runs.options import OPTIONS, Option, job_from
from keur.runs.workspace import DEFAULT_WORKSPACE
from keur.stores.credentials import Variables
from keur.stores.network import Network

_KEYS = ("workspace", "language", "contact", "datasets", "alerts", "dashboard", "archived")
SECRETS = ("user_env", "password_env", "token_env")
"""The keys that name the variables of a login."""
PEOPLE = ("recipients", "report", "viewers")
_DATASET_KEYS = (
    "source",
    *OPTIONS,
    *SECRETS,
    "schedule",
    "timezone",
    "keep",
    "thresholds",
    *PEOPLE,
)


@dataclass(frozen=True)
class Dataset:
    job: Job
    timetable: Timetable | None
    keep: int | None
    thresholds: tuple[Threshold, ...]
    recipients: tuple[Email, ...] = ()
    report: Timetable | None = None
    """When the `recipients` get the report."""

    @property
    def name(self) -> str:
        return self.job.dataset

    @property
    def timetables(self) -> list[Timetable]:
        """A report that is due starts a check too, so that it is never out of date."""
        return [each for each in (self.timetable, self.report) if each]


@dataclass(frozen=True)
class Config:
    path: Path
    workspace: Path
    language: str
    """Of the alerts."""
    datasets: dict[str, Dataset]
    channels: tuple[Channel, ...]
    access: Access
    written: dict[str, Any] = field(repr=False)
    """The file's content."""

    def names(self) -> list[str]:
        if not self.datasets:
            problem = message("settings.no_datasets")
            raise KeurError("settings.at", file=str(self.path), key="datasets", problem=problem)
        return list(self.datasets)

    def all_channels(self) -> set[Channel]:
        return {
            *self.channels,
            *(each for own in self.datasets.values() for each in own.recipients),
        }

    def dataset(self, name: str) -> Dataset:
        if name not in self.datasets:
            raise KeurError("run.unknown_dataset", name=name, names=", ".join(self.datasets))
        return self.datasets[name]


def read_config(path: Path) -> Config:
    if not path.exists():
        raise KeurError("settings.missing", file=str(path))
    return config_of(path, read_document(path).unwrap())


def config_of(path: Path, content: dict[str, Any]) -> Config:
    top = Table(path, "", content, _KEYS)
    top.table("archived")
    access = read_access(top)
    network = Network(access.source_hosts, top.text("contact"))
    listed = top.table("datasets")
    language = top.text("language") or "en"
    if language not in LANGUAGES:
        raise top.mistake("language", "one_of", choices=", ".join(LANGUAGES))
    return Config(
        path,
        Path(_beside(path, top.text("workspace") or str(DEFAULT_WORKSPACE))),
        language,
        {
            name: _dataset(name, listed.table(name, _DATASET_KEYS), top, network)
            for name in listed.content
        },
        tuple(read_channels(top)),
        access,
        content,
    )


def _dataset(name: str, table: Table, top: Table, network: Network) -> Dataset:
    try:
        require_fit_name(name)
    except KeurError as error:
        raise table.mistake("", error.message) from None
    locations = table.texts("source", required=True)
    if len(locations) > 1 and any(map(is_web_address, locations)):
        raise table.mistake("source", message("source.one_kind"))
    given = {key: _given(table, option) for key, option in OPTIONS.items()}
    job = job_from(name, locations, given).with_locations(partial(_beside, table.path))
    variables = Variables(*map(table.variable, SECRETS))
    recipients, report = read_recipients(top, table), read_timetable(table, "report")
    if report and not recipients:
        raise table.mistake("report", "needs_recipients")
    return Dataset(
        replace(job, source=replace(job.source, variables=variables, network=network)),
        read_timetable(table),
        table.within("keep", int, 1, 1_000_000),
        read_thresholds(table),
        recipients,
        report,
    )


def _given(table: Table, option: Option) -> object:
    key = option.key
    match option.kind:
        case "switch":
            return table.get(key, bool)
        case "count" | "seconds":
            return table.within(key, int if option.kind == "count" else float, *option.limits)
        case "pairs":
            pairs = table.table(key)
            return {first: pairs.text(first, required=True) for first in pairs.content}
    texts = table.text(key) if option.kind == "text" else table.texts(key)
    try:
        # The texts are tried here, so that a mistake is named with its key.
        if texts:
            option.value_of(texts)
    except KeurError as error:
        raise table.mistake(key, error.message) from None
    return texts


def _beside(config: Path, location: str) -> str:
    return location if "://" in location else str(config.parent / Path(location).expanduser())
