"""The query of a `sh:sparql` constraint or of a validator, and how it is put to focus nodes."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from keur.errors import QueryError
from keur.sparql import paths, tree
from keur.sparql.footprint import Footprint, of_query
from keur.sparql.parsing import PATH, THIS
from keur.sparql.paths import SELF, Path
from keur.sparql.prebinding import for_each, has_limit, prebound
from keur.sparql.tree import VALUE, GraphPattern, Select


class Location(NamedTuple):
    """Where something was written, for the messages about it."""

    file: str
    shape: str

    @contextmanager
    def named_in_errors(self) -> Iterator[None]:
        try:
            yield
        except QueryError as error:
            raise QueryError(
                "profile.in_shape", file=self.file, row=self.shape, problem=error.message
            ) from None


@dataclass(frozen=True, eq=False)
class OwnQuery:
    written: Select
    """Selects the offenders. An ASK validator has no columns, and matches the good values."""
    path: Path
    location: Location

    @cached_property
    def with_path(self) -> Select:
        """The query with the shape's path in the place of `$PATH`."""
        query = tree.rewritten(
            self.written, lambda node: paths.written(self.path) if node == PATH else None
        )
        # A limit at the top would only hide some of a record's results.
        return (
            replace(query, limit=None, order_by=()) if query.limit and not query.offset else query
        )

    @cached_property
    def for_any_node(self) -> Select:
        return self.about(tree.ANYTHING)

    @cached_property
    def footprint(self) -> Footprint:
        return of_query(self.for_any_node)

    def about(self, focus: GraphPattern, is_standard_sparql: bool = True) -> Select:
        """The query for all the nodes that `focus` binds `$this` to.

        Only the embedded store can keep a limit to each node, with more than standard SPARQL.
        """
        query = self.with_path
        bind = for_each if not is_standard_sparql and has_limit(query) else prebound
        if query.selected:
            return replace(bind(query, focus, [THIS]), is_distinct=True)
        # An ASK validator is asked about each pair of a record and a value.
        ways = [self.path]
        if self.path != SELF and paths.may_stay(self.path):
            # A store does not lead from a node to itself if the data never mentions that node.
            ways.append(SELF)
        found = tree.union(tree.join(focus, paths.pattern(each, THIS, VALUE)) for each in ways)
        pairs = Select((THIS, VALUE), found, True)
        good = bind(replace(query, selected=(THIS, VALUE)), pairs, [THIS, VALUE])
        return Select((THIS, VALUE), tree.join(pairs, tree.Minus(good)), True)
