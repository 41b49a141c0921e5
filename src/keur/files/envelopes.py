"""Cuts the broken records out of an OAI-PMH or SRU page, so that its other records can be read."""

import io
import re
from collections.abc import Iterator
from html import unescape
from itertools import pairwise
from typing import NamedTuple

import pyoxigraph

from keur.errors import KeurError
from keur.files import xml
from keur.messages import Message, message

# An XML parser stops at the first fault, so the records are found by their first two tags.
_START = re.compile(rb"<((?:[\w.-]+:)?)record(?:\s[^<>]*)?>\s*<\1(?:header|record[A-Z])")
_IDENTIFIER = re.compile(rb"<(?:[\w.-]+:)?(?:identifier|recordIdentifier|recordPosition)>([^<]*)<")


class BrokenRecord(NamedTuple):
    identifier: str
    line: int
    cause: str | Message


def read(page: bytes, name: str) -> tuple[xml.Reader, list[xml.Record]]:
    """Raises a `KeurError` unless every record is sound RDF/XML."""
    reader = xml.Reader(name, is_envelope=True)
    records = list(reader.records(io.BytesIO(page)))
    reader.require_rdf_in_all()
    for record in records:
        try:
            syntax = pyoxigraph.RdfFormat.RDF_XML
            list(pyoxigraph.parse(record.content, syntax, base_iri="file:///", lenient=True))
        except SyntaxError as error:
            line, cause = str(record.line), error.msg[:300]
            raise KeurError("file.syntax", file=name, line=line, cause=cause) from None
    return reader, records


def without_broken_records(page: bytes, name: str) -> tuple[bytes, list[BrokenRecord]]:
    """Each record is tried alone in the page's own envelope. If that envelope is at fault itself,
    as in a page that is cut off, no record is called broken.
    """
    spans = list(_spans(page))
    if not spans:
        return page, []
    head, tail = page[: spans[0][0]], page[spans[-1][1] :]
    # Without its records, a page with a warning looks like an error message.
    if (fault := _fault(head + tail, name)) and fault.key != "file.error_page":
        return page, []
    kept, broken, position, lines_before = [], [], 0, 0
    for start, end in spans:
        kept.append(page[position:start])
        lines_before += page.count(b"\n", position, start)
        record, position = page[start:end], end
        if fault := _fault(head + record + tail, name):
            broken.append(_described(record, fault, lines_before, head.count(b"\n")))
        # Its line ends stay, so that the other records keep their line numbers.
        kept.append(b"\n" * record.count(b"\n") if fault else record)
        lines_before += record.count(b"\n")
    return b"".join([*kept, tail]), broken


def has_records(page: bytes) -> bool:
    return bool(_START.search(page))


def _spans(page: bytes) -> Iterator[tuple[int, int]]:
    for start, following in pairwise([*_START.finditer(page), None]):
        assert start
        limit, closing = following.start() if following else len(page), b"</%srecord>" % start[1]
        end = page.rfind(closing, start.start(), limit)
        yield start.start(), limit if end < 0 else end + len(closing)


def _fault(page: bytes, name: str) -> Message | None:
    try:
        read(page, name)
    except KeurError as error:
        return error.message
    return None


def _described(record: bytes, fault: Message, lines_before: int, head_lines: int) -> BrokenRecord:
    found = _IDENTIFIER.search(record)
    identifier = unescape(found[1].decode(errors="replace").strip()) if found else "?"
    if fault.key != "file.syntax":
        cause = {
            "file.records_without_rdf": message("file.not_rdf"),
            "file.record_is_diagnostic": Message("file.diagnostic", fault.parameters),
        }.get(fault.key, fault)
        return BrokenRecord(identifier, lines_before + 1, cause)
    within = min(int(str(fault.parameters["line"])) - head_lines, record.count(b"\n") + 1)
    return BrokenRecord(identifier, lines_before + within, str(fault.parameters["cause"]))
