"""Warnings on where links lead: `dangling_link`, `other_authority`, `unchecked_link`."""

from collections.abc import Iterator

from keur import sparql
from keur.checks.ranges import undescribed_values
from keur.checks.rules import Row, Rule, Verdict, rows_of

_WARNING = Verdict("warning")


def dangling_link(row: Row) -> Iterator[Rule]:
    classes = {name for entity in row.patterns.profile.entities for name in entity.classes}
    if row.element.ranges and classes.issuperset(row.element.ranges):
        yield _undescribed(row, "dangling_link", "isIRI(?value)")


def other_authority(row: Row) -> Iterator[Rule]:
    if authorities := row.element.authorities:
        # Authority files are cited with http and with https.
        bare = [stem.partition("://")[2] for stem in authorities if stem.startswith("http")]
        stems = [
            *authorities,
            *(scheme + stem for stem in bare for scheme in ("http://", "https://")),
        ]
        elsewhere = f"!{sparql.starts_with('?value', dict.fromkeys(stems))}"
        yield _undescribed(row, "other_authority", f"isIRI(?value) && {elsewhere}")


def unchecked_link(row: Row) -> Iterator[Rule]:
    """A shape with a target checks only nodes of that class, so others would pass unseen."""
    shapes = [row.patterns.profile.entity(name) for name in row.element.shapes]
    if shapes and all(shape.classes for shape in shapes):
        shaped = sparql.union(row.patterns.records(shape, "?value") for shape in shapes)
        query = sparql.query(
            "unchecked_link", values=row.values, records=row.records, shaped=shaped
        )
        can_occur = row.kinds & {"iri", "blank"}
        yield row.rule("unchecked_link", query, rows_of(query, _WARNING) if can_occur else None)


def _undescribed(row: Row, check: str, condition: str) -> Rule:
    query = undescribed_values(row, condition)
    return row.rule(check, query, rows_of(query, _WARNING) if "iri" in row.kinds else None)
