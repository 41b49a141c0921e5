"""Turns a shape's parameters into constraints."""

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from keur.catalogue.session import Namer
from keur.constraints.base import Constraint, ValueConstraint
from keur.constraints.cardinality import MaxCount, MinCount, UniqueLang
from keur.constraints.classes import Class
from keur.constraints.formats import BOUNDS, Datatype, LanguageIn, Pattern, StringLength, ValueRange
from keur.constraints.lists import HasValue, In
from keur.constraints.logic import And, Not, Or, Xone
from keur.constraints.node_kind import NODE_KINDS, NodeKind
from keur.constraints.pairs import Disjoint, Equals, LessThan
from keur.constraints.shapes import Closed, PropertyShape, QualifiedValueShape, ShapeReference
from keur.messages import Message, translated
from keur.profiles.shacl.graph import DEEPEST, IllFormedError, ShapesGraph, TooDeepError
from keur.profiles.shacl.queries import OwnQueries
from keur.rdf import RDF, SH, Term, closure, iri, local_name, patterns
from keur.sparql import paths, tree
from keur.sparql.paths import SELF, Path
from keur.sparql.writer import is_writable

_LARGEST_SPELLED_OUT = 300
_ONLY_WITH_PATH = ("minCount", "maxCount", "uniqueLang", "lessThan", "lessThanOrEquals")
_TO_SHAPES = ("node", "property", "not", "and", "or", "xone", "qualifiedValueShape")
_COMPANIONS = {"pattern": "flags", "closed": "ignoredProperties"}


class Component(NamedTuple):
    name: str
    """The IRI of the constraint component."""
    constraint: Constraint
    basis: str
    source: Term | None = None


class Components:
    def __init__(self, graph: ShapesGraph, name: Namer) -> None:
        self._graph, self._name = graph, name
        self._own = OwnQueries(graph)
        self._compiled: dict[Term, list[Component]] = {}
        self._nested: dict[Term, tuple[ValueConstraint, int, int]] = {}
        self._deferred: dict[str, ValueConstraint] = {}
        self._waiting: list[Term] = []
        self._open: list[Term] = []
        self._depths: list[int] = [0]
        self._makers = self._core()

    def path_of(self, shape: Term) -> Path | None:
        """`SELF` for a node shape, and None for a shape that is not to be checked."""
        named = self._graph.all(shape, "path")
        try:
            if len(named) > 1:
                raise IllFormedError
            if self._graph.is_set(shape, "deactivated"):
                return None
            return self._graph.path(named[0]) if named else SELF
        except IllFormedError:
            self._graph.report("warning", shape, "bad_path")
            return None

    def properties(self, shape: Term) -> Iterator[tuple[Term, Path]]:
        for each in self._graph.all(shape, "property"):
            path = self.path_of(each)
            if path == SELF:
                self._graph.report("warning", shape, "no_path", shape=self._graph.short(each))
            elif path:
                yield each, path

    def of(self, shape: Term, path: Path) -> list[Component]:
        """Its own constraints, without those of its property shapes."""
        if shape not in self._compiled:
            own = self._own.of(shape, path)
            self._compiled[shape] = [
                *self._core_of(shape, path),
                *(Component(*each) for each in own),
            ]
        return self._compiled[shape]

    def finish(self) -> None:
        while self._waiting:
            shape = self._waiting.pop()
            if repr(shape) not in self._deferred:
                self._deferred[repr(shape)] = self._whole(shape)

    def label(self, shape: Term, path: Path) -> str | Message:
        if labels := self._graph.labels(shape):
            return translated(labels)
        if isinstance(path, paths.Link):
            return self._name(iri(path.properties[0]))
        return paths.spelled_out(path, lambda name: self._graph.short(iri(name)))

    def reference(self, shape: Term) -> ShapeReference:
        self._waiting.append(shape)
        labels = self._graph.labels(shape)
        return ShapeReference(
            repr(shape),
            self._deferred,
            translated(labels) if labels else local_name(self._graph.short(shape)),
        )

    def nested(self, shape: Term) -> ValueConstraint:
        """The shape as a test on one node."""
        if shape.kind == "literal":
            raise IllFormedError
        if shape in self._open or (not self._graph.one(shape, "path") and self._leads_back(shape)):
            return self.reference(shape)
        if shape not in self._nested:
            if shape.kind == "iri" and shape not in self._graph.statements:
                self._graph.report("warning", shape, "undefined")
            self._depths.append(0)
            whole = self._whole(shape)
            self._nested[shape] = whole, sum(1 for _ in whole.with_nested()), self._depths.pop() + 1
        whole, size, depth = self._nested[shape]
        if depth > DEEPEST:
            raise TooDeepError
        self._depths[-1] = max(self._depths[-1], depth)
        return whole if size <= _LARGEST_SPELLED_OUT else self.reference(shape)

    def _whole(self, shape: Term) -> ValueConstraint:
        if (path := self.path_of(shape)) is None:
            return And(())
        if len(self._open) > DEEPEST:
            raise TooDeepError
        self._open.append(shape)
        own = [each.constraint for each in self.of(shape, path)]
        own += [self.nested(each) for each, _ in self.properties(shape)]
        self._open.pop()
        texts = self._graph.texts(shape, "message")
        words, label = (
            translated(texts) if texts else None,
            "" if path == SELF else self.label(shape, path),
        )
        parts = (
            each
            if path == SELF and isinstance(each, ValueConstraint)
            else PropertyShape(path, each, label, words)
            for each in own
        )
        return And(tuple(parts), explains=True, message=words)

    def _leads_back(self, shape: Term) -> bool:
        def next_ones(node: Term) -> list[Term]:
            names = (*_TO_SHAPES, RDF + "first", RDF + "rest")
            return [value for name in names for value in self._graph.all(node, name)]

        return shape in closure(next_ones(shape), next_ones)

    def _core_of(self, shape: Term, path: Path) -> Iterator[Component]:
        graph = self._graph
        for parameter, make in self._makers.items():
            for value in graph.all(shape, parameter):
                try:
                    if path == SELF and parameter in _ONLY_WITH_PATH:
                        graph.report("warning", shape, "needs_path", term=f"sh:{parameter}")
                    elif constraint := make(value, shape):
                        beside = [_COMPANIONS.get(parameter, "")]
                        beside += ["qualifiedValueShape"] * parameter.startswith("qualified")
                        beside += ["property"] * (parameter == "closed")
                        parts = [
                            value,
                            *(each for name in beside for each in graph.all(shape, name)),
                        ]
                        name = f"{SH}{parameter[0].upper()}{parameter[1:]}ConstraintComponent"
                        yield Component(
                            name, constraint, " ".join([parameter, *map(graph.digest, parts)])
                        )
                except (IllFormedError, ValueError):
                    graph.report(
                        "warning",
                        shape,
                        "bad_value",
                        term=f"sh:{parameter}",
                        text=graph.short(value),
                    )

    def _core(self) -> dict[str, Callable[[Term, Term], Constraint | None]]:
        graph = self._graph

        def shapes(head: Term) -> tuple[ValueConstraint, ...]:
            return tuple(map(self.nested, graph.members(head)))

        def other(value: Term) -> tuple[Path, str | Message]:
            return paths.link(_iri(value)), self._name(value)

        def bound(side: str) -> Callable[[Term, Term], Constraint]:
            return lambda value, _: ValueRange(side, _literal(value))

        return {
            "minCount": lambda value, _: MinCount(_count(value)) if _count(value) else None,
            "maxCount": lambda value, _: MaxCount(_count(value)),
            "nodeKind": lambda value, _: NodeKind(
                NODE_KINDS.get(value.text.removeprefix(SH)) or _slip()
            ),
            "class": lambda value, _: Class((_iri(value),)),
            "datatype": lambda value, _: Datatype((_iri(value),)),
            "in": lambda value, _: In(tuple(graph.members(value))),
            "hasValue": lambda value, _: HasValue(value),
            "pattern": self._pattern,
            "minLength": lambda value, _: StringLength("minLength", _count(value)),
            "maxLength": lambda value, _: StringLength("maxLength", _count(value)),
            **{side: bound(side) for side in BOUNDS},
            "languageIn": lambda value, _: LanguageIn(
                tuple(_literal(t).text for t in graph.members(value))
            ),
            "uniqueLang": lambda value, _: UniqueLang() if _is_true(value) else None,
            "equals": lambda value, _: Equals(*other(value)),
            "disjoint": lambda value, _: Disjoint(*other(value)),
            "lessThan": lambda value, _: LessThan(*other(value)),
            "lessThanOrEquals": lambda value, _: LessThan(*other(value), "<="),
            "node": lambda value, _: self.nested(value),
            "not": lambda value, _: Not(self.nested(value)),
            "and": lambda value, _: And(shapes(value), explains=True),
            "or": lambda value, _: Or(shapes(value)),
            "xone": lambda value, _: Xone(shapes(value)),
            "qualifiedMinCount": lambda value, shape: self._matching(shape, _count(value), False),
            "qualifiedMaxCount": lambda value, shape: self._matching(shape, _count(value), True),
            "closed": lambda value, shape: self._closed(shape) if _is_true(value) else None,
        }

    def _pattern(self, value: Term, shape: Term) -> Pattern:
        flags = "".join(each.text for each in self._graph.all(shape, "flags"))
        patterns.compiled(_literal(value).text, flags)
        return Pattern(value.text, flags)

    def _closed(self, shape: Term) -> Closed:
        graph = self._graph
        own = [path for each in graph.all(shape, "property") for path in graph.all(each, "path")]
        own += [
            name for head in graph.all(shape, "ignoredProperties") for name in graph.members(head)
        ]
        return Closed(
            tuple(dict.fromkeys(t.text for t in own if t.kind == "iri" and is_writable(t)))
        )

    def _matching(self, shape: Term, count: int, is_maximum: bool) -> QualifiedValueShape | None:
        graph = self._graph
        if not (own := graph.one(shape, "qualifiedValueShape")):
            return None
        parents = (node for node in graph.statements if shape in graph.all(node, "property"))
        siblings = {
            other: None
            for parent in (parents if graph.is_set(shape, "qualifiedValueShapesDisjoint") else ())
            for each in graph.all(parent, "property")
            for other in graph.all(each, "qualifiedValueShape")
            if other != own
        }
        return QualifiedValueShape(
            And((self.nested(own), *(Not(self.nested(s)) for s in siblings))), count, is_maximum
        )


def _slip() -> tuple[()]:
    raise IllFormedError


def _iri(value: Term) -> str:
    if value.kind != "iri" or not is_writable(value):
        raise IllFormedError
    return value.text


def _literal(value: Term) -> Term:
    if value.kind != "literal":
        raise IllFormedError
    return value


def _count(value: Term) -> int:
    if not re.fullmatch(r"\+?[0-9]{1,18}", _literal(value).text):
        raise IllFormedError
    return int(value.text)


def _is_true(value: Term) -> bool:
    if value.datatype != tree.TRUE.datatype:
        raise IllFormedError
    return value == tree.TRUE
