"""`empty_value`: a literal that is empty or only white space."""

from collections.abc import Iterator

from keur import sparql
from keur.checks.patterns import IS_EMPTY, stated
from keur.checks.rules import Row, Rule, Verdict, rows_of


def empty_value(row: Row) -> Iterator[Rule]:
    query = sparql.query(
        "values",
        values=stated("?record", row.judged or [row.element.iri], "?value"),
        condition=sparql.where(f"isLiteral(?value) && {IS_EMPTY}"),
        records=row.records,
    )
    find = rows_of(query, Verdict("warning")) if "empty" in row.kinds else None
    yield row.rule("empty_value", query, find)
