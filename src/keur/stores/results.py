"""Reads SPARQL results, strictly: a cut-off answer must never pass for a whole one."""

from codecs import BOM_UTF8
from collections.abc import Iterator, Sequence
from decimal import Decimal
from xml.etree import ElementTree

import msgspec

from keur.errors import QueryError
from keur.rdf import TRIPLE_TERM, XSD, Kind, Term
from keur.sparql.tree import Bind, Expression, Var, call
from keur.stores.protocol import AS_WRITTEN, UNBOUND, Solution

_KINDS: dict[str, Kind] = {
    "uri": "iri",
    "bnode": "blank",
    "literal": "literal",
    "typed-literal": "literal",
}
_DURATIONS = tuple(XSD + name for name in ("duration", "dayTimeDuration", "yearMonthDuration"))

_XML = "{http://www.w3.org/2005/sparql-results#}"


class _Value(msgspec.Struct, gc=False):
    type: str
    value: "str | dict[str, _Value]"
    language: str | None = msgspec.field(default=None, name="xml:lang")
    datatype: str = ""
    direction: str = msgspec.field(default="", name="its:dir")


class _Results(msgspec.Struct):
    bindings: list[msgspec.Raw]


class _Answer(msgspec.Struct):
    results: _Results


_ROW = msgspec.json.Decoder(dict[str, _Value])


class Rows:
    """The rows of one answer in JSON or XML. Each is decoded when it is read, to save memory."""

    def __init__(self, body: bytes | bytearray) -> None:
        body = body[len(BOM_UTF8) :] if body.startswith(BOM_UTF8) else body
        self.may_have_blanks = b"bnode" in body
        try:
            self._rows: Sequence[msgspec.Raw | bytes] = (
                _from_xml(bytes(body))
                if body[:100].lstrip().startswith(b"<")
                else msgspec.json.decode(body, type=_Answer).results.bindings
            )
        except (msgspec.DecodeError, UnicodeError, RecursionError, SyntaxError, IndexError):
            raise QueryError("answer.broken") from None

    def __len__(self) -> int:
        return len(self._rows)

    def solutions(self, columns: Sequence[Var], may_be_unbound: bool = False) -> Iterator[Solution]:
        names = [each.name for each in columns]
        try:
            for raw in self._rows:
                row = _ROW.decode(raw)
                yield tuple(
                    [UNBOUND if may_be_unbound and n not in row else _term(row, n) for n in names]
                )
        except (msgspec.DecodeError, UnicodeError, KeyError, ArithmeticError):
            raise QueryError("answer.broken") from None

    def blank_labels(self) -> set[str]:
        """Those that the store did not confirm in a key column."""
        rows = (_ROW.decode(raw) for raw in self._rows if b'"bnode"' in bytes(raw))
        return {
            str(cell.value)
            for row in rows
            for name, cell in row.items()
            if cell.type == "bnode" and not getattr(row.get(name + "Key"), "value", "")
        }


def _from_xml(body: bytes) -> list[bytes]:
    def cell(term: ElementTree.Element) -> _Value:
        language = term.get("{http://www.w3.org/XML/1998/namespace}lang") or None
        return _Value(
            term.tag.removeprefix(_XML), term.text or "", language, term.get("datatype", "")
        )

    results = ElementTree.fromstring(body).findall(f"{_XML}results")[0]
    return [msgspec.json.encode({b.get("name"): cell(b[0]) for b in row}) for row in results]


def key_column(column: Var, keeps_durations: bool) -> Bind:
    """Asks an endpoint for what its answer hides: a blank node's label, or a duration kept as a
    number.
    """
    other: Expression | str = ""
    if not keeps_durations:
        is_duration = call("STRENDS", call("STR", call("DATATYPE", column)), "uration")
        other = call("IF", is_duration, call("IF", call("isNumeric", column), "number", ""), "")
    return Bind(call("IF", call("isBlank", column), call("STR", column), other), column + "Key")


def _term(row: dict[str, _Value], name: str) -> Term:
    value = row[name]
    text = value.value
    if not isinstance(text, str):
        # An RDF 1.2 triple term: like a blank node, it cannot be named in a query.
        return Term("blank", TRIPLE_TERM + repr(text))
    kind = _KINDS[value.type]
    if kind == "iri":
        return Term(kind, text)
    key = row.get(name + "Key")
    if kind == "blank":
        return Term(kind, str(key.value) if key and key.value else text)
    if value.language:
        return Term(kind, text, "--".join(filter(None, [value.language.lower(), value.direction])))
    if value.datatype in ("", XSD + "string"):
        # A store that keeps an empty language would not find the text again if a query named it.
        # With a datatype it is never looked up by name.
        return Term(kind, text) if value.language is None else Term(kind, text, "", XSD + "string")
    if value.datatype in _DURATIONS and key and key.value:
        text = _duration(text)
    return Term(kind, text, "", value.datatype.removeprefix(AS_WRITTEN))


def _duration(number: str) -> str:
    """Virtuoso keeps a duration as whole months, or as seconds with a decimal point."""
    sign, amount = "-" if number.startswith("-") else "", abs(Decimal(number))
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
