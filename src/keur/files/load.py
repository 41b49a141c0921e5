"""Parsing documents, with errors that name the file and line."""

import io
import json
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import pyoxigraph
from pyoxigraph import Quad, RdfFormat

from keur.errors import KeurError
from keur.files import cordata, jsonld, limits, text, turtle, xml
from keur.files.gather import Document, Gatherer
from keur.files.language_tags import unwrapped
from keur.rdf import TRIPLE_TERM, Term, Triple, typed_literal
from keur.system.disk import temporary_folder

Contexts = Mapping[str, Path]

_FORMATS = {
    "turtle": RdfFormat.TURTLE,
    "trig": RdfFormat.TRIG,
    "nquads": RdfFormat.N_QUADS,
    "xml": RdfFormat.RDF_XML,
    "envelope": RdfFormat.RDF_XML,
    "jsonld": RdfFormat.JSON_LD,
}


class _Piece(NamedTuple):
    """A file, or a record in one. Each has its own blank nodes."""

    content: bytes | None = None
    line: int = 1

    def arguments(self, document: Document) -> dict[str, Any]:
        """Malformed IRIs are let in, for the caller to look for and report."""
        source = {"path": document.path} if self.content is None else {"input": self.content}
        return {
            **source,
            "format": _FORMATS[document.syntax],
            "base_iri": document.base,
            "lenient": True,
        }


def quads(document: Document, contexts: Contexts) -> Iterator[Quad]:
    if document.syntax == "cordata":
        with _explaining(document, _Piece()):
            yield from cordata.quads(document.path, document.name)
        return
    for piece in _pieces(document, contexts):
        with _explaining(document, piece):
            renames = not document.keeps_labels
            found = pyoxigraph.parse(**piece.arguments(document), rename_blank_nodes=renames)
            if document.has_wrapped_tags:
                yield from map(unwrapped, found)
            else:
                yield from found if document.is_turtle else map(_without_empty_language, found)


def yields_nothing(document: Document, contexts: Contexts) -> bool:
    if document.is_turtle and document.path.stat().st_size:
        return next(pyoxigraph.parse(**_Piece().arguments(document)), None) is None
    # A large file of another kind would have to be read in full once more.
    is_small = document.path.stat().st_size < 5 * text.CHUNK
    return is_small and next(quads(document, contexts), None) is None


def statements(paths: Sequence[Path], shown: str = "") -> Iterator[tuple[Document, list[Triple]]]:
    """The documents in a profile's or vocabulary's files, each with what it says."""
    with temporary_folder() as scratch:
        gatherer = Gatherer(scratch)
        gatherer.gather(paths, shown)
        problems = gatherer.problems
        for document in gatherer.documents:
            try:
                if turtle.may_have_bad_iris(document) and (fault := turtle.unclosed_iri(document)):
                    raise KeurError.of([fault])
                found = [(term_of(s), p.value, term_of(o)) for s, p, o, _ in quads(document, {})]
            except KeurError as error:
                problems.append(error.message)
            else:
                yield document, found
    if problems:
        raise KeurError.of(problems)


def term_of(node: Any) -> Term:
    if isinstance(node, pyoxigraph.NamedNode):
        return Term("iri", node.value)
    if isinstance(node, pyoxigraph.Literal):
        language = f"{node.language}--{node.direction}" if node.direction else node.language
        return typed_literal(node.value, language, node.datatype.value)
    if isinstance(node, pyoxigraph.BlankNode):
        return Term("blank", node.value)
    return Term("blank", TRIPLE_TERM + str(node))


def triple_of(term: Term) -> Triple | None:
    """The statement that a triple term stands for. None for any other term."""
    if term.kind != "blank" or not term.text.startswith(TRIPLE_TERM):
        return None
    line = f"{term.text.removeprefix(TRIPLE_TERM)} ."
    try:
        (quad,) = pyoxigraph.parse(line, RdfFormat.N_TRIPLES, lenient=True)
    except SyntaxError:
        return None
    return term_of(quad.subject), quad.predicate.value, term_of(quad.object)


def _without_empty_language(quad: Quad) -> Quad:
    """`xml:lang=""` means that a text has no language. The lenient parser keeps it as one."""
    value = quad.object
    if isinstance(value, pyoxigraph.Literal) and value.language == "":
        return Quad(quad.subject, quad.predicate, pyoxigraph.Literal(value.value), quad.graph_name)
    return quad


def _pieces(document: Document, contexts: Contexts) -> Iterator[_Piece]:
    if document.path.stat().st_size == 0:
        return
    with _explaining(document, _Piece()):
        if document.is_turtle:
            turtle.check_triple_terms(document)
            yield _Piece()
        elif document.syntax == "jsonld":
            yield from _json_records(document, contexts)
        else:
            yield from _xml_records(document)


def _json_records(document: Document, contexts: Contexts) -> Iterator[_Piece]:
    local = jsonld.Contexts(contexts, document.name)
    for line, value in jsonld.values(document.path, document.name):
        if jsonld.lacks_context(value):
            raise KeurError("file.no_context", file=document.name, line=str(line))
        yield _Piece(json.dumps(local.written_in(value)).encode(), line)


def _xml_records(document: Document) -> Iterator[_Piece]:
    with document.path.open("rb") as file:
        is_envelope = document.syntax == "envelope"
        is_plain = not is_envelope and xml.is_plain(file)
        file.seek(0)
        reader = xml.Reader(document.name, is_envelope, copies=not is_plain)
        yield from (_Piece(record.content, record.line) for record in reader.records(file))
    reader.require_rdf_in_all()
    if is_plain:
        yield _Piece()


@contextmanager
def _explaining(document: Document, piece: _Piece) -> Iterator[None]:
    try:
        yield
    except MemoryError as error:
        # The parser says this also when it has reached its own limit.
        if "buffer" not in str(error):
            raise
        line = turtle.line_of_overlong_token(document) if document.is_turtle else piece.line
        limit = limits.TOKEN_BYTES // 2**20
        raise KeurError("file.long_text", file=document.name, line=str(line), limit=limit) from None
    except (SyntaxError, KeurError, UnicodeError) as error:
        text.require_decodable(document.path, document.name)
        if not isinstance(error, SyntaxError):
            raise
        cause = re.sub(r"^Parser error [^:]*: ", "", error.msg)[:300]
        line = piece.line - 1 + (error.lineno or _line_of_error(document, piece))
        raise KeurError("file.syntax", file=document.name, line=str(line), cause=cause) from None


def _line_of_error(document: Document, piece: _Piece) -> int:
    """The XML parser gives no position, so it is fed again, a line at a time."""
    source = io.FileIO(document.path) if piece.content is None else io.BytesIO(piece.content)
    with _LineCounter(source) as lines:
        try:
            arguments: dict[str, Any] = _Piece(b"").arguments(document) | {"input": lines}
            for _ in pyoxigraph.parse(**arguments):
                pass
        except SyntaxError:
            return max(lines.line, 1)
    return 1


class _LineCounter(io.BufferedReader):
    line = 0
    _at_start = True

    def read(self, size: int | None = -1, /) -> bytes:
        piece = self.readline(size)
        self.line += bool(piece) and self._at_start
        self._at_start = piece.endswith(b"\n")
        return piece
