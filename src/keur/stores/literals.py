"""Keeps literals as they were written.

Oxigraph stores a typed literal by its value, so that "01"^^xsd:int comes back as the integer 1. A
check on the datatype or on the text would then judge something that is not in the file. So a
literal that Oxigraph would change is wrapped in a datatype of keur's own, which it leaves alone.
`results` takes the wrapping off again, and `unwrapping` does so inside an author's query.
"""

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import islice

from pyoxigraph import Literal, NamedNode, Quad, Store

from keur.files import text
from keur.files.gather import Document
from keur.rdf import XSD, Term
from keur.sparql.tree import Call, Expression, Node, Tree, Triple, Var, call, rewritten
from keur.stores.protocol import AS_WRITTEN
from keur.system import tuning

_STRING = NamedNode(XSD + "string")
_TYPED = re.compile(rb'"([^"\n]*+)"\^\^[^\s,;]*?(\w+)>?[\s,;.\])}]')
_BARE = re.compile(
    rb"[\s,(>](?=[-+.\d])(?!(?:0|-?[1-9]\d*)(?:\.\d*[1-9])?[^\w.])[-+.\d][-+.\deE]*\d(?=\s*(?:[-+\d,;.\])}#]|\Z))"
)
_SEE_THE_TERM = ("STR", "SAMETERM", "BOUND", "ISLITERAL", "ISIRI", "ISURI", "ISBLANK", "COUNT")


@lru_cache(maxsize=100_000)
def _is_rewritten(lexical: str, datatype: str) -> bool:
    if not datatype.startswith(XSD):
        return False
    node, store = NamedNode(datatype), Store()
    store.add(Quad(node, node, Literal(lexical, datatype=node)))
    (kept,) = (quad.object for quad in store)
    return isinstance(kept, Literal) and (kept.value, kept.datatype) != (lexical, node)


def stored(term: Term) -> Term:
    is_changed = _is_rewritten(term.text, term.datatype)
    return term._replace(datatype=AS_WRITTEN + term.datatype) if is_changed else term


def as_written(quads: Iterable[Quad]) -> Iterator[Quad]:
    for quad in quads:
        value = quad.object
        is_typed = type(value) is Literal and value.datatype != _STRING and not value.language
        if (
            is_typed
            and isinstance(value, Literal)
            and _is_rewritten(value.value, value.datatype.value)
        ):
            hidden = Literal(value.value, datatype=NamedNode(AS_WRITTEN + value.datatype.value))
            quad = Quad(quad.subject, quad.predicate, hidden, quad.graph_name)
        yield quad


def may_be_rewritten(document: Document, most_chunks: int | None = None) -> bool:
    """Whether a file may hold such a literal. Far quicker than looking at every statement."""
    if document.syntax not in ("turtle", "trig", "nquads"):
        return document.syntax != "xml" or bool(text.contains(document.path, b"datatype"))
    for chunk in islice(text.chunks_of_lines(document.path, tuning.SCANNED_BYTES), most_chunks):
        if document.syntax != "nquads" and _BARE.search(b"\n" + chunk):
            return True
        if b"^^" in chunk:
            typed = _TYPED.findall(chunk + b"\n")
            if len(typed) != chunk.count(b"^^") or b'""^^' in chunk:
                return True
            pairs = (
                (lexical.decode(errors="replace"), name.decode()) for lexical, name in set(typed)
            )
            if any(
                "\\" in lexical or _is_rewritten(lexical, XSD + name) for lexical, name in pairs
            ):
                return True
    return False


def unwrapping(tree: Tree) -> Tree:
    """Makes the expressions of someone's own query see the value of a wrapped literal."""

    def datatype(term: Expression) -> Expression:
        return call(
            "IRI", call("REPLACE", call("STR", call("DATATYPE", term)), f"^{AS_WRITTEN}", "")
        )

    def value(term: Expression) -> Expression:
        if not isinstance(term, Var | Term) or (isinstance(term, Term) and stored(term) == term):
            return unwrapping(term)
        is_hidden = call("STRSTARTS", call("STR", call("DATATYPE", term)), AS_WRITTEN)
        plain = call("STRDT", call("STR", term), datatype(term))
        return call("IF", call("COALESCE", is_hidden, False), plain, term)

    def change(node: Node | Term) -> Node | Term | None:
        if isinstance(node, Triple):
            # The operators of a property path are calls too, but no expressions.
            return node
        if not isinstance(node, Call) or str(node.name).upper() in _SEE_THE_TERM:
            return None
        if node.name == "DATATYPE":
            wanted = unwrapping(node.arguments[0])
            return call("IF", call("isLiteral", wanted), datatype(wanted), call("DATATYPE", wanted))
        return Call(node.name, tuple(map(value, node.arguments)), node.is_distinct)

    return rewritten(tree, change)
