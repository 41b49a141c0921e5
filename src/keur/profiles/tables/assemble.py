"""Assembles a draft's rows into a profile: its shapes, and the element set that they need."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from keur.constraints.shapes import ShapeReference, with_referenced
from keur.profiles import builtin
from keur.profiles.model import Entity, Profile, namer
from keur.profiles.tables.cells import Cells
from keur.profiles.tables.draft import Draft, Row, squeezed
from keur.profiles.tables.links import reached
from keur.profiles.tables.lint import lint_repeat, lint_template
from keur.profiles.tables.rules import Rules
from keur.profiles.tables.spelling import Spelling
from keur.profiles.tables.templates import Shape, Template
from keur.profiles.tables.words import Phrasing
from keur.profiles.tables.writing import as_dctap
from keur.rdf import abbreviate, is_iri, local_name, namespace
from keur.vocabulary.elementset import Definition, ElementSet

_CELLS = {
    "unknown_scheme": ("scheme",),
    "undefined_shape": ("valueShape",),
    "unknown_constraint": ("valueConstraint", "valueConstraintType"),
    "empty_constraint": ("valueConstraintType",),
}
"""For a kind of rule that does not run, the cells that a converted table must keep."""
_SCHEMA_ORG = ("http://schema.org/", "https://schema.org/")


def assemble(name: str, draft: Draft, own_terms: ElementSet) -> Profile:
    if any(builtin.UNCONSTRAINED.search(row["propertyID"]) for row in draft.rows):
        own_terms = builtin.with_unconstrained() | own_terms
        draft.element_set |= own_terms
    shapes = shapes_of(draft)
    terms = _element_set(shapes, own_terms)
    lists = {each.name: each for each in draft.term_lists}
    wanted = {row.term_list for shape in shapes for row in shape.templates} & lists.keys()
    labels = {iri: each.labels for name in wanted for iri, each in lists[name].by_iri.items()}
    rows = [row for shape in shapes for row in shape.templates]
    profile = Profile(
        *(name, (), draft.prefixes, (), terms, labels),
        segments=tuple(dict.fromkeys(row.key for row in rows if row.is_segment)),
        as_table=partial(as_dctap, shapes, terms, list(_left_out_of_a_table(draft))),
    )
    words = Phrasing(
        namer(profile.labels_of, draft.prefixes), draft.prefixes, {s.name: s.labels for s in shapes}
    )
    entities = tuple(Rules(shapes, Spelling(terms, shapes), words, lists).entities())
    _report_nested_uniques(entities, _by_shape(draft), draft)
    problems = sorted(draft.problems, key=lambda problem: (problem.file, int(problem.place)))
    return replace(profile, entities=entities, problems=tuple(problems))


def shapes_of(draft: Draft) -> list[Shape]:
    by_shape = _by_shape(draft)
    names = {key: rows[0]["shapeID"] for key, rows in by_shape.items()}
    return _with_records(
        [_shape(rows, names, draft) for rows in by_shape.values()], by_shape, draft
    )


def _by_shape(draft: Draft) -> dict[str, list[Row]]:
    found: dict[str, list[Row]] = {}
    for row in draft.rows:
        found.setdefault(shape_key(row["shapeID"]), []).append(row)
    return found


def _report_nested_uniques(
    entities: Sequence[Entity], rows: dict[str, list[Row]], draft: Draft
) -> None:
    """A shape among alternatives is put to one value at a time, so it has no records to compare."""
    parts = (
        part for e in entities for rule in e.rules for part in with_referenced(rule.constraint)
    )
    for name in sorted({each.name.text for each in parts if isinstance(each, ShapeReference)}):
        for row in rows[shape_key(name)]:
            if (
                (template := Cells(row, draft).template())
                and template.unique
                and not template.is_off
            ):
                draft.report("unenforced", row, "nested_unique", shape=name)


def shape_key(shape: str) -> str:
    return shape.lstrip("@:").lower()


def _shape(rows: list[Row], names: dict[str, str], draft: Draft) -> Shape:
    name = rows[0]["shapeID"]
    targets: dict[tuple[str, str], None] = {}
    labels: dict[str, str] = {}
    groups: dict[str, None] = {}
    found: list[tuple[Row, Template]] = []
    closed_but_for = None
    for row in rows:
        cells = Cells(row, draft)
        if row["shapeID"] != name:
            draft.report("note", row, "read_as", text=row["shapeID"], reading=name)
        named = dict.fromkeys(cells.targets())
        if targets and named.keys() - targets.keys():
            draft.report("warning", row, "targets_differ", shape=name)
        targets |= named
        labels = row.labels("shapeLabel") | labels
        if cells.flag("closed"):
            closed_but_for = cells.terms("ignoreProps")
        if cells.obligation("groupObligation") == "M":
            if row["group"]:
                groups[row["group"]] = None
            else:
                draft.report("unenforced", row, "no_group", text="groupObligation")
        if template := cells.template():
            heard = replace(draft, problems=[]) if template.is_off else draft
            template = replace(template, shapes=_shapes_named(template, row, names, heard))
            template = replace(template, unenforced=_unenforced_cells(row, draft))
            twins = [other for _, other in found if other.key == template.key]
            if all(
                replace(o, labels=template.labels, remark=template.remark) != template
                for o in twins
            ):
                lint_repeat(template, twins, row, draft)
                found.append((row, template))
    typed = (template.required_classes for _, template in found if template.required_classes)
    classes = tuple(iri for kind, iri in targets if kind == "class") if targets else next(typed, ())
    for row, template in found:
        if not template.is_off:
            lint_template(template, classes, row, draft)
    term = draft.element_set.definitions.get(classes[0]) if len(classes) == 1 else None
    if not labels and term and squeezed(term.name) == squeezed(name) and "nl" in term.labels:
        labels = {"en": name, "nl": term.labels["nl"].capitalize()}
    others = tuple(each for each in targets if each[0] != "class")
    templates = tuple(template for _, template in found)
    return Shape(
        name, labels or {"en": name}, templates, classes, others, tuple(groups), closed_but_for
    )


def _left_out_of_a_table(draft: Draft) -> Iterator[str]:
    for each in draft.problems:
        if each.level == "unenforced" and each.message.key.removeprefix("profile.") not in _CELLS:
            yield replace(each, file=Path(each.file).name).described().text()


def _unenforced_cells(row: Row, draft: Draft) -> tuple[tuple[str, str], ...]:
    own = (each for each in draft.problems if (each.file, each.place) == (row.file, row.number))
    keys = {each.message.key.removeprefix("profile.") for each in own}
    return tuple((column, row[column]) for key in keys & _CELLS.keys() for column in _CELLS[key])


def _shapes_named(
    template: Template, row: Row, names: dict[str, str], draft: Draft
) -> tuple[str, ...]:
    found = []
    for text in template.shapes:
        words = [word for word in text.split() if word.lower() not in ("or", "of")]
        is_several = shape_key(text) not in names and any(
            shape_key(word) in names for word in words
        )
        for written in words if is_several else [text]:
            if shape_key(written) not in names:
                draft.report("unenforced", row, "undefined_shape", shape=written)
            elif template.allowed_kinds == ("literal",):
                draft.report("warning", row, "needs_node")
            else:
                found.append(names[shape_key(written)])
    return tuple(found)


def _with_records(shapes: list[Shape], rows: dict[str, list[Row]], draft: Draft) -> list[Shape]:
    """A shape that nothing leads to takes its elements' domain, or is an error."""
    by_name = {shape.name: shape for shape in shapes}
    pointed_to = {
        name for s in shapes for row in s.templates for name in row.shapes if name != s.name
    }

    def is_reached(shape: Shape) -> bool:
        return shape.name in reached([name for name, s in by_name.items() if s.has_target], shapes)

    for shape in sorted(shapes, key=lambda shape: shape.name in pointed_to):
        terms = (
            draft.element_set.definitions.get(name) for row in shape.templates for name in row.iris
        )
        domains = {term.domain for term in terms if term and term.domain}
        if len(domains) == 1 and not is_reached(shape):
            by_name[shape.name] = replace(shape, classes=tuple(domains))
            target = abbreviate(domains.pop(), draft.prefixes)
            draft.report(
                "note",
                rows[shape_key(shape.name)][0],
                "target_from_domain",
                shape=shape.name,
                target=target,
            )
    for shape in shapes:
        if not is_reached(shape):
            draft.report("error", rows[shape_key(shape.name)][0], "unreachable", shape=shape.name)
    return list(by_name.values())


def _element_set(shapes: Sequence[Shape], own_terms: ElementSet) -> ElementSet:
    """The built-in sets that the rows draw on, the user's own, and the rows' other terms."""
    rows = [row for shape in shapes for row in shape.templates]
    classes = [iri for shape in shapes for iri in shape.classes]
    classes += [iri for row in rows for iri in row.ranges + row.required_classes]
    used = {*classes, *(iri for row in rows for iri in row.iris)}
    used |= {row.not_after for row in rows if row.not_after}
    used |= {clause.iri for row in rows for clause in row.applies_if}
    values = [value for row in rows for clause in row.applies_if for value in clause.values]
    values += [value for row in rows if row.restriction for value in row.restriction.values]
    used |= {value for value in values if value.startswith(_SCHEMA_ORG) and is_iri(value)}
    element_set = ElementSet()
    for index in builtin.indexes():
        if not used.isdisjoint(index.element_set.definitions):
            element_set |= index.element_set
    element_set |= own_terms
    others = {
        iri: Definition(iri, local_name(iri), is_class=iri in classes, aliases=_aliases(iri))
        for iri in sorted(used)
        if iri not in element_set.definitions
        if not element_set.is_unknown(iri) or re.search(r"/u/P6\d{4}$", iri)
    }
    return element_set | ElementSet(others) if others else element_set


def _aliases(iri: str) -> tuple[str, ...]:
    """Schema.org accepts its terms with http and with https."""
    if namespace(iri) not in _SCHEMA_ORG:
        return ()
    return tuple(stem + local_name(iri) for stem in _SCHEMA_ORG if stem != namespace(iri))
