"""Files, loaded into an Oxigraph store that lasts for one run."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, lru_cache, partial
from itertools import islice
from pathlib import Path
from typing import Any

import pyoxigraph
from pyoxigraph import Literal, NamedNode, Quad

from keur.errors import KeurError, QueryError, reason
from keur.files import paging, text, turtle, xml
from keur.files.gather import Document, Gatherer
from keur.files.load import load, term_of, yields_nothing
from keur.messages import Message, message, some
from keur.rdf import Term, Triple, is_iri, literal
from keur.sparql import paths, queries, rewriting, tree
from keur.sparql.footprint import Functions
from keur.sparql.prebinding import prebound
from keur.sparql.queries import Query
from keur.sparql.tree import Form, Select
from keur.sparql.writer import Writer
from keur.stores import literals
from keur.stores.credentials import public_address
from keur.stores.join_order import in_join_order
from keur.stores.nodes import ANY_TERM, Nodes, bound_to, decoded_term
from keur.stores.protocol import SOME_GRAPHS, UNBOUND, Solution, UpdateTargets, number
from keur.stores.results import Rows
from keur.stores.room import OutOfRoomError, Room
from keur.system import machine, tuning
from keur.system.threads import in_background

_MOST_USUAL_WORKERS = 8


class EmbeddedStore:
    is_remote = False
    is_lost = False
    update_targets: UpdateTargets = "both"

    def __init__(self, scratch: Path | None = None, graphs: Sequence[str] = ()) -> None:
        """Without a `scratch` folder, it holds only what is added to it, in memory."""
        self.notes: list[Message] = []
        self.on_batch: Callable[[int, int], None] = lambda *_: None
        self.subjects_by_file: dict[str, set[Term]] = {}
        self.functions: Functions = {}
        self.stored_datatypes: Mapping[str, str] = {}
        self.unread_pages: list[str] = []
        self.usual_workers = min(machine.cores(), _MOST_USUAL_WORKERS)
        self._scratch, self._graphs = scratch or Path(), [NamedNode(graph) for graph in graphs]
        self._documents: list[Document] = []
        self._store = pyoxigraph.Store(None)
        self._has_wrapped_literals = False
        self._nodes = Nodes()

    def read(
        self, files: Sequence[Path], contexts: Mapping[str, Path], by_file: bool, shown: str = ""
    ) -> None:
        """`shown` is what to call the one file, if it is a copy."""
        gatherer = Gatherer(self._scratch)
        gatherer.gather(files, shown)
        self._documents = documents = gatherer.documents
        if skipped := gatherer.skipped:
            self.notes.append(message("file.skipped", count=len(skipped), files=some(skipped, 50)))
        # Nearly always the start of a file tells. The rest is looked at while it is loaded.
        careful = {
            each
            for each in documents
            if by_file or literals.may_be_rewritten(each, tuning.PIECES_BEFORE_THE_LOAD)
        }
        late = in_background(
            lambda: set(filter(literals.may_be_rewritten, set(documents) - careful))
        )
        suspects = in_background(lambda: list(filter(turtle.may_have_bad_iris, documents)))
        faults = self._load(careful, contexts, by_file)
        faults |= {
            each: fault for each in suspects.result() if (fault := turtle.unclosed_iri(each))
        }
        if problems := [
            *gatherer.problems,
            *(faults[each] for each in documents if each in faults),
        ]:
            raise KeurError.of(problems)
        if late.result():
            self._load(careful | late.result(), contexts, by_file)
        if idle := [each.name for each in documents if yields_nothing(each, contexts)]:
            self.notes.append(message("file.no_statements", files=some(idle, 50)))
        in_xml = (each.path for each in documents if each.syntax in ("xml", "envelope"))
        if trimmed := [name for path in in_xml for name in xml.trimmed_iris(path)]:
            self.notes.append(
                message("file.trimmed_iris", count=len(trimmed), iris=some(trimmed, 5))
            )
        self.unread_pages = [*self._unread_hydra_pages(), *paging.unread_envelopes(documents)]
        if suspects.result():
            self._note_malformed_iris(suspects.result(), files)

    def hold(self, statements: Iterable[Solution]) -> None:
        """Keeps a copy of a whole endpoint, on disk."""
        self._store, self._has_wrapped_literals = pyoxigraph.Store(self._scratch / "copy"), True
        self._store.bulk_extend(self._quads((s, p.text, o) for s, p, o in statements))

    def add(self, triples: Iterable[Triple]) -> None:
        self._has_wrapped_literals = True
        waiting = self._quads(triples)
        # The triples may come from a query on this store, which must not run inside a transaction.
        while batch := list(islice(waiting, 50_000)):
            self._store.extend(batch)

    def add_new(self, triples: Iterable[Triple]) -> list[Triple]:
        """Adds those that no checked graph holds yet, and returns them."""

        def is_held(triple: Triple) -> bool:
            (quad,) = self._quads([triple])
            found = self._store.quads_for_pattern(quad.subject, quad.predicate, quad.object)
            return any(not self._graphs or each.graph_name in self._graphs for each in found)

        new = [each for each in dict.fromkeys(triples) if not is_held(each)]
        self.add(new)
        return new

    def call(self, name: str, arguments: Sequence[Term]) -> Term | None:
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
        graph = self._graphs[0] if self._graphs else None
        node: Callable[[Term], Any] = self._nodes.of
        try:
            yield from literals.as_written(
                Quad(node(s), NamedNode(p), node(o), graph) for s, p, o in triples
            )
        except ValueError as error:
            raise QueryError("answer.not_copied", cause=reason(error)) from None

    def _callbacks(self) -> dict[NamedNode, Callable[..., Any]]:
        """The functions that Oxigraph can call. Each remembers its results for one query."""

        def callback(name: str, *arguments: object) -> object:
            result = self.call(name, [self._nodes.term(each) for each in arguments])
            return result and self._nodes.of(result)

        def any_term(code: Literal) -> object:
            return self._nodes.of(literals.stored(decoded_term(code.value)))

        own = {
            NamedNode(name): lru_cache(10_000)(partial(callback, name)) for name in self.functions
        }
        return {NamedNode(ANY_TERM.text): any_term, **own}

    def select(self, query: Query) -> Iterator[Solution]:
        rows = self._select(query.tree).solutions(query.tree.columns, query.may_be_unbound)
        return self._nodes.with_own_labels(rows)

    def count(self, query: Query) -> int:
        ((found,),) = self._select(rewriting.counted(query.tree)).solutions([rewriting.COUNT])
        return number(found)

    def batches(self, terms: Sequence[Term]) -> list[tuple[Term, ...]]:
        return [
            tuple(terms[at : at + tuning.NAMED_IN_A_FILE])
            for at in range(0, len(terms), tuning.NAMED_IN_A_FILE)
        ]

    def some_graphs(self) -> list[str]:
        return [each.value for each in self._store.named_graphs()][: SOME_GRAPHS.limit]

    def as_written(self, link: str) -> str | None:
        if not link.startswith("file:") or link in self._written_in_full:
            return None
        if link.partition("#")[0] in self._bases:
            return "".join(link.partition("#")[1:])
        folders = (link[: at.end()] for at in re.finditer("/", link))
        folder = max((each for each in folders if each in self._bases), key=len, default="file:")
        return link.removeprefix(folder)

    @cached_property
    def _bases(self) -> set[str]:
        bases = {each.base for each in self._documents}
        return bases | {base[: base.rfind("/") + 1] for base in bases}

    @cached_property
    def _written_in_full(self) -> set[str]:
        chunks = (chunk for each in self._documents for chunk in text.chunks_of_lines(each.path))
        found = (link for chunk in chunks for link in re.findall(rb'file:/[^"\'<>]*', chunk))
        return {link.decode(errors="replace") for link in found}

    @cached_property
    def _is_union(self) -> bool:
        return not self._graphs and next(self._store.named_graphs(), None) is not None

    def _load(
        self, careful: set[Document], contexts: Mapping[str, Path], by_file: bool
    ) -> dict[Document, Message]:
        self._store = pyoxigraph.Store(None)
        room = Room(self._documents)
        if room.is_likely_enough:
            with suppress(OutOfRoomError):
                watch = None if room.is_surely_enough else room.require_more
                return self._fill(careful, contexts, by_file, False, watch)
        self._store = pyoxigraph.Store(self._scratch / f"store-{len(careful)}")
        faults = self._fill(careful, contexts, by_file, True, None)
        if not faults:
            # Or else the store compacts its files during the queries, which halves their speed.
            self._store.optimize()
        return faults

    def _fill(
        self,
        careful: set[Document],
        contexts: Mapping[str, Path],
        by_file: bool,
        is_on_disk: bool,
        watch: Callable[[], None] | None,
    ) -> dict[Document, Message]:
        self._has_wrapped_literals = bool(careful)
        faults = {}
        for document in self._documents:
            subjects = self.subjects_by_file.setdefault(document.place, set()) if by_file else None

            def on_the_way(
                quads: Iterable[Quad], seen: set[Term] | None = subjects
            ) -> Iterator[Quad]:
                for quad in literals.as_written(quads):
                    if seen is not None:
                        seen.add(term_of(quad.subject))
                    yield quad

            try:
                # In memory, the bulk loader is no quicker and takes half as much room again.
                change = on_the_way if document in careful else None
                load(self._store, document, contexts, is_on_disk, change, watch)
            except KeurError as error:
                faults[document] = error.message
        return faults

    def _select(self, query: Select | Form) -> Rows:
        try:
            answer = self._store.query(
                Writer(stored=literals.stored).query(tree.rewritten(query, self._adapted)),
                use_default_graph_as_union=self._is_union,
                default_graph=[*self._graphs] or None,
                named_graphs=[*self._graphs] or None,
                custom_functions=self._callbacks(),
            )
            assert isinstance(answer, pyoxigraph.QuerySolutions)
            # Serialising runs the whole query in Rust, while other threads have the interpreter.
            return Rows(answer.serialize(format=pyoxigraph.QueryResultsFormat.JSON) or b"")
        except OSError as error:
            raise QueryError("answer.failed", cause=reason(error)) from None
        except (RuntimeError, SyntaxError) as error:
            raise QueryError("answer.rejected", cause=reason(error)[:200]) from None

    def _adapted(self, node: object) -> object:
        if isinstance(node, tree.Values):
            return node
        if not isinstance(node, tree.AuthoredSelect):
            return None
        ordered = in_join_order(node)
        return literals.unwrapping(ordered) if self._has_wrapped_literals else ordered

    def _unread_hydra_pages(self) -> list[str]:
        """A page that has been read describes itself, so its address is a subject."""
        pointers = self.select(
            queries.distinct_values(paths.pattern(paths.link(*paging.HYDRA_NEXT)))
        )

        def is_read(address: str) -> bool:
            return is_iri(address) and any(
                self._store.quads_for_pattern(NamedNode(address), None, None)
            )

        return sorted(
            public_address(self.as_written(each.text) or each.text)
            for (each,) in pointers
            if not is_read(each.text)
        )

    def _note_malformed_iris(self, suspects: list[Document], files: Sequence[Path]) -> None:
        found = (term.text for (term,) in self.select(queries.malformed_iris()))
        if iris := sorted(f"<{self.as_written(each) or each}>" for each in found):
            where = suspects[0].name if len(suspects) == 1 else some(map(str, files), 5)
            note = message("file.bad_iris", file=where, count=len(iris), iris=some(iris, 5))
            self.notes.append(note)
