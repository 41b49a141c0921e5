"""What each cell of a house rule does to the property shapes of one element."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from keur.constraints.base import Constraint
from keur.constraints.cardinality import UniqueLang
from keur.constraints.formats import Datatype
from keur.constraints.lists import Picklist, StartsWith
from keur.constraints.node_kind import NodeKind
from keur.profiles.house.matching import Change
from keur.profiles.house.shapes_editor import ANY_WAY, ShapesEditor
from keur.profiles.house.table import refuse
from keur.profiles.outline import NONE
from keur.profiles.shacl.graph import full_name
from keur.profiles.tables.cells import Cells
from keur.profiles.tables.draft import Draft
from keur.profiles.tables.lint import lint_template
from keur.profiles.tables.obligations import WRITTEN
from keur.profiles.tables.restrictions import BOUNDS
from keur.profiles.tables.templates import Restriction, Template
from keur.profiles.tables.values import restricted
from keur.rdf import DASH, SH, Term, iri, literal
from keur.sparql import tree

_OF_A_CONSTRAINT_TYPE = {
    "picklist": ("in",),
    "pattern": ("pattern", "flags"),
    "IRIstem": ("pattern", "flags", DASH + "stem"),
    "languageTag": ("languageIn",),
    **{each: (each,) for each in BOUNDS},
}
_PARAMETERS = {
    "valueNodeType": ("nodeKind",),
    "valueDataType": ("datatype",),
    "uniqueLang": ("uniqueLang",),
    "range": ("class",),
    "valueShape": ("node",),
}
"""In both, the parameters that a cell takes the place of. It is reported as the first of them."""
_ONLY_TAKEN_AWAY = ("range", "valueShape")
"""These mean something else in a table than `sh:class` and `sh:node` do."""
COLUMNS = (
    *("obligation", "minCount", "repeatable", "maxCount", "severity", "propertyLabel"),
    *("valueConstraint", "valueConstraintType", *_PARAMETERS),
)
_NEED_A_VALUE = ("hasValue", "qualifiedMinCount", DASH + "hasValueIn", DASH + "hasValueWithClass")
_VIOLATION, _WARNING = iri(SH + "Violation"), iri(SH + "Warning")


class ElementEditor:
    def __init__(
        self, editor: ShapesEditor, shapes: Sequence[Term], change: Change, house: Draft
    ) -> None:
        """Nothing but this element of this entity uses `shapes`."""
        self._editor, self._graph, self._shapes = editor, editor.graph, shapes
        self._change, self._cells, self._house = change, change.cells, house

    @property
    def is_loosened(self) -> bool:
        cells = self._cells
        is_milder = cells.get("obligation", "M") != "M" or cells.get("severity") == "Warning"
        return is_milder or cells.get("repeatable") == "TRUE" or NONE in cells.values()

    def apply(self, path: Term) -> list[Term]:
        """Changes the shapes, and returns the property shapes that have to join them."""
        graph, cells = self._graph, self._cells
        if cells.get("obligation") == "off":
            for shape in self._shapes:
                graph.put(shape, "deactivated", [tree.TRUE])
            return []
        stated = iri(SH + cells["severity"]) if "severity" in cells else None
        severities = {graph.one(each, "severity") or _VIOLATION for each in self._shapes}
        shared = severities.pop() if len(severities) == 1 else _VIOLATION
        values, presence = (self._new_shape(path, stated or each) for each in (shared, _VIOLATION))
        if stated:
            self._set_severity(self._shapes, stated, ())
        self._set_minimum(presence)
        self._set_maximum(values)
        self._set_values(values)
        every = [*self._shapes, presence, values]
        least, most = (self._counts(name, every) for name in ("minCount", "maxCount"))
        if (
            cells.keys() & {"minCount", "maxCount", "repeatable"}
            and least
            and most
            and max(least) > min(most)
        ):
            refuse(self._house, self._change.row, "never_met")
        if labels := {
            k: v for k, v in self._change.row.labels("propertyLabel").items() if v != NONE
        }:
            was = self._change.was.labels if self._change.was else {}
            for shape in (*self._shapes, values):
                graph.put(shape, "name", as_literals(was | labels))
        return [presence, values]

    def _new_shape(self, path: Term, severity: Term) -> Term:
        shape = self._graph.new_node(*self._shapes[:1])
        self._graph.put(shape, "path", [path])
        self._graph.set_severity(shape, severity)
        return shape

    def _set_severity(
        self, shapes: Sequence[Term], severity: Term, above: tuple[Term, ...]
    ) -> None:
        """A property shape inside another reports with a severity of its own."""
        for shape in shapes:
            self._graph.set_severity(shape, severity)
            on_the_way = (*above, self._graph.as_written(shape))
            inner = (e for e in self._graph.all(shape, "property") if e not in on_the_way)
            own = [self._editor.own(shape, "property", each) for each in inner]
            self._set_severity(own, severity, on_the_way)

    def _set_minimum(self, added: Term) -> None:
        cells, graph = self._cells, self._graph
        if not (obligation := cells.get("obligation")):
            return
        strict = [
            each
            for each in self._shapes
            for count in graph.all(each, "minCount")
            if graph.severity_of(each, "minCount", count) in (None, _VIOLATION)
        ]
        if obligation == "M" and "minCount" not in cells and any(self._counts("minCount", strict)):
            # The shape's own message would be lost, and nothing gained.
            return
        if obligation != "M" and (name := self._first_stated(self._shapes, _NEED_A_VALUE)):
            self._refuse("obligation", name)
        least = cells.get("minCount") or max(self._counts("minCount"), default=1) or 1
        self._take_away("minCount")
        if obligation in ("M", WRITTEN["R"]):
            self._graph.put(added, "minCount", [literal(int(least))])
        if obligation == WRITTEN["R"]:
            self._graph.set_severity(added, _WARNING)

    def _set_maximum(self, added: Term) -> None:
        cells = self._cells
        if most := cells.get("maxCount") or {"FALSE": "1", "TRUE": NONE}.get(
            cells.get("repeatable", "")
        ):
            if (
                "repeatable" in cells
                and most == NONE
                and min(self._counts("maxCount"), default=0) > 1
            ):
                return
            self._take_away("maxCount")
            if most != NONE:
                self._graph.put(added, "maxCount", [literal(int(most))])

    def _set_values(self, added: Term) -> None:
        template = self._template()
        for column, parameters, constraint in self._of_values(template):
            inner = [e for s in self._shapes for e in self._editor.on_same_node(s, ANY_WAY)]
            deeper = [each for each in inner if not self._graph.one(each, "path")]
            if column != "valueShape" and (name := self._first_stated(deeper, parameters)):
                self._refuse(column, name)
            self._take_away(*parameters)
            if constraint:
                self._graph.made_constraints.setdefault(added, {})[parameters[0]] = constraint

    def _template(self) -> Template:
        """The row as a table would read it. A list keeps the type that the shapes have for it."""
        cells = {k: v for k, v in self._cells.items() if v != NONE} | {"propertyID": "rdf:value"}
        if "valueConstraint" in cells and "valueConstraintType" not in cells:
            stated = self._stated_types()
            cells["valueConstraintType"] = stated[0] if len(stated) == 1 else ""
        row = replace(self._change.row, cells=cells)
        template = Cells(row, self._house).template()
        assert template
        lint_template(template, (), row, self._house)
        return template

    def _of_values(
        self, template: Template
    ) -> Iterator[tuple[str, Sequence[str], Constraint | None]]:
        made: dict[str, Constraint | None] = {
            "valueNodeType": NodeKind(template.node_kinds) if template.node_kinds else None,
            "valueDataType": Datatype(template.datatypes) if template.datatypes else None,
            "uniqueLang": UniqueLang() if template.one_per_language else None,
        }
        if (
            "valueDataType" in self._cells
            and template.node_kinds
            and "valueNodeType" not in self._cells
        ):
            # `rdfs:Literal` as a datatype asks for any literal.
            yield "valueDataType", ["nodeKind"], made["valueNodeType"]
        for column in (each for each in self._cells if each in _PARAMETERS):
            if column in _ONLY_TAKEN_AWAY and self._cells[column] != NONE:
                refuse(self._house, self._change.row, "only_taken_away", column=column, none=NONE)
            else:
                yield column, _PARAMETERS[column], made.get(column)
        if restriction := template.restriction:
            parameters = _OF_A_CONSTRAINT_TYPE[restriction.kind]
            yield "valueConstraint", parameters, _as_constraint(restriction)
        elif self._cells.get("valueConstraint") == NONE:
            for kind in self._stated_types():
                yield "valueConstraint", _OF_A_CONSTRAINT_TYPE[kind], None

    def _stated_types(self) -> list[str]:
        inner = (each for s in self._shapes for each in self._editor.on_same_node(s, ANY_WAY))
        shapes = [*self._shapes, *(each for each in inner if not self._graph.one(each, "path"))]
        return [
            kind
            for kind, parameters in _OF_A_CONSTRAINT_TYPE.items()
            if self._first_stated(shapes, parameters[-1:] if kind == "IRIstem" else parameters)
        ]

    def _counts(self, name: str, shapes: Sequence[Term] | None = None) -> list[int]:
        own = self._shapes if shapes is None else shapes
        texts = (each.text for shape in own for each in self._graph.all(shape, name))
        return [int(each) for each in texts if each.isdecimal()]

    def _first_stated(self, shapes: Sequence[Term], names: Sequence[str]) -> str:
        return next((name for name in names for each in shapes if self._graph.one(each, name)), "")

    def _take_away(self, *names: str) -> None:
        for shape in self._shapes:
            self._editor.remove(shape, names)

    def _refuse(self, column: str, parameter: str) -> None:
        term = self._graph.short(iri(full_name(parameter)))
        refuse(self._house, self._change.row, "in_the_way", column=column, term=term)


def as_literals(labels: dict[str, str]) -> list[Term]:
    return [Term("literal", text, language) for language, text in labels.items()]


def _as_constraint(restriction: Restriction) -> Constraint:
    """A list is compared by its text, as in a table, since a cell has no language tags."""
    if restriction.kind == "picklist":
        return Picklist(restriction.values)
    if restriction.kind == "IRIstem":
        return StartsWith(restriction.values)
    return restricted(restriction).test
