"""A run as it may be shown to people outside: without the server's folders, or other datasets."""

import re
from collections.abc import Collection, Iterator
from dataclasses import replace
from pathlib import Path, PurePath
from typing import cast

from msgspec import structs

from keur.messages import Message, Parameter, message
from keur.runs.stored import StoredRun
from keur.runs.workspace import Workspace

_PLACES = ("file", "files", "folder", "workspace", "source", "location")
"""The parameters of a message that may be a path."""
_FOLDERS = re.compile(r"""(?<![^\s'"(])(?:[A-Za-z]:)?[/\\](?:[^\s/\\'"]+[/\\])+""")
_ABOUT_THE_SETTINGS = ("settings.at", "settings.syntax")
"""One file has the settings or waivers of all datasets, and its mistakes quote them."""
_OF_THE_WHOLE_STORE = ("run.graphs_seen",)


def for_outsiders(run: StoredRun) -> StoredRun:
    content = run.manifest
    sources = {PurePath(each).name for each in content.source.files}

    def told(messages: tuple[Message, ...]) -> tuple[Message, ...]:
        own = (each for each in messages if each.key not in _OF_THE_WHOLE_STORE)
        return tuple(without_folders(each, sources) for each in own)

    rules = (
        structs.replace(rule, cause=without_folders(rule.cause, sources)) if rule.cause else rule
        for rule in content.rules
    )
    changed = replace(
        content,
        # A run that could not read its profile knows that only by its path.
        profile=_from_source(content.profile, ()),
        rules=tuple(rules),
        problems=told(content.problems),
        unenforced=told(content.unenforced),
        unreadable=told(content.unreadable),
        gaps=told(content.gaps),
        notes=told(content.notes),
    )
    return run.with_manifest(changed)


def without_folders(said: Message, sources: Collection[str] = ()) -> Message:
    """A file goes by its name. Inside one of the `sources`, it keeps its path from there."""
    if said.key in _ABOUT_THE_SETTINGS:
        return message("access.hidden_cause")

    def changed(name: str, value: Parameter) -> Parameter:
        if isinstance(value, Message):
            return without_folders(value, sources)
        if isinstance(value, tuple):
            return tuple(cast(str | Message, changed(name, each)) for each in value)
        if not isinstance(value, str):
            return value
        if name in _PLACES or (name == "name" and said.key == "profile.unknown"):
            return ", ".join(_from_source(each, sources) for each in value.split(", "))
        return _FOLDERS.sub("", value) if name == "cause" else value

    parameters = {name: changed(name, value) for name, value in said.parameters.items()}
    return Message(said.key, parameters)


def _from_source(path: str, sources: Collection[str]) -> str:
    if "://" in path:
        return path
    steps = re.split(r"[/\\]", path)
    start = max((index for index, step in enumerate(steps) if step in sources), default=-1)
    return "/".join(steps[start:])


class OwnDatasets(Workspace):
    """A workspace as someone sees it who may see only these datasets. It has no others."""

    def __init__(self, path: Path, names: Collection[str]) -> None:
        super().__init__(path)
        self._names = names

    def datasets(self) -> list[str]:
        return [each for each in super().datasets() if each in self._names]

    def runs(self, dataset: str) -> Iterator[StoredRun]:
        if dataset in self._names:
            yield from map(for_outsiders, super().runs(dataset))

    def _skip(self, folder: Path, cause: Message) -> None:
        super()._skip(folder, without_folders(cause))
