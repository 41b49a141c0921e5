"""Holds a profile row against its element set, and against itself."""

from keur.profiles.draft import Draft, Row, squeezed
from keur.profiles.elementset import Definition
from keur.profiles.model import Element, Level
from keur.rdf import RDF, RDFS, XSD, abbreviate

_XSD_TYPES = """
    anyURI base64Binary boolean byte date dateTime dateTimeStamp dayTimeDuration decimal double
    duration float gDay gMonth gMonthDay gYear gYearMonth hexBinary int integer language long Name
    NCName negativeInteger NMTOKEN nonNegativeInteger nonPositiveInteger normalizedString
    positiveInteger short string time token unsignedByte unsignedInt unsignedLong unsignedShort
    yearMonthDuration
"""
_DATATYPES = {
    *(XSD + name for name in _XSD_TYPES.split()),
    *(RDF + name for name in ("langString", "HTML", "XMLLiteral", "JSON", "PlainLiteral")),
    RDFS + "Literal",
}


def lint_element(element: Element, classes: tuple[str, ...], row: Row, draft: Draft) -> None:
    for iri in (element.iri, *element.ranges, *(classes if row["target"] else ())):
        if draft.element_set.is_unknown(iri):
            short = abbreviate(iri, draft.prefixes)
            draft.report("error", row, "unknown_element", element=short)
    if term := draft.element_set.definitions.get(element.iri):
        _lint_term(term, classes, row, draft)
    for datatype in element.datatypes:
        if datatype.startswith((XSD, RDF)) and datatype not in _DATATYPES:
            draft.report("error", row, "unknown_datatype", text=row["valueDataType"])
    if not element.allowed_kinds:
        first = f"recordingMethod {row['recordingMethod']}"
        second = " ".join(filter(None, (row["valueNodeType"], row["valueDataType"])))
        draft.report("error", row, "contradiction", first=first, second=second)
    elif "literal" not in element.allowed_kinds:
        if element.datatypes:
            draft.report("warning", row, "needs_literal", column="valueDataType")
        if element.string_scheme:
            draft.report("warning", row, "needs_literal", column="scheme")
    has_stem = element.constraint and element.constraint.kind == "IRIstem"
    if has_stem and "iri" not in element.allowed_kinds:
        second = row["valueNodeType"] or row["valueDataType"] or row["recordingMethod"]
        draft.report("warning", row, "contradiction", first="IRIstem", second=second)


def _lint_term(term: Definition, classes: tuple[str, ...], row: Row, draft: Draft) -> None:
    written, label = row["propertyID"], row["propertyLabel"]
    if term.deprecated:
        draft.report("warning", row, "deprecated_element", element=written)
    names = {squeezed(name) for name in (term.name, *term.labels.values())}
    if label and squeezed(label) not in names | {f"has{name}" for name in names}:
        # People choose their own labels; only another element's name, or a technical one, is odd.
        is_technical = " " not in label and label[0].islower() and not label.islower()
        of_another = any(
            other.domain == term.domain and other.labels.get("en", "").lower() == label.lower()
            for other in draft.element_set.definitions.values()
        )
        level: Level = "warning" if is_technical or of_another else "note"
        draft.report(level, row, "name_mismatch", name=label, element=written, expected=term.name)
    related = draft.element_set.related(classes)
    if classes and term.domain and term.domain not in related:
        domain = abbreviate(term.domain, draft.prefixes)
        draft.report("warning", row, "other_domain", element=written, domain=domain)
