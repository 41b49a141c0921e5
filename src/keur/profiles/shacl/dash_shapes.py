"""The lists and shapes that DASH defines for others to use, so that it need not be fetched."""

from collections.abc import Iterable
from functools import cache

import pyoxigraph

from keur.files.load import term_of
from keur.profiles.shacl.documents import RdfFile
from keur.rdf import DASH, RDF, SH, XSD, Term, Triple, closure

# The meanings are those of dash.ttl in TopQuadrant's SHACL API.
_SHAPES = f"""
@prefix dash: <{DASH}> . @prefix rdf: <{RDF}> . @prefix sh: <{SH}> . @prefix xsd: <{XSD}> .
dash:DateOrDateTime
    rdf:first [ sh:datatype xsd:date ] ; rdf:rest ( [ sh:datatype xsd:dateTime ] ) .
dash:StringOrLangString
    rdf:first [ sh:datatype xsd:string ] ; rdf:rest ( [ sh:datatype rdf:langString ] ) .
dash:HTMLOrStringOrLangString
    rdf:first [ sh:datatype rdf:HTML ] ; rdf:rest dash:StringOrLangString .
dash:StringOrLangStringOrHTML
    rdf:first [ sh:datatype xsd:string ] ;
    rdf:rest ( [ sh:datatype rdf:langString ] [ sh:datatype rdf:HTML ] ) .
dash:None sh:in () .
dash:ListShape sh:property
    [ sh:path [ sh:zeroOrMorePath rdf:rest ] ; sh:node dash:ListNodeShape ; sh:hasValue rdf:nil ] .
dash:ListNodeShape sh:or (
    [ sh:in ( rdf:nil ) ;
      sh:property [ sh:path [ sh:alternativePath ( rdf:first rdf:rest ) ] ; sh:maxCount 0 ] ]
    [ sh:not [ sh:in ( rdf:nil ) ] ;
      sh:property [ sh:path rdf:first ; sh:minCount 1 ; sh:maxCount 1 ],
                  [ sh:path rdf:rest ; sh:minCount 1 ; sh:maxCount 1 ] ] ) .
"""


def dash_shapes_for(files: Iterable[RdfFile]) -> RdfFile:
    """Those that the files name and do not define themselves."""
    triples = [triple for file in files for triple in file.triples]
    named = sorted({value for _, _, value in triples if value.text.startswith(DASH)})
    defined = {subject for subject, name, _ in triples if name.startswith((SH, RDF + "first"))}

    def about(node: Term) -> list[Triple]:
        return [] if node in defined else [each for each in _triples() if each[0] == node]

    nodes = closure(named, lambda node: (value for _, _, value in about(node)))
    return RdfFile("DASH", [triple for node in nodes for triple in about(node)], {})


@cache
def _triples() -> list[Triple]:
    quads = pyoxigraph.parse(_SHAPES, pyoxigraph.RdfFormat.TURTLE)
    return [(term_of(each.subject), each.predicate.value, term_of(each.object)) for each in quads]
