"""What corrections do to the findings: those of a copy before them, beside those after."""

from collections.abc import Iterator
from typing import NamedTuple

from keur.evaluation.session import MADE_BY_A_RULE
from keur.runs.findings import LASTING_NAME
from keur.runs.stored import StoredRun, query_rows


class Difference(NamedTuple):
    """A record, an element and a check that only one of the two runs has a finding for."""

    is_new: bool
    severity: str
    rule: int
    entity: str
    element: str
    check: str
    record: str
    node: str
    """The record's IRI. For a blank record it is its label in the copies, if they share those."""
    label: str
    value: str


def differences(before: StoredRun, after: StoredRun, share_labels: bool) -> Iterator[Difference]:
    """A blank record's lasting name changes with its content, so its label is the better key."""
    label = "json_extract_string(try_cast(exact AS JSON), '$[0][1]')"
    # A node that a sh:rule makes is in neither copy, so it has another label in each check.
    is_shared = f"{share_labels} AND NOT starts_with({label}, '{MADE_BY_A_RULE}')"
    blank = f"if({is_shared}, {label}, {LASTING_NAME})"
    old, new = (
        f"""SELECT *, hash(node, element, "check", severity) AS key FROM (
            SELECT *, if(starts_with(record, '_:'), {blank}, record) AS node,
                {run.waived} AS is_waived
            FROM {run.stored})"""
        for run in (before, after)
    )
    columns = 'severity, rule, entity, element, "check", record, node, record_label, value'
    query = " UNION ALL ".join(
        f"""(SELECT DISTINCT ON (key) {is_new}, {columns} FROM ({one})
            ANTI JOIN ({other}) USING (key) WHERE NOT is_waived ORDER BY rule, record, value)"""
        for is_new, one, other in ((False, old, new), (True, new, old))
    )
    return map(Difference._make, query_rows((before.folder, after.folder), query))


def count(run: StoredRun, severity: str) -> int:
    """Each pair of a record and a check on an element once, however many of its values fail."""
    ((found,),) = run.remember(f"""
        SELECT count(DISTINCT hash(record, element, "check")) FROM {run.table}
        WHERE severity = '{severity}'""")
    return int(found)
