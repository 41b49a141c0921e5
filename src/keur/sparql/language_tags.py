"""Makes an author's query compare language tags without their case.

In RDF, `en-GB` and `en-gb` are one tag, and each store keeps it in a case of its own. Without this,
`LANG(?title) != "en-GB"` would accuse a good record on one store and not on the next.
"""

from dataclasses import replace

from keur.rdf import Term
from keur.sparql import tree
from keur.sparql.tree import Bind, Call, Expression, Select, call

_COMPARISONS = ("=", "!=", "IN", "SAMETERM", "STRSTARTS", "STRENDS", "CONTAINS")


def without_case(query: Select) -> Select:
    bound = {
        each.variable
        for each in tree.nodes(query)
        if isinstance(each, Bind) and _is_lang(each.expression)
    }

    def is_tag(part: Expression) -> bool:
        if isinstance(part, Call) and part.keyword == "STR":
            return is_tag(part.arguments[0])
        return part in bound or _is_lang(part)

    def changed(node: object) -> Call | None:
        if isinstance(node, Call) and node.keyword in _COMPARISONS:
            tags = [is_tag(each) for each in node.arguments]
            # Two tags from one store, or a tag and the empty text, compare well as they are.
            if any(tags) and any(map(_may_differ_in_case, node.arguments, tags)):
                parts = tree.rewritten(node.arguments, changed)
                return replace(node, arguments=tuple(map(_in_lower_case, parts)))
        return None

    return tree.rewritten(query, changed)


def _is_lang(part: Expression) -> bool:
    return isinstance(part, Call) and part.keyword == "LANG"


def _may_differ_in_case(part: Expression, is_tag: bool) -> bool:
    return not is_tag and not (isinstance(part, Term) and not part.text)


def _in_lower_case(part: Expression) -> Expression:
    if isinstance(part, Term):
        return part._replace(text=part.text.lower()) if part.kind == "literal" else part
    return call("LCASE", call("STR", part))
