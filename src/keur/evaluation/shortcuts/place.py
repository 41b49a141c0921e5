"""A place is where a rule looks: the nodes of a scope, with the values that one path gives them."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property

from keur.constraints.base import Constraint, Row, ValueConstraint
from keur.constraints.shapes import QualifiedValueShape
from keur.constraints.thesaurus import NoRedundantLink
from keur.evaluation.shortcuts.scope import Scope
from keur.rdf import XSD, Term, literal
from keur.sparql import paths, queries, tree
from keur.sparql.paths import NOWHERE, Path
from keur.sparql.queries import Query
from keur.sparql.tree import ANYTHING, RECORD, VALUE, GraphPattern
from keur.sparql.writer import is_writable
from keur.stores.protocol import Solution
from keur.system.grouping import grouped

_HELD = RECORD + "Value"


class Place:
    def __init__(self, scope: Scope, path: Path) -> None:
        self.scope, self.session, self.counts = scope, scope.session, scope.counts
        self.survey = scope.session.survey
        used = self.session.as_used(path)
        self.path = self.counts.as_used(used) if self.counts else used
        """In only the spellings that these nodes may use."""
        self.is_walked = scope.planner.is_walked(scope, self.path)

    @staticmethod
    def of(scope: Scope, path: Path) -> "Place":
        return scope.cached(("place", path), lambda: Place(scope, path))

    @cached_property
    def stated(self) -> GraphPattern:
        """The path as a pattern from ?record to ?value."""
        return paths.pattern(self.path)

    @cached_property
    def only_records(self) -> GraphPattern:
        """Keeps `stated` to the records. Mostly no other node has the path, and a join is saved."""
        is_needless = self.counts and self.counts.has_all_of(self.path, self.survey)
        return ANYTHING if is_needless else self.scope.pattern

    @cached_property
    def inner(self) -> Scope:
        """A scope that has the values among its nodes."""
        return self.scope.beyond(self.path)

    def graph_for(self, constraint: Constraint) -> Scope:
        """The scope of the nodes that a constraint asks about: the values, or else the records."""
        if isinstance(constraint, NoRedundantLink):
            return self.scope.beyond(paths.Repeat(constraint.up, "*"))
        asks_about_values = isinstance(constraint, ValueConstraint | QualifiedValueShape)
        return self.inner if asks_about_values else self.scope

    @property
    def properties(self) -> list[str]:
        """The properties that the records may have."""
        return list(self.counts.properties if self.counts else self.survey.properties)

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
        return self.session.select(queries.split_by(self.scope.pattern or self.stated, query))

    def select_rows(self, query: Query) -> Iterator[Row]:
        return ((record, value) for record, value in self.select(query))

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

    def having(self, values: list[Term] | None = None, more_than: int = 0) -> GraphPattern:
        """Binds ?record to the nodes with one of these values, or with so many of any.

        It may let other nodes through as well.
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

    def records_with_more_than(self, count: int) -> Iterator[tuple[Term, set[Term]]]:
        """The records that have more than so many values, each with its values."""
        # The counts know nothing of links that point here, and mostly no node has too many.
        any_node = queries.records(self.having(more_than=count), self.stated)
        if paths.direct(self.path) is None and not self.session.count(any_node):
            return
        rows = self.select(queries.too_many(self.only_records, self.stated, count))
        for group in grouped(("\n".join(row[0]), row) for row in rows):
            yield group[0][0], {value for _, value in group}

    def rows_with(self, values: Sequence[Term]) -> Iterator[Row]:
        """Each record with each of these values that it has. All must be found by name."""
        store = self.session.store
        # Virtuoso does not always find a text with a language that stands in a VALUES.
        tagged = {each for each in values if each.language and store.is_remote}
        for batch in store.batches(sorted({literal(each.text) for each in tagged})):
            has_text = tree.Filter(tree.among(tree.call("STR", VALUE), batch))
            rows = self.select_rows(queries.values(self.stated, self.only_records, has_text))
            yield from (row for row in rows if row[1] in tagged)
        for batch in store.batches([each for each in values if each not in tagged]):
            named = tree.Values(VALUE, _with_typed_strings(batch))
            # Without the subquery, Oxigraph pairs every value with every record.
            held = tree.Select((RECORD, VALUE), tree.join(named, self.stated), True)
            yield from self.select_rows(queries.values(held, self.only_records))


def is_found_by_name(value: Term) -> bool:
    """Stores rewrite typed values and some language tags, and then do not find them again."""
    return not value.datatype and "-" not in value.language and is_writable(value)


def _with_typed_strings(values: tuple[Term, ...]) -> tuple[Term, ...]:
    """Virtuoso holds "x" and "x"^^xsd:string apart, so a query must name both."""
    plain = (each for each in values if each.kind == "literal" and not each.language)
    return (*values, *(each._replace(datatype=XSD + "string") for each in plain))
