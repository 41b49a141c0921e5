"""Which paths a shape describes at any depth, whether or not it asks anything of their values."""

from contextlib import suppress

from keur.constraints.parameters import IllFormedError
from keur.profiles.model import Nesting
from keur.profiles.shacl.graph import ShapesGraph
from keur.rdf import RDF, Term, closure
from keur.sparql.paths import NOWHERE, SELF


class Nestings:
    def __init__(self, graph: ShapesGraph) -> None:
        self._graph = graph
        self._known: dict[Term, Nesting] = {}

    def of(self, shape: Term) -> Nesting:
        new = [each for each in closure([shape], self._inner) if each not in self._known]
        self._known |= {each: self._without_inner(each) for each in new}
        for each in new:
            self._known[each].inner.extend(self._known[part] for part in self._inner(each))
        return self._known[shape]

    def _inner(self, shape: Term) -> list[Term]:
        """The members of a list stand in for its cells."""
        graph = self._graph
        parts = [] if graph.is_deactivated(shape) else graph.inner_shapes(shape)
        cells = closure(parts, lambda cell: graph.all(cell, RDF + "rest"))
        return [graph.one(each, RDF + "first") or each for each in cells]

    def _without_inner(self, shape: Term) -> Nesting:
        if self._graph.is_deactivated(shape):
            return Nesting(NOWHERE)
        # The reader of the shape reports a path that is not well formed.
        with suppress(IllFormedError):
            named = self._graph.one(shape, "path")
            return Nesting(self._graph.path(named) if named else SELF)
        return Nesting(NOWHERE)
