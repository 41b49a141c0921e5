"""Loads files into an engine, with their literals as written. What cannot be read is left out."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import count
from pathlib import Path

import pyoxigraph
from pyoxigraph import Quad

from keur.errors import KeurError
from keur.files import load, turtle
from keur.files.envelopes import has_records, without_broken_records
from keur.files.gather import Document
from keur.messages import Message, message
from keur.rdf import Term
from keur.stores import literals, sparq
from keur.stores.room import OutOfRoomError, Room
from keur.system.disk import writing_to
from keur.system.threads import in_background


@dataclass
class Loading:
    documents: Sequence[Document]
    contexts: Mapping[str, Path]
    scratch: Path
    by_file: bool
    takes_shortcuts: bool
    subjects_by_file: dict[str, set[Term]] = field(default_factory=dict)
    with_bad_iris: list[Document] = field(default_factory=list)
    """The documents that may have a malformed IRI."""
    unreadable: list[Message] = field(default_factory=list)
    _store: pyoxigraph.Store = field(default_factory=pyoxigraph.Store)
    _names: Iterator[int] = field(default_factory=count)

    def into_sparq(self) -> sparq.Sparq | None:
        """None if sparq declines. It takes only files in which it finds no fault."""
        suspects = in_background(self._documents_with_bad_iris)
        engine = sparq.loaded(self.documents, self.contexts, self.scratch)
        self.with_bad_iris = suspects.result()
        return engine

    def into_oxigraph(self) -> pyoxigraph.Store:
        """Afterwards, `documents` has only what could be read, and the store nothing else."""
        while faults := self._attempt():
            # Part of a broken file may be in the store by now, so the others are loaded anew.
            self.documents = [
                kept
                for each in self.documents
                if (kept := self._rest_of(each, faults[each]) if each in faults else each)
            ]
        return self._store

    def _attempt(self) -> dict[Document, Message]:
        suspects = in_background(self._documents_with_bad_iris)
        faults = self._load()
        self.with_bad_iris = suspects.result()
        return faults | {
            each: fault for each in self.with_bad_iris if (fault := turtle.unclosed_iri(each))
        }

    def _rest_of(self, document: Document, fault: Message) -> Document | None:
        """A saved page of a harvest loses only its broken records. Any other file is left out."""
        if document.syntax == "envelope":
            page, name = document.path.read_bytes(), document.name
            rest, broken = without_broken_records(page, name)
            if broken and has_records(rest):
                self.unreadable += [
                    message("file.broken_record", file=name, line=str(n), record=record, cause=why)
                    for record, n, why in broken
                ]
                copy = self.scratch / f"rest-{next(self._names)}"
                with writing_to(self.scratch):
                    copy.write_bytes(rest)
                return replace(document, path=copy)
        self.unreadable.append(fault)
        return None

    def _documents_with_bad_iris(self) -> list[Document]:
        return [
            e for e in self.documents if not self.takes_shortcuts or turtle.may_have_bad_iris(e)
        ]

    def _load(self) -> dict[Document, Message]:
        self._store, self.subjects_by_file = pyoxigraph.Store(None), {}
        room = Room(self.documents)
        if room.is_likely_enough:
            with suppress(OutOfRoomError):
                # In memory, the bulk loader is no quicker and takes half as much room again.
                return self._fill(lambda quads: self._store.extend(room.watched(quads)))
        self._store = pyoxigraph.Store(self.scratch / f"store-{next(self._names)}")
        faults = self._fill(self._store.bulk_extend)
        if not faults:
            # Or else the store compacts its files during the queries, which halves their speed.
            self._store.optimize()
        return faults

    def _fill(self, add: Callable[[Iterable[Quad]], None]) -> dict[Document, Message]:
        faults = {}
        for document in self.documents:
            found = literals.as_written(load.quads(document, self.contexts))
            try:
                add(self._noting_subjects(document, found) if self.by_file else found)
            except KeurError as error:
                faults[document] = error.message
        return faults

    def _noting_subjects(self, document: Document, quads: Iterable[Quad]) -> Iterator[Quad]:
        seen = self.subjects_by_file.setdefault(document.place, set())
        for quad in quads:
            seen.add(load.term_of(quad.subject))
            yield quad
