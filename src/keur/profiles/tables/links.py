"""How a table's shapes point at each other, and so which records each has."""

from collections.abc import Sequence
from dataclasses import replace

from keur.profiles.tables.spelling import Spelling
from keur.profiles.tables.templates import Shape, Template, alternatives
from keur.rdf import closure, iri
from keur.sparql.paths import Path
from keur.sparql.targets import InstancesOf, Named, SubjectsOf, Target, Targets, ValuesOf


class Links:
    def __init__(self, shapes: Sequence[Shape], spelling: Spelling) -> None:
        self._shapes, self._spelling = {shape.name: shape for shape in shapes}, spelling
        checked = [
            replace(shape, templates=tuple(row for row in shape.templates if not row.is_off))
            for shape in shapes
        ]
        self._reach = {name: set(reached([name], checked)) for name in self._shapes}

    def is_start(self, shape: Shape) -> bool:
        """No other shape points to it, unless it points back."""
        own = self._reach[shape.name]
        return all(name in own for name, theirs in self._reach.items() if shape.name in theirs)

    def only_shape(self, options: list[list[Template]]) -> Shape | None:
        """The shape that every node among an element's values must fit, if there is one."""
        with_nodes = [
            rows for rows in options if all(r.allowed_kinds != ("literal",) for r in rows)
        ]
        named = [{name for row in rows for name in row.shapes} for rows in with_nodes]
        is_one = named and all(len(each) == 1 and each == named[0] for each in named)
        return (
            self._shapes[min(named[0])]
            if is_one and not any(r.applies_if for r in with_nodes[0])
            else None
        )

    def path(self, shape: Shape, rows: list[Template]) -> Path:
        stated = self._spelling.stated(shape, rows[0])
        return self._spelling.members(stated) if any(row.is_list for row in rows) else stated

    def targets(self, shape: Shape, via: tuple[str, ...] = ()) -> Targets:
        if shape.has_target:
            return self._own_targets(shape)
        found, via = [], (*via, shape.name)
        for other in self._shapes.values():
            for rows in other.elements:
                if any(row.shapes for row in rows) and self.only_shape(alternatives(rows)) is shape:
                    # A chain back to a shape on the way has no end, so there any subject will do.
                    owners = () if other.name in via else self.targets(other, via)
                    if owners or other.name in via:
                        found.append(ValuesOf(self.path(other, rows), owners, only_nodes=True))
        return tuple(found) if any(each.owners for each in found) else ()

    def _own_targets(self, shape: Shape) -> Targets:
        found: list[Target] = []
        if shape.classes:
            found.append(InstancesOf(self._spelling.terms.all_spellings(shape.classes)))
        if untyped := self._spelling.untyped(shape):
            found.append(untyped)
        if named := tuple(iri(name) for kind, name in shape.other_targets if kind == "node"):
            found.append(Named(named))
        for kind, name in shape.other_targets:
            link = self._spelling.link([name])
            kinds: dict[str, list[Target]] = {
                "subjectsOf": [SubjectsOf(link)],
                "objectsOf": [ValuesOf(link, (), True)],
            }
            found += kinds.get(kind, [])
        return tuple(found)


def reached(names: Sequence[str], shapes: Sequence[Shape]) -> list[str]:
    """These shapes, and all that their rows lead to."""
    links = {
        shape.name: [name for row in shape.templates for name in row.shapes] for shape in shapes
    }
    return closure(names, links.__getitem__)
