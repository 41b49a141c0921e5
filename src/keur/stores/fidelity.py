"""Whether an endpoint would give an author's query another meaning than the standard does.

keur's own queries allow for what follows. An author's query cannot, so it then runs on a copy.
"""

from functools import cache, cached_property

from keur.rdf import iri
from keur.sparql import tree
from keur.sparql.footprint import of_query
from keur.sparql.queries import STATEMENT
from keur.sparql.tree import PROPERTY, RECORD, VALUE, Call, Select, Triple, Var
from keur.stores import regexes
from keur.stores.connection import Connection
from keur.stores.protocol import Solution

_COUNT_REPEATS = ("COUNT", "SUM", "AVG", "GROUP_CONCAT")


class Fidelity:
    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._has_repeats = cache(self._count_repeats)
        self._ask = cache(self._ask_without_data)

    def holds_for(self, query: Select) -> bool:
        runs_patterns = all(regexes.can_run(self._ask, each) for each in regexes.calls_in(query))
        return runs_patterns and not self._counts_repeats(query) and not self._cuts_paths(query)

    def _counts_repeats(self, query: Select) -> bool:
        """A store gives a statement once for each graph that holds it."""
        calls = (each for each in tree.nodes(query) if isinstance(each, Call))
        is_counting = any(each.name in _COUNT_REPEATS and not each.is_distinct for each in calls)
        if not (is_counting and self._connection.has_named_graphs):
            return False
        seen = of_query(query)
        if seen.is_everything:
            return self._has_repeats(STATEMENT)
        stated = (Triple(RECORD, iri(name), VALUE) for name in sorted(seen.all_properties))
        return any(map(self._has_repeats, stated))

    def _cuts_paths(self, query: Select) -> bool:
        """A path that is matched within one graph stops at its edge, and Virtuoso drops rows."""
        paths = (each.predicate for each in tree.nodes(query) if isinstance(each, Triple))
        marks = {each.name for each in tree.nodes(tuple(paths)) if isinstance(each, Call)}
        if marks & {"*", "+"} and not self._connection.client.dialect.repeats_paths:
            return True
        is_long = bool(marks & {"/", "*", "+"})
        return is_long and self._connection.asks_graph_by_graph and self._has_several_graphs

    @cached_property
    def _has_several_graphs(self) -> bool:
        graph = Var("graph")
        two = Select((graph,), tree.Graph(graph, STATEMENT), is_distinct=True, limit=2)
        in_default = Select((RECORD,), STATEMENT, limit=1)
        return sum(self._connection.count(each, in_scope=False) for each in (two, in_default)) > 1

    def _count_repeats(self, stated: Triple) -> bool:
        columns = (RECORD, PROPERTY, VALUE) if stated == STATEMENT else (RECORD, VALUE)
        distinct = Select(columns, stated, is_distinct=True)
        return self._connection.count(stated) > self._connection.count(distinct)

    def _ask_without_data(self, query: Select) -> list[Solution]:
        return list(self._connection.select(query, in_scope=False).solutions(query.columns))
