"""A stored finding, and the totals of a table of them."""

from collections.abc import Callable, Iterable
from typing import Any, Literal, NamedTuple, cast

from keur.rdf import Kind, Term
from keur.runs.manifest import Tally, Totals

SEVERITIES = ("violation", "warning", "waived")
Certainty = Literal["certain", "guess", "decided", ""]
"""Of a finding's suggestion. It is empty without one."""

FOUND = "detail.found"
"""The key of a detail that says what a value is, and that may hold another detail."""
SLIP = "slip"
"""The reason of a missing element that the record has under a misspelt property."""
BY_LABEL, BY_CONTENT = "_:t", "_:c"
"""How a blank record's name starts, by what it was made from."""
LASTING_NAME = "if(own_name = '', record, own_name)"
"""In SQL, what a finding's record is called from one run to the next."""


class Finding(NamedTuple):
    """A row of `findings.parquet`, and the only list of its columns.

    `rule` is a position in the manifest's rules. A new column also needs a line in `upgrading.py`.
    """

    rule: int
    entity: str
    record: str
    record_label: str
    element: str
    check: str
    severity: str
    value: str
    value_kind: str
    language: str
    datatype: str
    reason: str
    suggestion: str
    suggestion_kind: str
    certain: bool | None
    detail: str
    """A message as JSON, for what the rule's own sentence cannot tell."""
    exact: str
    """The focus node and the value as JSON, where the other columns do not give them."""
    owner: str
    way: str
    suggestion_datatype: str
    suggestion_language: str
    record_url: str
    """Where the record can be edited, if the dataset has a template for that."""
    own_name: str
    """A blank record gets a name in each of its entities, and `record` is the first of those.

    Where that comes from another entity, this is the name in its own. It is the one that lasts when
    the other entity's findings are mended.
    """
    decision: str = ""
    """The id of the decision that gave the suggestion. It is added as the run is read."""

    @property
    def certainty(self) -> Certainty:
        return certainty_of(self.certain, self.decision)

    @property
    def suggested(self) -> Term:
        kind = cast(Kind, self.suggestion_kind)
        return Term(kind, self.suggestion, self.suggestion_language, self.suggestion_datatype)


COLUMNS = ", ".join(f'"{name}"' for name in Finding._fields)
ORDER = "rule, record, element, value, value_kind, language, datatype, reason, detail"
SQL_TYPES = {
    name: {int: "INTEGER", bool | None: "BOOLEAN", str: "VARCHAR"}[kind]
    for name, kind in Finding.__annotations__.items()
    if name != "decision"
}
"""Of the columns that are stored."""


def certainty_of(certain: bool | None, decision: str) -> Certainty:
    if certain is None:
        return ""
    return "decided" if decision else "certain" if certain else "guess"


def totals_of(table: str, query_rows: Callable[[str], Iterable[tuple[Any, ...]]]) -> Totals:
    tallies = f"""
        WITH own AS (SELECT rule, entity, element, severity, record, count(*) AS n FROM {table}
            GROUP BY ALL)
        SELECT rule, element, severity, findings, records, coalesce(first, 0) FROM (
            SELECT rule, element, severity, sum(n) AS findings, count(*) AS records FROM own
                GROUP BY ALL
        ) LEFT JOIN (
            SELECT rule, element, severity, count(*) AS first FROM (
                SELECT min(rule) AS rule, element, severity FROM own
                    GROUP BY entity, element, severity, record
            ) GROUP BY ALL
        ) USING (rule, element, severity) ORDER BY ALL"""
    violations = f"""
        SELECT entity, count_if(n = 1), count_if(n = 2), count_if(n > 2) FROM (
            SELECT entity, count(DISTINCT hash(element, "check")) AS n FROM {table}
            WHERE severity = 'violation' GROUP BY entity, record
        ) GROUP BY ALL ORDER BY ALL"""
    spread = {entity: (one, two, more) for entity, one, two, more in query_rows(violations)}
    offenders = {entity: sum(counts) for entity, counts in spread.items()}
    distinct = sum(offenders.values())
    if len(offenders) > 1:
        ((distinct,),) = query_rows(
            f"SELECT count(DISTINCT hash(record)) FROM {table} WHERE severity = 'violation'"
        )
    return Totals(tuple(Tally(*row) for row in query_rows(tallies)), offenders, spread, distinct)
