"""The values that one path gives the nodes of a scope: what SHACL calls their value nodes."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from keur.catalogue.counts import Counts
from keur.catalogue.scope import Scope
from keur.catalogue.session import Session
from keur.catalogue.survey import Survey
from keur.rdf import XSD, Term, literal
from keur.sparql import paths, queries, tree
from keur.sparql.paths import NOWHERE, Path
from keur.sparql.queries import Query
from keur.sparql.tree import ANYTHING, RECORD, VALUE, GraphPattern
from keur.sparql.writer import is_writable
from keur.stores.protocol import Solution
from keur.system.grouping import grouped

_HELD = RECORD + "Value"


@dataclass(frozen=True, eq=False)
class PathValues:
    scope: Scope
    path: Path
    counts: Counts | None = None
    """Only an entity's records have counts, and only if the vocabulary describes none of them."""

    @staticmethod
    def of(scope: Scope, path: Path) -> "PathValues":
        return scope.cached(("values", path), lambda: PathValues(scope, path))

    @property
    def session(self) -> Session:
        return self.scope.session

    @property
    def survey(self) -> Survey:
        return self.scope.session.survey

    @property
    def records(self) -> GraphPattern:
        return self.scope.pattern

    @cached_property
    def only_records(self) -> GraphPattern:
        """Keeps `stated` to the records. Mostly no other node has the path, and a join is saved."""
        is_needless = self.counts and self.counts.has_all_of(self.path, self.survey)
        return ANYTHING if is_needless else self.records

    @property
    def properties(self) -> list[str]:
        """The properties that the records may have."""
        return list(self.counts.properties if self.counts else self.survey.properties)

    @cached_property
    def stated(self) -> GraphPattern:
        """The path as a pattern from ?record to ?value."""
        return paths.pattern(self.path)

    @cached_property
    def inner(self) -> Scope:
        """A scope that has the values among its nodes."""
        return self.scope.step(self.path)

    @cached_property
    def is_walked(self) -> bool:
        """Whether keur goes through the records itself, instead of asking for the offenders."""
        if self.counts and paths.direct(self.path) is not None:
            return False
        return self.scope.is_walked or self.session.is_walked(self.path)

    @property
    def kinds(self) -> frozenset[str]:
        return self.survey.kinds(self.path)

    @property
    def lacking(self) -> int | None:
        """How many records have no value, if the counts tell."""
        if self.counts is None or (having := self.counts.having(self.path)) is None:
            return None
        return self.counts.records - having

    def may_exceed(self, count: int) -> bool:
        """False if no record can have more values than this."""
        if self.path == NOWHERE:
            return False
        return self.counts is None or self.counts.may_exceed(self.path, count)

    def select(self, query: Query) -> Iterator[Solution]:
        """Runs a query on `stated`. If the store stops it, it is split by the records."""
        return self.session.select(queries.split_by(self.records or self.stated, query))

    def rows(self) -> Iterator[Solution]:
        """Each record with each of its values."""
        if self.is_walked:
            scope = self.scope
            return (
                (node, each) for node in scope.nodes() for each in scope.values(self.path, node)
            )
        rows = self.counts.having(self.path) if self.counts and not self.may_exceed(1) else None
        return self.select(queries.values(self.stated, self.only_records, rows=rows))

    def few_values(self, is_wanted: Callable[[Term], bool]) -> list[Term] | None:
        """The wanted values, or None if there are too many for a query to name."""
        if self.path == NOWHERE:
            return []
        if self.is_walked:
            return None
        found = self.session.remembered(queries.distinct_values(self.stated))
        if not isinstance(found, list):
            return None
        wanted = sorted(value for (value,) in found if is_wanted(value))
        return wanted if len(self.session.store.batches(wanted)) < 2 else None

    def holders(self, values: list[Term] | None = None, more_than: int = 0) -> GraphPattern:
        """Binds ?record to the nodes with one of these values, or with so many of any.

        It may let other nodes through as well, so it only serves to narrow a search.
        """
        if self.is_walked:
            return ANYTHING
        if self.path == NOWHERE or values == []:
            return tree.NOTHING
        stated = paths.pattern(self.path, RECORD, _HELD)
        if values and all(map(is_found_by_name, values)):
            iris = tree.among(_HELD, (each for each in values if each.kind == "iri"))
            texts = (literal(each.text) for each in values if each.kind == "literal")
            is_one = tree.any_of([iris, tree.among(tree.call("STR", _HELD), texts)])
            stated = tree.filtered(stated, is_one)
        return tree.holding(more_than, stated)

    def without(self, values: list[Term] | None = None) -> GraphPattern:
        """Takes away the nodes with one of these values, or with any. It may leave some in."""
        iris = [each for each in values or () if each.kind == "iri" and is_writable(each)]
        if self.is_walked or not (values is None or iris):
            return ANYTHING
        stated = paths.pattern(self.path, RECORD, _HELD)
        return tree.minus(tree.filtered(stated, tree.among(_HELD, iris)) if iris else stated)

    def crowded(self, more_than: int) -> Iterator[tuple[Term, set[Term]]]:
        """The records that have more than so many values, each with its values."""
        # The counts know nothing of links that point here, and mostly no node has too many.
        any_node = queries.records(self.holders(more_than=more_than), self.stated)
        if paths.direct(self.path) is None and not self.session.count(any_node):
            return
        rows = self.select(queries.too_many(self.only_records, self.stated, more_than))
        for group in grouped(("\n".join(row[0]), row) for row in rows):
            yield group[0][0], {value for _, value in group}

    def holding(self, values: Sequence[Term]) -> Iterator[Solution]:
        """Each record with each of these values that it has. All must be found by name."""
        for batch in self.session.store.batches(values):
            named = tree.Values(VALUE, _with_typed_strings(batch))
            # Without the subquery, Oxigraph pairs every value with every record.
            held = tree.Select((RECORD, VALUE), tree.join(named, self.stated), True)
            yield from self.select(queries.values(held, self.only_records))


def is_found_by_name(value: Term) -> bool:
    """Stores rewrite typed values and some language tags, and then do not find them again."""
    return not value.datatype and "-" not in value.language and is_writable(value)


def _with_typed_strings(values: tuple[Term, ...]) -> tuple[Term, ...]:
    """Virtuoso holds "x" and "x"^^xsd:string apart, so a query must name both."""
    plain = (each for each in values if each.kind == "literal" and not each.language)
    return (*values, *(each._replace(datatype=XSD + "string") for each in plain))
