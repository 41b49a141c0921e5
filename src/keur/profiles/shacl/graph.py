"""A shapes graph: its statements, lists, paths and labels, and where each shape was written.

The graph keeps track of which statements have been used. `take` gives values and marks them, while
`all` only looks. Whatever has not been taken when the reading is done is sorted by `accounting.py`.
"""

import re
from collections.abc import Iterable, Sequence
from typing import Literal

from keur.constraints.base import Constraint
from keur.constraints.parameters import IllFormedError
from keur.messages import Message, Parameter
from keur.profiles.model import Level, Problem
from keur.profiles.shacl.documents import RdfFile
from keur.rdf import (
    NIL,
    RDF,
    RDFS,
    SH,
    SKOS,
    SUBCLASS,
    TYPE,
    Term,
    Triple,
    abbreviate,
    closure,
    datatypes,
    iri,
    is_web_address,
    local_name,
)
from keur.sparql import paths, tree
from keur.sparql.own_query import Location
from keur.sparql.paths import Path
from keur.sparql.writer import is_writable

DEEPEST = 40

_REPEATS: dict[str, Literal["*", "+", "?"]] = {
    "zeroOrMorePath": "*",
    "oneOrMorePath": "+",
    "zeroOrOnePath": "?",
}
_TO_SHAPES = (
    *("node", "property", "not", "and", "or", "xone", "qualifiedValueShape"),
    *(RDF + "first", RDF + "rest"),
)
_TITLES = (SH + "name", RDFS + "label", SKOS + "prefLabel")


class TooDeepError(Exception):
    pass


class ShapesGraph:
    def __init__(self, files: Sequence[RdfFile], prefixes: dict[str, str]) -> None:
        self.prefixes = prefixes
        self.statements: dict[Term, dict[str, dict[Term, None]]] = {}
        self.taken: set[Triple] = set()
        self.in_use: set[Term] = set()
        """The nodes that have been read as part of a rule."""
        self.not_run: set[Term] = set()
        """The shapes with a part that keur cannot run."""
        self.made_constraints: dict[Term, dict[str, Constraint]] = {}
        """For a shape, those that house rules gave it, each by the parameter that it stands for."""
        self.copied_from: dict[Term, Term] = {}
        """For a shape that house rules copied, the one that its author wrote."""
        self.annotations: dict[Term, dict[tuple[str, Term], Term]] = {}
        """For a shape's parameter and value, a node with that constraint's severity and message."""
        self._files: dict[Term, str] = {}
        self._parents: dict[Term, Term] = {}
        self._problems: dict[str, Problem] = {}
        for file in files:
            for name, stem in file.prefixes.items():
                self.prefixes.setdefault(name, stem)
            for subject, name, value in file.triples:
                self._files.setdefault(subject, file.name)
                self._parents.setdefault(value, subject)
                self.statements.setdefault(subject, {}).setdefault(name, {})[value] = None

    @property
    def problems(self) -> list[Problem]:
        return list(self._problems.values())

    def all(self, node: Term, name: str) -> list[Term]:
        """A node's values for a property. A name without a colon is one of SHACL's."""
        return list(self.statements.get(node, {}).get(full_name(name), ()))

    def take(self, node: Term, name: str) -> list[Term]:
        self.in_use.add(node)
        self.excuse(node, name)
        return self.all(node, name)

    def excuse(self, node: Term, name: str) -> None:
        """Marks statements as accounted for, without putting their node to use."""
        self.taken.update((node, full_name(name), each) for each in self.all(node, name))

    def take_one(self, node: Term, name: str) -> Term | None:
        """For a property that may have only one value."""
        values = self.take(node, name)
        if len(values) > 1:
            raise IllFormedError
        return values[0] if values else None

    def put(self, node: Term, name: str, values: Iterable[Term]) -> None:
        """Gives a node these values in place of those that it had."""
        own = self.statements.setdefault(node, {})
        own[full_name(name)] = dict.fromkeys(values)
        if not own[full_name(name)]:
            del own[full_name(name)]

    def new_node(self, near: Term | None = None) -> Term:
        """Problems with it are told as those of the shape that it is `near`."""
        node = Term("blank", f"added-{len(self.statements)}")
        self.statements[node] = {}
        if near:
            self._parents[node], self._files[node] = near, self._files.get(near, "")
        return node

    def placeholder(self, like: Term) -> Term:
        """A shape on the same path that checks nothing. A closed shape still allows that path."""
        found = self.new_node(like)
        self.put(found, "path", self.all(like, "path"))
        self.put(found, "deactivated", [tree.TRUE])
        return found

    def set_severity(self, shape: Term, severity: Term) -> None:
        """For all of its constraints, also those that had one of their own."""
        self.put(shape, "severity", [severity])
        self.take(shape, "severity")
        for note in self.annotations.get(shape, {}).values():
            self.put(note, "severity", [])

    def severity_of(self, shape: Term, name: str, value: Term) -> Term | None:
        """That of one constraint, or else its shape's."""
        note = self.annotations.get(shape, {}).get((full_name(name), value))
        return (note and self.one(note, "severity")) or self.one(shape, "severity")

    def annotation(self, shape: Term, name: str, value: Term) -> Term | None:
        if note := self.annotations.get(shape, {}).get((full_name(name), value)):
            self.in_use.add(note)
        return note

    def as_written(self, shape: Term) -> Term:
        return self.copied_from.get(shape, shape)

    def release(self, node: Term, name: str) -> None:
        """Takes back the mark from statements that turned out to have no effect."""
        self.taken.difference_update((node, full_name(name), each) for each in self.all(node, name))

    def is_deactivated(self, node: Term) -> bool:
        return self.is_set(node, "deactivated")

    def order(self, nodes: Iterable[Term], default: float = 0) -> float:
        """The lowest `sh:order` of these nodes."""
        texts = (value.text for each in nodes for value in self.all(each, "order"))
        return min(
            (float(each) for each in texts if re.fullmatch(datatypes.NUMBER, each)), default=default
        )

    def one(self, node: Term, name: str) -> Term | None:
        return next(iter(self.all(node, name)), None)

    def is_set(self, node: Term, name: str) -> bool:
        return tree.TRUE in self.all(node, name)

    def has_class(self, node: Term, name: str) -> bool:
        return iri(name) in closure(self.all(node, TYPE), lambda each: self.all(each, SUBCLASS))

    def inner_shapes(self, node: Term) -> list[Term]:
        """The shapes that a shape refers to, with the cells of the lists that they are in."""
        return [value for name in _TO_SHAPES for value in self.all(node, name)]

    def of_properties(self, shape: Term, name: str) -> list[Term]:
        """The values that a shape's property shapes have for a parameter."""
        return [value for each in self.all(shape, "property") for value in self.all(each, name)]

    def sibling_shapes(self, shape: Term) -> list[Term]:
        parents = (node for node in self.statements if shape in self.all(node, "property"))
        found = (
            each for node in parents for each in self.of_properties(node, "qualifiedValueShape")
        )
        return list(dict.fromkeys(found))

    def members(self, head: Term) -> list[Term]:
        found: dict[Term, Term] = {}
        while head != iri(NIL):
            first, rest = self.take_one(head, RDF + "first"), self.take_one(head, RDF + "rest")
            if first is None or rest is None or head in found:
                raise IllFormedError
            found[head], head = first, rest
        return list(found.values())

    def path(self, node: Term, above: tuple[Term, ...] = ()) -> Path:
        if node.kind == "iri" and node.text != NIL and is_writable(node):
            return paths.link(node.text)
        if len(above) > DEEPEST:
            raise TooDeepError
        if node.kind != "blank" or node in above:
            raise IllFormedError
        above = (*above, node)
        if self.one(node, RDF + "first"):
            return paths.Sequence(tuple(self.path(each, above) for each in self.members(node)))
        if (options := self.take_one(node, "alternativePath")) and self.members(options):
            return paths.Alternative(
                tuple(self.path(each, above) for each in self.members(options))
            )
        if inner := self.take_one(node, "inversePath"):
            return paths.Inverse(self.path(inner, above))
        for name, mark in _REPEATS.items():
            if inner := self.take_one(node, name):
                return paths.Repeat(self.path(inner, above), mark)
        raise IllFormedError

    def texts(self, node: Term, *names: str) -> dict[str, str]:
        """The first text in each language."""
        found: dict[str, str] = {}
        for each in (value for name in names for value in self.all(node, name)):
            # Shapes that were generated from a table have "None" for an empty cell.
            if each.kind == "literal" and each.text.strip() not in ("", "None"):
                found.setdefault(
                    each.language.partition("-")[0] or "en", " ".join(each.text.split())
                )
        return found

    def labels(self, node: Term) -> dict[str, str]:
        return self.texts(node, *_TITLES)

    def short(self, term: Term) -> str:
        return "[]" if term.kind == "blank" else abbreviate(term.text, self.prefixes)

    def shape_name(self, shape: Term) -> str:
        """Without a prefix, the end of a shape's IRI is what its author knows it by."""
        short = self.short(shape)
        if not is_web_address(short):
            return short
        return short.partition("#")[2] or local_name(short)

    def location(self, shape: Term) -> Location:
        """A shape without a name is known by its path, and by the nearest named shape above it."""

        def parent(node: Term) -> list[Term]:
            return [self._parents[node]] if node.kind == "blank" and node in self._parents else []

        chain = closure([shape], parent)
        steps = [self.shape_name(chain[-1])]
        path = next(filter(None, (self.one(each, "path") for each in chain)), None)
        if path and shape.kind == "blank":
            steps.append(self.short(path))
        file = self._files.get(shape) or self._files.get(self._parents.get(shape, shape), "")
        return Location(file, " › ".join(steps))

    def report(self, level: Level, shape: Term, key: str, /, **parameters: Parameter) -> None:
        if level == "unchecked":
            self.not_run.add(shape)
        problem = Problem(level, *self.location(shape), Message(f"shapes.{key}", parameters))
        self._problems.setdefault(repr(problem), problem)

    def report_ill_formed(self, shape: Term, name: str, value: Term) -> None:
        self.report(
            "unchecked",
            shape,
            "bad_value",
            term=self.short(iri(full_name(name))),
            text=self.short(value),
        )


def full_name(name: str) -> str:
    return name if ":" in name else SH + name
