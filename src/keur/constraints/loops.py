"""No record is above itself in a hierarchy."""

from collections import deque
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass

from keur.constraints.base import DatasetConstraint, Graph, Rows
from keur.constraints.labels import name_of
from keur.constraints.results import FocusResult, ValidationResult
from keur.messages import message
from keur.rdf import Term, closure
from keur.sparql.paths import Path

_LONGEST_SEARCH = 50
"""For a way round, in nodes. Without a limit, a huge loop would cost the square of its size."""


@dataclass(frozen=True, eq=False)
class NoLoop(DatasetConstraint):
    """Its path is one step up. A loop may pass through nodes that are no records."""

    check = "loop"

    def validate(self, path: Path, rows: Rows, graph: Graph) -> Iterator[FocusResult]:
        records = dict.fromkeys(record for record, _ in rows(path))
        reached = closure(records, lambda node: graph.values(node, path))
        for loop in _loops({node: graph.values(node, path) for node in reached}):
            names = {node: name_of(node, graph) for node in loop}
            above = {
                node: sorted(loop.intersection(graph.values(node, path)), key=names.__getitem__)
                for node in loop
            }
            for record in loop & records.keys():
                way = _way_round(record, above)
                detail = (
                    message("detail.way_round", way=" → ".join(names[each] for each in way))
                    if way
                    else message("detail.long_loop", count=len(loop))
                )
                yield record, ValidationResult(way[1] if way else above[record][0], detail=detail)


def _loops(above: Mapping[Term, Collection[Term]]) -> Iterator[set[Term]]:
    """Each group of nodes that all lead to each other."""
    if not above:
        return
    # Most data has no hierarchy, and need not wait for this import.
    import networkx

    links = networkx.DiGraph([(node, each) for node, own in above.items() for each in own])
    for group in networkx.strongly_connected_components(links):
        if len(group) > 1 or all(node in above[node] for node in group):
            yield group


def _way_round(start: Term, above: Mapping[Term, list[Term]]) -> list[Term]:
    """The shortest, from a node back to itself. Empty if none is found nearby."""
    ways, seen = deque([[start]]), {start}
    while ways:
        way = ways.popleft()
        if start in above[way[-1]]:
            return [*way, start]
        for each in above[way[-1]][:_LONGEST_SEARCH]:
            if each not in seen and len(seen) < _LONGEST_SEARCH:
                seen.add(each)
                ways.append([*way, each])
    return []
