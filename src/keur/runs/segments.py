"""Segments: an entity's records by the values of an element, by graph or by file."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import compress
from typing import Any, NamedTuple

from keur.runs import sql
from keur.runs.manifest import Manifest
from keur.runs.selection import NO_VALUE, WHOLE_RECORD, Selection
from keur.runs.stored import StoredRun

BY_GRAPH, BY_FILE = "graph", "file"
ALL_ENTITIES = ""
OTHERS = "⋯"
UNNAMED = "[]"
"""The segment of all values that are blank nodes without a label."""
MOST_SEGMENTS = 5000
"""The rarer values make one segment together."""
FARTHEST_LINK = 3
"""How many links a segment is handed on through."""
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
    violating: int
    conforming: int | None
    """None for a run without a verdict."""
    elements: dict[str, int]
    """For each element, the records with a violation of it. Empty for all entities together."""

    def selection(self, element: str | None = None) -> Selection:
        """The segment's violations of one element, or else of any."""
        chosen = "" if element is None else element or WHOLE_RECORD
        return Selection(self.entity, chosen, severity="violation", by=self.by, segment=self.value)


def splits(run: Manifest) -> list[str]:
    """What the run is split by, in the order in which that was asked for."""
    with_values = dict.fromkeys(each.by for each in run.segments if each.value != NO_VALUE)
    return [each for each in dict.fromkeys([*run.split_by, *with_values]) if each in with_values]


def without_values(run: Manifest) -> list[str]:
    """What it should have been split by, but no record has."""
    present = splits(run)
    return [by for by in dict.fromkeys(each.by for each in run.segments) if by not in present]


def through_links(run: Manifest, by: str) -> list[str]:
    """The entities whose records took a segment from those that link to them."""
    own = (each for each in run.segments if each.by == by and each.value != NO_VALUE)
    return list(dict.fromkeys(each.entity for each in own if each.through_links))


def not_split(run: Manifest, by: str) -> list[str]:
    """The entities that have records, and are in none of these segments."""
    split = {each.entity for each in run.segments if each.by == by}
    return [each.name for each in run.entities if each.records and each.name not in split]


def segments(run: StoredRun) -> list[Figures]:
    """Of each entity."""
    # A run that is cut to the records without a value still has that one segment.
    if not (names := [run.cut.by] if run.cut else splits(run.manifest)):
        return []
    counts: dict[_Key, Counter[str]] = defaultdict(Counter)
    offenders: Counter[_Key] = Counter()
    for key, elements, records in _combinations(run):
        offenders[key] += records
        counts[key].update(dict.fromkeys(elements, records))
    return [
        _figures(run, key, each.records, offenders[key], dict(counts[key]))
        for each in run.manifest.segments
        if each.entity != ALL_ENTITIES and each.by in names
        for key in [(each.entity, each.by, each.value)]
    ]


def together(run: StoredRun, by: str) -> list[Figures]:
    """Of all entities together, where a record counts once. Those with most offenders are first."""
    own = [each for each in run.manifest.segments if each.by == by]
    sizes: Counter[str] = Counter()
    for each in [each for each in own if each.entity == ALL_ENTITIES] or own:
        sizes[each.value] += each.records
    query = f"""
        SELECT value, count(DISTINCT hash(record)) FROM {run.segment_table}
        WHERE element = {sql.text(by)} AND hash(entity, record) IN (
            SELECT hash(entity, record) FROM {run.table} WHERE severity = 'violation')
        GROUP BY ALL"""
    if len({each.entity for each in own}) > 1:
        offenders = dict(run.remember(query))
    else:
        # One entity's own figures have been asked for already, and that is a large query.
        offenders = {each.value: each.violating for each in segments(run) if each.by == by}
    found = (
        _figures(run, (ALL_ENTITIES, by, value), size, offenders.get(value, 0), {})
        for value, size in sizes.items()
    )
    return sorted(found, key=lambda each: (-each.violating, -each.records, each.value))


def with_segments(run: StoredRun, query: str) -> Iterator[tuple[tuple[Any, ...], tuple[str, ...]]]:
    """The rows of a query on records, each with its record's segments in every chosen split."""
    names = run.manifest.split_by
    if not (names and run.segment_table) or run.cut:
        # A record may be in other segments too, and those are not for this one's readers.
        own = run.cut.value if run.cut and run.cut.value != NO_VALUE else ""
        return ((row, (own,) * len(names)) for row in run.query_rows(query))
    cells = (
        f"""string_agg(value, '; ' ORDER BY value)
            FILTER (element = {sql.text(by)} AND value != '{NO_VALUE}') AS segment_{number}"""
        for number, by in enumerate(names)
    )
    joined = f"""
        SELECT * EXCLUDE (place) FROM (SELECT *, row_number() OVER () AS place FROM ({query}))
        LEFT JOIN (SELECT entity, record, {", ".join(cells)} FROM {run.segment_table} GROUP BY ALL)
        USING (entity, record) ORDER BY place"""
    return (
        (row[: -len(names)], tuple(each or "" for each in row[-len(names) :]))
        for row in run.query_rows(joined)
    )


def _figures(
    run: StoredRun, key: _Key, records: int, violating: int, elements: dict[str, int]
) -> Figures:
    conforming = records - violating if run.status == "complete" else None
    return Figures(*key, records, violating, conforming, elements)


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
        FROM {run.segment_table} JOIN bad ON key = hash(entity, record)
        GROUP BY ALL"""
    for entity, by, value, bits, records in run.remember(query):
        yield (entity, by, value), compress(elements, map(int, bits)), records
