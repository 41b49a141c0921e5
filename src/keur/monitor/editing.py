"""Changes to `keur.toml` from the dashboard: checked, atomic, and with the comments kept."""

from collections.abc import Callable, Mapping, MutableMapping
from difflib import SequenceMatcher
from pathlib import Path
from typing import Any

import tomlkit
from filelock import FileLock

from keur.errors import KeurError
from keur.files.settings import read_document
from keur.monitor.channels import Email, Service, service_at
from keur.monitor.config import SECRETS, Config, Dataset, config_of
from keur.rdf import is_web_address
from keur.runs.workspace import Workspace
from keur.stores.network import host_of
from keur.system.disk import replacing, writing_to

TablePath = tuple[str, ...]
"""The keys that lead to a table."""
Settings = dict[str, Any]
_DESTINATION = ("source", "host", "port", "security")


def settings_at(config: Config, place: TablePath) -> Settings:
    found = config.written
    for key in place:
        found = found.get(key, {})
    return found


def proposed(config: Config, workspace: Workspace, place: TablePath, wanted: Settings) -> Config:
    """The settings with this table in its place, if a browser user may name what it names."""
    before = settings_at(config, place)
    is_moved = any(wanted.get(key) != before.get(key) for key in _DESTINATION)
    if is_moved and wanted.keys() & SECRETS:
        # The operator's secrets were meant for the old address.
        raise KeurError("settings.drops_login")
    new = config_of(config.path, _with(config.written, place, wanted))
    for name, dataset in new.datasets.items():
        for location in _named(dataset) - _named(config.datasets.get(name)):
            if not workspace.has_own(location):
                config.access.require_source(location)
    for name, viewers in new.access.dataset_viewers.items():
        for viewer in set(viewers) - set(config.access.dataset_viewers.get(name, ())):
            config.access.require_narrow(viewer)
    known = config.all_channels()
    mail_servers = {(each.host, each.port) for each in known if isinstance(each, Email)}
    for channel in new.all_channels() - known:
        if isinstance(channel, Email) and (channel.host, channel.port) not in mail_servers:
            config.access.require_target(channel.host)
        elif isinstance(channel, Service):
            if (service := service_at(channel.url)) is not None:
                host = getattr(service, "smtp_host", "") or service.host or ""
                config.access.require_target(host, channel.url.partition("://")[0].lower())
            elif is_web_address(channel.url) and host_of(channel.url):
                config.access.require_target(host_of(channel.url))
            else:
                raise KeurError("settings.not_a_service")
    return new


def save(
    path: Path, workspace: Workspace, place: TablePath, seen: Settings, wanted: Settings
) -> Config:
    """Replace a table, or remove it if `wanted` is empty. It must still be as it was `seen`."""

    def replaced(config: Config) -> Config:
        if settings_at(config, place) != seen:
            raise KeurError("settings.conflict")
        return proposed(config, workspace, place, wanted)

    return _rewrite(path, workspace, replaced)


def move(path: Path, workspace: Workspace, place: TablePath, to: TablePath | None) -> Config:
    """Give a table another place, or none. It names nothing new, so it needs no permission."""

    def moved(config: Config) -> Config:
        table, rest = settings_at(config, place), _with(config.written, place, {})
        if not table or (to and settings_at(config, to)):
            raise KeurError("settings.conflict")
        return config_of(path, _with(rest, to, table) if to else rest)

    return _rewrite(path, workspace, moved)


def _rewrite(path: Path, workspace: Workspace, change: Callable[[Config], Config]) -> Config:
    with writing_to(path), FileLock(workspace.path / "settings.lock"):
        document = read_document(path) if path.exists() else _first_document(path, workspace)
        before, old = tomlkit.dumps(document), config_of(path, document.unwrap())
        new = change(old)
        if new.access.viewers != old.access.viewers:
            # Who sees every dataset must not change as a side effect of an edit to one of them.
            raise KeurError("access.name_viewers")
        _change(document, new.written)
        text = _with_comments(before, tomlkit.dumps(document))
        if tomlkit.parse(text).unwrap() != new.written:
            raise KeurError("settings.cannot_edit", file=path.name)
        with replacing(path) as file:
            file.write(text.encode())
    return new


def _first_document(path: Path, workspace: Workspace) -> tomlkit.TOMLDocument:
    document = tomlkit.document()
    if config_of(path, {}).workspace.resolve() != workspace.path.resolve():
        document["workspace"] = str(workspace.path.resolve())
    return document


def _named(dataset: Dataset | None) -> set[str]:
    if dataset is None:
        return set()
    return {*dataset.job.locations, *(each.prefix for each in dataset.job.links if not each.source)}


def _with(content: Settings, place: TablePath, table: Settings) -> Settings:
    first, *rest = place
    inner = _with(content.get(first, {}), tuple(rest), table) if rest else table
    return {key: value for key, value in (content | {first: inner}).items() if value != {}}


def _change(table: MutableMapping[str, Any], wanted: Mapping[str, Any]) -> None:
    """Touches only what differs, so that the rest keeps its layout."""
    for key in [key for key in table if key not in wanted]:
        del table[key]
    for key, value in wanted.items():
        if isinstance(value, dict) and isinstance(table.get(key), dict):
            _change(table[key], value)
        elif table.get(key) != value:
            table[key] = value


def _with_comments(before: str, after: str) -> str:
    """tomlkit drops the comments in and under a table that it removes or replaces."""
    old, new = before.splitlines(keepends=True), after.splitlines(keepends=True)
    lines = []
    for _, start, end, new_start, new_end in SequenceMatcher(None, old, new, False).get_opcodes():
        lost = (
            line for line in old[start:end] if line.lstrip().startswith("#") and line not in new
        )
        lines += [*(line.rstrip() + "\n" for line in lost), *new[new_start:new_end]]
    return "".join(lines)
