"""What SHACL 1.2 says about one constraint of a shape: `sh:minCount 1 {| sh:severity sh:Info |}`.

A deactivated constraint is taken out of the graph before the shapes are read. A severity or a
message is kept in `ShapesGraph.annotations`, where the constraint's rule finds it.
"""

from keur.constraints.registry import READERS
from keur.files.load import triple_of
from keur.profiles.shacl.graph import ShapesGraph
from keur.rdf import RDF, SH, Term, Triple, iri
from keur.sparql import tree

_QUALIFIED_COUNTS = (SH + "qualifiedMinCount", SH + "qualifiedMaxCount")
_BELONGS_TO = {
    SH + "flags": (SH + "pattern",),
    SH + "ignoredProperties": (SH + "closed",),
    SH + "qualifiedValueShape": _QUALIFIED_COUNTS,
    SH + "qualifiedValueShapesDisjoint": _QUALIFIED_COUNTS,
}
"""Some constraints have several parameters, and any of those may carry the annotation."""
_CONSTRAINTS = {*READERS, *_BELONGS_TO, SH + "sparql"}


def follow_annotations(graph: ShapesGraph) -> None:
    stated = [
        (note, triple)
        for note in graph.statements
        for triple in filter(None, map(triple_of, graph.all(note, RDF + "reifies")))
        if triple[2] in graph.all(triple[0], triple[1])
    ]
    for note, triple in stated:
        _follow(graph, note, triple)


def _follow(graph: ShapesGraph, note: Term, triple: Triple) -> None:
    shape, name, value = triple
    if name in _BELONGS_TO:
        parameters = [(main, each) for main in _BELONGS_TO[name] for each in graph.all(shape, main)]
    else:
        parameters = [(name, value)]
    if graph.is_deactivated(note) and name in (*_CONSTRAINTS, SH + "property"):
        for each in parameters:
            _take_out(graph, shape, *each)
        return
    unfollowed = set(graph.all(note, "deactivated")) - {tree.FALSE}
    if name not in _CONSTRAINTS:
        unfollowed.update(graph.all(note, "severity"))
    if unfollowed:
        graph.report("unchecked", shape, "annotation", term=graph.short(iri(name)))
    for each in parameters if name in _CONSTRAINTS else ():
        own = graph.annotations.setdefault(shape, {}).setdefault(each, graph.new_node(shape))
        for said in ("severity", "message"):
            graph.put(own, said, [*graph.all(own, said), *graph.all(note, said)])


def _take_out(graph: ShapesGraph, shape: Term, name: str, value: Term) -> None:
    """It goes to a deactivated shape, so that no shape that it names counts as unused."""
    graph.put(graph.placeholder(shape), name, [value])
    # A closed shape still allows the path of a property shape that is switched off.
    in_its_place = [graph.placeholder(value)] if name == SH + "property" else []
    graph.put(shape, name, [*(e for e in graph.all(shape, name) if e != value), *in_its_place])
    # What goes with a constraint is no mistake for having lost it.
    for other in ("severity", *(each for each, mains in _BELONGS_TO.items() if name in mains)):
        graph.excuse(shape, other)
