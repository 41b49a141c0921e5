"""Files, loaded into an Oxigraph store that lasts for one run."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import pyoxigraph

from keur import sparql
from keur.errors import reason
from keur.files import text
from keur.files.gather import Document, Gatherer
from keur.files.load import load
from keur.messages import Message, message
from keur.stores import results
from keur.stores.protocol import QueryError, Solution
from keur.threads import in_background

TRIPLES_IN_MEMORY = 4_000_000
_LEGAL_IN_IRI = bytes(set(range(0x21, 256)) - set(b'<>"{}|^`\\'))


class EmbeddedStore:
    def __init__(
        self,
        paths: Sequence[Path],
        scratch: Path,
        graphs: Sequence[str],
        contexts: Mapping[str, Path],
    ) -> None:
        gatherer = Gatherer(scratch)
        gatherer.gather(paths)
        documents = gatherer.documents
        self.notes: list[Message] = []
        if skipped := gatherer.skipped:
            self.notes.append(message("file.skipped", count=len(skipped), files=_some(skipped)))
        self.is_on_disk = sum(map(_estimated_triples, documents)) > TRIPLES_IN_MEMORY
        self._store = pyoxigraph.Store(scratch / "store" if self.is_on_disk else None)
        suspects = in_background(lambda: [each.name for each in documents if _is_suspect(each)])
        for document in documents:
            # In memory, the bulk loader is no quicker and takes half as much room again.
            load(self._store, document, contexts, in_bulk=self.is_on_disk)
        self._graphs = [pyoxigraph.NamedNode(graph) for graph in graphs]
        self._is_union = not graphs and next(self._store.named_graphs(), None) is not None
        if suspects.result():
            self._note_malformed_iris(suspects.result(), paths)

    def select(self, query: str) -> Iterator[Solution]:
        return self._ask(query).solutions(sparql.selected(query))

    def numbers(self, query: str) -> dict[str, int]:
        return self._ask(query).numbers(sparql.selected(query))

    def some_graphs(self) -> list[str]:
        return [graph.text for (graph,) in self.select(results.GRAPHS)]

    def _ask(self, query: str) -> results.Rows:
        try:
            answer = self._store.query(
                query,
                use_default_graph_as_union=self._is_union,
                default_graph=[*self._graphs] or None,
            )
            assert isinstance(answer, pyoxigraph.QuerySolutions)
            # Serialising runs the whole query in Rust, while other threads have the interpreter.
            return results.Rows(answer.serialize(format=pyoxigraph.QueryResultsFormat.JSON) or b"")
        except (OSError, RuntimeError, SyntaxError) as error:
            raise QueryError("answer.failed", cause=reason(error)) from None

    def _note_malformed_iris(self, suspects: list[str], paths: Sequence[Path]) -> None:
        iris = sorted(f"<{term.text}>" for (term,) in self.select(sparql.query("malformed_iris")))
        if iris:
            where = suspects[0] if len(suspects) == 1 else _some(list(map(str, paths)))
            note = message("file.bad_iris", file=where, count=len(iris), iris=_some(iris))
            self.notes.append(note)


def _estimated_triples(document: Document) -> int:
    with document.path.open("rb") as file:
        head = file.read(text.CHUNK)
    bytes_per_triple = min(max(len(head) // (head.count(b"\n") + 1), 30), 120)
    return document.path.stat().st_size // bytes_per_triple


def _is_suspect(document: Document) -> bool:
    """Whether a file may hold a malformed IRI. Far quicker than having the parser validate."""
    if document.syntax in ("xml", "jsonld"):
        return True
    with document.path.open("rb") as file:
        while chunk := file.read(text.CHUNK) + file.readline():
            marks = chunk.translate(None, _LEGAL_IN_IRI)
            if marks.count(b"<") != marks.count(b"<>"):
                return True
    return False


def _some(names: Sequence[str]) -> str:
    return ", ".join(names[:5]) + (", …" if len(names) > 5 else "")
