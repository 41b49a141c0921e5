"""Loading documents into an Oxigraph store, with errors that name the file and line."""

import io
import json
import re
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import pyoxigraph
from pyoxigraph import RdfFormat

from keur.errors import KeurError, reason
from keur.files import cordata, limits, text
from keur.files.gather import Document

Reader = Callable[..., None]
_FORMATS = {
    "turtle": RdfFormat.TURTLE,
    "trig": RdfFormat.TRIG,
    "nquads": RdfFormat.N_QUADS,
    "xml": RdfFormat.RDF_XML,
    "jsonld": RdfFormat.JSON_LD,
}


def load(
    store: pyoxigraph.Store, document: Document, contexts: Mapping[str, Path], in_bulk: bool = False
) -> None:
    """Load a document. Malformed IRIs are let in, for the caller to look for and report."""
    if document.path.stat().st_size == 0:
        return
    read = partial(store.bulk_load if in_bulk else store.load, base_iri=document.base, lenient=True)
    try:
        if document.syntax == "cordata":
            store.bulk_extend(cordata.quads(document.path, document.name))
        elif document.syntax == "jsonld":
            _load_json_ld(read, document, contexts)
        elif document.syntax == "xml":
            _load_xml(read, document)
        else:
            _load_lines(read, document)
    except (SyntaxError, KeurError, UnicodeError) as error:
        text.require_decodable(document.path, document.name)
        if isinstance(error, SyntaxError):
            raise _syntax_error(document, error, error.lineno) from None
        raise
    except (OSError, MemoryError) as error:
        raise KeurError("file.unreadable", file=document.name, cause=reason(error)) from None


def _load_lines(read: Reader, document: Document) -> None:
    if text.contains(document.path, b"<<"):
        limits.check_triple_terms(document.path, document.name)
    syntax = _FORMATS[document.syntax]
    read(path=document.path, format=syntax)


def _load_xml(read: Reader, document: Document) -> None:
    limits.check_xml(document.path, document.name)
    syntax = RdfFormat.RDF_XML
    try:
        read(path=document.path, format=syntax)
    except SyntaxError as error:
        # This parser gives no position, so it is fed again, a line at a time.
        with _LineCounter(io.FileIO(document.path)) as lines:
            try:
                for _ in pyoxigraph.parse(lines, syntax, base_iri=document.base, lenient=True):
                    pass
            except SyntaxError:
                raise _syntax_error(document, error, lines.line) from None
        raise


class _LineCounter(io.BufferedReader):
    line = 0
    _at_start = True

    def read(self, size: int | None = -1, /) -> bytes:
        piece = self.readline(size)
        self.line += bool(piece) and self._at_start
        self._at_start = piece.endswith(b"\n")
        return piece


def _load_json_ld(read: Reader, document: Document, contexts: Mapping[str, Path]) -> None:
    raw = document.path.read_bytes()
    limits.check_json(raw, document.name)
    try:
        read(raw, RdfFormat.JSON_LD)
    except SyntaxError as error:
        if "remote context" not in str(error):
            raise
        inlined = _with_contexts(_parse_json(raw, document.name), document.name, contexts, ())
        read(json.dumps(inlined), RdfFormat.JSON_LD)


def _with_contexts(
    node: Any, name: str, contexts: Mapping[str, Path], open_urls: tuple[str, ...]
) -> Any:
    """Replace each reference to a remote context by the local copy that the user supplied."""

    def local(context: Any) -> list[Any]:
        if isinstance(context, list):
            return [part for entry in context for part in local(entry)]
        url = context.get("@import") if isinstance(context, dict) else context
        if not isinstance(url, str):
            return [_with_contexts(context, name, contexts, open_urls)]
        if url not in contexts or url in open_urls:
            raise KeurError("file.remote_context", file=name, url=url)
        raw = text.read_text(contexts[url]).encode()
        limits.check_json(raw, str(contexts[url]))
        copy = _parse_json(raw, str(contexts[url]))
        if not isinstance(copy, dict) or "@context" not in copy:
            copy = {"@context": copy}
        parts: list[Any] = _with_contexts(copy, name, contexts, (*open_urls, url))["@context"]
        if isinstance(context, dict):
            parts += local({key: value for key, value in context.items() if key != "@import"})
        return parts

    if isinstance(node, list):
        return [_with_contexts(entry, name, contexts, open_urls) for entry in node]
    if not isinstance(node, dict):
        return node
    return {
        key: local(value) if key == "@context" else _with_contexts(value, name, contexts, open_urls)
        for key, value in node.items()
    }


def _parse_json(raw: bytes, name: str) -> Any:
    try:
        return json.loads(raw)
    except json.JSONDecodeError as error:
        raise KeurError("file.syntax", file=name, line=str(error.lineno), cause=error.msg) from None


def _syntax_error(document: Document, error: SyntaxError, line: int | None) -> KeurError:
    cause = re.sub(r"^Parser error [^:]*: ", "", error.msg)[:300]
    if line is None:
        return KeurError("file.invalid", file=document.name, cause=cause)
    return KeurError("file.syntax", file=document.name, line=str(line), cause=cause)
