"""Loads files into an Oxigraph store: in memory if they fit, and with their literals as written."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import count
from pathlib import Path

import pyoxigraph
from pyoxigraph import Quad

from keur.errors import KeurError
from keur.files import turtle
from keur.files.envelopes import has_records, without_broken_records
from keur.files.gather import Document
from keur.files.load import load, term_of
from keur.messages import Message, message
from keur.rdf import Term
from keur.stores import literals
from keur.stores.literal_scan import may_hold_rewritten
from keur.stores.room import OutOfRoomError, Room
from keur.system import tuning
from keur.system.disk import writing_to
from keur.system.threads import in_background


@dataclass
class Loading:
    documents: Sequence[Document]
    contexts: Mapping[str, Path]
    scratch: Path
    by_file: bool
    takes_shortcuts: bool
    store: pyoxigraph.Store = field(default_factory=pyoxigraph.Store)
    subjects_by_file: dict[str, set[Term]] = field(default_factory=dict)
    with_bad_iris: list[Document] = field(default_factory=list)
    """The documents that may have a malformed IRI."""
    unreadable: list[Message] = field(default_factory=list)
    _names: Iterator[int] = field(default_factory=count)

    def run(self) -> None:
        """Afterwards, `documents` has only what could be read, and the store nothing else."""
        while faults := self._attempt():
            # Part of a broken file may be in the store by now, so the others are loaded anew.
            self.documents = [
                kept
                for each in self.documents
                if (kept := self._rest_of(each, faults[each]) if each in faults else each)
            ]

    def _attempt(self) -> dict[Document, Message]:
        documents = self.documents
        # A careful load passes every statement through Python. Nearly always the start of a file
        # tells whether that is needed. The rest is looked at while it is loaded.
        careful = set(documents)
        if self.takes_shortcuts and not self.by_file:
            start = tuning.PIECES_BEFORE_THE_LOAD
            careful = {each for each in documents if may_hold_rewritten(each, start)}
        late = in_background(lambda: set(filter(may_hold_rewritten, set(documents) - careful)))
        suspects = in_background(lambda: list(filter(self._may_have_bad_iris, documents)))
        faults = self._load(careful)
        self.with_bad_iris = suspects.result()
        faults |= {
            each: fault for each in self.with_bad_iris if (fault := turtle.unclosed_iri(each))
        }
        if late.result() and not faults:
            return self._load(careful | late.result())
        return faults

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

    def _may_have_bad_iris(self, document: Document) -> bool:
        return not self.takes_shortcuts or turtle.may_have_bad_iris(document)

    def _load(self, careful: set[Document]) -> dict[Document, Message]:
        self.store, self.subjects_by_file = pyoxigraph.Store(None), {}
        room = Room(self.documents)
        if room.is_likely_enough:
            with suppress(OutOfRoomError):
                watch = None if room.is_surely_enough else room.require_more
                return self._fill(careful, False, watch)
        self.store = pyoxigraph.Store(self.scratch / f"store-{next(self._names)}")
        faults = self._fill(careful, True, None)
        if not faults:
            # Or else the store compacts its files during the queries, which halves their speed.
            self.store.optimize()
        return faults

    def _fill(
        self, careful: set[Document], is_on_disk: bool, watch: Callable[[], None] | None
    ) -> dict[Document, Message]:
        faults = {}
        for document in self.documents:
            change = partial(self._on_the_way, document) if document in careful else None
            try:
                # In memory, the bulk loader is no quicker and takes half as much room again.
                load(self.store, document, self.contexts, is_on_disk, change, watch)
            except KeurError as error:
                faults[document] = error.message
        return faults

    def _on_the_way(self, document: Document, quads: Iterable[Quad]) -> Iterator[Quad]:
        seen = self.subjects_by_file.setdefault(document.place, set()) if self.by_file else None
        for quad in literals.as_written(quads):
            if seen is not None:
                seen.add(term_of(quad.subject))
            yield quad
