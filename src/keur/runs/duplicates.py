"""A run's possible duplicates, as groups of records."""

from typing import NamedTuple

from keur.runs import sql
from keur.runs.findings import COLUMNS, Finding
from keur.runs.selection import Selection
from keur.runs.stored import StoredRun

DUPLICATES = Selection(check="possible_duplicate")
GROUP_ID = "(try_cast(detail AS JSON) ->> '$.parameters.group')"
"""In SQL, what the findings of one rule have in common if their records share a key.

DuckDB 1 fails on an empty `detail` even behind a test for that, so it is cast first.
"""


class Group(NamedTuple):
    rule: int
    id: str
    size: int


def groups(run: StoredRun, entity: str = "", is_waived: bool = False) -> list[Group]:
    """The largest first. A group is waived once all of it is, so a newcomer opens it again."""
    query = f"""
        SELECT rule, {GROUP_ID}, count(*) {run.matching(Selection(entity, check=DUPLICATES.check))}
        GROUP BY ALL HAVING bool_and(severity = 'waived') = {is_waived}
        ORDER BY count(*) DESC, min(value), 1, 2"""
    return [Group(*row) for row in run.remember(query)]


def members(run: StoredRun, group: Group) -> list[Finding]:
    """A finding for each of its records."""
    query = f"""SELECT {COLUMNS} FROM {run.table}
        WHERE rule = {group.rule} AND {GROUP_ID} = {sql.text(group.id)} ORDER BY record"""
    return list(map(Finding._make, run.query_rows(query)))
