"""Oxigraph as the embedded store's engine. It reads every format and runs every query."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property, lru_cache, partial
from itertools import islice
from typing import Any, cast

import pyoxigraph
from pyoxigraph import DefaultGraph, NamedNode, Quad

from keur.errors import QueryError, reason
from keur.rdf import Term, Triple
from keur.sparql import tree
from keur.sparql.tree import Form, Select
from keur.sparql.writer import Writer
from keur.stores import literals, regexes
from keur.stores.callbacks import Callbacks, Function
from keur.stores.join_order import in_join_order
from keur.stores.nodes import Nodes
from keur.stores.protocol import Solution
from keur.stores.results import Rows
from keur.stores.unwrapping import unwrapping

_JSON = pyoxigraph.QueryResultsFormat.JSON


class Oxigraph:
    name = "oxigraph"

    def __init__(self, store: pyoxigraph.Store, graphs: Sequence[str] = ()) -> None:
        """Queries see only the `graphs`, if any are given."""
        self.store, self.nodes = store, Nodes()
        self._graphs, self._is_merged = [NamedNode(graph) for graph in graphs], False

    def answer(self, query: Select | Form, functions: Mapping[str, Function]) -> Rows:
        """`functions` are the profile's own, by their IRI."""
        callbacks = Callbacks(self.nodes, functions)
        try:
            ask = partial(
                self.store.query,
                use_default_graph_as_union=not self._checked and self._has_named_graphs,
                default_graph=[*self._checked] or None,
                named_graphs=[*self._graphs] or None,
                custom_functions=callbacks.by_name,
                custom_aggregate_functions=callbacks.aggregates,
            )
            written = Writer(stored=literals.stored).query(tree.rewritten(query, _adapted))
            # Serialising runs the whole query in Rust, while other threads have the interpreter.
            # The answer gets no name, or an error would carry it to a thread that may not free it.
            body = cast(pyoxigraph.QuerySolutions, ask(written)).serialize(format=_JSON) or b""
            callbacks.require_success()
            return Rows(body)
        except OSError as error:
            raise QueryError("answer.failed", cause=reason(error)) from None
        except (RuntimeError, SyntaxError) as error:
            raise QueryError("answer.rejected", cause=reason(error)[:200]) from None

    def add_in_bulk(self, statements: Iterable[Solution]) -> None:
        self.store.bulk_extend(self._quads((s, p.text, o) for s, p, o in statements))

    def add(self, triples: Iterable[Triple]) -> None:
        waiting = self._quads(triples)
        # The triples may come from a query on this store, which must not run inside a transaction.
        while batch := list(islice(waiting, 50_000)):
            self.store.extend(batch)

    def holds(self, triple: Triple) -> bool:
        (quad,) = self._quads([triple])
        found = self.store.quads_for_pattern(quad.subject, quad.predicate, quad.object)
        return any(not self._checked or each.graph_name in self._checked for each in found)

    def merge_graphs(self) -> None:
        if len(self._graphs) == 1 or not self._has_named_graphs:
            return
        if self._graphs:
            self.store.clear_graph(DefaultGraph())
        listed = f"VALUES ?g {{ {' '.join(map(str, self._graphs))} }}" if self._graphs else ""
        self.store.update(f"INSERT {{ ?s ?p ?o }} WHERE {{ {listed} GRAPH ?g {{ ?s ?p ?o }} }}")
        self._is_merged = True

    def named_graphs(self) -> list[str]:
        return [each.value for each in self.store.named_graphs()]

    def empty_graphs(self) -> list[str]:
        statements = partial(self.store.quads_for_pattern, None, None, None)
        return [each.value for each in self._graphs if not any(statements(each))]

    def _quads(self, triples: Iterable[Triple]) -> Iterator[Quad]:
        graph = self._checked[0] if self._checked else None
        node: Callable[[Term], Any] = self.nodes.of
        try:
            yield from literals.as_written(
                Quad(node(s), NamedNode(p), node(o), graph) for s, p, o in triples
            )
        except ValueError as error:
            raise QueryError("answer.not_copied", cause=reason(error)) from None

    @cached_property
    def _has_named_graphs(self) -> bool:
        return next(self.store.named_graphs(), None) is not None

    @property
    def _checked(self) -> Sequence[NamedNode | DefaultGraph]:
        """The graphs that a query sees. If there are none, it sees all."""
        return [DefaultGraph()] if self._is_merged else self._graphs


def _adapted(node: object) -> object:
    if isinstance(node, tree.Values):
        return node
    if not isinstance(node, tree.AuthoredSelect):
        return None
    return regexes.with_python(unwrapping(in_join_order(node)), _ask_an_empty_store)


@lru_cache(maxsize=1000)
def _ask_an_empty_store(query: Select) -> list[Solution]:
    return list(Oxigraph(pyoxigraph.Store()).answer(query, {}).solutions(query.columns))
