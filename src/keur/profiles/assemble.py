"""Assembles a draft's rows into a profile: its entities, and the element set that they need."""

from collections import defaultdict
from dataclasses import replace

from keur.profiles import builtin
from keur.profiles.cells import Cells
from keur.profiles.draft import Draft, Row, squeezed
from keur.profiles.elementset import Definition, ElementSet
from keur.profiles.lint import lint_element
from keur.profiles.model import Element, Entity, Profile
from keur.rdf import abbreviate, local_name, namespace

_SCHEMA_ORG = ("http://schema.org/", "https://schema.org/")


def assemble(name: str, draft: Draft, own_terms: ElementSet) -> Profile:
    shapes: dict[str, list[Row]] = defaultdict(list)
    for row in draft.rows:
        shapes[row["shapeID"]].append(row)
    entities = [_entity(shape, rows, list(shapes), draft) for shape, rows in shapes.items()]
    entities = _reachable(entities, shapes, draft)
    element_set = _element_set(entities, own_terms)
    wanted = {element.term_list for entity in entities for element in entity.elements}
    term_lists = {each.name: each for each in draft.term_lists if each.name in wanted}
    problems = sorted(draft.problems, key=lambda problem: (problem.file, problem.row))
    return Profile(name, tuple(entities), element_set, term_lists, draft.prefixes, tuple(problems))


def _entity(shape: str, rows: list[Row], shapes: list[str], draft: Draft) -> Entity:
    targets: dict[str, None] = {}
    labels: dict[str, str] = {}
    groups: dict[str, None] = {}
    elements: list[tuple[Row, Element]] = []
    for row in rows:
        cells = Cells(row, draft)
        named = dict.fromkeys(cells.terms("target"))
        if targets and named.keys() - targets.keys():
            draft.report("warning", row, "targets_differ", shape=shape)
        targets |= named
        labels = row.labels("shapeLabel") | labels
        if row["group"] and cells.obligation("groupObligation") == "M":
            groups[row["group"]] = None
        if element := cells.element():
            element = _with_shapes_resolved(element, row, shapes, draft)
            twins = [other for _, other in elements if other.iri == element.iri]
            if any(replace(other, labels=element.labels) == element for other in twins):
                continue
            if twins and not element.required_classes:
                draft.report("warning", row, "repeated_row", element=row["propertyID"])
            elements.append((row, element))
    typed = (element.required_classes for _, element in elements if element.required_classes)
    classes = tuple(targets) or next(typed, ())
    for row, element in elements:
        lint_element(element, classes, row, draft)
    term = draft.element_set.definitions.get(classes[0]) if len(classes) == 1 else None
    if not labels and term and squeezed(term.name) == squeezed(shape) and "nl" in term.labels:
        labels = {"en": shape, "nl": term.labels["nl"].capitalize()}
    found = tuple(element for _, element in elements)
    return Entity(shape, labels or {"en": shape}, classes, found, tuple(groups))


def _with_shapes_resolved(element: Element, row: Row, shapes: list[str], draft: Draft) -> Element:
    by_name = {shape.lstrip("@:").lower(): shape for shape in shapes}
    found = []
    for written in element.shapes:
        shape = written if written in shapes else by_name.get(written.lstrip("@:").lower())
        if shape is None:
            draft.report("warning", row, "undefined_shape", shape=written)
        elif element.allowed_kinds == ("literal",):
            draft.report("warning", row, "needs_node")
        else:
            found.append(shape)
    return replace(element, shapes=tuple(found))


def _reachable(entities: list[Entity], shapes: dict[str, list[Row]], draft: Draft) -> list[Entity]:
    """The entities whose records can be found. The others are reported."""
    by_name = {entity.name: entity for entity in entities}

    def reached() -> list[str]:
        names = [name for name, entity in by_name.items() if entity.classes]
        for name in names:
            links = (shape for element in by_name[name].elements for shape in element.shapes)
            names += [shape for shape in dict.fromkeys(links) if shape not in names]
        return names

    pointed_to = {
        shape
        for entity in entities
        for element in entity.elements
        for shape in element.shapes
        if shape != entity.name
    }
    for entity in sorted(entities, key=lambda entity: entity.name in pointed_to):
        terms = (draft.element_set.definitions.get(element.iri) for element in entity.elements)
        domains = {term.domain for term in terms if term and term.domain}
        if entity.name not in reached() and len(domains) == 1:
            by_name[entity.name] = replace(entity, classes=tuple(domains))
            target = abbreviate(domains.pop(), draft.prefixes)
            row = shapes[entity.name][0]
            draft.report("note", row, "target_from_domain", shape=entity.name, target=target)
    names = reached()
    for name in by_name:
        if name not in names:
            draft.report(
                "warning" if names else "error", shapes[name][0], "unreachable", shape=name
            )
    return [entity for name, entity in by_name.items() if name in names]


def _element_set(entities: list[Entity], own_terms: ElementSet) -> ElementSet:
    """The built-in sets that the rows draw on, the user's own, and the rows' other terms."""
    elements = [element for entity in entities for element in entity.elements]
    classes = [iri for entity in entities for iri in entity.classes]
    classes += [iri for element in elements for iri in element.ranges + element.required_classes]
    used = {*classes, *(element.iri for element in elements)}
    element_set = ElementSet()
    for index in builtin.indexes():
        if not used.isdisjoint(index.element_set.definitions):
            element_set |= index.element_set
    element_set |= own_terms
    others = {
        iri: Definition(iri, local_name(iri), is_class=iri in classes, aliases=_aliases(iri))
        for iri in sorted(used)
        if iri not in element_set.definitions and not element_set.is_unknown(iri)
    }
    return element_set | ElementSet(others)


def _aliases(iri: str) -> tuple[str, ...]:
    """Schema.org accepts its terms with http and with https."""
    if namespace(iri) not in _SCHEMA_ORG:
        return ()
    return tuple(stem + local_name(iri) for stem in _SCHEMA_ORG if stem != namespace(iri))
