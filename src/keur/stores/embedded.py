"""Files, loaded into an Oxigraph store that lasts for one run."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, lru_cache, partial
from itertools import islice
from pathlib import Path
from typing import Any, cast

import pyoxigraph
from pyoxigraph import DefaultGraph, NamedNode, Quad

from keur.errors import KeurError, QueryError, reason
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
from keur.sparql.writer import Writer
from keur.stores import literals, regexes
from keur.stores.callbacks import Callbacks
from keur.stores.credentials import public_address
from keur.stores.join_order import in_join_order
from keur.stores.loading import Loading
from keur.stores.nodes import Nodes, bound_to
from keur.stores.protocol import SOME_GRAPHS, UNBOUND, Solution, UpdateTargets, number
from keur.stores.results import Rows
from keur.stores.unwrapping import unwrapping
from keur.system import machine, tuning
from keur.system.threads import in_background

_MOST_USUAL_WORKERS = 8
_JSON = pyoxigraph.QueryResultsFormat.JSON


class EmbeddedStore:
    is_remote = False
    is_lost = False
    update_targets: UpdateTargets = "both"

    def __init__(
        self, scratch: Path | None = None, graphs: Sequence[str] = (), takes_shortcuts: bool = True
    ) -> None:
        """Without a `scratch` folder, it holds only what is added to it, in memory."""
        self.notes: list[Message] = []
        self.on_batch: Callable[[int, int], None] = lambda *_: None
        self.subjects_by_file: dict[str, set[Term]] = {}
        self.functions: Functions = {}
        self.stored_datatypes: Mapping[str, str] = {}
        self.unread_pages: list[str] = []
        self.gaps: list[Message] = []
        self.unreadable: list[Message] = []
        self.usual_workers = min(machine.cores(), _MOST_USUAL_WORKERS)
        self._scratch, self._graphs = scratch or Path(), [NamedNode(graph) for graph in graphs]
        self._relative_links = RelativeLinks()
        self.fingerprint = ""
        self._store = pyoxigraph.Store(None)
        self._takes_shortcuts, self._is_merged = takes_shortcuts, False
        self._nodes = Nodes()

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
        loading = Loading(documents, contexts, self._scratch, by_file, self._takes_shortcuts)
        loading.run()
        documents, self.unreadable = [*loading.documents], gatherer.problems + loading.unreadable
        # A path that does not exist is a mistake in the command, and not in the delivery.
        if not documents or any(each.key == "file.missing" for each in self.unreadable):
            raise KeurError.of(self.unreadable)
        self._store, self.subjects_by_file = loading.store, loading.subjects_by_file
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
        loading = Loading([copy], {}, self._scratch, False, self._takes_shortcuts)
        loading.run()
        if loading.unreadable:
            raise KeurError.of(loading.unreadable)
        self._store, self._relative_links = loading.store, RelativeLinks(originals)

    def hold(self, statements: Iterable[Solution]) -> None:
        """Keeps a copy of a whole endpoint, on disk."""
        self._store = pyoxigraph.Store(self._scratch / "copy")
        self._store.bulk_extend(self._quads((s, p.text, o) for s, p, o in statements))

    def add(self, triples: Iterable[Triple]) -> None:
        waiting = self._quads(triples)
        # The triples may come from a query on this store, which must not run inside a transaction.
        while batch := list(islice(waiting, 50_000)):
            self._store.extend(batch)

    def add_new(self, triples: Iterable[Triple]) -> list[Triple]:
        """Adds those that no checked graph holds yet, and returns them."""

        def is_held(triple: Triple) -> bool:
            (quad,) = self._quads([triple])
            found = self._store.quads_for_pattern(quad.subject, quad.predicate, quad.object)
            return any(not self._checked or each.graph_name in self._checked for each in found)

        new = [each for each in dict.fromkeys(triples) if not is_held(each)]
        self.add(new)
        return new

    def merge_graphs(self) -> None:
        """Copies the checked graphs into one. Without that, a query meets a statement once for each
        graph that holds it. keur's own queries allow for that, but an author's cannot.
        """
        if len(self._graphs) == 1 or not self._has_named_graphs:
            return
        if self._graphs:
            self._store.clear_graph(DefaultGraph())
        listed = f"VALUES ?g {{ {' '.join(map(str, self._graphs))} }}" if self._graphs else ""
        self._store.update(f"INSERT {{ ?s ?p ?o }} WHERE {{ {listed} GRAPH ?g {{ ?s ?p ?o }} }}")
        self._is_merged = True

    def can_answer(self, query: Select) -> bool:
        return True

    def call(self, name: str, *arguments: Term) -> Term | None:
        """The result of one of the profile's functions, or None if it has none."""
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

    def _quads(self, triples: Iterable[Triple]) -> Iterator[Quad]:
        graph = self._checked[0] if self._checked else None
        node: Callable[[Term], Any] = self._nodes.of
        try:
            yield from literals.as_written(
                Quad(node(s), NamedNode(p), node(o), graph) for s, p, o in triples
            )
        except ValueError as error:
            raise QueryError("answer.not_copied", cause=reason(error)) from None

    def select(self, query: Query) -> Iterator[Solution]:
        rows = self._select(query.tree).solutions(query.tree.columns, query.may_be_unbound)
        return self._nodes.with_own_labels(rows)

    def count(self, query: Query) -> int:
        ((found,),) = self._select(rewriting.counted(query.tree)).solutions([rewriting.COUNT])
        return number(found)

    def batches(self, terms: Sequence[Term]) -> list[tuple[Term, ...]]:
        return [
            tuple(terms[index : index + tuning.NAMED_IN_A_FILE])
            for index in range(0, len(terms), tuning.NAMED_IN_A_FILE)
        ]

    def some_graphs(self) -> list[str]:
        return [each.value for each in self._store.named_graphs()][: SOME_GRAPHS.limit]

    def empty_graphs(self) -> list[str]:
        statements = partial(self._store.quads_for_pattern, None, None, None)
        return [each.value for each in self._graphs if not any(statements(each))]

    def as_written(self, link: str) -> str | None:
        return self._relative_links.as_written(link)

    @cached_property
    def _has_named_graphs(self) -> bool:
        return next(self._store.named_graphs(), None) is not None

    @property
    def _checked(self) -> Sequence[NamedNode | DefaultGraph]:
        """The graphs that a query sees. If there are none, it sees all."""
        return [DefaultGraph()] if self._is_merged else self._graphs

    def _select(self, query: Select | Form) -> Rows:
        own = {name: partial(self.call, name) for name in self.functions}
        callbacks = Callbacks(self._nodes, own)
        try:
            ask = partial(
                self._store.query,
                use_default_graph_as_union=not self._checked and self._has_named_graphs,
                default_graph=[*self._checked] or None,
                named_graphs=[*self._graphs] or None,
                custom_functions=callbacks.by_name,
                custom_aggregate_functions=callbacks.aggregates,
            )
            written = Writer(stored=literals.stored).query(tree.rewritten(query, self._adapted))
            # Serialising runs the whole query in Rust, while other threads have the interpreter.
            # The answer gets no name, or an error would carry it to a thread that may not free it.
            body = cast(pyoxigraph.QuerySolutions, ask(written)).serialize(format=_JSON) or b""
            callbacks.require_success()
            return Rows(body)
        except OSError as error:
            raise QueryError("answer.failed", cause=reason(error)) from None
        except (RuntimeError, SyntaxError) as error:
            raise QueryError("answer.rejected", cause=reason(error)[:200]) from None

    def _adapted(self, node: object) -> object:
        if isinstance(node, tree.Values):
            return node
        if not isinstance(node, tree.AuthoredSelect):
            return None
        return regexes.with_python(unwrapping(in_join_order(node)), _ask_an_empty_store)

    def _note_what_is_unread(
        self, gathered: Sequence[Document], read: Sequence[Document], contexts: Mapping[str, Path]
    ) -> None:
        pages = unread.unread_pages(self._store, read, contexts)
        self.unread_pages = [public_address(self.as_written(each) or each) for each in pages]
        self.unread_pages += unread.unread_envelopes(read)
        # A record that could not be read is named as such, and must not count as missing too.
        self.gaps = [*unread.shortfalls(self._store, gathered), *unread.diagnostics(read)]

    def _note_malformed_iris(self, suspects: list[Document], files: Sequence[Path]) -> None:
        found = (term.text for (term,) in self.select(queries.malformed_iris()))
        if iris := sorted(f"<{self.as_written(each) or each}>" for each in found):
            where = suspects[0].name if len(suspects) == 1 else some(map(str, files), 5)
            note = message("file.bad_iris", file=where, count=len(iris), iris=some(iris, 5))
            self.notes.append(note)


@lru_cache(maxsize=1000)
def _ask_an_empty_store(query: Select) -> list[Solution]:
    return list(EmbeddedStore().select(Query(query)))
