"""The limits on input, and the checks that refuse a file before a parser sees it."""

import mmap
import re
from itertools import accumulate
from pathlib import Path
from xml.parsers import expat

from keur.errors import KeurError

UNPACKED_BYTES = 100 * 10**9
PACKING_RATIO = 500
# Small files may pack better than PACKING_RATIO without harm.
ALWAYS_UNPACKED_BYTES = 50 * 10**6
ARCHIVE_DEPTH = 3
NESTING = 100
ENTITY_CHARACTERS = 10_000
TABLE_BYTES = 20 * 10**6

_JSON_STRING = re.compile(rb'"[^"\\]*+(?:\\.[^"\\]*+)*+"')
_NOT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))
_TURTLE_TOKEN = re.compile(
    rb'"""(?:[^"\\]|\\.|"(?!""))*+"""'
    rb"|'''(?:[^'\\]|\\.|'(?!''))*+'''"
    rb'|"(?:[^"\\\n]|\\.)*+"'
    rb"|'(?:[^'\\\n]|\\.)*+'"
    rb"|(<<|>>)|<[^<>]*+>|\\.|#[^\n]*+"
)


def check_json(text: bytes, name: str) -> None:
    brackets = _JSON_STRING.sub(b"", text).translate(None, _NOT_BRACKETS)
    if max(accumulate(1 if mark in b"[{" else -1 for mark in brackets), default=0) > NESTING:
        raise KeurError("file.too_deep", file=name, limit=NESTING)


def check_triple_terms(path: Path, name: str) -> None:
    """Refuse deeply nested `<< >>`, which the parser would follow until its stack ran out."""
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as text:
        marks = (token[1] for token in _TURTLE_TOKEN.finditer(text) if token[1])
        deepest = max(accumulate(1 if mark == b"<<" else -1 for mark in marks), default=0)
    if deepest > NESTING:
        raise KeurError("file.too_deep", file=name, limit=NESTING)


def check_xml(path: Path, name: str) -> None:
    """Check form, nesting and entities. The RDF parser takes a cut-off file for a whole one."""
    parser = expat.ParserCreate("utf-8")
    sizes: dict[str, int] = {}
    depth = 0

    def declare(entity: str, _is_parameter: bool, value: str | None, *_: str | None) -> None:
        if value is None:
            raise KeurError("file.external_entity", file=name, entity=entity)
        nested = re.findall(r"&([^;&]+);", value)
        sizes[entity] = len(value) + sum(sizes.get(other, 0) for other in nested)
        if sizes[entity] > ENTITY_CHARACTERS:
            raise KeurError("file.entity_too_large", file=name, limit=ENTITY_CHARACTERS)

    def enter(_name: str, _attributes: object) -> None:
        nonlocal depth
        depth += 1
        if depth > NESTING:
            raise KeurError("file.too_deep", file=name, limit=NESTING)

    def leave(_name: str) -> None:
        nonlocal depth
        depth -= 1

    parser.EntityDeclHandler = declare
    parser.StartElementHandler = enter
    parser.EndElementHandler = leave
    try:
        with path.open("rb") as file:
            parser.ParseFile(file)
    except expat.ExpatError as error:
        raise KeurError(
            "file.syntax", file=name, line=str(error.lineno), cause=expat.ErrorString(error.code)
        ) from None
