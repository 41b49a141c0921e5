"""Copies of a source's statements in a scratch folder, to correct, check and save."""

import shutil
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Any, BinaryIO

from pyoxigraph import Quad

from keur.errors import KeurError
from keur.files import text, writing
from keur.files.gather import Document, Gatherer
from keur.files.language_tags import capitalised_tags, with_tags
from keur.files.load import quads, term_of
from keur.files.relative_links import RelativeLinks
from keur.messages import message
from keur.rdf import Triple
from keur.stores.nodes import Nodes
from keur.system.disk import writing_to


class Copies:
    def __init__(
        self, folder: Path, originals: Sequence[Document], contexts: Mapping[str, Path]
    ) -> None:
        """There are no `originals` for an endpoint."""
        self.originals, self._contexts = originals, contexts
        self._paths = (folder / f"copy-{number}.nq" for number in count())
        self._has_odd_iris = not originals or any(map(_may_need_escapes, originals))

    def original_statements(self) -> Iterator[Quad]:
        for each in self.originals:
            yield from quads(each, self._contexts)

    def of(self, statements: Iterable[Quad], keeps_labels: bool) -> Document:
        """A store loads a copy more slowly if its blank nodes are to keep their labels."""
        path = next(self._paths)
        if self._has_odd_iris:
            statements = writing.with_iris(statements, writing.escaped)
        with writing_to(path), path.open("wb") as file:
            writing.write(statements, file, path.name, {})
        return Document(path.name, path, "nquads", path.name, keeps_labels=keeps_labels)

    def of_triples(self, triples: Iterable[Triple]) -> Document:
        return self.of(Nodes().quads(triples), keeps_labels=True)

    def save(self, copy: Document, file: BinaryIO, name: str, prefixes: Mapping[str, str]) -> None:
        """Writes a copy for its owner, with links and language tags as the source had them."""
        relative, escapes = RelativeLinks(self.originals), writing.needs_escapes(name)

        def as_in_source(link: str) -> str:
            written = relative.as_written(link)
            link = link if written is None else written
            return writing.escaped(link) if escapes else link

        statements: Iterable[Quad] = quads(replace(copy, keeps_labels=True), {})
        if self._has_odd_iris or text.contains(copy.path, b"<file:"):
            statements = writing.with_iris(statements, as_in_source)
        if tags := capitalised_tags(self.originals):
            statements = with_tags(statements, tags)
        if escapes:
            writing.write(statements, file, name, prefixes)
            return
        path = next(self._paths).with_suffix("." + writing.format_of(name).file_extension)
        with writing_to(path), path.open("wb") as draft:
            writing.write(statements, draft, name.removesuffix(".gz"), prefixes)
        self._require_same(copy, path, name)
        with path.open("rb") as checked, writing.packed(file, name) as target:
            shutil.copyfileobj(checked, target)

    def _require_same(self, copy: Document, written: Path, name: str) -> None:
        """RDF/XML and JSON-LD cannot hold every statement, and their writers may not say so."""
        scratch = written.with_suffix("")
        scratch.mkdir()
        gatherer = Gatherer(scratch)
        gatherer.gather([written], name)
        if _digest([copy]) != _digest(gatherer.documents):
            raise KeurError("file.not_in_syntax", file=name, cause=message("file.lost_statements"))


def _may_need_escapes(document: Document) -> bool:
    """Turtle and its kin can have such a character in an IRI only as an escape."""
    escapes = (b"\\u00", b"\\U000000")
    return not document.is_turtle or any(text.contains(document.path, each) for each in escapes)


def _digest(documents: Sequence[Document]) -> int:
    """The same for the same statements in any order, whatever their blank nodes are called."""

    def lasting(node: Any) -> object:
        term = term_of(node) if hasattr(node, "value") else None
        is_placed = term and (term.kind == "blank" or term.text.startswith("file:"))
        return None if is_placed else term and term._replace(language=term.language.lower())

    return sum(hash(tuple(map(lasting, quad))) for each in documents for quad in quads(each, {}))
