"""Files, loaded into an Oxigraph store that lasts for one run."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from pathlib import Path

import pyoxigraph
from pyoxigraph import BlankNode, Literal, NamedNode, Quad

from keur.errors import KeurError, reason
from keur.files import text, turtle
from keur.files.gather import Document, Gatherer
from keur.files.load import load, term_of, yields_nothing
from keur.messages import Message, message, some
from keur.rdf import Term
from keur.sparql import queries, rewriting
from keur.sparql.queries import Query
from keur.sparql.tree import Form, Select
from keur.sparql.writer import Writer
from keur.stores import literals
from keur.stores.protocol import SOME_GRAPHS, QueryError, Solution, number
from keur.stores.results import Rows
from keur.system.threads import in_background

TRIPLES_IN_MEMORY = 4_000_000
_NAMED = 5000


class EmbeddedStore:
    is_remote = False
    keeps_datatypes = True

    def __init__(self, scratch: Path, graphs: Sequence[str] = ()) -> None:
        self.notes: list[Message] = []
        self.on_batch: Callable[[int, int], None] = lambda *_: None
        self.subjects_by_file: dict[str, set[Term]] = {}
        self._scratch, self._graphs = scratch, [NamedNode(graph) for graph in graphs]
        self._documents: list[Document] = []
        self._store = pyoxigraph.Store(None)
        self._has_wrapped_literals = False

    def read(
        self, paths: Sequence[Path], contexts: Mapping[str, Path], by_file: bool, shown: str = ""
    ) -> None:
        """`shown` is what to call the one file, if it is a copy."""
        gatherer = Gatherer(self._scratch)
        gatherer.gather(paths, shown)
        self._documents = documents = gatherer.documents
        if skipped := gatherer.skipped:
            self.notes.append(message("file.skipped", count=len(skipped), files=some(skipped, 50)))
        # Nearly always the start of a file tells. The rest is looked at while it is loaded.
        careful = {each for each in documents if by_file or literals.may_be_rewritten(each, 1)}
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
        if suspects.result():
            self._note_malformed_iris(suspects.result(), paths)

    def hold(self, statements: Iterable[Solution]) -> None:
        self._store, self._has_wrapped_literals = pyoxigraph.Store(self._scratch / "copy"), True
        nodes: dict[str, BlankNode] = {}

        def node(term: Term) -> NamedNode | BlankNode:
            if term.kind == "blank":
                return nodes.setdefault(term.text, BlankNode())
            return NamedNode(term.text)

        def value(term: Term) -> NamedNode | BlankNode | Literal:
            if term.kind != "literal":
                return node(term)
            datatype = NamedNode(term.datatype) if term.datatype else None
            return Literal(term.text, language=term.language or None, datatype=datatype)

        quads = (Quad(node(s), NamedNode(p.text), value(o)) for s, p, o in statements)
        try:
            self._store.bulk_extend(literals.as_written(quads))
        except ValueError as error:
            raise QueryError("answer.failed", cause=reason(error)) from None

    def select(self, query: Query) -> Iterator[Solution]:
        is_own = query.may_be_unbound and self._has_wrapped_literals
        tree = literals.unwrapping(query.tree) if is_own else query.tree
        return self._select(tree).solutions(tree.columns, query.may_be_unbound)

    def count(self, query: Query) -> int:
        ((found,),) = self._select(rewriting.counted(query.tree)).solutions([rewriting.COUNT])
        return number(found)

    def batches(self, terms: Sequence[Term]) -> list[tuple[Term, ...]]:
        return [tuple(terms[at : at + _NAMED]) for at in range(0, len(terms), _NAMED)]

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
        is_on_disk = sum(map(_estimated_triples, self._documents)) > TRIPLES_IN_MEMORY
        self._store = pyoxigraph.Store(
            self._scratch / f"store-{len(careful)}" if is_on_disk else None
        )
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
                load(self._store, document, contexts, is_on_disk, change)
            except KeurError as error:
                faults[document] = error.message
        if is_on_disk and not faults:
            # Or else the store compacts its files during the queries, which halves their speed.
            self._store.optimize()
        return faults

    def _select(self, query: Select | Form) -> Rows:
        try:
            answer = self._store.query(
                Writer(stored=literals.stored).query(query),
                use_default_graph_as_union=self._is_union,
                default_graph=[*self._graphs] or None,
                named_graphs=[*self._graphs] or None,
            )
            assert isinstance(answer, pyoxigraph.QuerySolutions)
            # Serialising runs the whole query in Rust, while other threads have the interpreter.
            return Rows(answer.serialize(format=pyoxigraph.QueryResultsFormat.JSON) or b"")
        except (OSError, RuntimeError, SyntaxError) as error:
            raise QueryError("answer.failed", cause=reason(error)) from None

    def _note_malformed_iris(self, suspects: list[Document], paths: Sequence[Path]) -> None:
        found = (term.text for (term,) in self.select(queries.malformed_iris()))
        if iris := sorted(f"<{self.as_written(each) or each}>" for each in found):
            where = suspects[0].name if len(suspects) == 1 else some(map(str, paths), 5)
            note = message("file.bad_iris", file=where, count=len(iris), iris=some(iris, 5))
            self.notes.append(note)


def _estimated_triples(document: Document) -> int:
    with document.path.open("rb") as file:
        head = file.read(text.CHUNK)
    bytes_per_triple = min(max(len(head) // (head.count(b"\n") + 1), 30), 120)
    return document.path.stat().st_size // bytes_per_triple
