"""Keeps literals as they were written.

Oxigraph stores a typed literal by its value, so that "01"^^xsd:int comes back as the integer 1. A
check on the datatype or on the text would then judge something that is not in the file. So a
literal that Oxigraph would change is wrapped in a datatype of keur's own, which it leaves alone.
`results` takes the wrapping off again, and `unwrapping.py` does so inside an author's query.
"""

from collections.abc import Iterable, Iterator
from functools import lru_cache

from pyoxigraph import Literal, NamedNode, Quad, Store

from keur.rdf import XSD, Term
from keur.stores.protocol import AS_WRITTEN

_STRING = NamedNode(XSD + "string")


@lru_cache(maxsize=100_000)
def is_rewritten(lexical: str, datatype: str) -> bool:
    if not datatype.startswith(XSD):
        return False
    node, store = NamedNode(datatype), Store()
    store.add(Quad(node, node, Literal(lexical, datatype=node)))
    (kept,) = (quad.object for quad in store)
    return isinstance(kept, Literal) and (kept.value, kept.datatype) != (lexical, node)


def stored(term: Term) -> Term:
    is_changed = is_rewritten(term.text, term.datatype)
    return term._replace(datatype=AS_WRITTEN + term.datatype) if is_changed else term


def as_written(quads: Iterable[Quad]) -> Iterator[Quad]:
    for quad in quads:
        value = quad.object
        is_typed = type(value) is Literal and value.datatype != _STRING and not value.language
        if (
            is_typed
            and isinstance(value, Literal)
            and is_rewritten(value.value, value.datatype.value)
        ):
            hidden = Literal(value.value, datatype=NamedNode(AS_WRITTEN + value.datatype.value))
            quad = Quad(quad.subject, quad.predicate, hidden, quad.graph_name)
        yield quad
