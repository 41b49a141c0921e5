"""Which statements a query or a rule can see. That decides what a vocabulary or a rule changes."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import reduce
from operator import or_
from typing import NamedTuple

from keur.rdf import TYPE, XSD, Term, closure, iri
from keur.sparql import tree
from keur.sparql.tree import Call, Expression, Node, Select, Var


class Function(NamedTuple):
    """A function that a profile defines with `sh:SPARQLFunction`."""

    parameters: tuple[Var, ...]
    query: Select
    """Its first column is the result. Without columns it is an ASK."""


Functions = Mapping[str, Function]


@dataclass(frozen=True)
class Footprint:
    properties: frozenset[str] = frozenset()
    classes: frozenset[str] = frozenset()
    """Of the `rdf:type` statements, it sees only those with these classes or one below them."""
    functions: frozenset[str] = frozenset()
    is_everything: bool = False

    def __or__(self, other: "Footprint") -> "Footprint":
        return Footprint(
            self.properties | other.properties,
            self.classes | other.classes,
            self.functions | other.functions,
            self.is_everything or other.is_everything,
        )

    @property
    def all_properties(self) -> frozenset[str]:
        return self.properties | {TYPE} if self.classes else self.properties

    def with_bodies(self, functions: Functions) -> "Footprint":
        """With all that the functions that it calls can see."""

        def body(name: str) -> Footprint:
            return of_query(functions[name].query) if name in functions else Footprint()

        called = closure(self.functions, lambda name: body(name).functions)
        return combined([self, *map(body, called)])


def combined(footprints: Iterable[Footprint]) -> Footprint:
    return reduce(or_, footprints, Footprint())


def of_properties(names: Iterable[str]) -> Footprint:
    return Footprint(frozenset(names))


def of_query(query: Select) -> Footprint:
    return combined(map(_of_node, tree.nodes(query)))


def _of_node(node: Node) -> Footprint:
    match node:
        case tree.Triple(_, predicate, Term("iri", name)) if predicate == iri(TYPE):
            return Footprint(classes=frozenset([name]))
        case tree.Triple(_, predicate, _):
            return _of_path(predicate)
        # The functions named after XML Schema's datatypes are casts, which every store has.
        case Call(Term(_, name)) if not name.startswith(XSD):
            return Footprint(functions=frozenset([name]))
    return Footprint()


def _of_path(path: Expression) -> Footprint:
    if isinstance(path, Term):
        return of_properties([path.text])
    if isinstance(path, Call) and path.name != "!":
        return combined(map(_of_path, path.arguments))
    return Footprint(is_everything=True)
