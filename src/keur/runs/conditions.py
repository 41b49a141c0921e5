"""Turns a selection into SQL, for the findings of one run."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from keur.profiles.outline import Outline
from keur.runs import sql
from keur.runs.selection import FOLDED, NO_VALUE, SAME_TEXT, WHOLE_RECORD, Selection

COMPARED = {
    "check": '"check"',
    "severity": "severity",
    "value": f"if(value = '', '{NO_VALUE}', value)",
    "suggestion": f"""CASE WHEN suggestion = '' THEN '{NO_VALUE}'
        WHEN suggestion_datatype != '' AND suggestion = value THEN '{SAME_TEXT}'
        ELSE suggestion END""",
    "suggestion_datatype": "suggestion_datatype",
}
"""What each of these fields is compared with. A count by such a field groups by the same."""
_SEARCHED = ("record_label", "record", "value", "suggestion", "owner")


@dataclass(frozen=True)
class Conditions:
    profile: Outline
    rules_with_key: Callable[[str], list[int]] = lambda _: []
    segments: str = ""
    """The table of the offenders' segments, if the run has one."""

    def of(self, wanted: Selection, findings: str = "") -> str:
        """`first` and `violations` look at a record's other findings, and so need their table."""
        return " AND ".join(self._parts(wanted, findings)) or "true"

    def entities(self, name: str) -> list[str]:
        if name == FOLDED:
            return self.profile.folded
        return [name] if name else [each.name for each in self.profile.all_entities]

    def _parts(self, wanted: Selection, findings: str) -> Iterator[str]:
        in_entity = sql.among("entity", self.entities(wanted.entity)) if wanted.entity else "true"
        yield in_entity
        if wanted.element:
            yield sql.among("element", ["" if wanted.element == WHOLE_RECORD else wanted.element])
        for name, compared in COMPARED.items():
            if value := getattr(wanted, name):
                yield sql.among(compared, [value])
        if wanted.rule:
            yield f"rule IN ({', '.join(map(str, self.rules_with_key(wanted.rule))) or -1})"
        if wanted.record:
            yield of_records([wanted.record])
        if text := wanted.text.strip():
            sought = f"lower({sql.text(text)})"
            yield f"({' OR '.join(f'contains(lower({name}), {sought})' for name in _SEARCHED)})"
        if wanted.segment:
            yield self._in_segment(wanted)
        if wanted.first:
            yield f"""hash(entity, record, element, severity, rule) IN (
                SELECT hash(entity, record, element, severity, min(rule)) FROM {findings}
                WHERE {in_entity} GROUP BY entity, record, element, severity)"""
        if wanted.violations:
            amount = 'least(count(DISTINCT hash(element, "check")), 3)::VARCHAR'
            yield f"""hash(record) IN (
                SELECT hash(record) FROM {findings} WHERE {in_entity} AND severity = 'violation'
                GROUP BY record HAVING {sql.among(amount, [wanted.violations])})"""

    def _in_segment(self, wanted: Selection) -> str:
        if not self.segments:
            return "false"
        return f"""hash(entity, record) IN (SELECT hash(entity, record) FROM {self.segments}
            WHERE element = {sql.text(wanted.by)} AND value = {sql.text(wanted.segment)})"""


def of_records(names: list[str]) -> str:
    """A blank record also answers to the name that it has in its own entity."""
    named = sql.among("record", names)
    blanks = [each for each in names if each.startswith("_:")]
    return f"({named} OR {sql.among('own_name', blanks)})" if blanks else named
