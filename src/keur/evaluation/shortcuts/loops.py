"""The links that may be part of a loop. The store leaves out a hierarchy's top and foot."""

from collections.abc import Iterable

from keur.constraints.base import Graph, Row, Rows
from keur.evaluation.plain import MemoryGraph
from keur.evaluation.shortcuts.place import Place
from keur.rdf import Term
from keur.sparql import paths, queries, tree
from keur.sparql.tree import ANYTHING, RECORD, VALUE, Var

_ABOVE, _BELOW, _LOWER = Var("above"), Var("below"), Var("lower")


class _Links(MemoryGraph):
    """Holds some links of a hierarchy, and nothing else about their nodes."""

    def __init__(self, place: Place, links: Iterable[Row]) -> None:
        super().__init__(place.session, ())
        self._whole = place.scope.planner.scope(None)
        self._above: dict[Term, set[Term]] = {}
        for node, above in links:
            self._above.setdefault(node, set()).add(above)

    def values(self, node: Term, path: paths.Path) -> set[Term]:
        return self._above.get(node, set())

    def shown(self, blank_node: Term) -> str:
        return self._whole.shown(blank_node)


def possible_loops(path: paths.Path, place: Place) -> tuple[Rows, Graph]:
    """A link in a loop has another after it, and any number before it. Two are asked for.

    No query repeats a step, since stores disagree about such paths.
    """
    up = place.session.as_used(path)
    has_above = tree.select_distinct(VALUE, paths.pattern(up, VALUE, _ABOVE))
    has_below = tree.select_distinct(_BELOW, paths.pattern(up, _LOWER, _BELOW))
    has_two_below = tree.select_distinct(
        RECORD, tree.join(has_below, paths.pattern(up, _BELOW, RECORD))
    )
    inner = tree.join(has_two_below, paths.pattern(up), has_above)
    links = [(node, above) for node, above in place.session.select(queries.values(inner, ANYTHING))]
    of_records = (
        list(place.select_rows(queries.values(inner, place.scope.pattern))) if links else []
    )
    return lambda _: of_records, _Links(place, links)
