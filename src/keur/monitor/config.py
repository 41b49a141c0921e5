"""Reads `keur.toml`. Its paths are relative to the file."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from keur.engine.job import MOST_WORKERS, Job
from keur.errors import KeurError
from keur.files.settings import Table, read_document
from keur.links.authority import Authority
from keur.messages import LANGUAGES, message
from keur.monitor.access import Access, read_access
from keur.monitor.channels import Channel, read_channels
from keur.monitor.thresholds import Threshold, read_thresholds
from keur.monitor.timetable import Timetable, read_timetable
from keur.profiles import builtin
from keur.profiles.builtin import DEFAULT_PROFILE
from keur.profiles.model import Profile
from keur.profiles.reading import load_profile
from keur.rdf import is_iri, is_web_address
from keur.runs.record_url import RecordUrl
from keur.runs.workspace import DEFAULT_WORKSPACE, Workspace, folder_name
from keur.sources.imports import Imports
from keur.sources.source import DEFAULT_TIMEOUT, LONGEST_TIMEOUT, Source
from keur.stores.credentials import Variables
from keur.stores.network import Network

_DATASET_KEYS = (
    *("source", "profile", "vocabularies", "graphs", "contexts", "by", "workers", "timeout"),
    *("user_env", "password_env", "token_env", "schedule", "timezone", "keep", "thresholds"),
    *("imports", "record_url", "links"),
)


@dataclass(frozen=True)
class Dataset:
    name: str
    source: Source
    profile: tuple[str, ...]
    vocabularies: tuple[str, ...]
    by: tuple[str, ...]
    workers: int | None
    timetable: Timetable | None
    keep: int | None
    thresholds: tuple[Threshold, ...]
    follows_imports: bool
    record_url: RecordUrl | None
    links: tuple[Authority, ...]

    def load_profile(self, workspace: Workspace) -> Profile:
        network = self.source.network
        imports = Imports(workspace.imports, network) if self.follows_imports else None
        return load_profile(self.profile, self.vocabularies, imports, network)

    def job(self, profile: Profile) -> Job:
        return Job(
            self.name, self.source, profile, self.workers, self.by, self.record_url, self.links
        )

    @property
    def has_built_in_profile(self) -> bool:
        return len(self.profile) == 1 and self.profile[0].lower() in builtin.names()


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

    def dataset(self, name: str) -> Dataset:
        if name not in self.datasets:
            raise KeurError("run.unknown_dataset", name=name, names=", ".join(self.datasets))
        return self.datasets[name]


def read_config(path: Path) -> Config:
    if not path.exists():
        raise KeurError("settings.missing", file=str(path))
    return config_of(path, read_document(path).unwrap())


def config_of(path: Path, content: dict[str, Any]) -> Config:
    top = Table(
        path, "", content, ["workspace", "language", "contact", "datasets", "alerts", "dashboard"]
    )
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
            name: _dataset(name, listed.table(name, _DATASET_KEYS), network)
            for name in listed.content
        },
        tuple(read_channels(top)),
        access,
        content,
    )


def _dataset(name: str, table: Table, network: Network) -> Dataset:
    try:
        folder_name(name)
    except KeurError as error:
        raise table.mistake("", error.message) from None
    profile = table.texts("profile") or (DEFAULT_PROFILE,)
    return Dataset(
        name,
        replace(_source(table), network=network),
        tuple(
            each if each.lower() in builtin.names() else _beside(table.path, each)
            for each in profile
        ),
        tuple(_beside(table.path, each) for each in table.texts("vocabularies")),
        table.texts("by"),
        table.within("workers", int, 1, MOST_WORKERS),
        read_timetable(table),
        table.within("keep", int, 1, 1_000_000),
        read_thresholds(table),
        bool(table.get("imports", bool)),
        _record_url(table),
        _links(table),
    )


def _source(table: Table) -> Source:
    locations, graphs = table.texts("source", required=True), table.texts("graphs")
    if len(locations) > 1 and any(map(is_web_address, locations)):
        raise table.mistake("source", message("source.one_kind"))
    for graph in graphs:
        if not is_iri(graph):
            raise table.mistake("graphs", message("source.bad_graph", graph=graph))
    contexts = table.table("contexts")
    return Source(
        tuple(_beside(table.path, each) for each in locations),
        graphs,
        {url: _beside(table.path, contexts.text(url, required=True)) for url in contexts.content},
        Variables(*map(table.variable, ("user_env", "password_env", "token_env"))),
        table.within("timeout", float, 1, LONGEST_TIMEOUT) or DEFAULT_TIMEOUT,
    )


def _record_url(table: Table) -> RecordUrl | None:
    try:
        return RecordUrl(table.text("record_url")) if table.text("record_url") else None
    except KeurError as error:
        raise table.mistake("record_url", error.message) from None


def _links(table: Table) -> tuple[Authority, ...]:
    texts = table.texts("links")
    try:
        found = list(map(Authority.read, texts))
    except KeurError as error:
        raise table.mistake("links", error.message) from None
    return tuple(
        replace(each, source=each.source and _beside(table.path, each.source)) for each in found
    )


def _beside(config: Path, location: str) -> str:
    return location if "://" in location else str(config.parent / Path(location).expanduser())
