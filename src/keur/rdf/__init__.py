"""RDF terms and the few IRIs that every layer needs."""

import re
from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Literal, NamedTuple, TypeVar

import pyoxigraph

RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
RDFS = "http://www.w3.org/2000/01/rdf-schema#"
OWL = "http://www.w3.org/2002/07/owl#"
SKOS = "http://www.w3.org/2004/02/skos/core#"
XSD = "http://www.w3.org/2001/XMLSchema#"
SH = "http://www.w3.org/ns/shacl#"

DASH = "http://datashapes.org/dash#"
TYPE = RDF + "type"
SUBCLASS = RDFS + "subClassOf"
NIL = RDF + "nil"

_OTHER_SCHEME = {"http": "https", "https": "http"}

Kind = Literal["iri", "blank", "literal"]
KINDS: tuple[Kind, ...] = ("iri", "blank", "literal")

TRIPLE_TERM = "<<"
"""How the text of an RDF 1.2 triple term starts. No query can name one, so it counts as blank."""


class Term(NamedTuple):
    """An RDF term. A blank node's text identifies it for as long as its store is open."""

    kind: Kind
    text: str
    language: str = ""
    datatype: str = ""
    """Empty for plain text, with or without a language."""


Node = TypeVar("Node", bound=Hashable)


Triple = tuple[Term, str, Term]
"""A subject, the IRI of a property, and a value."""


def iri(text: str) -> Term:
    return Term("iri", text)


def literal(value: str | int | bool) -> Term:
    if isinstance(value, str):
        return Term("literal", value)
    datatype = "boolean" if isinstance(value, bool) else "integer"
    return Term("literal", str(value).lower(), "", XSD + datatype)


def typed_literal(text: str, language: str | None, datatype: str | None) -> Term:
    is_plain = language or datatype == XSD + "string"
    return Term("literal", text, (language or "").lower(), "" if is_plain else datatype or "")


def closure(start: Iterable[Node], step: Callable[[Node], Iterable[Node]]) -> list[Node]:
    """The start, and all that any number of steps lead to."""
    found = list(dict.fromkeys(start))
    seen = set(found)
    for node in found:
        for other in step(node):
            if other not in seen:
                seen.add(other)
                found.append(other)
    return found


def is_iri(text: str) -> bool:
    try:
        pyoxigraph.NamedNode(text)
    except ValueError:
        return False
    return True


def is_language_tag(tag: str) -> bool:
    """Whether a tag is well formed by BCP 47."""
    try:
        pyoxigraph.Literal("", language=tag)
    except ValueError:
        return False
    return True


def is_web_address(text: str) -> bool:
    return text.lower().startswith(("http://", "https://"))


def in_both_schemes(*links: str) -> tuple[str, ...]:
    """Each with `http` and with `https`. Those that were given come first."""
    parts = (each.partition("://") for each in links)
    others = (
        f"{_OTHER_SCHEME[scheme]}://{rest}" for scheme, _, rest in parts if scheme in _OTHER_SCHEME
    )
    return tuple(dict.fromkeys([*links, *others]))


def local_name(iri: str) -> str:
    return re.split(r"[/#:]", iri.rstrip("/#"))[-1]


def namespace(iri: str) -> str:
    return iri[: max(iri.rfind("/"), iri.rfind("#"), iri.rfind(":")) + 1]


def abbreviate(iri: str, prefixes: Mapping[str, str]) -> str:
    """Return `rdam:P30156` for an IRI in a known namespace, else the IRI."""
    stem = namespace(iri)
    prefix = next((prefix for prefix, known in prefixes.items() if known == stem), None)
    return iri if prefix is None else f"{prefix}:{iri[len(stem) :]}"


def loosely(iri: str) -> str:
    """Reduce an IRI to what its mistyped forms share: no scheme, `www.`, `#` or case."""
    bare = re.sub(r"^https?://(www\.)?", "", iri.strip().lower())
    return re.sub(r"[/#]+", "/", bare).rstrip("/")
