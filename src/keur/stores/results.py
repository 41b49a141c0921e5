"""Reads SPARQL results in JSON, strictly: a cut-off answer must never pass for a whole one."""

from collections.abc import Iterator, Sequence

import msgspec

from keur.rdf import RDF, XSD, Kind, Term
from keur.stores.protocol import QueryError, Solution

GRAPHS = "SELECT DISTINCT ?graph WHERE { GRAPH ?graph { ?subject ?property ?value } } LIMIT 20"
_KINDS: dict[str, Kind] = {
    "uri": "iri",
    "bnode": "blank",
    "literal": "literal",
    "typed-literal": "literal",
}
_IMPLIED_DATATYPES = (XSD + "string", RDF + "langString")


class _Value(msgspec.Struct, gc=False):
    type: str
    value: "str | dict[str, _Value]"
    language: str = msgspec.field(default="", name="xml:lang")
    datatype: str = ""


class _Results(msgspec.Struct):
    bindings: list[msgspec.Raw]


class _Answer(msgspec.Struct):
    results: _Results


_ROW = msgspec.json.Decoder(dict[str, _Value])


class Rows:
    """The rows of one answer. Each is decoded when it is read, to save memory."""

    def __init__(self, body: bytes) -> None:
        try:
            self._rows = msgspec.json.decode(body, type=_Answer).results.bindings
        except (msgspec.DecodeError, UnicodeError, RecursionError):
            raise QueryError("answer.broken") from None

    def __len__(self) -> int:
        return len(self._rows)

    def solutions(self, variables: Sequence[str]) -> Iterator[Solution]:
        try:
            for raw in self._rows:
                row = _ROW.decode(raw)
                yield tuple([_term(row[name], row, name) for name in variables])
        except (msgspec.DecodeError, UnicodeError, KeyError):
            raise QueryError("answer.broken") from None

    def number(self) -> int:
        found = [term.text for (term,) in self.solutions(["count"])]
        if len(found) != 1 or not found[0].isdecimal():
            raise QueryError("answer.broken")
        return int(found[0])


def selected(query: str) -> list[str]:
    """The variables of a query's first SELECT."""
    line = next(line for line in query.split("\n") if line.startswith("SELECT"))
    return [word[1:] for word in line.partition(" WHERE")[0].split() if word.startswith("?")]


def counting(query: str) -> str:
    return f"SELECT (COUNT(*) AS ?count) WHERE {{\n{{\n{query}}}\n}}\n"


def key_of(variable: str) -> str:
    """The variable in which an endpoint gives a blank node's lasting label."""
    return variable + "Key"


def _term(value: _Value, row: dict[str, _Value], variable: str) -> Term:
    if not isinstance(value.value, str):
        # An RDF 1.2 triple term: like a blank node, it cannot be named in a query.
        return Term("blank", repr(value.value))
    kind = _KINDS[value.type]
    if kind == "literal":
        datatype = "" if value.datatype in _IMPLIED_DATATYPES else value.datatype
        return Term(kind, value.value, value.language.lower(), datatype)
    if kind == "blank" and (key := row.get(key_of(variable))) and key.value:
        return Term(kind, str(key.value))
    return Term(kind, value.value)
