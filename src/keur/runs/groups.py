"""A run's findings taken together: by their record, or by the change that would mend them."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from keur.rdf import TYPE
from keur.runs import sql
from keur.runs.conditions import COMPARED
from keur.runs.decisions import EMPTY_TEXT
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
    decision: str
    kind: str
    language: str
    """This and `kind` are the suggestion's too."""


def offenders(run: StoredRun, wanted: Selection = EVERYTHING) -> Iterator[Offender]:
    """Each record with a selected violation, or with any selected finding if the selection has
    a severity. A record comes once, with all of its findings, also those that are not selected.
    """
    return map(Offender._make, run.query_rows(offenders_listed(run, wanted)))


def offenders_listed(run: StoredRun, wanted: Selection) -> str:
    """The `offenders` as SQL."""
    severity = wanted.severity or "violation"
    described = ("entity", "record_label", "owner", "way", "record_url")
    return f"""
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


def causes(
    run: StoredRun, wanted: Selection, limit: int, only_fixable: bool = False
) -> list[Cause]:
    """Each has the selection that narrows `wanted` to just its findings."""
    has_cause = f"new != '{NO_VALUE}'" + ("" if only_fixable else f" OR old != '{NO_VALUE}'")
    return _causes(run, wanted, has_cause, limit, to_decide_on=False)


def changes(run: StoredRun, wanted: Selection, limit: int) -> list[Cause]:
    """The causes that have a fix, or could be given one by a decision.

    A decision is about one value. So values that need a datatype are taken together only if nothing
    about them is left to decide, and a value that breaks several rules comes once.
    """
    return _causes(run, wanted, _can_change(run), limit, to_decide_on=True)


def has_changes(run: StoredRun, wanted: Selection) -> bool:
    """Whether there is something to mend in bulk, which a quick look cannot do.

    Unlike `changes`, it stops at the first finding.
    """
    if run.status == "sample":
        return False
    return bool(run.remember(f"SELECT 1 {_counting(run, wanted)} AND ({_can_change(run)}) LIMIT 1"))


def open_guesses(run: StoredRun, wanted: Selection) -> list[tuple[str, str, int, int]]:
    """For each entity and element, the values and the records with a guess that can be accepted."""
    return run.remember(f"""
        SELECT entity, element, count(DISTINCT value), count(DISTINCT record) AS n
        {run.matching(wanted)} AND severity != 'waived' AND {run.mendable.guessed()}
        GROUP BY ALL ORDER BY n DESC, 1, 2""")


def _can_change(run: StoredRun) -> str:
    own = run.mendable
    return f"certain OR {own.guessed()} OR {own.replaceable()} OR {own.fillable()}"


def _counting(run: StoredRun, wanted: Selection) -> str:
    """Waived findings count only where they are asked for."""
    return f"{run.matching(wanted)} AND (severity != 'waived' OR {wanted.severity == 'waived'})"


def _causes(
    run: StoredRun, wanted: Selection, has_cause: str, limit: int, to_decide_on: bool
) -> list[Cause]:
    is_retyped = f"new = '{SAME_TEXT}'"
    is_merged, once = is_retyped, ""
    if to_decide_on:
        is_merged += """ AND bool_and(certain AND decision = '')
            OVER (PARTITION BY rule, element, severity, new, suggestion_datatype)"""
        # The order is that in which the repair file chooses between two fixes of one statement.
        once = f"""QUALIFY 1 = row_number() OVER (
            PARTITION BY any_value(entity), element, compared, bit_xor(DISTINCT hash(record)),
                if(element = '{TYPE}' OR compared = '', new || retyped_as, '')
            ORDER BY decided DESC, is_certain DESC NULLS LAST, severity, rule, new)"""
    query = f"""
        SELECT rule, element, severity, if(is_merged, '', old) AS compared, new,
            if({is_retyped}, suggestion_datatype, '') AS retyped_as, count(DISTINCT record) AS n,
            bool_and(certain) AS is_certain, max(decision) AS decided,
            bool_and(value_kind = 'literal'), min(suggestion_datatype), min(suggestion_kind),
            min(suggestion_language)
        FROM (
            SELECT *, {is_merged} AS is_merged FROM (
                SELECT *, {COMPARED["value"]} AS old, {COMPARED["suggestion"]} AS new
                {_counting(run, wanted)}
            )
        ) WHERE {has_cause}
        GROUP BY 1, 2, 3, 4, 5, 6 {once} ORDER BY n DESC, 3, 1, 2, 4, 5, 6 LIMIT {limit}"""
    return [_cause(run, wanted, row) for row in run.remember(query)]


def _cause(run: StoredRun, wanted: Selection, row: tuple[Any, ...]) -> Cause:
    rule, element, severity, old, new, retyped_as, records, *rest = row
    certain, decision, is_text, datatype, kind, language = rest
    own = replace(
        run.selection_of(run.rules[rule], element, severity),
        value=old,
        suggestion=new,
        suggestion_datatype=retyped_as,
    )
    value = old if old != NO_VALUE else EMPTY_TEXT if is_text else ""
    suggestion = {NO_VALUE: "", SAME_TEXT: value}.get(new, new)
    shown = (value, suggestion, certainty_of(certain, decision), records, datatype)
    return Cause(rule, element, severity, *shown, wanted.narrowed(own), decision, kind, language)
