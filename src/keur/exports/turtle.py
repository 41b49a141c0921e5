"""What the RDF exports share: names for keur's own things, and a Turtle writer."""

from collections.abc import Iterable, Iterator, Mapping
from typing import BinaryIO
from urllib.parse import quote

import pyoxigraph
from pyoxigraph import BlankNode, Literal, NamedNode, Triple

from keur.constraints.requirement import ShaclShape
from keur.rdf import NIL, RDF, SH, SKOS, XSD, Term, iri, is_iri, literal
from keur.sparql import paths
from keur.sparql.writer import comment

PREFIXES = {
    "rdf": RDF,
    "xsd": XSD,
    "skos": SKOS,
    "sh": SH,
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


def _node(term: Term) -> Node | Literal:
    """With a malformed IRI or language tag mended, so that the export can be read."""
    if term.kind == "blank":
        return BlankNode(
            term.text
            if term.text.isascii() and term.text.isalnum()
            else "b" + term.text.encode().hex()
        )
    if term.kind == "iri":
        options = (
            term.text,
            quote(term.text, safe=":/?#@!$&'()*+,;="),
            own_iri("malformed", term.text),
        )
        return NamedNode(next(filter(is_iri, options)))
    try:
        datatype = NamedNode(term.datatype) if term.datatype else None
        return Literal(term.text, language=term.language or None, datatype=datatype)
    except ValueError:
        return Literal(term.text)


def shape_triples(subject: Term | BlankNode, shape: ShaclShape) -> Iterator[Triple]:
    """A key is the local name of a SHACL property, or an IRI. A set gives several values."""
    start = _node(subject) if isinstance(subject, Term) else subject
    assert not isinstance(start, Literal)
    nested = []
    for key, content in shape.items():
        if content is None:
            continue
        for each in sorted(content) if isinstance(content, set) else [content]:
            value = _plain(each)
            end = _node(value) if isinstance(value, Term) else BlankNode()
            yield Triple(start, NamedNode(key if ":" in key else SH + key), end)
            if isinstance(end, BlankNode) and not isinstance(value, Term):
                nested.append((end, value))
    for node, value in nested:
        members = value if isinstance(value, list) else []
        if isinstance(value, dict):
            yield from shape_triples(node, value)
        for index, member in enumerate(members, 1):
            rest = Term("blank", BlankNode().value) if index < len(members) else iri(NIL)
            yield from shape_triples(node, {RDF + "first": member, RDF + "rest": rest})
            node = BlankNode(rest.text) if rest.kind == "blank" else node


def _plain(value: object) -> Term | ShaclShape | list[object]:
    match value:
        case Term() | dict():
            return value
        case str() | int():
            return literal(value)
        case list():
            return value or iri(NIL)
        case paths.Link(names):
            return (
                iri(names[0])
                if len(names) == 1
                else {"alternativePath": list(map(iri, names or [NIL] * 2))}
            )
        case paths.Sequence(steps):
            return list(steps)
        case paths.Alternative(options):
            return {"alternativePath": list(options)}
        case paths.Inverse(inner):
            return {"inversePath": inner}
        case paths.Repeat(inner, mark):
            return {
                {"*": "zeroOrMorePath", "+": "oneOrMorePath", "?": "zeroOrOnePath"}[mark]: inner
            }
    assert isinstance(value, paths.Without)
    return _plain(value.path)


def described(subject: Node, statements: dict[str, Node | Literal | None]) -> Iterator[Triple]:
    return (
        Triple(subject, name(key), each) for key, each in statements.items() if each is not None
    )


def write_turtle(
    file: BinaryIO,
    remarks: str,
    triples: Iterable[Triple],
    prefixes: Mapping[str, str] | None = None,
) -> None:
    file.write(("\n#\n".join(map(comment, remarks.split("\n"))) + "\n\n").encode())
    usable = {
        name: stem
        for name, stem in (prefixes or {}).items()
        if name.isalnum() and name[0].isalpha() and is_iri(stem)
    }
    pyoxigraph.serialize(triples, file, pyoxigraph.RdfFormat.TURTLE, prefixes=usable | PREFIXES)
