"""Judges each distinct value once in Python, then asks which records hold the bad ones.

This is quick, and keeps the stores' differences in Unicode and regular expressions out of
the results.
"""

from collections.abc import Callable, Iterator
from functools import lru_cache

from keur import sparql
from keur.checks.patterns import stated
from keur.checks.rules import Finder, Finding, Row, Verdict
from keur.rdf import XSD, Term
from keur.stores.protocol import Store

Judge = Callable[[Term], Verdict | None]
NAMED_VALUES = 5000
_VALUES_PER_QUERY = 1000


def holders_of_bad_values(row: Row, judge: Judge, condition: str = "") -> Finder:
    """`condition` holds any further filters, for what a value alone does not tell."""
    judge = lru_cache(maxsize=100_000)(judge)

    def find(store: Store) -> Iterator[Finding]:
        bad = []
        for (value,) in store.select(sparql.query("distinct_values", values=row.values)):
            if judge(value):
                bad.append(value)
                if len(bad) > NAMED_VALUES or not _is_named_exactly(value):
                    yield from judged_rows(store, row.query(condition), judge)
                    return
        for start in range(0, len(bad), _VALUES_PER_QUERY):
            query = _holders(row, bad[start : start + _VALUES_PER_QUERY], condition)
            yield from judged_rows(store, query, judge)

    return find


def judged_rows(store: Store, query: str, judge: Judge) -> Iterator[Finding]:
    for record, value in store.select(query):
        if verdict := judge(value):
            yield record, value, verdict


def _is_named_exactly(value: Term) -> bool:
    """Stores rewrite typed values and some language tags, and then do not find them again."""
    return not value.datatype and "-" not in value.language and bool(sparql.term(value))


def _holders(row: Row, bad: list[Term], condition: str) -> str:
    constants = [str(sparql.term(value)) for value in bad]
    # Virtuoso holds "x" and "x"^^xsd:string apart.
    constants += [f"{text}^^<{XSD}string>" for text in constants if text.endswith('"')]
    named = sparql.values("?value", constants)
    values = sparql.lines(named, stated("?record", row.judged, "?value"))
    return sparql.query("values", values=values, condition=condition, records=row.records)
