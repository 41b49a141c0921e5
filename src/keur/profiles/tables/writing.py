"""Writes a table's shapes as DCTAP."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence

from keur.profiles import prefixes
from keur.profiles.tables.draft import COLUMNS
from keur.profiles.tables.obligations import WRITTEN
from keur.profiles.tables.templates import STRING_SCHEMES, Shape, Template
from keur.rdf import abbreviate
from keur.vocabulary.elementset import ElementSet

NODE_TYPES = {"iri": "IRI", "blank": "bnode", "literal": "literal"}


def as_dctap(
    shapes: Sequence[Shape], terms: ElementSet, left_out: Sequence[str], separator: str
) -> str:
    """The table uses well-known prefixes only, so it needs no prefix table.

    `left_out` tells of the rules that did not run and that no cell can hold. Each gets a mandatory
    row without a property, which does not run either, until someone writes the rule in its place.
    """
    rows = []
    for shape in shapes:
        about = {"shapeID": shape.name, "target": _short(shape.classes)}
        if shape.labels.get("en") != shape.name:
            about |= _labels("shapeLabel", shape.labels)
        if shape.closed_but_for is not None:
            about |= {"closed": "TRUE", "ignoreProps": _short(shape.closed_but_for)}
        rows += [about | _cells(shape, row, terms) for row in shape.templates] or [about]
        rows += [
            about | {"target": _short([iri]), "targetType": kind}
            for kind, iri in shape.other_targets
        ]
    rows += [{"obligation": "M", "note": each} for each in left_out]
    filled = {column for row in rows for column, cell in row.items() if cell}
    columns = sorted(filled, key=lambda column: (COLUMNS.index(column.split("@")[0]), column))
    text = io.StringIO()
    writer = csv.DictWriter(
        text, columns, extrasaction="ignore", lineterminator="\n", delimiter=separator
    )
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def _short(iris: Iterable[str], separator: str = " ") -> str:
    known = prefixes.well_known()
    return separator.join(abbreviate(iri, known) for iri in iris)


def _cells(shape: Shape, row: Template, terms: ElementSet) -> dict[str, str]:
    term = terms.definitions.get(row.key)
    own = dict(row.labels.items() - (term.labels.items() if term else set()))
    kind, values = "", ""
    if restriction := row.restriction:
        kind, values = restriction.kind, "|".join(restriction.values)
        if kind == "picklist" and len(restriction.values) == 1:
            kind = ""
        elif kind == "pattern" and (restriction.values[1:] or values[0] == "/"):
            values = f"/{restriction.values[0]}/{''.join(restriction.values[1:])}"
    clauses = (
        f"{_short([c.iri])} {c.operator} {_short(c.values, '|')}".strip() for c in row.applies_if
    )
    flags = {
        "duplicateKey": row.is_in_key,
        "uniqueLang": row.one_per_language,
        "mayBeEmpty": row.may_be_empty,
        "namesRecord": row.names_record,
        "segment": row.is_segment,
    }
    return {
        "group": row.group,
        "groupObligation": "M" if row.group in shape.mandatory_groups else "",
        "propertyID": _short(row.iris),
        **_labels("propertyLabel", {"en": row.name} | own),
        "obligation": WRITTEN["off" if row.is_off else row.obligation],
        "mandatory": str(row.obligation == "M").upper(),
        "repeatable": str(row.maximum != 1).upper(),
        "minCount": str(row.minimum) if row.minimum > 1 else "",
        "maxCount": "" if row.maximum in (None, 1) else str(row.maximum),
        "recordingMethod": " / ".join(row.methods),
        "valueNodeType": " ".join(NODE_TYPES[kind] for kind in row.node_kinds),
        "valueDataType": _short(row.datatypes),
        "range": _short(row.ranges),
        "valueShape": "; ".join(row.shapes),
        "scheme": row.term_list or STRING_SCHEMES.get(row.string_scheme, ""),
        "valueConstraint": values or _short(row.required_classes),
        "valueConstraintType": kind,
        "authorities": " ".join(row.authorities),
        "severity": "Warning" if row.severity == "warning" else "",
        "warnOnly": " ".join(row.warn_only),
        "flagValues": "|".join(row.flagged),
        "ordered": "LIST" if row.is_list else "",
        "holds": row.holds,
        "appliesIf": " or ".join(clauses),
        "unique": row.unique,
        "differsFrom": _short([row.differs_from]),
        "notAfter": _short([row.not_after]),
        "skosRules": " ".join(row.skos_rules),
        **{column: "TRUE" for column, is_set in flags.items() if is_set},
        **_labels("note", row.remark),
        "note": " ".join(filter(None, [row.remark.get("en"), row.reason])),
        **dict(row.unenforced),
    }


def _labels(column: str, labels: Mapping[str, str]) -> dict[str, str]:
    return {
        column if language == "en" else f"{column}@{language}": label
        for language, label in labels.items()
    }
