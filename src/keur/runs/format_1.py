"""Reads what the first release stored in another form: its profile's rows, and its fixes."""

from dataclasses import fields
from typing import Any

import msgspec

from keur.messages import either, translated
from keur.profiles.model import namer
from keur.profiles.outline import Outline, Section, Words
from keur.profiles.tables.templates import Restriction, Template
from keur.profiles.tables.words import Phrasing
from keur.rdf import Term
from keur.runs.findings import Finding
from keur.runs.manifest import Manifest, RuleResult
from keur.suggestions.languages import suggest_language


def outline(content: bytes, manifest: Manifest) -> Outline:
    stored = msgspec.json.decode(content)
    rows = {
        entity["name"]: list(map(_template, entity["elements"])) for entity in stored["entities"]
    }
    name = namer(lambda iri: stored["labels"].get(iri, {}), stored["prefixes"])
    phrasing = Phrasing(
        name, stored["prefixes"], {each["name"]: each["labels"] for each in stored["entities"]}
    )

    def words(rule: RuleResult) -> Words:
        if rule.row is None:
            members = (
                translated(row.labels) for row in rows[rule.entity] if row.group == rule.element
            )
            return Words(details={"members": either(members)})
        row = rows[rule.entity][rule.row]
        keys = {
            "deprecated_term": "deprecated_value",
            "missing": "missing_class" if row.required_classes else "",
        }
        return Words(keys.get(rule.check, ""), phrasing.details(row))

    sections = (
        Section(
            each["name"],
            each["labels"],
            tuple(phrasing.element([row]) for row in rows[each["name"]]),
            tuple(each["mandatory_groups"]),
        )
        for each in stored["entities"]
    )
    return Outline(
        stored["name"],
        tuple(sections),
        stored["prefixes"],
        stored["labels"],
        tuple(map(words, manifest.rules)),
    )


def is_still_certain(fix: Finding) -> bool:
    """That release called more fixes certain than are, and kept too little to judge most again."""
    if fix.severity != "violation" or fix.check == "missing":
        return False
    again = suggest_language(Term("literal", fix.value)) if fix.reason == "code" else None
    return again.certain if again else fix.value_kind == "iri"


def _template(row: dict[str, Any]) -> Template:
    known = {each.name for each in fields(Template)}
    cells: dict[str, Any] = {
        k: tuple(v) if isinstance(v, list) else v for k, v in row.items() if k in known
    }
    old = row.get("constraint")
    return Template(
        (row["iri"],), **cells, restriction=old and Restriction(old["kind"], tuple(old["values"]))
    )
