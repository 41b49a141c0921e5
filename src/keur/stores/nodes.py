"""Passes terms into the embedded store that SPARQL's text cannot name, such as blank nodes."""

import json
from collections.abc import Iterator, Sequence
from typing import cast

import msgspec
from pyoxigraph import BlankNode, Literal, NamedNode, RdfFormat, parse

from keur.files.load import term_of
from keur.rdf import Term, iri, is_language_tag, literal
from keur.sparql import tree
from keur.sparql.tree import GraphPattern, Var
from keur.sparql.writer import is_writable
from keur.stores.protocol import AS_WRITTEN, Solution

ANY_TERM = iri("urn:keur:term")
"""A function of the embedded store. It turns a code back into the term that it was made from."""


def bound_to(variable: Var, terms: Sequence[Term]) -> GraphPattern:
    """Binds a variable to each of the terms, of whatever kind."""
    named = tuple(filter(is_writable, terms))
    codes = tuple(
        literal(msgspec.json.encode(each).hex()) for each in terms if not is_writable(each)
    )
    if not codes:
        return tree.Values(variable, named)
    code = variable + "Code"
    coded = tree.join(tree.Values(code, codes), tree.Bind(tree.Call(ANY_TERM, (code,)), variable))
    return tree.Select((variable,), tree.union([tree.Values(variable, named), coded]))


def decoded_term(code: str) -> Term:
    return msgspec.json.decode(bytes.fromhex(code), type=Term)


def named_node(text: str) -> NamedNode:
    """Also for a malformed IRI, which the data may hold."""
    try:
        return NamedNode(text)
    except ValueError:
        escaped = "".join(f"\\U{ord(each):08X}" for each in text)
        return cast(NamedNode, _parsed(f"<{escaped}>"))


def _parsed(written: str) -> object:
    """Only Oxigraph's lenient parser makes a malformed term."""
    try:
        (quad,) = parse(f"<a:> <a:> {written} .", RdfFormat.N_TRIPLES, lenient=True)
    except SyntaxError as error:
        raise ValueError(error.msg) from None
    return quad.object


class Nodes:
    """Turns keur's terms into Oxigraph's and back. An endpoint's blank nodes keep their labels."""

    def __init__(self) -> None:
        self._labels: dict[str, str] = {}

    def of(self, term: Term) -> NamedNode | BlankNode | Literal:
        if term.kind == "iri":
            return named_node(term.text)
        if term.kind == "literal":
            if term.language and not is_language_tag(term.language):
                text = json.dumps(term.text, ensure_ascii=False)
                return cast(Literal, _parsed(f"{text}@{term.language}"))
            datatype = named_node(term.datatype) if term.datatype else None
            return Literal(term.text, language=term.language or None, datatype=datatype)
        if term.text.isascii() and term.text.isalnum():
            return BlankNode(term.text)
        # Oxigraph does not allow every label that another store gives.
        allowed = "x" + term.text.encode().hex()
        self._labels[allowed] = term.text
        return BlankNode(allowed)

    def term(self, node: object) -> Term:
        term = self._own(term_of(node))
        return term._replace(datatype=term.datatype.removeprefix(AS_WRITTEN))

    def with_own_labels(self, rows: Iterator[Solution]) -> Iterator[Solution]:
        return (tuple(map(self._own, row)) for row in rows) if self._labels else rows

    def _own(self, term: Term) -> Term:
        return (
            Term("blank", self._labels.get(term.text, term.text)) if term.kind == "blank" else term
        )
