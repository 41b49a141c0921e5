"""Writes house rules into SHACL shapes. A cell that shapes cannot take is refused."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from keur.profiles.house.element_editor import COLUMNS, ElementEditor, as_literals
from keur.profiles.house.matching import Change, Matching, Nameable, in_order
from keur.profiles.house.shapes_editor import ALL_OF, ANY_WAY, ShapesEditor
from keur.profiles.house.table import refuse
from keur.profiles.model import Entity, Level
from keur.profiles.outline import NONE, Element, HouseRule, Section
from keur.profiles.shacl.graph import ShapesGraph
from keur.profiles.shacl.reading import ShapesReader
from keur.profiles.shacl.targets import TARGETING, has_targets
from keur.profiles.tables.cells import Cells
from keur.profiles.tables.draft import Draft
from keur.rdf import SH, Term, iri, is_iri, local_name
from keur.sparql import paths, tree
from keur.sparql.targets import InstancesOf, Named, SubjectsOf, Target, ValuesOf

_TARGET_TYPES = {"class": "targetClass", "node": "targetNode"} | {
    "subjectsOf": "targetSubjectsOf",
    "objectsOf": "targetObjectsOf",
}


def apply_to_shapes(
    house: Draft, graph: ShapesGraph, before: ShapesReader
) -> tuple[HouseRule, ...]:
    """`before` has read another copy of the same graph. The problems are added to `house`."""
    house.prefixes = graph.prefixes | house.prefixes
    editor = ShapesEditor(graph, before.components.graph)
    applying = _Applying(editor, before, house)
    # A shape is changed before an entity takes its own copy of it.
    changes = Matching([list(applying.entities), list(applying.shapes)], house).changes(house.rows)
    for change in sorted(changes, key=lambda each: each.shape not in applying.shapes):
        applying.apply(change)
    return in_order(map(applying.named, changes))


class _Applying:
    def __init__(self, editor: ShapesEditor, before: ShapesReader, house: Draft) -> None:
        self._editor, self._graph, self._before, self._house = editor, editor.graph, before, house
        self.entities = {self._of_entity(each): each.targets[0] for each in before.entities}
        self.shapes = {
            self._of_shape(node): node
            for node in list(self._graph.statements)
            if node.kind == "iri" and not self._graph.one(node, "path")
            if editor.property_shapes(node, ANY_WAY)
        }
        self._nodes = {each: [node] for each, node in self.shapes.items()}
        self._split_off: dict[tuple[Term, str, str], Term] = {}

    def _of_entity(self, entity: Entity) -> Nameable:
        (target,) = entity.targets
        inner = self._elements(self._before.shapes_by_target[target])
        elements = {each.iri: each for each in (*inner, *entity.elements)}
        section = replace(entity.section, elements=tuple(elements.values()))
        return Nameable(section, (_stated(target)[1],), (entity.name,))

    def _of_shape(self, node: Term) -> Nameable:
        graph, before = self._graph, self._before
        labels = graph.labels(node) | {"": local_name(node.text)}
        section = Section(graph.shape_name(node), labels, tuple(self._elements([node])))
        using = (e.name for e in before.entities if node in before.shapes_by_target[e.targets[0]])
        return Nameable(section, (node.text,), tuple(using))

    def _elements(self, shapes: Sequence[Term]) -> Iterator[Element]:
        """Also those that the shapes have through others, which are no row in the dashboard."""
        found = [each for node in shapes for each in self._editor.property_shapes(node, ANY_WAY)]
        for key in filter(None, dict.fromkeys(map(self._editor.key_of, found))):
            yield self._before.element_of([e for e in found if self._editor.key_of(e) == key])

    def named(self, change: Change) -> Change:
        """A new shape's entity is named after its class, as every entity of shapes is."""
        if not change.shape.is_new:
            return change
        by_iri = {each.iris[0]: each.section.name for each in self.entities}
        names = tuple(by_iri.get(each, local_name(each)) for each in change.shape.iris)
        return replace(change, shape=replace(change.shape, entities=names))

    def apply(self, change: Change) -> None:
        if change.group:
            self._refuse(change, "groupObligation")
        elif not change.element:
            self._change_shape(change)
        elif others := [each for each in change.cells if each.partition("@")[0] not in COLUMNS]:
            self._refuse(change, others[0])
        else:
            self._change_element(change)

    def _refuse(self, change: Change, column: str) -> None:
        refuse(self._house, change.row, "not_in_shapes", column=column)

    def _shapes_of(self, named: Nameable) -> list[Term]:
        if named not in self._nodes:
            target = self.entities[named]
            shapes = self._before.shapes_by_target[target]
            self._nodes[named] = [self._only_for(target, each) for each in shapes]
        return self._nodes[named]

    def _only_for(self, target: Target, shape: Term) -> Term:
        """Splits a shape that has several targets, since a house rule names one of them."""
        graph, (parameter, value) = self._graph, _stated(target)
        if len(targets := self._before.targets[shape]) == 1:
            return shape
        if target == InstancesOf((shape.text,)):
            # The shape is this class itself, so it is the other targets that have to move.
            for other in (each for each in targets if each != target):
                self._only_for(other, shape)
            return shape
        if (shape, parameter, value) not in self._split_off:
            self._split_off[shape, parameter, value] = copy = self._editor.copy(shape)
            stated = graph.all(shape, parameter)
            graph.put(copy, parameter, [each for each in stated if value in ("", each.text)])
            graph.put(shape, parameter, [each for each in stated if value not in ("", each.text)])
            graph.put(copy, "rule", graph.all(shape, "rule"))
            if not has_targets(graph, shape) and not self._editor.uses(shape):
                graph.put(shape, "deactivated", [tree.TRUE])
        return self._split_off[shape, parameter, value]

    def _change_shape(self, change: Change) -> None:
        graph, cells = self._graph, change.cells
        reader = Cells(change.row, self._house)
        if change.shape.is_new and change.shape not in self._nodes:
            self._nodes[change.shape] = self._new_shapes(reader.targets())
            cells = {k: v for k, v in cells.items() if not k.startswith("target")}
        for column, text in cells.items():
            if column == "closed" and (text == NONE or not reader.flag(column)):
                for shape in self._shapes_of(change.shape):
                    self._editor.remove(shape, ["closed", "ignoredProperties"])
            elif column.startswith("shapeLabel") and change.shape.is_new:
                for shape in self._shapes_of(change.shape):
                    graph.put(shape, "name", as_literals(change.row.labels("shapeLabel")))
            else:
                self._refuse(change, column)

    def _new_shapes(self, targets: Sequence[tuple[str, str]]) -> list[Term]:
        shape = self._graph.new_node()
        for kind, name in targets:
            parameter = _TARGET_TYPES[kind]
            self._graph.put(shape, parameter, [*self._graph.all(shape, parameter), iri(name)])
        return [shape]

    def _change_element(self, change: Change) -> None:
        editor, key = self._editor, change.element
        nodes = self._shapes_of(change.shape)
        own = [each for node in nodes for each in editor.own_property_shapes(node, key)]
        element = ElementEditor(editor, own, change, self._house)
        inner = (each for node in nodes for each in editor.property_shapes(node, ANY_WAY))
        if element.is_loosened and any(editor.key_of(e) == key and e not in own for e in inner):
            level: Level = "warning" if own else "error"
            self._house.report(
                level, change.row, "house.among_choices", text=change.row["propertyID"]
            )
        for added in element.apply(self._path_of(change, nodes)):
            self._attach(added, nodes)

    def _path_of(self, change: Change, nodes: Sequence[Term]) -> Term:
        """A new element's own IRI, or else the path as the shapes have it."""
        shapes = (e for n in nodes for e in self._editor.property_shapes(n, ANY_WAY))
        same = (
            self._graph.one(e, "path") for e in shapes if self._editor.key_of(e) == change.element
        )
        if path := next(same, None):
            return path
        if not is_iri(change.element):
            self._refuse(change, "propertyID")
        return iri(change.element)

    def _attach(self, added: Term, nodes: list[Term]) -> None:
        graph = self._graph
        if not (homes := [each for each in nodes if not graph.one(each, "path")]):
            # A property shape with a target of its own can take no other.
            homes = [graph.new_node(nodes[0])]
            for name in TARGETING:
                graph.put(homes[0], name, graph.all(nodes[0], name))
            if graph.has_class(nodes[0], SH + "PropertyShape") and not has_targets(graph, homes[0]):
                graph.put(homes[0], "targetClass", [nodes[0]])
            nodes += homes
        graph.put(homes[0], "property", [*graph.all(homes[0], "property"), added])
        inner = (each for node in homes for each in self._editor.on_same_node(node, ALL_OF))
        for closed in (each for each in (*homes[1:], *inner) if graph.is_set(each, "closed")):
            allowing = self._editor.graph.placeholder(added)
            graph.put(closed, "property", [*graph.all(closed, "property"), allowing])


def _stated(target: Target) -> tuple[str, str]:
    """The parameter that states a target, and its value where each value is an entity."""
    match target:
        case InstancesOf(classes):
            return "targetClass", classes[0]
        case SubjectsOf():
            return "targetSubjectsOf", paths.properties(target.path)[0]
        case ValuesOf():
            return "targetObjectsOf", paths.properties(target.path)[0]
    return "targetNode" if isinstance(target, Named) else "target", ""
