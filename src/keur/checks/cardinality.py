"""`too_many`: more values than the maximum."""

from collections.abc import Iterator
from dataclasses import replace

from keur import sparql
from keur.checks.rules import Row, Rule, rows_of


def too_many(row: Row) -> Iterator[Rule]:
    maximum = row.element.maximum
    if maximum is None:
        return
    path = row.patterns.counted(row.element)
    counted = row.values_by(path)
    query = sparql.query("too_many", counted=counted, maximum=str(maximum), records=row.records)
    find = rows_of(query, row.verdict("too_many")) if path else None
    rule = row.rule("too_many", query, find, maximum)
    yield replace(rule, find=find, applies=bool(path), maximum=maximum)
