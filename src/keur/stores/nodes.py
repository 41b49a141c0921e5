"""Passes terms into the embedded store that SPARQL's text cannot name, such as blank nodes."""

import json
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, cast

import msgspec
from pyoxigraph import BlankNode, Literal, NamedNode, Quad

from keur.files.language_tags import tagged
from keur.files.load import term_of
from keur.files.writing import any_named_node, leniently
from keur.rdf import Term, Triple, iri, is_language_tag, literal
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


class Nodes:
    """Turns keur's terms into Oxigraph's and back. An endpoint's blank nodes keep their labels."""

    def __init__(self) -> None:
        self._labels: dict[str, str] = {}

    def of(self, term: Term) -> NamedNode | BlankNode | Literal:
        if term.kind == "iri":
            return any_named_node(term.text)
        if term.kind == "literal":
            if term.language.endswith(("--ltr", "--rtl")):
                text = json.dumps(term.text, ensure_ascii=False)
                return cast(Literal, leniently(f"{text}@{term.language}"))
            if term.language and not is_language_tag(term.language):
                return tagged(term.text, term.language)
            datatype = any_named_node(term.datatype) if term.datatype else None
            return Literal(term.text, language=term.language or None, datatype=datatype)
        if term.text.isascii() and term.text.isalnum():
            return BlankNode(term.text)
        # Oxigraph does not allow every label that another store gives.
        allowed = "x" + term.text.encode().hex()
        self._labels[allowed] = term.text
        return BlankNode(allowed)

    def quads(self, triples: Iterable[Triple]) -> Iterator[Quad]:
        node: Any = self.of
        return (Quad(node(s), any_named_node(p), node(o)) for s, p, o in triples)

    def term(self, node: object) -> Term:
        term = self._own(term_of(node))
        return term._replace(datatype=term.datatype.removeprefix(AS_WRITTEN))

    def with_own_labels(self, rows: Iterator[Solution]) -> Iterator[Solution]:
        return (tuple(map(self._own, row)) for row in rows) if self._labels else rows

    def _own(self, term: Term) -> Term:
        return (
            Term("blank", self._labels.get(term.text, term.text)) if term.kind == "blank" else term
        )
