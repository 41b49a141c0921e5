"""Keeps an author's query on the embedded store from taking time by the square of the records.

Inside an EXISTS, Oxigraph plans as if no variable were bound yet. It may then work out a whole
property path again for every record. Here each such group is spelled out as single steps, in an
order that starts from what is known, and LATERAL holds Oxigraph to that order.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import count, takewhile
from typing import Any

from keur.rdf import Term
from keur.sparql import tree
from keur.sparql.tree import Call, GraphPattern, Node, Select, Triple, Var


def in_join_order(query: Select) -> Select:
    numbers = count()

    def group(pattern: GraphPattern, known: set[Var]) -> GraphPattern:
        parts = tree.parts_of(pattern)
        inside = known.union(
            *(_variables(each) for each in parts if not isinstance(each, tree.Filter))
        )
        return tree.join(*(tree.rewritten(each, partial(change, known=inside)) for each in parts))

    def change(node: Node | Term, known: set[Var]) -> Node | None:
        match node:
            case Select():
                return replace(node, where=group(node.where, set()))
            case tree.Union(options):
                return tree.Union(tuple(group(each, set()) for each in options))
            case tree.Optional(inner):
                return tree.Optional(group(inner, known))
            case tree.Exists(inner):
                return tree.Exists(_ordered(group(inner, known), known, numbers))
        return None

    return replace(query, where=group(query.where, set()))


def _ordered(pattern: GraphPattern, known: set[Var], numbers: Iterator[int]) -> GraphPattern:
    """Only the triples at the start of a group may change places without changing its meaning."""
    parts = tree.parts_of(pattern)
    leading = list(takewhile(lambda each: isinstance(each, Triple | tree.Filter), parts))
    filters = [each for each in leading if isinstance(each, tree.Filter)]
    waiting = [
        step for each in leading if isinstance(each, Triple) for step in _steps(each, numbers)
    ]
    known, ordered = set(known), list[GraphPattern]()

    def promise(triple: Triple) -> tuple[int, int]:
        ends = (triple.subject, triple.value)
        return sum(each in known for each in ends), sum(isinstance(each, Term) for each in ends)

    while waiting:
        best = max(waiting, key=promise)
        waiting.remove(best)
        ordered.append(tree.Lateral(best) if ordered else best)
        known |= _variables(best)
    return tree.join(*ordered, *filters, *parts[len(leading) :])


def _steps(triple: Triple, numbers: Iterator[int]) -> list[Triple]:
    """A sequence path as one triple for each of its steps."""
    path = triple.predicate
    if not (isinstance(path, Call) and path.name == "/"):
        return [triple]
    between = [Var(f"_step{next(numbers)}") for _ in path.arguments[1:]]
    stops: list[Any] = [triple.subject, *between, triple.value]
    steps: Any = path.arguments
    return list(map(Triple, stops, steps, stops[1:]))


def _variables(pattern: GraphPattern) -> set[Var]:
    return {each for each in tree.nodes(pattern) if isinstance(each, Var)}
