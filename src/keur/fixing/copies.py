"""Copies of a source's statements in a scratch folder, to correct, check and save."""

import shutil
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Any, BinaryIO

from pyoxigraph import Quad

from keur.errors import KeurError
from keur.files import text, writing
from keur.files.gather import Document, Gatherer
from keur.files.language_tags import WRAPPED, capitalised_tags, with_tags, wrapped
from keur.files.load import quads, term_of
from keur.files.relative_links import RelativeLinks
from keur.files.xml_literals import with_own_namespaces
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
        self._may_be_odd = not originals or any(map(_may_be_odd, originals))

    def original_statements(self) -> Iterator[Quad]:
        for each in self.originals:
            found = quads(each, self._contexts)
            is_xml = each.syntax in ("xml", "envelope")
            yield from map(with_own_namespaces, found) if is_xml else found

    def of(self, statements: Iterable[Quad], keeps_labels: bool) -> Document:
        """A store loads a copy more slowly if its blank nodes are to keep their labels."""
        path = next(self._paths)
        if self._may_be_odd:
            statements = writing.with_iris(map(wrapped, statements), writing.escaped)
        with writing_to(path), path.open("wb") as file:
            writing.write(statements, file, path.name, {})
        copy = Document(path.name, path, "nquads", path.name, keeps_labels=keeps_labels)
        is_wrapped = self._may_be_odd and text.contains(path, WRAPPED.encode())
        return replace(copy, has_wrapped_tags=is_wrapped)

    def of_triples(self, triples: Iterable[Triple]) -> Document:
        return self.of(Nodes().quads(triples), keeps_labels=True)

    def save(self, copy: Document, file: BinaryIO, name: str, prefixes: Mapping[str, str]) -> None:
        """Writes a copy for its owner, with links and language tags as the source had them."""
        relative, escapes = RelativeLinks(self.originals), writing.needs_escapes(name)

        def as_in_source(link: str) -> str:
            if (written := relative.as_written(link)) is not None:
                if not writing.allows_relative_links(name):
                    raise KeurError("file.needs_base", file=name, link=written)
                # In two files, the same relative link may name two different things.
                link = written if len(self.originals) == 1 else link.removeprefix("file:///")
            return writing.escaped(link) if escapes else link

        statements: Iterable[Quad] = quads(replace(copy, keeps_labels=True), {})
        if self._may_be_odd or text.contains(copy.path, b"<file:"):
            statements = writing.with_iris(statements, as_in_source)
        if tags := capitalised_tags(self.originals):
            statements = with_tags(statements, tags)
        if escapes:
            if copy.has_wrapped_tags:
                statements = writing.with_writable_tags(statements, name)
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
        with suppress(KeurError):
            gatherer.gather([written], name)
            if _digest([copy]) == _digest(gatherer.documents):
                return
        raise KeurError("file.not_in_syntax", file=name, cause=message("file.lost_statements"))


def _may_be_odd(document: Document) -> bool:
    """Whether it may have an IRI or a language tag that N-Quads cannot hold as it is.

    Turtle and its kin can have no such tag, and such an IRI only through an escape.
    """
    escapes = (b"\\u00", b"\\U000000")
    return not document.is_turtle or any(text.contains(document.path, each) for each in escapes)


def _digest(documents: Sequence[Document]) -> int:
    """The same for the same statements in any order, whatever their blank nodes are called."""

    def lasting(node: Any) -> object:
        term = term_of(node) if hasattr(node, "value") else None
        is_placed = term and (term.kind == "blank" or term.text.startswith("file:"))
        return None if is_placed else term and term._replace(language=term.language.lower())

    return sum(hash(tuple(map(lasting, quad))) for each in documents for quad in quads(each, {}))
