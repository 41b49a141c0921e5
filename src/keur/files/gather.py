"""From the paths that a user names to plain UTF-8 documents of a known format."""

import bz2
import gzip
import io
import lzma
import os
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import count
from pathlib import Path, PurePosixPath
from typing import IO
from urllib.parse import quote

from keur.errors import KeurError, reason
from keur.files import compressed, limits, text
from keur.files.formats import SYNTAX_BY_SUFFIX, Syntax, syntax_of, syntax_of_damaged
from keur.messages import Message
from keur.system.disk import writing_to

_PACKED_SUFFIXES = {".gz", ".bz2", ".xz", ".zip", ".tar", ".tgz"}
_STREAMS: dict[bytes, Callable[[IO[bytes]], Iterator[bytes]]] = {
    b"\x1f\x8b": lambda packed: _chunks(gzip.GzipFile(fileobj=packed)),
    b"BZh": lambda packed: compressed.chunks_of(packed, bz2.BZ2Decompressor),
    b"\xfd7zXZ": lambda packed: compressed.chunks_of(packed, lzma.LZMADecompressor),
}
_PACKED = re.compile(
    rb"\x1f\x8b|BZh[1-9]|\xfd7zXZ|PK\x03\x04|PK\x05\x06|.{257}ustar[\0 ]", re.DOTALL
)
_OTHER_PACKING = (b"7z\xbc\xaf", b"\x28\xb5\x2f\xfd", b"Rar!")
_OFFICE_PARTS = {"[Content_Types].xml", "mimetype"}
# zipfile raises RuntimeError for a password and for a method that it lacks.
_DAMAGE = (OSError, EOFError, RuntimeError, zlib.error, lzma.LZMAError)


@dataclass(frozen=True)
class Document:
    name: str
    """The file as the user knows it, for messages."""
    path: Path
    syntax: Syntax
    place: str
    """Its path among the sources: the same wherever those lie and however it is packed."""

    address: str = ""
    """Where it was fetched from, if its relative links are to lead there."""
    keeps_labels: bool = False
    """Its blank nodes keep their labels in the store, which is safe only for keur's own copy."""
    has_wrapped_tags: bool = False
    """It is such a copy, and `language_tags.wrapped` has changed some of its statements."""

    @property
    def base(self) -> str:
        return self.address or "file:///" + quote(self.place, errors="surrogateescape")

    @property
    def is_turtle(self) -> bool:
        return self.syntax in ("turtle", "trig", "nquads")


def fingerprint_of(documents: Sequence[Document]) -> str:
    """It is the same for the same content, however the files were touched or packed since."""
    checksum, size = 0, 0
    for document in documents:
        checksum = zlib.crc32(document.base.encode(), checksum)
        with document.path.open("rb") as file:
            while block := file.read(16 * text.CHUNK):
                checksum, size = zlib.crc32(block, checksum), size + len(block)
    return f"{size}:{checksum:08x}"


class Gatherer:
    """Collects documents, unpacking and recoding into `scratch` where that is needed."""

    def __init__(self, scratch: Path, most_unpacked: int = limits.UNPACKED_BYTES) -> None:
        self._most_unpacked = most_unpacked
        self.documents: list[Document] = []
        self.skipped: list[str] = []
        self.problems: list[Message] = []
        self._scratch = scratch
        self._copies = (scratch / str(number) for number in count())
        self._unpacked_bytes = 0

    def gather(self, paths: Sequence[Path], shown: str = "") -> None:
        folders = [path.absolute() if path.is_dir() else path.absolute().parent for path in paths]
        root = os.path.commonpath(folders)
        seen: set[Path] = set()
        for path in paths:
            with self._noting_problems(str(path)):
                if not os.path.lexists(path):
                    raise KeurError("file.missing", file=str(path))
                for file in list(files_in(path)):
                    if file.resolve() not in seen:
                        seen.add(file.resolve())
                        place = PurePosixPath(Path(os.path.relpath(file, root)).as_posix())
                        name = f"{shown} ({file.name})" if shown and len(paths) > 1 else shown
                        self._add(file, name or str(file), place, named=file == path)
        if not self.documents and not self.problems:
            raise KeurError("file.none_found", file=", ".join(map(str, paths)))

    @contextmanager
    def _noting_problems(self, name: str) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            file = str(error.filename or name)
            self.problems.append(
                KeurError("file.unreadable", file=file, cause=reason(error)).message
            )
        except KeurError as error:
            if error.message.key in ("file.unwritable", "file.unpacks_too_large"):
                raise
            self.problems.append(error.message)

    def _add(
        self, path: Path, name: str, place: PurePosixPath, named: bool, depth: int = 0
    ) -> None:
        # A part of a dump, such as `dump.nt.001`, has its ending before its number.
        suffix = PurePosixPath(re.sub(r"\.\d+$", "", place.name) or "_").suffix.lower()
        expected = named or suffix in SYNTAX_BY_SUFFIX
        with self._noting_problems(name):
            if path.is_fifo():
                # A pipe can be read only once, so it is copied.
                with path.open("rb") as pipe:
                    path = self._unpacked(_chunks(pipe), name, limits.UNPACKED_BYTES)
            magic = _magic(path)
            if magic.startswith(_OTHER_PACKING):
                raise KeurError("file.unknown_packing", file=name)
            if _PACKED.match(magic):
                self._unpack(path, name, place, named, depth + 1)
            elif syntax := _syntax(suffix, text.opening(path, name)):
                with writing_to(self._scratch):
                    plain = text.as_plain_utf8(path, name, next(self._copies))
                self.documents.append(Document(name, plain, syntax, str(place)))
            elif expected or suffix in _PACKED_SUFFIXES:
                raise KeurError("file.unknown_format", file=name)
            else:
                self.skipped.append(name)

    def _unpack(self, path: Path, name: str, place: PurePosixPath, named: bool, depth: int) -> None:
        if depth > limits.ARCHIVE_DEPTH:
            raise KeurError("file.too_deep", file=name, limit=limits.ARCHIVE_DEPTH)
        room = max(path.stat().st_size * limits.PACKING_RATIO, limits.ALWAYS_UNPACKED_BYTES)
        magic = _magic(path)
        opener = next((each for start, each in _STREAMS.items() if magic.startswith(start)), None)
        documents_before = len(self.documents)
        try:
            if opener:
                with path.open("rb") as packed:
                    inner = self._unpacked(opener(packed), name, room)
                is_named_so = place.suffix.lower() in _PACKED_SUFFIXES
                self._add(
                    inner, name, place.with_suffix("") if is_named_so else place, named, depth
                )
                return
            for member, content in self._members(path, name, room):
                inside = PurePosixPath(member)
                if not any(map(_is_hidden, inside.parts)):
                    inner = self._unpacked(_chunks(content), name, room)
                    room -= inner.stat().st_size
                    self._add(inner, f"{name}/{inside}", place.parent / inside, False, depth)
        except (*_DAMAGE, zipfile.BadZipFile, tarfile.TarError) as error:
            # Nothing of a broken file is used, not even the members that came before the damage.
            del self.documents[documents_before:]
            raise KeurError("file.bad_archive", file=name, cause=reason(error)) from None

    def _members(self, path: Path, name: str, room: int) -> Iterator[tuple[str, IO[bytes]]]:
        if _magic(path)[257:262] == b"ustar":
            with tarfile.open(path, "r:") as tar:
                for entry in tar:
                    if entry.isfile() and (content := tar.extractfile(entry)):
                        yield entry.name, content
                # tarfile takes an archive that is cut between two members for a whole one.
                if path.stat().st_size < tar.offset + tarfile.BLOCKSIZE or _magic(
                    path, tar.offset
                ).strip(b"\0"):
                    raise EOFError("unexpected end of data")
            return
        with zipfile.ZipFile(path) as archive:
            if _OFFICE_PARTS & set(archive.namelist()):
                self.skipped.append(name)
                return
            if sum(member.file_size for member in archive.infolist()) > room:
                raise _too_large(name)
            for member in sorted(archive.infolist(), key=lambda member: member.filename):
                if not member.is_dir():
                    with archive.open(member) as content:
                        yield member.filename, content

    def _unpacked(self, chunks: Iterator[bytes], name: str, room: int) -> Path:
        copy = next(self._copies)
        with writing_to(self._scratch):
            target = copy.open("wb", buffering=0)
        with target:
            for chunk in chunks:
                with writing_to(self._scratch):
                    while chunk:
                        written = target.write(chunk)
                        self._unpacked_bytes, chunk = (
                            self._unpacked_bytes + written,
                            chunk[written:],
                        )
                if target.tell() > room or self._unpacked_bytes > self._most_unpacked:
                    raise _too_large(name)
        return copy


def files_in(path: Path) -> Iterator[Path]:
    return _walk(path) if path.is_dir() else iter([path])


def may_be_data(file: Path) -> bool:
    with file.open("rb") as content:
        return starts_as_data(content.read(1 << 16), file.suffix)


def starts_as_data(head: bytes, suffix: str) -> bool:
    try:
        opening = head[: 1 << 16].decode(text.encoding_of(head), errors="replace")
    except LookupError:
        return True
    return bool(_PACKED.match(head) or syntax_of(suffix.lower(), opening))


def _chunks(file: IO[bytes] | io.BufferedIOBase) -> Iterator[bytes]:
    return iter(lambda: file.read(text.CHUNK), b"")


def _magic(path: Path, start: int = 0) -> bytes:
    with path.open("rb") as file:
        file.seek(start)
        return file.read(300)


def _syntax(suffix: str, opening: str) -> Syntax | None:
    return syntax_of(suffix, opening) or syntax_of_damaged(suffix, opening)


def _too_large(name: str) -> KeurError:
    return KeurError(
        "file.unpacks_too_large",
        file=name,
        ratio=limits.PACKING_RATIO,
        limit=limits.UNPACKED_BYTES // 10**9,
    )


def _is_hidden(name: str) -> bool:
    return name == "__MACOSX" or (name.startswith(".") and name not in (".", ".."))


def _walk(folder: Path, above: frozenset[Path] = frozenset()) -> Iterator[Path]:
    for path in sorted(folder.iterdir()):
        if _is_hidden(path.name) or path.is_fifo() or path.is_socket():
            continue
        if not path.is_dir():
            yield path
        elif path.resolve() not in above:
            yield from _walk(path, above | {folder.resolve()})
