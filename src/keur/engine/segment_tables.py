"""Works out the segments' sizes and members on disk, from the rows that the store gave."""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from keur.engine.staging import StagingArea
from keur.runs import manifest, sql
from keur.runs.segments import ALL_ENTITIES, FARTHEST_LINK, MOST_SEGMENTS, OTHERS
from keur.runs.selection import NO_VALUE


class Split(NamedTuple):
    """One entity, split in one way."""

    entity: str
    by: str
    size: int
    takes_from_links: bool = False


class Member(NamedTuple):
    """A record in a segment, or the store's count of a segment's records."""

    entity: str
    by: str
    segment: str | None
    """None only says that the record is one of the entity's."""
    record: str | None = None
    term: str | None = None
    """The value in full. The same text in two languages is one segment, but counts twice."""
    counted: int = 0


class SegmentTables:
    def __init__(self, staging: StagingArea) -> None:
        self._staging = staging
        self._splits: list[Split] = []
        self._files: dict[str, set[Path | None]] = {
            "members": set(),
            "sources": set(),
            "links": set(),
        }

    def add(
        self,
        splits: Iterable[Split],
        members: Path | None,
        sources: Path | None,
        links: Iterable[Path | None] | None,
    ) -> None:
        self._splits += splits
        self._files["members"].add(members)
        self._files["sources"].add(sources)
        self._files["links"].update(links or ())

    def save(self, draft: Path) -> tuple[manifest.Segment, ...]:
        """Only the records with findings are stored. The findings must have been saved before."""
        if not self._splits:
            return ()
        for table, files in self._files.items():
            self._staging.take(table, files)
        listed = ", ".join(
            f"({sql.text(entity)}, {sql.text(by)}, {size}, {takes})"
            for entity, by, size, takes in self._splits
        )
        self._staging.execute(f"""CREATE OR REPLACE TABLE splits AS
            FROM (VALUES {listed}) AS given(entity, element, size, takes_from_links)""")
        if any(self._files["sources"]):
            self._follow_links()
        if any(each.entity == ALL_ENTITIES for each in self._splits):
            self._share_between_entities()
        self._keep_the_largest()
        offenders = f"""
            SELECT entity, element, coalesce(value, '{NO_VALUE}') AS value,
                coalesce(first_name, record) AS record
            FROM (SELECT DISTINCT entity, record FROM found) JOIN splits USING (entity)
            LEFT JOIN kept USING (entity, element, record) LEFT JOIN first_names USING (record)"""
        self._staging.copy(offenders, draft / manifest.SEGMENTS)
        sizes = f"""
            SELECT entity, element, value, records, takes_from_links FROM (
                SELECT entity, element, value, sum(weight) AS records FROM kept GROUP BY ALL
                UNION ALL SELECT entity, element, '{NO_VALUE}',
                    any_value(size) - count(DISTINCT record)
                        - coalesce(sum(weight) FILTER (record IS NULL), 0)
                FROM splits LEFT JOIN kept USING (entity, element) GROUP BY entity, element
            ) JOIN splits USING (entity, element)
            WHERE records > 0 ORDER BY entity, element, value = '{OTHERS}', records DESC, value"""
        return self._staging.with_room(
            lambda: tuple(manifest.Segment(*row) for row in self._staging.query_rows(sizes))
        )

    def _follow_links(self) -> None:
        """Breadth first from the nodes that have a value, so that each node gets its nearest."""
        execute = self._staging.execute
        execute("CREATE OR REPLACE TABLE reached AS SELECT *, 0 AS distance FROM sources")
        for distance in range(1, FARTHEST_LINK + 1):
            execute(f"""
                INSERT INTO reached FROM (
                    SELECT DISTINCT near.element, links.target AS record, near.value, {distance}
                    FROM reached AS near JOIN links ON links.record = near.record
                    WHERE near.distance = {distance - 1} AND links.element IN ('', near.element)
                ) ANTI JOIN reached USING (element, record)""")
        execute("""
            INSERT INTO members SELECT entity, element, reached.value, record, NULL, 0
            FROM (FROM members JOIN splits USING (entity, element) WHERE takes_from_links) AS heirs
            JOIN reached USING (element, record)
            WHERE heirs.value IS NULL""")

    def _share_between_entities(self) -> None:
        """A record that is in several entities has the same segments in each, and counts once."""
        self._staging.execute(f"""
            INSERT INTO members SELECT entity, element, value, record, NULL, 0 FROM (
                SELECT entity, element, record FROM members WHERE value IS NULL
                UNION SELECT '{ALL_ENTITIES}', element, record FROM members WHERE value IS NULL
            )
            JOIN (SELECT DISTINCT element, record, value FROM members WHERE value IS NOT NULL)
                USING (element, record)
            WHERE element IN (SELECT element FROM splits WHERE entity = '{ALL_ENTITIES}')""")

    def _keep_the_largest(self) -> None:
        """The same values in every entity, or a supplier would lose part of their findings.

        In `weighed`, a row without a record stands for all that were counted and not listed.
        """
        self._staging.execute(f"""
            CREATE OR REPLACE TABLE weighed AS
                SELECT DISTINCT entity, element, value, record, 1 AS weight
                FROM members WHERE record IS NOT NULL AND value IS NOT NULL
                UNION ALL SELECT entity, element, value, NULL,
                    sum(counted) - count(DISTINCT (record, term)) FILTER (counted = 0) AS rest
                FROM members GROUP BY entity, element, value HAVING rest > 0;
            CREATE OR REPLACE TABLE kept AS SELECT entity, element, record,
                coalesce(top, '{OTHERS}') AS value, if(record IS NULL, sum(weight), 1) AS weight
            FROM weighed LEFT JOIN (
                SELECT element, value, value AS top FROM weighed GROUP BY element, value
                QUALIFY row_number() OVER (
                    PARTITION BY element ORDER BY sum(weight) DESC, value
                ) <= {MOST_SEGMENTS}
            ) USING (element, value) GROUP BY 1, 2, 3, 4""")
