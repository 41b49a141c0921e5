"""A path on the nodes of a scope, with the ways to find its offenders."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import islice
from typing import TYPE_CHECKING

from keur.checks import Constraint, Found, ValueConstraint, counts
from keur.engine.counts import Counts
from keur.engine.survey import Survey
from keur.rdf import XSD, Term, literal
from keur.sparql import paths, queries, tree
from keur.sparql.paths import NOWHERE, Path
from keur.sparql.targets import Named
from keur.sparql.tree import ANYTHING, RECORD, VALUE, Pattern
from keur.sparql.writer import is_writable
from keur.stores.protocol import QueryError, Solution
from keur.system.grouping import grouped

if TYPE_CHECKING:
    from keur.engine.scope import Data, Scope

_MOST_NAMED = 5000
"""With more bad values than this, it is cheaper to fetch every suspect with its record."""
_MOST_BATCHES = 20
_HELD = RECORD + "Value"


@dataclass(frozen=True, eq=False)
class Place:
    """The values that a path gives the nodes of a scope."""

    scope: "Scope"
    path: Path
    counts: Counts | None = None

    @property
    def data(self) -> "Data":
        return self.scope.data

    @property
    def survey(self) -> Survey:
        return self.scope.data.survey

    @property
    def records(self) -> Pattern:
        return self.scope.pattern

    @property
    def properties(self) -> list[str]:
        """Those that the records may have."""
        return list(self.counts.properties if self.counts else self.survey.properties)

    @cached_property
    def stated(self) -> Pattern:
        return paths.pattern(self.path)

    @cached_property
    def inner(self) -> "Scope":
        return self.scope.step(self.path)

    @cached_property
    def is_walked(self) -> bool:
        return self.scope.is_walked or paths.is_walked(self.path)

    @property
    def kinds(self) -> frozenset[str]:
        return self.survey.kinds(self.path)

    @property
    def lacking(self) -> int | None:
        """How many records have no value, if the counts tell."""
        having = self.counts.having(self.path) if self.counts else None
        return None if having is None or not self.counts else self.counts.records - having

    def may_exceed(self, count: int) -> bool:
        return self.path != NOWHERE and (
            not self.counts or self.counts.may_exceed(self.path, count)
        )

    def rows(self) -> Iterator[Solution]:
        """Each record with each of its values."""
        if self.is_walked:
            return ((n, v) for n in self.scope.nodes() for v in self.scope.values(self.path, n))
        rows = self.counts.having(self.path) if self.counts and not self.may_exceed(1) else None
        return self.data.select(queries.values(self.stated, self.records, rows=rows))

    def few_values(self, shape: ValueConstraint) -> list[Term] | None:
        """The values that meet a shape, unless there are too many to name."""
        if self.path == NOWHERE:
            return []
        if self.is_walked:
            return None
        found = self.data.remembered(queries.distinct_values(self.stated))
        if not isinstance(found, list):
            return None
        met = sorted(value for (value,) in found if self.inner.meets(shape, value))
        return met if len(self.data.store.batches(met)) < 2 else None

    def holders(self, values: list[Term] | None = None, more_than: int = 0) -> Pattern:
        """Binds ?record to at least the nodes with one of these values, or with so many of any."""
        if self.is_walked:
            return ANYTHING
        if self.path == NOWHERE or values == []:
            return tree.NOTHING
        stated = paths.pattern(self.path, RECORD, _HELD)
        if values and all(map(_is_named_exactly, values)):
            iris = tree.among(_HELD, (each for each in values if each.kind == "iri"))
            texts = (literal(each.text) for each in values if each.kind == "literal")
            is_one = tree.any_of([iris, tree.among(tree.call("STR", _HELD), texts)])
            stated = tree.filtered(stated, is_one)
        return counts.holding(more_than, stated)

    def without(self, values: list[Term] | None = None) -> Pattern:
        """Takes away no more than the nodes with one of these values, or with any."""
        iris = [each for each in values or () if each.kind == "iri" and is_writable(each)]
        if self.is_walked or not (values is None or iris):
            return ANYTHING
        stated = paths.pattern(self.path, RECORD, _HELD)
        return tree.minus(tree.filtered(stated, tree.among(_HELD, iris)) if iris else stated)

    def suspects(self, constraint: Constraint) -> Iterator[tuple[Iterable[Term], "Place"]]:
        """The nodes that may fail, in groups, each with the quickest place to judge them in."""
        found = None
        # This only saves work, so a store may refuse it.
        with suppress(QueryError):
            if not self.scope.is_walked and (trait := constraint.trait(self, False)):
                found = (
                    [] if trait == tree.NOTHING else sorted(set(self.scope.where(trait).nodes()))
                )
        batches = self.data.store.batches(found or ())
        if found is None or len(batches) > _MOST_BATCHES or not all(map(_is_named_exactly, found)):
            yield self.scope.nodes() if found is None else found, self
        else:
            yield from ((each, self.data.scope((Named(each),)).at(self.path)) for each in batches)

    def judged_together(self, constraint: Constraint, more_than: int) -> Iterator[Found]:
        """Judges the records that have more than so many values."""
        # The counts know nothing of links that point here, and mostly no node has too many.
        crowded = queries.records(self.holders(more_than=more_than), self.stated)
        if paths.direct(self.path) is None and not self.data.count(crowded):
            return
        rows = self.data.select(queries.too_many(self.records, self.stated, more_than))
        for group in grouped(("\n".join(row[0]), row) for row in rows):
            record = group[0][0]
            for fault in constraint.judge(record, {value for _, value in group}, self):
                yield record, fault

    def holders_of_faults(self, constraint: ValueConstraint) -> Iterator[Found]:
        """Judges each distinct value once, then asks which records hold the bad ones."""
        classes = sorted(constraint.passing_classes(self.survey))
        suspect = tree.join(
            self._of_failing_kinds(constraint), tree.minus(tree.typed(VALUE, classes))
        )
        suspects = self.data.remembered(queries.distinct_values(self.stated, suspect))
        inner = self.inner.where(tree.minus(tree.typed(RECORD, classes)))
        if isinstance(suspects, list):
            inner = self.data.among([value for (value,) in suspects], inner)
        faults = lru_cache(maxsize=50_000)(lambda value: constraint.faults(value, inner))
        bad = dict.fromkeys(islice((v for (v,) in suspects if faults(v)), _MOST_NAMED + 1))
        asked = [queries.values(self.stated, self.records, suspect)]
        if len(bad) <= _MOST_NAMED and all(map(_is_named_exactly, bad)):
            named = (
                tree.Values(VALUE, _spellings(batch))
                for batch in self.data.store.batches(list(bad))
            )
            # Without the subquery, Oxigraph pairs every value with every record.
            held = (tree.Select((RECORD, VALUE), tree.join(v, self.stated), True) for v in named)
            asked = [queries.values(each, self.records) for each in held]
        for query in asked:
            for record, value in self.data.select(query):
                yield from ((record, fault) for fault in faults(value))

    def _of_failing_kinds(self, constraint: ValueConstraint) -> Pattern:
        failing = {kind for kind in self.kinds if not constraint.verdict(kind, self.survey)}
        tests = {
            "isIRI": {"iri", "relative"},
            "isBlank": {"blank"},
            "isLiteral": {"literal", "empty"},
        }
        wanted = [name for name, kinds in tests.items() if kinds & failing]
        if all(name in wanted for name, kinds in tests.items() if kinds & self.kinds):
            return ANYTHING
        return tree.Filter(tree.any_of(tree.call(name, VALUE) for name in wanted))


def _is_named_exactly(value: Term) -> bool:
    """Stores rewrite typed values and some language tags, and then do not find them again."""
    return not value.datatype and "-" not in value.language and is_writable(value)


def _spellings(values: tuple[Term, ...]) -> tuple[Term, ...]:
    """Virtuoso holds "x" and "x"^^xsd:string apart."""
    plain = (each for each in values if each.kind == "literal" and not each.language)
    return (*values, *(each._replace(datatype=XSD + "string") for each in plain))
