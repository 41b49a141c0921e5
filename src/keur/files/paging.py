"""Finds where a page of a catalogue says that the rest is.

It knows Hydra, ActivityStreams, TREE (which LDES uses) and SRU. `unread.py` does the same for
pages that were saved.
"""

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from html import unescape
from pathlib import Path
from typing import Any, Protocol
from urllib.parse import parse_qsl, quote, urlencode, urljoin, urlsplit

from pyoxigraph import BlankNode, NamedNode, Quad, Store

from keur.files import load, text
from keur.files.gather import Document, Gatherer
from keur.rdf import NIL, in_both_schemes
from keur.system.disk import temporary_folder


def hydra(*names: str) -> tuple[str, ...]:
    return in_both_schemes(*(f"http://www.w3.org/ns/hydra/core#{each}" for each in names))


def activity(*names: str) -> tuple[str, ...]:
    return in_both_schemes(*(f"https://www.w3.org/ns/activitystreams#{each}" for each in names))


def tree(*names: str) -> tuple[str, ...]:
    return in_both_schemes(*(f"https://w3id.org/tree#{each}" for each in names))


TO_NEXT = (*hydra("next", "nextPage"), *activity("next"))
TO_BRANCH = tree("node")
TO_FIRST = (*tree("view"), *activity("first"))
TO_MEMBER = (*hydra("member"), *activity("items", "orderedItems"), *tree("member"))
_ABOUT_PAGING = {*TO_NEXT, *TO_BRANCH, *TO_FIRST, *TO_MEMBER, *tree("relation"), *activity("href")}
_SIGNS = (b"hydra", b"activitystreams", b"w3id.org/tree")


def element(name: str) -> re.Pattern[bytes]:
    """Finds the text of an XML element, under any prefix."""
    return re.compile(rf"<(?:[\w.-]+:)?{name}(?:\s[^>]*)?(?<!/)>\s*([^<\s][^<]*?)\s*<".encode())


_NEXT_POSITION, TOTAL = element("nextRecordPosition"), element("numberOfRecords")


class Statements(Protocol):
    """What the pages say, in either of the embedded engines."""

    def quads_for_pattern(self, subject: Any, name: Any, value: None, /) -> Iterable[Quad]: ...


@dataclass
class Sequels:
    following: list[str] = field(default_factory=list)
    """The next pages of a row of them. One that was read already is a loop."""
    branches: list[str] = field(default_factory=list)
    """The pages of a tree, which may well lead back to each other."""
    aliases: list[str] = field(default_factory=list)
    """What the page calls itself, which need not be where it was fetched."""


def sequels_of(file: Path, address: str, contexts: Mapping[str, Path]) -> Sequels:
    """Where the page that was fetched from an address says that the catalogue goes on."""

    def in_full(links: Iterable[str]) -> list[str]:
        return sorted({resolved(each, address) for each in links})

    sequels, said = Sequels(), Store()
    with temporary_folder() as scratch:
        gatherer = Gatherer(scratch)
        gatherer.gather([file])
        for document in gatherer.documents:
            if document.syntax == "envelope":
                sequels.following += {_with_start(address, e) for e in next_positions(document)}
            elif _may_have_sequels(document):
                quads = load.quads(replace(document, address=address), contexts)
                said.extend(each for each in quads if each.predicate.value in _ABOUT_PAGING)
    sequels.following += in_full(pages_at(said, TO_NEXT))
    sequels.branches = in_full([*pages_at(said, TO_BRANCH), *first_pages(said)])
    with_relations = {each for each, _ in pairs(said, tree("relation")) if type(each) is NamedNode}
    sequels.aliases = in_full(each.value for each in with_relations if len(with_relations) == 1)
    return sequels


def resolved(link: str, address: str) -> str:
    """A malformed link stays as it is, so that an error can show it."""
    try:
        return urljoin(address, link).partition("#")[0]
    except ValueError:
        return link


def pairs(
    said: Statements, properties: Iterable[str], subject: Any = None
) -> Iterator[tuple[Any, Any]]:
    """The subjects and values of the statements with these properties."""
    for name in properties:
        for quad in said.quads_for_pattern(subject, NamedNode(name), None):
            yield quad.subject, quad.object


def values_of(said: Statements, node: Any, properties: Iterable[str]) -> list[Any]:
    """A text has none, and the store would refuse the question."""
    is_subject = isinstance(node, BlankNode | NamedNode)
    return [value for _, value in pairs(said, properties, node)] if is_subject else []


def pages_at(said: Statements, properties: Iterable[str]) -> Iterator[str]:
    """ActivityStreams may wrap an address in a link object. Any other blank node is at hand."""
    for _, page in pairs(said, properties):
        for term in map(load.term_of, values_of(said, page, activity("href")) or [page]):
            if term.kind != "blank" and term.text.strip() not in ("", NIL):
                yield term.text.strip()


def first_pages(said: Statements) -> list[str]:
    """Where a collection starts, if all that is at hand is its cover.

    Each of its pages may point there too, and often by another address than the one that was read.
    """
    listed = pairs(said, (*TO_MEMBER, *TO_NEXT, *TO_BRANCH))
    is_cover = all(value == NamedNode(NIL) for _, value in listed)
    return list(pages_at(said, TO_FIRST)) if is_cover else []


def next_positions(page: Document) -> list[str]:
    """Some SRU servers give 0, or the position after the last record, on their last page."""
    total = max((int(each) for each in texts(TOTAL, page) if each.isdecimal()), default=math.inf)
    return [
        each for each in texts(_NEXT_POSITION, page) if each.isdecimal() and 0 < int(each) <= total
    ]


def texts(pattern: re.Pattern[bytes], document: Document) -> list[str]:
    found = (
        each for chunk in text.chunks_of_lines(document.path) for each in pattern.findall(chunk)
    )
    return [unescape(each.decode(errors="replace")) for each in found]


def _may_have_sequels(document: Document) -> bool:
    """JSON-LD may have its namespaces in a context elsewhere."""
    return document.syntax == "jsonld" or any(text.contains(document.path, e) for e in _SIGNS)


def _with_start(address: str, position: str) -> str:
    parts = urlsplit(address)
    parameters = dict(parse_qsl(parts.query, keep_blank_values=True)) | {"startRecord": position}
    return parts._replace(query=urlencode(parameters, quote_via=quote)).geturl()
