"""Reads SPARQL results in JSON, strictly: a cut-off answer must never pass for a whole one."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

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
_DURATIONS = tuple(XSD + name for name in ("duration", "dayTimeDuration", "yearMonthDuration"))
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
        except (msgspec.DecodeError, UnicodeError, KeyError, ArithmeticError):
            raise QueryError("answer.broken") from None

    def numbers(self, variables: Sequence[str]) -> dict[str, int]:
        rows = list(self.solutions(variables))
        if len(rows) != 1 or not all(term.text.isdecimal() for term in rows[0]):
            raise QueryError("answer.broken")
        return {name: int(term.text) for name, term in zip(variables, rows[0], strict=True)}


def key_column(name: str) -> str:
    """Asks an endpoint for what its JSON hides: a blank node's label, or a number in disguise."""
    is_duration = f'STRENDS(STR(DATATYPE(?{name})), "uration")'
    kind = (
        f'IF({is_duration}, IF(isNumeric(?{name}), "number", ""), "")' if name == "value" else '""'
    )
    return f"(IF(isBlank(?{name}), STR(?{name}), {kind}) AS ?{name}Key)"


def _term(value: _Value, row: dict[str, _Value], variable: str) -> Term:
    if not isinstance(value.value, str):
        # An RDF 1.2 triple term: like a blank node, it cannot be named in a query.
        return Term("blank", repr(value.value))
    kind = _KINDS[value.type]
    key = row.get(variable + "Key")
    if kind != "literal":
        return Term(kind, str(key.value) if kind == "blank" and key and key.value else value.value)
    if not value.datatype or value.datatype in _IMPLIED_DATATYPES:
        return Term(kind, value.value, value.language.lower())
    text = value.value
    if value.datatype == XSD + "boolean":
        text = {"0": "false", "1": "true"}.get(text, text)
    elif value.datatype in _DURATIONS and key and key.value:
        text = _duration(text)
    return Term(kind, text, "", value.datatype)


def _duration(number: str) -> str:
    """Virtuoso keeps a duration as whole months, or as seconds with a decimal point."""
    sign, amount = "-" * number.startswith("-"), abs(Decimal(number))
    if number.lstrip("-").isdecimal():
        days, time = {"Y": amount // 12, "M": amount % 12}, {}
    else:
        days = {"D": amount // 86_400}
        time = {"H": amount // 3600 % 24, "M": amount // 60 % 60, "S": amount % 60}
    first, second = (
        "".join(f"{n.normalize():f}{unit}" for unit, n in part.items() if n)
        for part in (days, time)
    )
    return f"{sign}P{first}T{second}".removesuffix("T") if amount else "PT0S"
