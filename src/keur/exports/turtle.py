"""What the RDF exports share: names for keur's own things, and a Turtle writer."""

from collections.abc import Iterable, Iterator
from typing import BinaryIO
from urllib.parse import quote

import pyoxigraph
from pyoxigraph import BlankNode, Literal, NamedNode, Triple

from keur import sparql
from keur.rdf import RDF, SKOS, XSD, is_iri

PREFIXES = {
    "rdf": RDF,
    "xsd": XSD,
    "skos": SKOS,
    "sh": "http://www.w3.org/ns/shacl#",
    "dqv": "http://www.w3.org/ns/dqv#",
    "dcat": "http://www.w3.org/ns/dcat#",
    "dct": "http://purl.org/dc/terms/",
    "prov": "http://www.w3.org/ns/prov#",
}
Node = NamedNode | BlankNode


def name(curie: str) -> NamedNode:
    prefix, _, local = curie.partition(":")
    return NamedNode(PREFIXES[prefix] + local)


def own_iri(*steps: str) -> str:
    return "urn:keur:" + "/".join(quote(step) for step in steps)


def node(text: str) -> Node:
    """A record or value, with a malformed IRI mended so that the export can be read."""
    if text.startswith("_:"):
        return BlankNode(text[2:].encode().hex() if ":" in text[2:] else text[2:])
    options = (text, quote(text, safe=":/?#@!$&'()*+,;="), own_iri("malformed", text))
    return NamedNode(next(filter(is_iri, options)))


def described(subject: Node, statements: dict[str, Node | Literal | None]) -> Iterator[Triple]:
    return (
        Triple(subject, name(key), each) for key, each in statements.items() if each is not None
    )


def write_turtle(file: BinaryIO, remark: str, triples: Iterable[Triple]) -> None:
    file.write(f"{sparql.comment(remark)}\n\n".encode())
    pyoxigraph.serialize(triples, file, pyoxigraph.RdfFormat.TURTLE, prefixes=PREFIXES)
