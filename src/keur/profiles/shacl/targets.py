"""Reads the targets of a shape."""

from collections.abc import Iterable, Iterator

from keur.constraints.parameters import IllFormedError, as_iri
from keur.profiles.shacl.authored import AuthoredQueries
from keur.profiles.shacl.graph import ShapesGraph
from keur.rdf import DASH, OWL, RDFS, SH, Term
from keur.sparql import paths
from keur.sparql.targets import InstancesOf, Named, SubjectsOf, Target, ValuesOf

_SHAPE_TYPES = (SH + "NodeShape", SH + "PropertyShape")
_CLASS_TYPES = (RDFS + "Class", OWL + "Class")
_SHAPE_CLASS_TYPES = (SH + "ShapeClass", DASH + "ShapeClass")
TARGETING = ("targetClass", "targetSubjectsOf", "targetObjectsOf", "targetNode", "target")


def has_targets(graph: ShapesGraph, node: Term) -> bool:
    return any(graph.one(node, each) for each in TARGETING) or _is_class_too(graph, node)


def targets_of(authored: AuthoredQueries, graph: ShapesGraph, shape: Term) -> list[Target]:
    def named(parameter: str) -> Iterator[str]:
        for value in graph.take(shape, parameter):
            try:
                yield as_iri(value)
            except IllFormedError:
                graph.report_ill_formed(shape, parameter, value)

    found: list[Target] = [InstancesOf((shape.text,))] if _is_class_too(graph, shape) else []
    found += [InstancesOf((each,)) for each in named("targetClass")]
    found += [SubjectsOf(paths.link(each)) for each in named("targetSubjectsOf")]
    found += [ValuesOf(paths.link(each)) for each in named("targetObjectsOf")]
    if nodes := graph.take(shape, "targetNode"):
        found.append(Named(tuple(sorted(nodes))))
    for node in nodes:
        if graph.one(node, "select") or (node.kind == "blank" and graph.one(node, "path")):
            # In SHACL 1.2 this is an expression that selects the nodes.
            graph.report("unchecked", shape, "not_run", term="sh:targetNode [ … ]")
    for node in graph.take(shape, "target"):
        found += authored.targets(shape, node)
    return list(dict.fromkeys(found))


def _is_class_too(graph: ShapesGraph, node: Term) -> bool:
    def has_type(names: Iterable[str]) -> bool:
        return any(graph.has_class(node, each) for each in names)

    if node.kind != "iri":
        return False
    return has_type(_SHAPE_CLASS_TYPES) or (has_type(_SHAPE_TYPES) and has_type(_CLASS_TYPES))
