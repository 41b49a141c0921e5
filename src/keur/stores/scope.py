"""Makes a query see the chosen graphs of an endpoint, or else all of its data."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import count

from keur import sparql

_TRIPLE_PATTERN = re.compile(r"^( *)(\?\w+ \S+ \S+ \.)$", re.MULTILINE)
_ANY = "?subject ?property ?value"


@dataclass(frozen=True)
class Scope:
    graphs: tuple[str, ...] = ()
    in_default_graph: bool = True
    in_named_graphs: bool = False

    def applied_to(self, query: str) -> str:
        if self.graphs:
            clauses = " ".join(f"FROM {sparql.iri(graph)}" for graph in self.graphs)
            return re.sub(
                r"(?ms)^(SELECT .*?)WHERE", lambda at: f"{at[1]}{clauses} WHERE", query, count=1
            )
        if not self.in_named_graphs:
            return query
        numbers = count()

        def widened(line: re.Match[str]) -> str:
            # Each triple gets its own graph variable: a record may be spread over graphs.
            named = f"GRAPH ?graph{next(numbers)} {{ {line[2]} }}"
            both = f"{{ {line[2]} }} UNION {{ {named} }}"
            return line[1] + (both if self.in_default_graph else named)

        return _TRIPLE_PATTERN.sub(widened, query)


def find_scope(graphs: Sequence[str], matches: Callable[[str], bool]) -> Scope:
    """Stores differ in whether their default graph holds the named ones, so this asks."""
    if graphs:
        return Scope(tuple(graphs))
    if not matches(f"GRAPH ?graph {{ {_ANY} }}"):
        return Scope()
    if not matches(_ANY):
        return Scope(in_default_graph=False, in_named_graphs=True)
    apart = matches(f"GRAPH ?graph {{ {_ANY} }} FILTER NOT EXISTS {{ {_ANY} }}")
    return Scope(in_named_graphs=apart)
