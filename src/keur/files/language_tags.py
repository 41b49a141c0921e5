"""Language tags as they were written: with their capitals, as in `en-GB`, and if malformed."""

import json
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import cast

from pyoxigraph import Literal, NamedNode, Quad, RdfFormat, parse

from keur.files import text
from keur.files.gather import Document

WRAPPED = "urn:keur:language:"
_WRITABLE = re.compile(r"[a-zA-Z]+(-[a-zA-Z0-9]+)*")
_TAG = re.compile(rb"""(?:"@language"\s*:\s*"|xml:lang\s*=\s*["']|["']@)([A-Za-z][\w-]*)""")


def capitalised_tags(documents: Sequence[Document]) -> dict[str, str]:
    """By their lower case. Of a tag that is written in several ways, the commonest counts."""
    chunks = (chunk for each in documents for chunk in text.chunks_of_lines(each.path))
    uses = Counter(tag.decode() for chunk in chunks for tag in _TAG.findall(chunk))
    usual = {tag.lower(): tag for tag, _ in reversed(uses.most_common())}
    return {lower: tag for lower, tag in usual.items() if tag != lower}


def with_tags(quads: Iterable[Quad], tags: Mapping[str, str]) -> Iterator[Quad]:
    for quad in quads:
        value = quad.object
        if type(value) is Literal and not value.direction and value.language in tags:
            quad = _with_value(quad, tagged(value.value, tags[value.language or ""]))
        yield quad


def tagged(content: str, tag: str) -> Literal:
    """Only Oxigraph's lenient JSON-LD parser takes any tag as it is."""
    written = json.dumps({"a:": {"@value": content, "@language": tag}})
    (made,) = parse(written, RdfFormat.JSON_LD, lenient=True)
    return cast(Literal, made.object)


def malformed_tag(quad: Quad) -> str:
    """One that Turtle and its kin cannot write, such as `en_US`."""
    tag = quad.object.language if type(quad.object) is Literal else None
    return tag if tag and not _WRITABLE.fullmatch(tag) else ""


def wrapped(quad: Quad) -> Quad:
    """With a datatype in place of a malformed tag, so that a copy in N-Quads can hold it."""
    if not (tag := malformed_tag(quad)):
        return quad
    datatype = NamedNode(WRAPPED + tag.encode().hex())
    return _with_value(quad, Literal(cast(Literal, quad.object).value, datatype=datatype))


def unwrapped(quad: Quad) -> Quad:
    value = quad.object
    if type(value) is not Literal or not value.datatype.value.startswith(WRAPPED):
        return quad
    tag = bytes.fromhex(value.datatype.value.removeprefix(WRAPPED)).decode()
    return _with_value(quad, tagged(value.value, tag))


def _with_value(quad: Quad, value: Literal) -> Quad:
    return Quad(quad.subject, quad.predicate, value, quad.graph_name)
