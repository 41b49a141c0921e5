"""Text encodings: byte-order marks, UTF-16, declared code pages and line ends."""

import codecs
import re
from collections.abc import Iterator
from pathlib import Path

from keur.errors import KeurError, reason
from keur.files import limits

CHUNK = 1 << 20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_WINDOWS_1252 = {0xDC00 + n: bytes([n]).decode("cp1252", "replace") for n in range(128, 256)}
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*?encoding\s*=\s*["']([\w.:-]+)["']""")
_DECLARATION = re.compile(r"^\s*<\?xml\s[^>]*\?>")


def encoding_of(head: bytes) -> str:
    """The encoding that a file's first bytes mark or declare; UTF-8 if they do neither."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    if head[1:4:2] == b"\0\0" and all(head[0:4:2]):
        return "utf-16-le"
    if head[0:4:2] == b"\0\0" and all(head[1:4:2]):
        return "utf-16-be"
    declared = _DECLARED.match(head)
    name = declared[1].decode().lower() if declared else "utf-8"
    # A declaration that reads as ASCII is not in UTF-16, whatever it says.
    return "utf-8" if name.startswith(("utf-16", "utf8")) else name


def opening(path: Path, name: str) -> str:
    """The first few thousand characters, to tell a file's format by."""
    with path.open("rb") as file:
        head = file.read(1 << 16)
    try:
        return head.decode(encoding_of(head), errors="replace")
    except LookupError:
        raise KeurError("file.unknown_encoding", file=name, encoding=encoding_of(head)) from None


def chunks_of_lines(path: Path, size: int = CHUNK) -> Iterator[bytes]:
    with path.open("rb") as file:
        while chunk := file.read(size) + file.readline(CHUNK):
            yield chunk


def contains(path: Path, needle: bytes) -> bool:
    """In large blocks, since after each it must wait for the other threads."""
    last, search = b"", re.compile(re.escape(needle)).search
    with path.open("rb") as file:
        while block := file.read(16 * CHUNK):
            # Python finds a single byte quickest by itself, and more bytes with a pattern.
            is_inside = needle in block if len(needle) == 1 else search(block)
            if is_inside or needle in last + block[: len(needle)]:
                return True
            last = block[-len(needle) :]
    return False


def as_plain_utf8(path: Path, name: str, copy: Path) -> Path:
    """Return the file if it is plain UTF-8 with Unix line ends, else a `copy` that is."""
    with path.open("rb") as file:
        head = file.read(1024)
    encoding = encoding_of(head)
    misdeclared = _DECLARED.match(head) and not re.match(rb"<\?xml[^>]*(?i:utf-8)", head)
    if encoding == "utf-8" and not misdeclared and not contains(path, b"\r"):
        return path
    try:
        with path.open(encoding=encoding) as source, copy.open("wb") as target:
            target.write(_DECLARATION.sub("", source.read(CHUNK)).encode())
            while chunk := source.read(CHUNK):
                target.write(chunk.encode())
    except UnicodeError:
        require_decodable(path, name, encoding)
        raise
    return copy


def require_decodable(path: Path, name: str, encoding: str = "utf-8") -> None:
    """Name the first line that is not in the encoding. Data has too many code pages to guess."""
    decoder = codecs.getincrementaldecoder(encoding)()
    line = 0
    try:
        with path.open("rb") as file:
            for raw in file:
                line += 1
                decoder.decode(raw)
        decoder.decode(b"", final=True)
    except UnicodeError:
        raise KeurError(
            "file.encoding", file=name, line=str(line), encoding=encoding.upper()
        ) from None


def read_small(path: Path) -> bytes:
    """Read a profile or settings file."""
    try:
        if path.stat().st_size > limits.TABLE_BYTES:
            raise KeurError("file.too_large", file=str(path), limit=limits.TABLE_BYTES // 10**6)
        return path.read_bytes()
    except FileNotFoundError:
        raise KeurError("file.missing", file=str(path)) from None
    except OSError as error:
        raise KeurError("file.unreadable", file=str(path), cause=reason(error)) from None


def is_unicode(raw: bytes) -> bool:
    try:
        raw.decode(encoding_of(raw[:1024]))
    except (UnicodeError, LookupError):
        return False
    return True


def read_text(path: Path) -> str:
    """Read a file that a person edited: Unicode if it can be, else Windows-1252."""
    raw = read_small(path)
    if is_unicode(raw):
        text = raw.decode(encoding_of(raw[:1024]))
    else:
        # Byte by byte, because a UTF-8 file may have had one such character pasted in.
        text = raw.decode("utf-8-sig", errors="surrogateescape").translate(_WINDOWS_1252)
    return re.sub(r"\r+\n?", "\n", text).rstrip("\x1a\0")
