"""A run's findings taken together: by their record, or by the change that would mend them."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from keur.runs import sql
from keur.runs.conditions import COMPARED
from keur.runs.findings import Certainty, certainty_of
from keur.runs.selection import EVERYTHING, NO_VALUE, SAME_TEXT, Selection
from keur.runs.stored import StoredRun


class Offender(NamedTuple):
    entity: str
    record: str
    record_label: str
    violations: int
    warnings: int
    elements: list[str]
    owner: str
    way: str
    record_url: str


class Cause(NamedTuple):
    """Findings that share a value, and so the change that would fix them."""

    rule: int
    element: str
    severity: str
    value: str
    suggestion: str
    certainty: Certainty
    records: int
    datatype: str
    """The suggestion's. Values that need nothing but this datatype make one cause together."""
    selection: Selection
    decision: str = ""


def offenders(run: StoredRun, wanted: Selection = EVERYTHING) -> Iterator[Offender]:
    """Each record with a selected violation, or with any selected finding if the selection has
    a severity. A record comes once, with all of its findings, also those that are not selected.
    """
    severity = wanted.severity or "violation"
    described = ("entity", "record_label", "owner", "way", "record_url")
    query = f"""
        SELECT entity, record, record_label, violations, warnings, elements, owner, way,
            record_url
        FROM (
            SELECT record, min(rule) AS rule,
                {", ".join(f"arg_min({name}, rule) AS {name}" for name in described)}
            {run.matching(replace(wanted, severity=severity))} GROUP BY record
        ) JOIN (
            SELECT record, count_if(severity = 'violation') AS violations,
                count_if(severity = 'warning') AS warnings,
                list_sort(list_distinct(
                    list(element) FILTER (severity = {sql.text(severity)})
                )) AS elements
            FROM {run.selected(EVERYTHING)} GROUP BY record
        ) USING (record)
        ORDER BY min(rule) OVER (PARTITION BY entity), record"""
    return map(Offender._make, run.query_rows(query))


def causes(
    run: StoredRun, wanted: Selection, limit: int, only_fixable: bool = False
) -> list[Cause]:
    """Each has the selection that narrows `wanted` to just its findings."""
    has_cause = f"new != '{NO_VALUE}'" + ("" if only_fixable else f" OR old != '{NO_VALUE}'")
    return _causes(run, wanted, has_cause, limit)


def changes(run: StoredRun, wanted: Selection, limit: int) -> list[Cause]:
    """The causes that have a fix, or could be given one by a decision."""
    own = run.mendable
    is_open = f"certain OR {own.guessed()} OR {own.replaceable()} OR {own.fillable()}"
    return _causes(run, wanted, is_open, limit)


def open_guesses(run: StoredRun, wanted: Selection) -> list[tuple[str, str, int, int]]:
    """For each entity and element, the values and the records with a guess that can be accepted."""
    return run.remember(f"""
        SELECT entity, element, count(DISTINCT value), count(DISTINCT record) AS n
        {run.matching(wanted)} AND severity != 'waived' AND {run.mendable.guessed()}
        GROUP BY ALL ORDER BY n DESC, 1, 2""")


def _causes(run: StoredRun, wanted: Selection, has_cause: str, limit: int) -> list[Cause]:
    is_retyped = f"new = '{SAME_TEXT}'"
    query = f"""
        SELECT rule, element, severity, if({is_retyped}, '', old), new,
            if({is_retyped}, suggestion_datatype, ''), bool_and(certain),
            min(suggestion_datatype), count(DISTINCT record) AS n, max(decision)
        FROM (
            SELECT *, {COMPARED["value"]} AS old, {COMPARED["suggestion"]} AS new
            {run.matching(wanted)} AND (severity != 'waived' OR {wanted.severity == "waived"})
        ) WHERE {has_cause}
        GROUP BY 1, 2, 3, 4, 5, 6 ORDER BY n DESC, 3, 1, 2, 4, 5, 6 LIMIT {limit}"""
    return [_cause(run, wanted, row) for row in run.remember(query)]


def _cause(run: StoredRun, wanted: Selection, row: tuple[Any, ...]) -> Cause:
    rule, element, severity, old, new, retyped_as, certain, datatype, records, decision = row
    own = replace(
        run.selection_of(run.rules[rule], element, severity),
        value=old,
        suggestion=new,
        suggestion_datatype=retyped_as,
    )
    value = "" if old == NO_VALUE else old
    suggestion = "" if new in (NO_VALUE, SAME_TEXT) else new
    shown = (value, suggestion, certainty_of(certain, decision), records, datatype)
    return Cause(rule, element, severity, *shown, wanted.narrowed(own), decision)
