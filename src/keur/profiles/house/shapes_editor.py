"""Changes a shapes graph, so that a change reaches only the shape that it is meant for.

Shapes share their parts. So a part is copied before it is changed, if anything else uses it.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress

from keur.constraints.parameters import IllFormedError
from keur.profiles.shacl.graph import ShapesGraph, full_name
from keur.profiles.shacl.rules import element_key
from keur.profiles.shacl.targets import TARGETING, has_targets
from keur.rdf import RDF, SH, TYPE, Term, closure

_IN_LIST = (RDF + "first", RDF + "rest")
ALL_OF = ("node", "and", *_IN_LIST)
"""These lead to the shapes that the same node must fit as well."""
ANY_WAY = (*ALL_OF, "or", "xone", "not")


class ShapesEditor:
    def __init__(self, graph: ShapesGraph, as_written: ShapesGraph) -> None:
        """Reading a path marks its statements as used, so paths are read in the other graph."""
        self.graph, self._as_written = graph, as_written

    def key_of(self, shape: Term) -> str:
        """The element of a property shape. Empty for any other shape."""
        if not (path := self.graph.one(shape, "path")):
            return ""
        with suppress(IllFormedError):
            return element_key(self._as_written.path(path))
        return ""

    def on_same_node(self, shape: Term, ways: Sequence[str]) -> list[Term]:
        """The shapes inside this one that are put to the same nodes as it is."""

        def inner(node: Term) -> Iterator[Term]:
            found = (each for name in (*ways, "property") for each in self.graph.all(node, name))
            is_passed = node == shape or not self.graph.one(node, "path")
            return (each for each in found if is_passed and not self.graph.is_deactivated(each))

        return closure([shape], inner)[1:]

    def property_shapes(self, shape: Term, ways: Sequence[str] = ALL_OF) -> list[Term]:
        if self.graph.one(shape, "path"):
            return [shape]
        return [each for each in self.on_same_node(shape, ways) if self.key_of(each)]

    def own_property_shapes(self, shape: Term, key: str) -> list[Term]:
        """The shape's rules for an element, as property shapes that nothing else uses.

        Those that it has through `sh:node` or `sh:and` are moved into the shape itself. There their
        own severity counts.
        """
        if self.graph.one(shape, "path"):
            return [shape] if self.key_of(shape) == key else []
        direct = [each for each in self.graph.all(shape, "property") if self._is_on(each, key)]
        found = [self.own(shape, "property", each) for each in direct]
        for name in ALL_OF:
            for inner in self.graph.all(shape, name):
                found += self._moved_out(shape, name, inner, key, {self.graph.as_written(shape)})
        self.graph.put(
            shape, "property", dict.fromkeys([*self.graph.all(shape, "property"), *found])
        )
        return found

    def own(self, parent: Term, name: str, part: Term) -> Term:
        """The part, or a copy in its place if anything else uses it."""
        if self.uses(part) < 2 and not has_targets(self.graph, part):
            return part
        copy = self.copy(part)
        self._replace(parent, name, part, copy)
        return copy

    def uses(self, shape: Term) -> int:
        return sum(self.graph.inner_shapes(node).count(shape) for node in self.graph.statements)

    def copy(self, shape: Term) -> Term:
        """Without what gives it records of its own, or derives statements for them."""
        left_out = {TYPE, SH + "rule", *(SH + each for each in TARGETING)}
        copy = self.graph.new_node(shape)
        self.graph.copied_from[copy] = self.graph.as_written(shape)
        for name, values in list(self.graph.statements.get(shape, {}).items()):
            if name not in left_out:
                self.graph.put(copy, name, values)
        self.graph.made_constraints[copy] = dict(self.graph.made_constraints.get(shape, {}))
        notes = self.graph.annotations.get(shape, {})
        self.graph.annotations[copy] = {each: self.copy(note) for each, note in notes.items()}
        return copy

    def remove(self, shape: Term, names: Iterable[str]) -> None:
        """They go to a deactivated shape, so that no shape that they name counts as unused."""
        spare = self.graph.placeholder(shape)
        for name in names:
            self.graph.put(spare, name, self.graph.all(shape, name))
            self.graph.put(shape, name, [])
            self.graph.made_constraints.get(shape, {}).pop(name, None)
            notes = self.graph.annotations.get(shape, {})
            self.graph.annotations[shape] = {
                k: v for k, v in notes.items() if k[0] != full_name(name)
            }
        # A severity is no mistake for having lost its constraints.
        self.graph.take(shape, "severity")

    def _moved_out(
        self, parent: Term, name: str, part: Term, key: str, seen: set[Term]
    ) -> list[Term]:
        if self.graph.as_written(part) in seen or not any(
            self._is_on(each, key) for each in self.property_shapes(part)
        ):
            return []
        seen.add(self.graph.as_written(part))
        part = self.own(parent, name, part)
        if self.graph.one(part, "path"):
            self._replace(parent, name, part, self.graph.placeholder(part))
            return [part]
        return [
            found
            for way in (*ALL_OF, "property")
            for inner in self.graph.all(part, way)
            for found in self._moved_out(part, way, inner, key, set(seen))
        ]

    def _is_on(self, shape: Term, key: str) -> bool:
        return self.key_of(shape) == key and not self.graph.is_deactivated(shape)

    def _replace(self, parent: Term, name: str, old: Term, new: Term) -> None:
        values = self.graph.all(parent, name)
        self.graph.put(parent, name, [new if each == old else each for each in values])
