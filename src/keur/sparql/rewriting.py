"""Changes to a query's tree: which graphs it sees, which records, and what it gives back."""

from dataclasses import replace
from itertools import count

from keur.rdf import Term
from keur.sparql.tree import (
    Bind,
    Form,
    Graph,
    GraphPattern,
    Join,
    Minus,
    Node,
    Select,
    Tree,
    Triple,
    Union,
    Var,
    call,
    join,
    nodes,
    rewritten,
    union,
)

COUNT = Var("count")


def in_named_graphs(tree: Tree, and_default: bool) -> Tree:
    """Each triple gets a graph variable of its own: a record may be spread over graphs."""
    numbers = count()

    def widened(node: Node | Term) -> GraphPattern | None:
        if isinstance(node, Triple):
            named = Graph(Var(f"graph{next(numbers)}"), node)
            return union([node, named]) if and_default else named
        return node if isinstance(node, Graph) else None

    return rewritten(tree, widened)


def restricted(pattern: GraphPattern, key: Var, limit: GraphPattern) -> GraphPattern:
    """Put a limit on `key` wherever a store evaluates a part on its own, so that each is cheap."""

    def limited(part: GraphPattern) -> GraphPattern:
        inner = rewritten(part, pushed)
        parts = part.parts if isinstance(part, Join) else (part,)
        only_removes = all(isinstance(each, Minus) for each in parts)
        return join(limit, inner) if key in nodes(part) and not only_removes else inner

    def pushed(node: Node | Term) -> GraphPattern | None:
        if isinstance(node, Form):
            places = (
                (
                    name,
                    limited(part) if isinstance(part, GraphPattern) and _binds(part, key) else part,
                )
                for name, part in node.places
            )
            return replace(node, places=tuple(places))
        if isinstance(node, Select):
            return replace(node, where=limited(node.where)) if _is_about(node, key) else node
        if isinstance(node, Minus):
            return Minus(limited(node.pattern))
        return None

    return rewritten(pattern, pushed) if isinstance(pattern, Form | Select) else limited(pattern)


def _binds(part: GraphPattern, key: Var) -> bool:
    return any(key in nodes(each) for each in nodes(part) if isinstance(each, Triple | Select))


def _is_about(query: Select, key: Var) -> bool:
    """A limit on the rows that go into a LIMIT would change which come out."""
    return key in nodes(query) and query.limit is None


def counted(pattern: GraphPattern) -> Select:
    """With COUNT(*), Virtuoso counts one row for a subquery that it knows to have none."""
    columns = pattern.columns[:1] if isinstance(pattern, Form | Select) else ()
    return Select((Bind(call("COUNT", *columns), COUNT),), pattern)


ENDED = Var("ended")


def counted_to_the_end(pattern: GraphPattern) -> Select:
    """Also counts one statement that comes after the pattern's last match.

    Some stores answer a query that they stop with what they have so far, and no error. Then that
    statement is missing, so a count of 0 can be told from a query that never ran to its end.
    """
    any_statement = Select(
        (ENDED + "Subject",), Triple(ENDED + "Subject", ENDED + "Link", ENDED + "Value"), limit=1
    )
    counts = (Bind(call("COUNT"), COUNT), Bind(call("COUNT", ENDED + "Subject"), ENDED))
    return Select(counts, Union((pattern, any_statement)))
