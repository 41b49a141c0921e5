"""Turns a shape's parameters into constraints."""

from collections.abc import Iterator
from dataclasses import dataclass

from keur.constraints.base import Constraint, ValueConstraint
from keur.constraints.logic import And
from keur.constraints.parameters import IllFormedError, NotRunError, WithoutEffectError
from keur.constraints.registry import ONLY_WITH_PATH, READERS, component_of
from keur.constraints.requirement import Namer
from keur.constraints.shapes import PropertyShape, ShapeReference
from keur.messages import Message, translated
from keur.profiles.shacl.authored import AuthoredQueries, Component
from keur.profiles.shacl.graph import DEEPEST, ShapesGraph, TooDeepError, full_name
from keur.rdf import DASH, RDF, Term, closure, iri, local_name
from keur.sparql import paths
from keur.sparql.paths import SELF, Path

_LARGEST_SPELLED_OUT = 300


class Components:
    def __init__(self, graph: ShapesGraph, name: Namer) -> None:
        self.graph, self.name = graph, name
        self.authored = AuthoredQueries(graph)
        self._compiled: dict[Term, list[Component]] = {}
        self._nested: dict[Term, tuple[ValueConstraint, int, int]] = {}
        """Each shape as a test on one node, with its size and its depth."""
        self._deferred: dict[Term, ValueConstraint] = {}
        self._waiting: list[Term] = []
        self._open: list[Term] = []
        self._depths: list[int] = [0]

    def path_of(self, shape: Term) -> Path | None:
        """`SELF` for a node shape, and None for a shape that is not to be checked."""
        if self.graph.is_deactivated(shape):
            return None
        try:
            named = self.graph.take_one(shape, "path")
            return self.graph.path(named) if named else SELF
        except IllFormedError:
            self.graph.report("unchecked", shape, "bad_path")
            self.graph.in_use.discard(shape)
            return None

    def properties(self, shape: Term) -> Iterator[tuple[Term, Path]]:
        """The property shapes of a shape, each with its path."""
        for each in self.graph.take(shape, "property"):
            if _is_unknown_part_of_dash(self.graph, each):
                self.graph.report("unchecked", shape, "not_run", term=self.graph.short(each))
            elif not self.graph.all(each, "path") and not self.graph.is_deactivated(each):
                self.graph.report("warning", shape, "no_path", shape=self.graph.short(each))
            elif path := self.path_of(each):
                yield each, path

    def of(self, shape: Term, path: Path) -> list[Component]:
        """A shape's own constraints, without those of its property shapes."""
        if shape not in self._compiled:
            self._compiled[shape] = [
                *self._core_of(shape, path),
                *self.authored.constraints(shape, path),
            ]
        return self._compiled[shape]

    def finish(self) -> None:
        """Reads the shapes that so far have only been referred to."""
        while self._waiting:
            shape = self._waiting.pop()
            if shape not in self._deferred:
                self._deferred[shape] = self._whole(shape)

    def label(self, shape: Term, path: Path) -> str | Message:
        if labels := self.graph.labels(shape):
            return translated(labels)
        if isinstance(path, paths.Link):
            return self.name(iri(path.properties[0]))
        return paths.spelled_out(path, lambda name: self.graph.short(iri(name)))

    def reference(self, shape: Term) -> ShapeReference:
        self._waiting.append(shape)
        labels = self.graph.labels(shape)
        return ShapeReference(
            shape,
            self._deferred,
            translated(labels) if labels else local_name(self.graph.short(shape)),
        )

    def nested(self, shape: Term) -> ValueConstraint:
        """The shape as a test on one node."""
        if shape.kind == "literal":
            raise IllFormedError
        if shape in self._open or (not self.graph.one(shape, "path") and self._leads_back(shape)):
            return self.reference(shape)
        if shape not in self._nested:
            if shape.kind == "iri" and shape not in self.graph.statements:
                self._report_undefined(shape)
            self._depths.append(0)
            whole = self._whole(shape)
            self._nested[shape] = whole, sum(1 for _ in whole.with_nested()), self._depths.pop() + 1
        whole, size, depth = self._nested[shape]
        if depth > DEEPEST:
            raise TooDeepError
        self._depths[-1] = max(self._depths[-1], depth)
        return whole if size <= _LARGEST_SPELLED_OUT else self.reference(shape)

    def _report_undefined(self, shape: Term) -> None:
        if _is_unknown_part_of_dash(self.graph, shape):
            self.graph.report("unchecked", shape, "not_run", term=self.graph.short(shape))
        else:
            self.graph.report("warning", shape, "undefined")

    def _whole(self, shape: Term) -> ValueConstraint:
        if (path := self.path_of(shape)) is None:
            return And(())
        if len(self._open) > DEEPEST:
            raise TooDeepError
        self._open.append(shape)
        own = [each.constraint for each in self.of(shape, path)]
        own += [self.nested(each) for each, _ in self.properties(shape)]
        self._open.pop()
        texts = self.graph.texts(shape, "message")
        words = translated(texts) if texts else None
        label = "" if path == SELF else self.label(shape, path)

        def as_part(constraint: Constraint) -> ValueConstraint:
            if path == SELF and isinstance(constraint, ValueConstraint):
                return constraint
            return PropertyShape(path, constraint, label, words)

        return And(tuple(map(as_part, own)), explains=True, message=words)

    def _leads_back(self, shape: Term) -> bool:
        return shape in closure(self.graph.inner_shapes(shape), self.graph.inner_shapes)

    def _core_of(self, shape: Term, path: Path) -> Iterator[Component]:
        graph = self.graph
        for name, made in graph.made_constraints.get(shape, {}).items():
            yield Component(component_of(full_name(name)), made)
        for name in filter(graph.statements.get(shape, {}).__contains__, READERS):
            for value in graph.take(shape, name):
                if path == SELF and name in ONLY_WITH_PATH:
                    graph.report("warning", shape, "needs_path", term=graph.short(iri(name)))
                    continue
                try:
                    constraint = READERS[name](_Parameter(self, shape, path, name, value))
                except WithoutEffectError:
                    graph.release(shape, name)
                except NotRunError:
                    term = f"{graph.short(iri(name))} {graph.short(value)}"
                    graph.report("unchecked", shape, "not_run", term=term)
                except ValueError:
                    graph.report_ill_formed(shape, name, value)
                else:
                    if constraint:
                        note = graph.annotation(shape, name, value)
                        yield Component(component_of(name), constraint, annotation=note)
                    elif value.text == "1":
                        graph.release(shape, name)


def _is_unknown_part_of_dash(graph: ShapesGraph, node: Term) -> bool:
    """DASH counts as built in, so a part of it that keur lacks is no slip of the author's."""
    return node.text.startswith(DASH) and node not in graph.statements


@dataclass(frozen=True)
class _Parameter:
    """What a constraint sees of its shape. `ShapeParameter` describes the methods."""

    components: Components
    shape: Term
    path: Path
    name: str
    value: Term

    def members(self, head: Term) -> list[Term]:
        graph = self.components.graph
        if _is_unknown_part_of_dash(graph, head):
            raise NotRunError
        return graph.members(head)

    def options(self) -> list[Term]:
        is_list = self.components.graph.one(self.value, RDF + "first")
        return self.members(self.value) if is_list else [self.value]

    def beside(self, name: str) -> list[Term]:
        return self.components.graph.take(self.shape, name)

    def nested(self, shape: Term) -> ValueConstraint:
        return self.components.nested(shape)

    def label(self, term: Term) -> str | Message:
        return self.components.name(term)

    def property_paths(self) -> list[Term]:
        return self.components.graph.of_properties(self.shape, "path")

    def sibling_shapes(self) -> list[Term]:
        return self.components.graph.sibling_shapes(self.shape)
