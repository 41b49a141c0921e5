"""Finds what rests on a part of a shape that keur cannot run.

Such a part is left out, so its shape asks less than its author meant. Mostly that can only hide a
finding. But under a `sh:not` it would accuse good records, and so would a `sh:rule` that did not
add what it should have.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from keur.constraints.registry import component_of
from keur.messages import message
from keur.profiles.model import Rule
from keur.profiles.shacl.graph import ShapesGraph
from keur.rdf import SH, Term, closure

_PARAMETERS = {component_of(SH + each): each for each in ("node", "and", "or", "not", "xone")} | {
    component_of(SH + each): "qualifiedValueShape"
    for each in ("qualifiedMinCount", "qualifiedMaxCount")
}


def with_obstacle(graph: ShapesGraph, rule: Rule) -> Rule:
    """The rule, marked as unchecked if it could accuse a record for a part that is left out."""
    for origin in rule.origins if graph.not_run else ():
        if parameter := _PARAMETERS.get(origin.component):
            inner = closure(graph.all(origin.shape, parameter), graph.inner_shapes)
            forbidden = [
                *_counting_against(graph, origin.shape, [parameter]),
                *(each for shape in inner for each in _counting_against(graph, shape)),
            ]
            if not graph.not_run.isdisjoint(closure(forbidden, graph.inner_shapes)):
                return replace(rule, obstacle=message("run.needs_part"))
    return rule


def can_derive(graph: ShapesGraph, shape: Term, rule: Term) -> bool:
    """Whether all of a `sh:rule` can run: its targets, its body and the shapes that it asks."""

    def parts(node: Term) -> Iterator[Term]:
        yield from graph.inner_shapes(node)
        for name in ("condition", "filterShape"):
            yield from graph.all(node, name)
        values = (each for values in graph.statements.get(node, {}).values() for each in values)
        yield from (each for each in values if each.kind == "blank")

    return not graph.not_run or graph.not_run.isdisjoint([shape, *closure([rule], parts)])


def _counting_against(
    graph: ShapesGraph,
    shape: Term,
    parameters: Iterable[str] = ("not", "xone", "qualifiedValueShape"),
) -> Iterator[Term]:
    """The shapes that a node can fail this one by meeting."""
    for name in parameters:
        is_qualified = name == "qualifiedValueShape"
        if name in ("not", "xone") or (is_qualified and graph.one(shape, "qualifiedMaxCount")):
            yield from graph.all(shape, name)
        if is_qualified and graph.is_set(shape, "qualifiedValueShapesDisjoint"):
            yield from graph.sibling_shapes(shape)
