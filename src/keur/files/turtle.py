"""Faults in Turtle and its kin that the parser, in its lenient mode, would let through."""

import mmap
import re
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import accumulate
from pathlib import Path

from keur.errors import KeurError
from keur.files import limits, text
from keur.files.gather import Document
from keur.messages import Message, message

_LEGAL_IN_IRI = bytes(set(range(0x21, 256)) - set(b'<>"{}|^`\\'))
_NO_BRACKETS = (
    rb'"""(?:[^"\\]++|\\.|"(?!""))*+"""'
    rb"|'''(?:[^'\\]++|\\.|'(?!''))*+'''"
    rb'|"(?:[^"\\\n]++|\\.)*+"'
    rb"|'(?:[^'\\\n]++|\\.)*+'"
    rb"|\\.|#[^\n]*+"
)
_TOKEN = re.compile(_NO_BRACKETS + rb"|(<<|>>)|<[^<>]*+>")
_EVEN_UNCLOSED = re.compile(
    rb'"""(?:[^"\\]++|\\.|"(?!""))*+(?:""")?|"(?:[^"\\]++|\\.)*+"?'
    rb"|'''(?:[^'\\]++|\\.|'(?!''))*+(?:''')?|'(?:[^'\\]++|\\.)*+'?"
    rb"|\\.|#[^\n]*+|<<|<[^>]*+",
    re.DOTALL,
)
_SOUND = re.compile(rb"(?:[^<\"'#\\]++|" + _NO_BRACKETS + rb"|<<|<(?:(?!\s\")[^<>\n])*+>)*+")
_PREFIX = re.compile(r"(?im)(?:^|(?<=\.) )\s*@?prefix\s+([a-z]\w*):\s*<([^>\s]+:[^>\s]*)>")
_DIRECTIVES = (re.compile(rb"prefix\s[^<]{0,99}<"), re.compile(rb"base\s*<"))


def most_directives(file: Path) -> int:
    """How often it declares a prefix or a base. Text that looks like a directive counts too."""
    chunks = (each.lower() for each in text.chunks_of_lines(file, 16 * text.CHUNK))
    return sum(len(directive.findall(chunk)) for chunk in chunks for directive in _DIRECTIVES)


def declared_prefixes(opening: str) -> dict[str, str]:
    """Of a prefix that is declared twice, the first counts."""
    return dict(reversed(_PREFIX.findall(opening)))


def may_have_bad_iris(document: Document) -> bool:
    """Far quicker than having the parser validate."""
    if not document.is_turtle:
        return document.syntax != "cordata"
    marks = (chunk.translate(None, _LEGAL_IN_IRI) for chunk in text.chunks_of_lines(document.path))
    return any(each.count(b"<") != each.count(b"<>") for each in marks)


def unclosed_iri(document: Document) -> Message | None:
    """An IRI without its `>` would swallow every statement up to the next one."""
    if not document.is_turtle:
        return None
    with _content(document) as content:
        sound = _SOUND.match(content)
        end = sound.end() if sound else 0
        if content[end : end + 1] != b"<":
            return None
        line = _line_of(end, content)
    cause = message("file.unclosed_iri")
    return message("file.syntax", file=document.name, line=str(line), cause=cause)


def line_of_overlong_token(document: Document) -> int:
    """Where the text starts that is too long for the parser. Mostly its closing mark is missing."""
    with _content(document) as content:
        spans = [
            each.span()
            for each in _EVEN_UNCLOSED.finditer(content)
            if each.end() - each.start() > limits.TOKEN_BYTES // 2
        ]
        return _line_of(spans[0][0], content) if spans else 1


def check_triple_terms(document: Document) -> None:
    """Refuse deeply nested `<< >>`, which the parser would follow until its stack ran out."""
    if text.contains(document.path, b"<<"):
        with _content(document) as content:
            marks = (token[1] for token in _TOKEN.finditer(content) if token[1])
            deepest = max(accumulate(1 if mark == b"<<" else -1 for mark in marks), default=0)
        if deepest > limits.NESTING:
            raise KeurError("file.too_deep", file=document.name, limit=limits.NESTING)


def _line_of(position: int, content: mmap.mmap) -> int:
    starts = range(0, position, text.CHUNK)
    return 1 + sum(content[each : min(each + text.CHUNK, position)].count(b"\n") for each in starts)


@contextmanager
def _content(document: Document) -> Iterator[mmap.mmap]:
    with (
        document.path.open("rb") as file,
        mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content,
    ):
        yield content
