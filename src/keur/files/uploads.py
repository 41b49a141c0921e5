"""Puts files from a browser on disk, under names that cannot leave their folder."""

from collections.abc import Sequence
from pathlib import Path, PureWindowsPath
from typing import Protocol

from keur.system.disk import writing_to


class Upload(Protocol):
    name: str
    size: int

    def getbuffer(self) -> memoryview: ...


def store_uploads(folder: Path, uploads: Sequence[Upload]) -> list[Path]:
    paths: list[Path] = []
    with writing_to(folder):
        folder.mkdir(parents=True)
        for number, upload in enumerate(uploads):
            name = "".join(filter(str.isprintable, PureWindowsPath(upload.name).name)).lstrip(".")
            path = folder / (name.encode()[-200:].decode(errors="ignore") or "data")
            paths.append(path.with_name(f"{number}-{path.name}") if path.exists() else path)
            paths[-1].write_bytes(upload.getbuffer())
    return paths
