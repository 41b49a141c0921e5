"""Reads `sh:rule`: triple rules with their node expressions, and SPARQL rules."""

from collections.abc import Iterator, Mapping

from keur.constraints.parameters import IllFormedError
from keur.evaluation.inference import (
    Constant,
    FilterShape,
    FunctionCall,
    InferenceRule,
    NodeExpression,
    PathExpression,
    SetExpression,
    SparqlRule,
    TripleRule,
)
from keur.profiles.shacl.components import Components
from keur.profiles.shacl.graph import DEEPEST
from keur.rdf import RDF, SH, Term, iri
from keur.sparql.targets import Target


def read_inference_rules(
    components: Components, targeted: Mapping[Term, list[Target]]
) -> dict[tuple[Term, Term], InferenceRule]:
    """The rules of the shapes that have targets, by the order of the shapes and then their own.

    Each has its shape and its own node as key. One that cannot run is among them, and its shape is
    reported, since it matters what it would have added.
    """
    graph, rules = components.graph, {}
    for shape in sorted(targeted, key=lambda each: graph.order([each])):
        for node in sorted(graph.take(shape, "rule"), key=lambda each: graph.order([each])):
            if graph.is_deactivated(node):
                continue
            try:
                conditions = tuple(map(components.nested, _conditions(components, node)))
                body = _body(components, shape, node)
            except IllFormedError:
                graph.report("unchecked", shape, "bad_rule")
                conditions, body = (), _stand_in(graph.one(node, "predicate"))
            rules[shape, node] = InferenceRule(
                tuple(targeted[shape]), conditions, body, graph.location(shape)
            )
    return rules


def _stand_in(predicate: Term | None) -> TripleRule:
    """For a rule that cannot be read, one that may add anything with this property, or with any."""
    anything = NodeExpression()
    name = Constant(predicate) if predicate and predicate.kind == "iri" else anything
    return TripleRule(anything, name, anything)


def _conditions(components: Components, rule: Term) -> Iterator[Term]:
    graph = components.graph
    for each in graph.take(rule, "condition"):
        yield from graph.members(each) if graph.one(each, RDF + "first") else [each]


def _body(components: Components, shape: Term, rule: Term) -> TripleRule | SparqlRule:
    graph = components.graph
    if graph.one(rule, "construct"):
        if not (query := components.authored.read(shape, rule, "CONSTRUCT")):
            return _stand_in(None)
        # This reads the functions that it calls, and reports the shape if one is unknown.
        components.authored.has_functions(shape, query)
        return SparqlRule(query)
    places = (graph.take_one(rule, each) for each in ("subject", "predicate", "object"))
    return TripleRule(*(_expression(components, shape, each) for each in places))


def _expression(
    components: Components, shape: Term, node: Term | None, depth: int = 0
) -> NodeExpression:
    graph = components.graph
    if node is None or depth > DEEPEST:
        raise IllFormedError
    if node.kind != "blank":
        return NodeExpression() if node == iri(SH + "this") else Constant(node)

    def inner(part: Term | None) -> NodeExpression:
        return _expression(components, shape, part, depth + 1)

    source = inner(graph.take_one(node, "nodes") or iri(SH + "this"))
    if path := graph.take_one(node, "path"):
        return PathExpression(graph.path(path), source)
    if test := graph.take_one(node, "filterShape"):
        return FilterShape(components.nested(test), source)
    for name in ("union", "intersection"):
        if head := graph.take_one(node, name):
            return SetExpression(tuple(map(inner, graph.members(head))), name == "union")
    names = list(graph.statements.get(node, ()))
    if len(names) != 1 or not components.authored.has_function(shape, names[0]):
        raise IllFormedError
    arguments = graph.members(graph.take(node, names[0])[0])
    return FunctionCall(names[0], tuple(map(inner, arguments)))
