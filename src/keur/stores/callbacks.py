"""The functions that the embedded store can call in Python, during one query."""

from collections.abc import Callable, Mapping
from functools import lru_cache, partial
from typing import Any

from pyoxigraph import NamedNode

from keur.errors import QueryError, reason
from keur.rdf import Term, datatypes, typed_literal
from keur.stores import literals, regexes
from keur.stores.nodes import ANY_TERM, Nodes, decoded_term
from keur.stores.unwrapping import EXTREMES, UNWRAP, WRAPPING_STRDT

Function = Callable[..., Term | None]
"""It takes terms as they were written. None is SPARQL's error."""


class Callbacks:
    def __init__(self, nodes: Nodes, own: Mapping[str, Function]) -> None:
        """`own` are the profile's functions, by their IRI."""
        self._nodes = nodes
        self._errors: list[Exception] = []
        functions: dict[str, Function] = {
            ANY_TERM.text: lambda code: decoded_term(code.text),
            WRAPPING_STRDT.text: _with_datatype,
            regexes.IN_PYTHON["REGEX"].text: regexes.matches,
            regexes.IN_PYTHON["REPLACE"].text: regexes.replaced,
            **own,
        }
        self.by_name: dict[NamedNode, Callable[..., Any]] = {
            NamedNode(name): lru_cache(10_000)(partial(self._called, each))
            for name, each in functions.items()
        }
        self.by_name[NamedNode(UNWRAP.text)] = lambda node: nodes.of(nodes.term(node))
        self.aggregates: dict[NamedNode, Callable[[], Any]] = {
            NamedNode(EXTREMES[name].text): partial(_Extreme, nodes, sign)
            for name, sign in (("MIN", -1), ("MAX", 1))
        }

    def require_success(self) -> None:
        """Oxigraph takes an exception for SPARQL's error, which a FILTER would pass over."""
        if self._errors:
            raise self._errors[0]

    def _called(self, function: Function, *arguments: object) -> object:
        if self._errors:
            return None
        try:
            result = function(*map(self._nodes.term, arguments))
            return result and self._nodes.of(literals.stored(result))
        except Exception as error:
            is_explained = isinstance(error, QueryError)
            cause = reason(error)[:200]
            self._errors.append(
                error if is_explained else QueryError("answer.rejected", cause=cause)
            )
            return None


class _Extreme:
    """MIN or MAX, giving the term that it was given. Oxigraph's own give only that term's value."""

    def __init__(self, nodes: Nodes, sign: int) -> None:
        self._nodes, self._sign = nodes, sign
        self._best: tuple[Term, object] | None = None

    def accumulate(self, node: object) -> None:
        term = self._nodes.term(node)
        if self._best is None or _order(term, self._best[0]) == self._sign:
            self._best = term, node

    def finish(self) -> object:
        return self._best and self._best[1]


def _order(one: Term, other: Term) -> int:
    """As in ORDER BY. SPARQL leaves the order of unlike literals open, so their texts decide."""
    return datatypes.order(one, other) or (one > other) - (one < other)


def _with_datatype(text: Term, datatype: Term) -> Term | None:
    is_plain = text.kind == "literal" and not (text.language or text.datatype)
    return (
        typed_literal(text.text, None, datatype.text)
        if is_plain and datatype.kind == "iri"
        else None
    )
