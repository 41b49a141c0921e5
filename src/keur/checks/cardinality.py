"""`too_many`: more values than the maximum."""

from collections.abc import Iterator
from dataclasses import replace

from keur import sparql
from keur.checks.rules import Finding, Row, Rule, rows_of
from keur.stores.protocol import Store


def too_many(row: Row) -> Iterator[Rule]:
    maximum = row.element.maximum
    if maximum is None:
        return
    path = row.patterns.counted(row.element)
    counted = row.values_by(path)
    query = sparql.query("too_many", counted=counted, maximum=str(maximum), records=row.records)

    def find(store: Store) -> Iterator[Finding]:
        # A link that is stated both ways would always look like a repeat.
        if not path.backward:
            totals = store.numbers(sparql.query("repeats", counted=counted))
            if totals["values"] == totals["subjects"]:
                return
        yield from rows_of(query, row.verdict("too_many"))(store)

    rule = row.rule("too_many", query, find, maximum)
    yield replace(rule, find=find if path else None, applies=bool(path), maximum=maximum)
