"""Files, loaded into a store that lasts for one run.

It has two engines. sparq takes large files, and Oxigraph takes over whenever sparq declines.
"""

import threading
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Self

import pyoxigraph

from keur.errors import KeurError, QueryError
from keur.files import unread, xml
from keur.files.gather import Document, Gatherer, fingerprint_of
from keur.files.load import yields_nothing
from keur.files.relative_links import RelativeLinks
from keur.messages import Message, message, some
from keur.rdf import Term, Triple, literal
from keur.sparql import queries, rewriting, tree
from keur.sparql.footprint import Functions
from keur.sparql.prebinding import prebound
from keur.sparql.queries import Query
from keur.sparql.tree import Form, Select
from keur.stores import sparq
from keur.stores.credentials import public_address
from keur.stores.loading import Loading
from keur.stores.nodes import bound_to
from keur.stores.oxigraph import Oxigraph
from keur.stores.protocol import SOME_GRAPHS, UNBOUND, Solution, Store, UpdateTargets, number
from keur.stores.results import Rows
from keur.system import machine, tuning
from keur.system.threads import in_background

_MOST_USUAL_WORKERS = 8


class EmbeddedStore:
    is_remote = False
    is_lost = False
    update_targets: UpdateTargets = "both"

    def __init__(
        self,
        scratch: Path | None = None,
        graphs: Sequence[str] = (),
        takes_shortcuts: bool = True,
        by_graph: bool = False,
        excerpt_of: Store | None = None,
    ) -> None:
        """Without a `scratch` folder, it holds only what is added to it, in memory.

        With `by_graph`, it will be asked which graph holds a statement. An excerpt knows its
        datatypes and relative links from the store that it is taken from.
        """
        self.notes: list[Message] = []
        self.on_batch: Callable[[int, int], None] = lambda *_: None
        self.subjects_by_file: dict[str, set[Term]] = {}
        self.functions: Functions = {}
        self.stored_datatypes: Mapping[str, str] = excerpt_of.stored_datatypes if excerpt_of else {}
        self.unread_pages: list[str] = []
        self.gaps: list[Message] = []
        self.unreadable: list[Message] = []
        self.usual_workers = min(machine.cores(), _MOST_USUAL_WORKERS)
        self.fingerprint = ""
        self._scratch, self._graphs = scratch or Path(), graphs
        self._takes_shortcuts, self._needs_graphs = takes_shortcuts, by_graph or bool(graphs)
        self._relative_links: RelativeLinks | Store = excerpt_of or RelativeLinks()
        self._oxigraph = Oxigraph(pyoxigraph.Store(None), graphs)
        self._sparq: sparq.Sparq | None = None
        """While this holds the data, Oxigraph is empty."""
        self._loading: Loading | None = None
        self._has_given_blanks, self._switching = False, threading.Lock()

    @property
    def engine(self) -> str:
        return (self._sparq or self._oxigraph).name

    @property
    def local(self) -> Self:
        return self

    def read(
        self, files: Sequence[Path], contexts: Mapping[str, Path], by_file: bool, shown: str = ""
    ) -> None:
        """`shown` is what to call the one file, if it is a copy."""
        gatherer = Gatherer(self._scratch)
        gatherer.gather(files, shown)
        documents = gatherer.documents
        self._relative_links = RelativeLinks(documents)
        fingerprint = in_background(partial(fingerprint_of, documents))
        if skipped := gatherer.skipped:
            self.notes.append(message("file.skipped", count=len(skipped), files=some(skipped, 50)))
        loading = self._load(documents, contexts, by_file)
        documents, self.unreadable = [*loading.documents], gatherer.problems + loading.unreadable
        # A path that does not exist is a mistake in the command, and not in the delivery.
        if not documents or any(each.key == "file.missing" for each in self.unreadable):
            raise KeurError.of(self.unreadable)
        self.subjects_by_file = loading.subjects_by_file
        self.fingerprint = fingerprint.result()
        if idle := [each.name for each in documents if yields_nothing(each, contexts)]:
            self.notes.append(message("file.no_statements", files=some(idle, 50)))
        in_xml = (each.path for each in documents if each.syntax in ("xml", "envelope"))
        if trimmed := [name for path in in_xml for name in xml.trimmed_iris(path)]:
            self.notes.append(
                message("file.trimmed_iris", count=len(trimmed), iris=some(trimmed, 5))
            )
        self._note_what_is_unread(gatherer.documents, documents, contexts)
        if loading.with_bad_iris:
            self._note_malformed_iris(loading.with_bad_iris, files)

    def read_copy(self, copy: Document, originals: Sequence[Document]) -> None:
        """Loads statements that keur has written down itself, from these files if from any."""
        if unreadable := self._load([copy], {}, False).unreadable:
            raise KeurError.of(unreadable)
        self._relative_links = RelativeLinks(originals)

    def hold(self, statements: Iterable[Solution]) -> None:
        """Keeps a copy of a whole store, on disk."""
        self._oxigraph = Oxigraph(pyoxigraph.Store(self._scratch / "copy"))
        self._oxigraph.add_in_bulk(statements)

    def add(self, triples: Iterable[Triple]) -> None:
        self._in_oxigraph().add(triples)

    def add_new(self, triples: Iterable[Triple]) -> list[Triple]:
        oxigraph = self._in_oxigraph()
        new = [each for each in dict.fromkeys(triples) if not oxigraph.holds(each)]
        oxigraph.add(new)
        return new

    def prepare_for_authors(self) -> None:
        self._in_oxigraph().merge_graphs()

    def can_answer(self, query: Select) -> bool:
        return True

    def call(self, name: str, *arguments: Term) -> Term | None:
        function = self.functions[name]
        given = function.parameters[: len(arguments)]
        values = tree.join(
            *(bound_to(each, [value]) for each, value in zip(given, arguments, strict=False))
        )
        select = tree.authored(replace(prebound(function.query, values, given), limit=1))
        row = next(self.select(Query(select, may_be_unbound=True)), None)
        if not function.query.selected:
            return literal(row is not None)
        return row[0] if row and row[0] != UNBOUND else None

    def select(self, query: Query) -> Iterator[Solution]:
        rows = self._select(query.tree).solutions(query.tree.columns, query.may_be_unbound)
        return self._oxigraph.nodes.with_own_labels(rows)

    def count(self, query: Query) -> int:
        ((found,),) = self._select(rewriting.counted(query.tree)).solutions([rewriting.COUNT])
        return number(found)

    def batches(self, terms: Sequence[Term]) -> list[tuple[Term, ...]]:
        return [
            tuple(terms[index : index + tuning.NAMED_IN_A_FILE])
            for index in range(0, len(terms), tuning.NAMED_IN_A_FILE)
        ]

    def some_graphs(self) -> list[str]:
        return self._oxigraph.named_graphs()[: SOME_GRAPHS.limit]

    def empty_graphs(self) -> list[str]:
        return self._oxigraph.empty_graphs()

    def as_written(self, link: str) -> str | None:
        return self._relative_links.as_written(link)

    def _load(
        self, documents: Sequence[Document], contexts: Mapping[str, Path], by_file: bool
    ) -> Loading:
        self._loading = Loading(documents, contexts, self._scratch, by_file, self._takes_shortcuts)
        if self._takes_shortcuts and not (by_file or self._needs_graphs):
            self._sparq = self._loading.into_sparq()
        if not self._sparq:
            self._oxigraph = Oxigraph(self._loading.into_oxigraph(), self._graphs)
        return self._loading

    def _select(self, query: Select | Form) -> Rows:
        if engine := self._sparq:
            with suppress(sparq.DeclinedError):
                rows = engine.answer(query)
                with self._switching:
                    # Another thread may have left sparq since, and with it these blank nodes.
                    if self._sparq:
                        self._has_given_blanks |= rows.may_have_blanks
                        return rows
        functions = {name: partial(self.call, name) for name in self.functions}
        return self._in_oxigraph().answer(query, functions)

    def _in_oxigraph(self) -> Oxigraph:
        """Leaves sparq for good. Reading the files again is quickest, but gives the blank nodes new
        labels. So once an answer has shown one, the statements are copied instead.
        """
        with self._switching:
            if self._sparq and self._has_given_blanks:
                try:
                    self.hold(self._sparq.statements())
                except sparq.DeclinedError as error:
                    raise QueryError("answer.failed", cause=str(error.__cause__)[:200]) from None
            elif self._sparq and self._loading:
                self._oxigraph = Oxigraph(self._loading.into_oxigraph())
            self._sparq = None
        return self._oxigraph

    def _note_what_is_unread(
        self, gathered: Sequence[Document], read: Sequence[Document], contexts: Mapping[str, Path]
    ) -> None:
        said = self._sparq or self._oxigraph.store
        pages = unread.unread_pages(said, read, contexts)
        self.unread_pages = [public_address(self.as_written(each) or each) for each in pages]
        self.unread_pages += unread.unread_envelopes(read)
        # A record that could not be read is named as such, and must not count as missing too.
        self.gaps = [*unread.shortfalls(said, gathered), *unread.diagnostics(read)]

    def _note_malformed_iris(self, suspects: list[Document], files: Sequence[Path]) -> None:
        found = (term.text for (term,) in self.select(queries.malformed_iris()))
        if iris := sorted(f"<{self.as_written(each) or each}>" for each in found):
            where = suspects[0].name if len(suspects) == 1 else some(map(str, files), 5)
            note = message("file.bad_iris", file=where, count=len(iris), iris=some(iris, 5))
            self.notes.append(note)
