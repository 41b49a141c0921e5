"""Cordata, Biblioteksentralen's JSON model of Works and Expressions, read as RDF.

Each key becomes a property. Nested entities become links, and any other object becomes one
literal, so that an entity which the file repeats stays one record with one set of values.
"""

import json
from collections.abc import Generator, Iterator
from pathlib import Path
from typing import Any
from urllib.parse import quote

from pyoxigraph import BlankNode, Literal, NamedNode, Quad

from keur.errors import KeurError
from keur.files import jsonld
from keur.rdf import NIL, RDFS, TYPE

NAMESPACE = "urn:keur:cordata:"
_NESTED = {
    "expressions": "Expression",
    "manifestations": "Manifestation",
    "aggregateManifestations": "Manifestation",
}
_ENTITIES = ("Work", "Expression", "Manifestation")

Node = NamedNode | BlankNode


def quads(path: Path, name: str) -> Iterator[Quad]:
    for line, value in jsonld.values(path, name):
        for entity in value if isinstance(value, list) else [value]:
            kind = _kind_of(entity)
            if kind is None:
                raise KeurError("file.not_cordata", file=name, line=str(line))
            try:
                yield from _entity(entity, kind)
            except ValueError as error:
                raise KeurError(
                    "file.syntax", file=name, line=str(line), cause=str(error)
                ) from None


def _kind_of(entity: Any) -> str | None:
    if not isinstance(entity, dict):
        return None
    if entity.get("type") in _ENTITIES:
        return str(entity["type"])
    if entity.keys() & {"expressionType", "workId", "hasParallelText"}:
        return "Expression"
    return "Work" if entity.keys() & {"expressions", "workTypes", "genres"} else None


def _entity(entity: dict[str, Any], kind: str) -> Generator[Quad, None, Node]:
    identifier = entity.get("id")
    record: Node = BlankNode() if identifier in (None, "") else _record(kind, identifier)
    yield Quad(record, NamedNode(TYPE), NamedNode(NAMESPACE + kind))
    if label := _label(entity):
        yield Quad(record, NamedNode(RDFS + "label"), Literal(label))
    for key, content in entity.items():
        element = NamedNode(NAMESPACE + quote(key, safe=""))
        if content == []:
            yield Quad(record, element, NamedNode(NIL))
        for value in content if isinstance(content, list) else [content]:
            if key in _NESTED and isinstance(value, dict):
                yield Quad(record, element, (yield from _entity(value, _NESTED[key])))
            elif key == "workId" and value not in (None, ""):
                yield Quad(record, element, _record("Work", value))
            elif value is not None:
                is_flag = isinstance(value, bool)
                yield Quad(record, element, Literal(value if is_flag else _text(key, value)))
    return record


def _record(kind: str, identifier: Any) -> NamedNode:
    return NamedNode(f"{NAMESPACE}{kind}:{quote(str(identifier), safe=':/')}")


def _text(key: str, value: Any) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, dict):
        if key == "_transformWarnings" and "code" in value:
            parts = (value["code"], value.get("info"))
            return ": ".join(_text("", part) for part in parts if part)
        if "code" in value:
            return _text(key, value["code"] or "")
        if key == "title" or "mainTitle" in value:
            parts = (value.get("mainTitle"), value.get("subtitle"))
            return " : ".join(_text("", part) for part in parts if part)
    return json.dumps(value, ensure_ascii=False, sort_keys=True)


def _label(entity: dict[str, Any]) -> str:
    """The title and the origin, which together find a record in its source system."""
    title = _text("title", entity.get("title") or "")
    origin = entity.get("_origin") or ""
    if isinstance(origin, dict):
        origin = ", ".join(_text("", part) for _, part in sorted(origin.items()))
    return f"{title} [{_text('', origin)}]".strip() if origin else title
