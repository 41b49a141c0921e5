"""Writes statements in the syntax that a file's name asks for, as they come."""

import gzip
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, nullcontext
from pathlib import PurePath
from typing import Any, BinaryIO, cast

import pyoxigraph
from pyoxigraph import DefaultGraph, NamedNode, Quad, RdfFormat

from keur.errors import KeurError, reason
from keur.files.language_tags import malformed_tag
from keur.messages import message

FORMAT_BY_ENDING = {
    ".ttl": RdfFormat.TURTLE,
    ".trig": RdfFormat.TRIG,
    ".nt": RdfFormat.N_TRIPLES,
    ".nq": RdfFormat.N_QUADS,
    ".rdf": RdfFormat.RDF_XML,
    ".jsonld": RdfFormat.JSON_LD,
}
_OTHER_ENDINGS = {
    ".turtle": ".ttl",
    ".nquads": ".nq",
    ".xml": ".rdf",
    ".owl": ".rdf",
    ".json": ".jsonld",
}
_ESCAPE_THEMSELVES = (RdfFormat.RDF_XML, RdfFormat.JSON_LD)
_ENDS_IN_A_NAME = re.compile(r"[^\W\d][\w.-]*$")
_ENDS_AN_IRI = re.compile(r"[\\<>\n\r]")


def format_of(name: str) -> RdfFormat:
    ending = PurePath(name.lower().removesuffix(".gz")).suffix
    if found := FORMAT_BY_ENDING.get(_OTHER_ENDINGS.get(ending, ending)):
        return found
    raise KeurError("file.no_syntax", file=name, endings=", ".join(FORMAT_BY_ENDING))


def write(quads: Iterable[Quad], file: BinaryIO, name: str, prefixes: Mapping[str, str]) -> None:
    """Every IRI that is to stand between angle brackets must have been `escaped`."""
    syntax = format_of(name)
    if not syntax.supports_datasets:
        quads = _without_graphs(quads, name)
    with packed(file, name) as target:
        if syntax == RdfFormat.RDF_XML:
            quads = _with_names_for_xml(quads, name)
            target = cast(BinaryIO, _KeepingReturns(target))
        try:
            pyoxigraph.serialize(quads, target, syntax, prefixes=dict(prefixes))
        except ValueError as error:
            raise KeurError("file.not_in_syntax", file=name, cause=reason(error)) from None


def packed(file: BinaryIO, name: str) -> AbstractContextManager[BinaryIO]:
    if not name.lower().endswith(".gz"):
        return nullcontext(file)
    return cast(BinaryIO, gzip.GzipFile("", "wb", 6, file))


def needs_escapes(name: str) -> bool:
    return format_of(name) not in _ESCAPE_THEMSELVES


def allows_relative_links(name: str) -> bool:
    return format_of(name) not in (RdfFormat.N_TRIPLES, RdfFormat.N_QUADS)


def with_writable_tags(quads: Iterable[Quad], name: str) -> Iterator[Quad]:
    """The serializer would write any tag, and leave a file that no parser reads."""
    for quad in quads:
        if tag := malformed_tag(quad):
            raise KeurError("file.bad_tag", file=name, tag=tag)
        yield quad


def escaped(iri: str) -> str:
    """The serializer writes an IRI as it is, and a malformed one may hold any character."""
    return _ENDS_AN_IRI.sub(lambda each: f"\\u{ord(each[0]):04X}", iri)


def with_iris(quads: Iterable[Quad], change: Callable[[str], str]) -> Iterator[Quad]:
    def changed(node: Any) -> Any:
        if type(node) is not NamedNode or (text := change(node.value)) == node.value:
            return node
        return any_named_node(text)

    for quad in quads:
        nodes = tuple(quad)
        new = tuple(map(changed, nodes))
        yield quad if new == nodes else Quad(*new)


def any_named_node(text: str) -> NamedNode:
    """Also for a malformed or relative IRI, which only Oxigraph's lenient parser will make."""
    try:
        return NamedNode(text)
    except ValueError:
        spelled_out = "".join(f"\\U{ord(each):08X}" for each in text)
        return cast(NamedNode, leniently(f"<{spelled_out}>"))


def leniently(written: str) -> object:
    try:
        (quad,) = pyoxigraph.parse(f"<a:> <a:> {written} .", RdfFormat.N_TRIPLES, lenient=True)
    except SyntaxError as error:
        raise ValueError(error.msg) from None
    return quad.object


class _KeepingReturns:
    """A reader of XML takes a bare carriage return for a line feed."""

    def __init__(self, file: BinaryIO) -> None:
        self._file, self.flush = file, file.flush

    def write(self, content: bytes) -> int:
        self._file.write(bytes(content).replace(b"\r", b"&#13;"))
        return len(content)


def _with_names_for_xml(quads: Iterable[Quad], name: str) -> Iterator[Quad]:
    for quad in quads:
        if not _ENDS_IN_A_NAME.search(quad.predicate.value):
            cause = message("file.no_xml_name", property=quad.predicate.value)
            raise KeurError("file.not_in_syntax", file=name, cause=cause)
        yield quad


def _without_graphs(quads: Iterable[Quad], name: str) -> Iterator[Quad]:
    for quad in quads:
        if type(quad.graph_name) is not DefaultGraph:
            raise KeurError("file.needs_graphs", file=name, graph=str(quad.graph_name))
        yield quad
