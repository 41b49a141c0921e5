"""A stored finding, and the ways to select some."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

from keur.runs import sql
from keur.runs.manifest import Tally, Totals

SEVERITIES = ("violation", "warning", "waived")


class Finding(NamedTuple):
    """A row of `findings.parquet`. `rule` is a position in the manifest's rules."""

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


COLUMNS = ", ".join(f'"{name}"' for name in Finding._fields)


class Offender(NamedTuple):
    entity: str
    record: str
    record_label: str
    violations: int
    warnings: int
    elements: list[str]


class Cause(NamedTuple):
    """Findings that share a value, and so the change that would fix them."""

    rule: int
    element: str
    severity: str
    value: str
    suggestion: str
    certain: bool | None
    records: int


@dataclass(frozen=True)
class Filter:
    """An empty field lets everything through."""

    entity: str = ""
    element: str = ""
    check: str = ""
    severity: str = ""
    record: str = ""
    value: str = ""
    suggestion: str = ""
    text: str = ""

    def condition(self) -> str:
        exact = {name: wanted for name, wanted in vars(self).items() if wanted and name != "text"}
        conditions = [f'"{name}" = {sql.text(wanted)}' for name, wanted in exact.items()]
        if self.text.strip():
            sought = f"lower({sql.text(self.text.strip())})"
            searched = ("record_label", "record", "value", "suggestion")
            anywhere = " OR ".join(f"contains(lower({name}), {sought})" for name in searched)
            conditions.append(f"({anywhere})")
        return " AND ".join(conditions) or "true"


EVERYTHING = Filter()


def totals_of(table: str, ask: Callable[[str], Iterable[tuple[Any, ...]]]) -> Totals:
    tallies = f"""
        SELECT rule, element, severity, count(*), count(DISTINCT record)
        FROM {table} GROUP BY ALL ORDER BY ALL"""
    offenders = f"""
        SELECT entity, count(DISTINCT record) FROM {table}
        WHERE severity = 'violation' GROUP BY ALL ORDER BY ALL"""
    return Totals(tuple(Tally(*row) for row in ask(tallies)), dict(ask(offenders)))
