"""Writes a profile as a DCTAP table."""

import csv
import io
from collections.abc import Iterable, Mapping

from keur.profiles import prefixes
from keur.profiles.cells import STRING_SCHEMES
from keur.profiles.draft import COLUMNS
from keur.profiles.model import Element, Entity, Profile
from keur.rdf import abbreviate

_NODE_TYPES = {"iri": "IRI", "blank": "bnode", "literal": "literal"}


def as_dctap(profile: Profile) -> str:
    """The table uses well-known prefixes only, so it needs no prefix table."""
    rows = [
        _cells(profile, entity, element)
        for entity in profile.entities
        for element in entity.elements or (None,)
    ]
    filled = {column for row in rows for column, cell in row.items() if cell}
    columns = sorted(filled, key=lambda column: (COLUMNS.index(column.split("@")[0]), column))
    text = io.StringIO()
    writer = csv.DictWriter(text, columns, extrasaction="ignore", lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def _cells(profile: Profile, entity: Entity, element: Element | None) -> dict[str, str]:
    known = prefixes.well_known()

    def short(iris: Iterable[str]) -> str:
        return " ".join(abbreviate(iri, known) for iri in iris)

    cells = {"shapeID": entity.name, "target": short(entity.classes)}
    if entity.labels.get("en") != entity.name:
        cells |= _labels("shapeLabel", entity.labels)
    if element is None:
        return cells
    term = profile.element_set.definitions.get(element.iri)
    official = term.labels.items() if term else {}.items()
    own = dict(element.labels.items() - official)
    kind, values = "", ""
    if constraint := element.constraint:
        kind, values = constraint.kind, "|".join(constraint.values)
        if kind == "picklist" and len(constraint.values) == 1:
            kind = ""
    return cells | {
        "group": element.group,
        "groupObligation": "M" if element.group in entity.mandatory_groups else "",
        "propertyID": short([element.iri]),
        **_labels("propertyLabel", {"en": element.name} | own),
        "obligation": element.obligation,
        "mandatory": str(element.obligation == "M").upper(),
        "repeatable": str(element.maximum is None).upper(),
        "recordingMethod": " / ".join(element.methods),
        "valueNodeType": " ".join(_NODE_TYPES[kind] for kind in element.node_kinds),
        "valueDataType": short(element.datatypes),
        "range": short(element.ranges),
        "valueShape": "; ".join(element.shapes),
        "scheme": element.term_list or STRING_SCHEMES.get(element.string_scheme, ""),
        "valueConstraint": values or short(element.required_classes),
        "valueConstraintType": kind,
        "authorities": " ".join(element.authorities),
        "severity": "Warning" if element.severity == "warning" else "",
        "warnOnly": " ".join(element.warn_only),
        "flagValues": "|".join(element.flagged),
        "mayBeEmpty": "TRUE" if element.may_be_empty else "",
        "namesRecord": "TRUE" if element.names_record else "",
    }


def _labels(column: str, labels: Mapping[str, str]) -> dict[str, str]:
    return {
        column if language == "en" else f"{column}@{language}": label
        for language, label in labels.items()
    }
