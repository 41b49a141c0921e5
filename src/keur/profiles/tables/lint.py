"""Holds a profile row against its element set, and against itself."""

import re

from keur.profiles.model import Level
from keur.profiles.tables.draft import Draft, Row, squeezed
from keur.profiles.tables.templates import Template
from keur.rdf import RDF, XSD, abbreviate, datatypes
from keur.vocabulary.elementset import Definition
from keur.vocabulary.termlists import folded


def lint_repeat(template: Template, earlier: list[Template], row: Row, draft: Draft) -> None:
    """Two patterns, or two bounds on one side, may have been meant as a choice."""
    own = template.restriction
    for other in earlier:
        is_alike = (other.kind_of_value, other.applies_if) == (
            template.kind_of_value,
            template.applies_if,
        )
        is_same_side = own and other.restriction and other.restriction.kind == own.kind
        if is_alike and is_same_side and own != other.restriction and not template.lists_values:
            draft.report("warning", row, "repeated_row", element=row["propertyID"])


def lint_template(element: Template, classes: tuple[str, ...], row: Row, draft: Draft) -> None:
    others = [element.not_after, *(clause.iri for clause in element.applies_if)]
    for iri in (*element.iris, *element.ranges, *others, *(classes if row["target"] else ())):
        if draft.element_set.is_unknown(iri) and not re.search(r"/u/P6\d{4}$", iri):
            short = abbreviate(iri, draft.prefixes)
            draft.report("error", row, "unknown_element", element=short)
    if term := draft.element_set.definitions.get(element.key):
        _lint_term(term, classes, row, draft)
    for datatype in element.datatypes:
        if datatype.startswith((XSD, RDF)) and datatype not in datatypes.KNOWN:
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
    if element.obligation == "M" and element.maximum and element.minimum > element.maximum:
        first, second = f"minCount {element.minimum}", f"maxCount {element.maximum}"
        draft.report("warning", row, "contradiction", first=first, second=second)
    if element.restriction and element.restriction.kind == "picklist":
        _lint_picked(element.restriction.values, element.term_list, row, draft)
    has_stem = element.restriction and element.restriction.kind == "IRIstem"
    if has_stem and "iri" not in element.allowed_kinds:
        second = row["valueNodeType"] or row["valueDataType"] or row["recordingMethod"]
        draft.report("warning", row, "contradiction", first="IRIstem", second=second)


def _lint_picked(values: tuple[str, ...], scheme: str, row: Row, draft: Draft) -> None:
    if terms := next((each for each in reversed(draft.term_lists) if each.name == scheme), None):
        texts = terms.literals(with_notations=True)
        outside = [
            each for each in values if each not in terms.by_iri and folded(each) not in texts
        ]
        # A cell without a separator is also taken as one phrase, beside its words.
        if outside and not (values[-1] == row["valueConstraint"] and values[-1] not in outside):
            draft.report("warning", row, "not_in_scheme", text=outside[0], scheme=scheme)


def _lint_term(term: Definition, classes: tuple[str, ...], row: Row, draft: Draft) -> None:
    written, label = row["propertyID"], row["propertyLabel"]
    if term.deprecated:
        draft.report("warning", row, "deprecated_element", element=written)
    names = {squeezed(name) for name in (term.name, *term.labels.values())}
    if label and squeezed(label) not in names | {
        verb + name for name in names for verb in ("has", "is")
    }:
        # People choose their own labels; only another element's name, or a technical one, is odd.
        is_technical = " " not in label and label[0].islower() and not label.islower()
        of_another = any(
            other.domain == term.domain and other.labels.get("en", "").lower() == label.lower()
            for other in draft.element_set.definitions.values()
        )
        level: Level = "warning" if is_technical or of_another else "note"
        draft.report(level, row, "name_mismatch", name=label, element=written, expected=term.name)
    if classes and term.domain and term.domain not in draft.element_set.related(classes):
        domain = abbreviate(term.domain, draft.prefixes)
        draft.report("warning", row, "other_domain", element=written, domain=domain)
