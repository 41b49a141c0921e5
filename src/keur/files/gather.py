"""From the paths that a user names to plain UTF-8 documents of a known format."""

import bz2
import gzip
import io
import os
import re
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count
from pathlib import Path, PurePosixPath
from typing import IO
from urllib.parse import quote

from keur.errors import KeurError, reason
from keur.files import limits, text
from keur.files.formats import SYNTAX_BY_SUFFIX, Syntax, syntax_of

# In a folder or an archive, these are looked into; any other unknown ending is passed over.
_GENERIC_SUFFIXES = {"", ".xml", ".txt", ".json", ".dat", ".data"}
_PACKED_SUFFIXES = {".gz", ".bz2", ".zip"}
_OTHER_PACKING = (b"\xfd7zXZ", b"7z\xbc\xaf", b"\x28\xb5\x2f\xfd", b"Rar!")


@dataclass(frozen=True)
class Document:
    name: str
    """The file as the user knows it, for messages."""
    path: Path
    syntax: Syntax
    base: str
    """The base of relative IRIs: the same wherever the file lies and however it is packed."""


class Gatherer:
    """Collects documents, unpacking and recoding into `scratch` where that is needed."""

    def __init__(self, scratch: Path) -> None:
        self.documents: list[Document] = []
        self.skipped: list[str] = []
        self._copies = (scratch / str(number) for number in count())
        self._unpacked_bytes = 0

    def gather(self, paths: Sequence[Path]) -> None:
        for path in paths:
            if not os.path.lexists(path):
                raise KeurError("file.missing", file=str(path))
        folders = [path.absolute() if path.is_dir() else path.absolute().parent for path in paths]
        root = os.path.commonpath(folders)
        seen: set[Path] = set()
        for path in paths:
            try:
                for file in list(_walk(path)) if path.is_dir() else [path]:
                    if file.resolve() not in seen:
                        seen.add(file.resolve())
                        place = PurePosixPath(Path(os.path.relpath(file, root)).as_posix())
                        self._add(self._seekable(file), str(file), place, named=file == path)
            except OSError as error:
                file_name = str(error.filename or path)
                raise KeurError("file.unreadable", file=file_name, cause=reason(error)) from None
        if not self.documents:
            raise KeurError("file.none_found", file=", ".join(map(str, paths)))

    def _seekable(self, file: Path) -> Path:
        """A pipe can be read only once, so it is copied."""
        if not file.is_fifo():
            return file
        with file.open("rb") as pipe:
            return self._unpacked(pipe, str(file), limits.UNPACKED_BYTES)

    def _add(
        self, path: Path, name: str, place: PurePosixPath, named: bool, depth: int = 0
    ) -> None:
        suffix = place.suffix.lower()
        expected = named or suffix in SYNTAX_BY_SUFFIX
        with path.open("rb") as file:
            magic = file.read(8)
        if magic.startswith(_OTHER_PACKING) and (expected or len(place.suffixes) > 1):
            raise KeurError("file.unknown_packing", file=name)
        if not expected and suffix not in _GENERIC_SUFFIXES | _PACKED_SUFFIXES:
            self.skipped.append(name)
        elif re.match(rb"\x1f\x8b|BZh[1-9]|PK\x03\x04|PK\x05\x06", magic):
            self._unpack(path, name, place, named, depth + 1, magic)
        elif syntax := syntax_of(suffix, text.opening(path, name)):
            plain = text.as_plain_utf8(path, name, next(self._copies))
            base = "file:///" + quote(str(place), errors="surrogateescape")
            self.documents.append(Document(name, plain, syntax, base))
        elif expected:
            raise KeurError("file.unknown_format", file=name)
        else:
            self.skipped.append(name)

    def _unpack(
        self, path: Path, name: str, place: PurePosixPath, named: bool, depth: int, magic: bytes
    ) -> None:
        if depth > limits.ARCHIVE_DEPTH:
            raise KeurError("file.too_deep", file=name, limit=limits.ARCHIVE_DEPTH)
        room = max(path.stat().st_size * limits.PACKING_RATIO, limits.ALWAYS_UNPACKED_BYTES)
        try:
            if magic.startswith(b"PK"):
                self._unzip(path, name, place, depth, room)
                return
            with bz2.open(path) if magic.startswith(b"BZ") else gzip.open(path) as packed:
                inner = self._unpacked(packed, name, room)
        # zipfile raises RuntimeError for a password and for a method that it lacks.
        except (OSError, EOFError, zlib.error, zipfile.BadZipFile, RuntimeError) as error:
            raise KeurError("file.bad_archive", file=name, cause=reason(error)) from None
        if place.suffix.lower() in _PACKED_SUFFIXES:
            place = place.with_suffix("")
        self._add(inner, name, place, named, depth)

    def _unzip(self, path: Path, name: str, place: PurePosixPath, depth: int, room: int) -> None:
        with zipfile.ZipFile(path) as archive:
            if sum(member.file_size for member in archive.infolist()) > room:
                raise _too_large(name)
            for member in sorted(archive.infolist(), key=lambda member: member.filename):
                inside = PurePosixPath(member.filename)
                if not member.is_dir() and not any(map(_is_hidden, inside.parts)):
                    with archive.open(member) as packed:
                        inner = self._unpacked(packed, name, room)
                    self._add(inner, f"{name}/{inside}", place.parent / inside, False, depth)

    def _unpacked(self, packed: IO[bytes] | io.BufferedIOBase, name: str, room: int) -> Path:
        copy = next(self._copies)
        with copy.open("wb") as target:
            while chunk := packed.read(text.CHUNK):
                self._unpacked_bytes += target.write(chunk)
                if target.tell() > room or self._unpacked_bytes > limits.UNPACKED_BYTES:
                    raise _too_large(name)
        return copy


def _too_large(name: str) -> KeurError:
    return KeurError(
        "file.unpacks_too_large",
        file=name,
        ratio=limits.PACKING_RATIO,
        limit=limits.UNPACKED_BYTES // 10**9,
    )


def _is_hidden(name: str) -> bool:
    return name == "__MACOSX" or (name.startswith(".") and name != "..")


def _walk(folder: Path, above: frozenset[Path] = frozenset()) -> Iterator[Path]:
    for path in sorted(folder.iterdir()):
        if _is_hidden(path.name) or path.is_fifo() or path.is_socket():
            continue
        if not path.is_dir():
            yield path
        elif path.resolve() not in above:
            yield from _walk(path, above | {folder.resolve()})
