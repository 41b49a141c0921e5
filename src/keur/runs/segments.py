"""Segments: an entity's records by the values of an element, by graph or by file."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import compress
from typing import NamedTuple

from keur.runs import manifest, sql
from keur.runs.selection import WHOLE_RECORD, Selection
from keur.runs.stored import StoredRun

BY_GRAPH, BY_FILE = "graph", "file"
OTHERS = "⋯"
MOST_SEGMENTS = 100
"""The rarer values make one segment together."""
_Key = tuple[str, str, str]


def by_origin(text: str) -> str:
    """`graph` or `file`, if the text means one of those."""
    word = text.strip("<> ").lower().rstrip("s")
    return word if word in (BY_GRAPH, BY_FILE) else ""


class Figures(NamedTuple):
    entity: str
    by: str
    value: str
    records: int
    conforming: int | None
    elements: dict[str, int]
    """For each element, the records with a violation of it."""

    def selection(self, element: str | None = None) -> Selection:
        """The segment's violations of one element, or else of any."""
        chosen = "" if element is None else element or WHOLE_RECORD
        return Selection(self.entity, chosen, severity="violation", by=self.by, segment=self.value)


def segments(run: StoredRun) -> list[Figures]:
    if not run.manifest.segments:
        return []
    counts: dict[_Key, Counter[str]] = defaultdict(Counter)
    offenders: Counter[_Key] = Counter()
    for key, elements, records in _combinations(run):
        offenders[key] += records
        counts[key].update(dict.fromkeys(elements, records))
    return [
        Figures(
            *key,
            each.records,
            each.records - offenders[key] if run.status == "complete" else None,
            dict(counts[key]),
        )
        for each in run.manifest.segments
        for key in [(each.entity, each.by, each.value)]
    ]


def _combinations(run: StoredRun) -> Iterator[tuple[_Key, Iterable[str], int]]:
    """How many of a segment's records break just these elements. As bits, they group quickly."""
    elements = sorted({tally.element for _, tally in run.tallies(Selection(severity="violation"))})
    if not elements:
        return
    places = ", ".join(f"({sql.text(element)}, {index})" for index, element in enumerate(elements))
    query = f"""
        WITH bad AS (
            SELECT hash(entity, record) AS key, bitstring_agg(place, 0, {len(elements)}) AS bits
            FROM {run.table} JOIN (VALUES {places}) AS places(element, place) USING (element)
            WHERE severity = 'violation' GROUP BY ALL)
        SELECT entity, element, value, bits::VARCHAR, count(*)
        FROM {sql.parquet(run.folder / manifest.SEGMENTS)} JOIN bad ON key = hash(entity, record)
        GROUP BY ALL"""
    for entity, by, value, bits, records in run.remember(query):
        yield (entity, by, value), compress(elements, map(int, bits)), records
