"""Segments: an entity's records by the values of an element, by graph or by file."""

from collections import defaultdict
from typing import TYPE_CHECKING, NamedTuple

from keur.runs import manifest, sql

if TYPE_CHECKING:
    from keur.runs.stored import StoredRun

BY_GRAPH, BY_FILE = "graph", "file"
NO_VALUE, OTHERS = "∅", "⋯"
MOST_SEGMENTS = 100
"""The rarer values make one segment together."""


class Figures(NamedTuple):
    entity: str
    by: str
    value: str
    records: int
    conforming: int | None
    elements: dict[str, int]
    """For each element, the records with a violation of it."""


def segments(run: "StoredRun") -> list[Figures]:
    if not run.manifest.segments:
        return []
    query = f"""
        WITH bad AS (SELECT DISTINCT entity, record, element
            FROM {run.table} WHERE severity = 'violation'),
        members AS (SELECT entity, record, element AS by, value
            FROM {sql.parquet(run.folder / manifest.SEGMENTS)})
        SELECT entity, "by", value, element, count(*) FROM members
            JOIN bad USING (entity, record) GROUP BY ALL
        UNION ALL SELECT entity, "by", value, NULL, count(*)
        FROM members SEMI JOIN bad USING (entity, record) GROUP BY ALL"""
    counts: dict[tuple[str, str, str], dict[str, int]] = defaultdict(dict)
    offenders = {}
    for entity, by, value, element, records in run.remember(query):
        if element is None:
            offenders[entity, by, value] = records
        else:
            counts[entity, by, value][element] = records
    return [
        Figures(
            *key,
            each.records,
            each.records - offenders.get(key, 0) if run.status == "complete" else None,
            counts[key],
        )
        for each in run.manifest.segments
        for key in [(each.entity, each.by, each.value)]
    ]
