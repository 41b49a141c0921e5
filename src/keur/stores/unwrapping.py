"""Makes an author's query compute with the values of wrapped literals, and pass them on as written.

`literals.py` says why they are wrapped. An expression is needed in one of two forms: as a term,
which may be wrapped, or as a value, which never is.
"""

from dataclasses import replace

from keur.rdf import XSD, Term, iri
from keur.sparql.tree import (
    Bind,
    Call,
    Exists,
    Expression,
    Filter,
    Node,
    Select,
    Tree,
    Triple,
    Var,
    call,
    rewritten,
)
from keur.stores.literals import stored
from keur.stores.protocol import AS_WRITTEN

WRAPPING_STRDT, UNWRAP = iri("urn:keur:strdt"), iri("urn:keur:unwrap")
EXTREMES = {"MIN": iri("urn:keur:min"), "MAX": iri("urn:keur:max")}
"""Functions and aggregates of the embedded store."""

_TAKE_TERMS = ("STR", "SAMETERM", "BOUND", "ISLITERAL", "ISIRI", "ISURI", "ISBLANK", "COUNT")


def unwrapping(tree: Tree) -> Tree:
    return rewritten(tree, _changed)


def _changed(node: Node | Term) -> Node | Term | None:
    match node:
        case Triple():
            # The operators of a property path are calls too, but no expressions.
            return node
        case Filter(condition):
            return Filter(_as_value(condition))
        case Bind(expression, variable):
            return Bind(_as_term(expression), variable)
        case Call() | Exists():
            return _as_term(node)
        case Select():
            return replace(
                node,
                selected=unwrapping(node.selected),
                where=unwrapping(node.where),
                group_by=unwrapping(node.group_by),
                having=tuple(map(_as_value, node.having)),
                order_by=tuple(map(_as_value, node.order_by)),
            )
    return None


def _as_term(expression: Expression) -> Expression:
    if isinstance(expression, Exists):
        return Exists(unwrapping(expression.pattern))
    if not isinstance(expression, Call):
        return expression
    name, arguments = expression.keyword, expression.arguments
    if name == "DATATYPE":
        term = _as_term(arguments[0])
        return call("IF", call("isLiteral", term), _datatype(term), call("DATATYPE", term))
    if name == "STRDT":
        return Call(WRAPPING_STRDT, tuple(map(_as_value, arguments)))
    if name in EXTREMES:
        return Call(EXTREMES[name], (_as_term(arguments[0]),))
    if name == "GROUP_CONCAT":
        # Other stores join the texts of numbers and IRIs too.
        return replace(expression, arguments=(call("STR", _as_term(arguments[0])), *arguments[1:]))
    if name == "IF":
        return call("IF", _as_value(arguments[0]), *map(_as_term, arguments[1:]))
    takes_terms = name in (*_TAKE_TERMS, "COALESCE") or _passes_terms_on(expression)
    return replace(
        expression, arguments=tuple(map(_as_term if takes_terms else _as_value, arguments))
    )


def _as_value(expression: Expression) -> Expression:
    match expression:
        case Var():
            is_wrapped = call("STRSTARTS", call("STR", call("DATATYPE", expression)), AS_WRITTEN)
            value = call("STRDT", call("STR", expression), _datatype(expression))
            return call("IF", call("COALESCE", is_wrapped, False), value, expression)
        case Term() if stored(expression) != expression:
            return call("STRDT", expression.text, iri(expression.datatype))
        case Call() if expression.keyword in ("IF", "COALESCE", "STRDT", *EXTREMES):
            return replace(expression, arguments=tuple(map(_as_value, expression.arguments)))
        case Call() if _passes_terms_on(expression):
            return Call(UNWRAP, (_as_term(expression),))
    return _as_term(expression)


def _passes_terms_on(function: Call) -> bool:
    """A function named after a datatype is a cast. Any other with an IRI is a profile's own."""
    if isinstance(function.name, Term):
        return not function.name.text.startswith(XSD)
    return function.keyword == "SAMPLE"


def _datatype(term: Expression) -> Expression:
    return call("IRI", call("REPLACE", call("STR", call("DATATYPE", term)), f"^{AS_WRITTEN}", ""))
