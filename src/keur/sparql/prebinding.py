"""Gives an author's query the values that SHACL binds beforehand, such as `$this`.

SHACL describes one query for each focus node. keur asks one query for all of them: every part that
needs `$this` starts from the focus nodes, and every grouping keeps them apart.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from keur.rdf import Term, iri
from keur.sparql import tree
from keur.sparql.parsing import THIS, ForbiddenError
from keur.sparql.tree import Bind, Call, GraphPattern, Node, Select, Var

_AGGREGATES = ("COUNT", "SUM", "MIN", "MAX", "AVG", "SAMPLE", "GROUP_CONCAT")
_MATCHED = Var("_matched")


def require_prebindable(query: Select, names: Collection[str]) -> None:
    """Raises `ForbiddenError` for what SHACL does not allow in a constraint's query."""
    for node in tree.nodes(query):
        if isinstance(node, tree.Minus):
            raise ForbiddenError("MINUS")
        if isinstance(node, tree.Table):
            raise ForbiddenError("VALUES")
        if isinstance(node, Bind) and node.variable.name in names:
            raise ForbiddenError(f"AS ${node.variable.name}")
        is_ask = node is query and not query.selected
        if isinstance(node, Select) and not is_ask and THIS not in node.columns:
            raise ForbiddenError("SELECT without $this")


def with_constants(query: Select, constants: Mapping[str, Term]) -> Select:
    """Puts values in the place of variables, such as the parameters of a constraint component."""

    def is_constant(part: object) -> bool:
        return isinstance(part, Var) and part.name in constants

    def change(node: Node | Term) -> object:
        if isinstance(node, Call) and node.name == "BOUND":
            return tree.TRUE if is_constant(node.arguments[0]) else node
        if isinstance(node, Select) and any(map(is_constant, node.selected + node.group_by)):
            selected = tuple(each for each in node.selected if not is_constant(each))
            group_by = tuple(each for each in node.group_by if not is_constant(each))
            return tree.rewritten(replace(node, selected=selected, group_by=group_by), change)
        if isinstance(node, Var) and node.name in constants:
            value = constants[node.name]
            return iri(f"urn:keur:shape:{value.text}") if value.kind == "blank" else value
        return None

    return tree.rewritten(query, change)


def prebound(query: Select, values: GraphPattern, variables: Sequence[Var]) -> Select:
    """The query for all the solutions of `values` at once."""

    def needs_values(part: object) -> bool:
        return not set(variables).isdisjoint(tree.nodes(part))

    def group(pattern: GraphPattern) -> GraphPattern:
        inner = tree.rewritten(pattern, change)
        own = tuple(
            each for each in tree.parts_of(pattern) if not isinstance(each, tree.Union | Select)
        )
        return tree.join(values, inner) if needs_values(own) else inner

    def select(node: Select) -> Select:
        where = tree.join(values, tree.rewritten(node.where, change))
        selected = tuple(dict.fromkeys([*node.selected, *variables]))
        if not node.group_by and _has_aggregate(node):
            return _one_group_each(replace(node, selected=selected, where=where), values, variables)
        group_by = tuple(dict.fromkeys([*node.group_by, *variables])) if node.group_by else ()
        return replace(node, selected=selected, where=where, group_by=group_by)

    def change(node: Node | Term) -> Node | None:
        if isinstance(node, tree.Union):
            return tree.Union(tuple(map(group, node.options)))
        if isinstance(node, Select):
            return select(node) if needs_values(node) else node
        # The triples and filters of an OPTIONAL see what stands before it, but its BINDs do not.
        if isinstance(node, tree.Optional):
            binds = tuple(each for each in tree.parts_of(node.pattern) if isinstance(each, Bind))
            return tree.Optional(group(node.pattern)) if needs_values(binds) else None
        if isinstance(node, tree.Minus):
            return tree.Minus(group(node.pattern))
        return None

    return select(query)


def for_each(query: Select, values: GraphPattern, variables: Sequence[Var]) -> Select:
    """The query, evaluated anew for each solution of `values`. Only the embedded store can."""
    inner = prebound(query, tree.ANYTHING, variables)
    return Select(inner.columns, tree.join(values, tree.Lateral(inner)))


def as_focus(records: GraphPattern) -> GraphPattern:
    """Binds `$this`, once, to each node that the pattern binds ?record to."""
    distinct = tree.select_distinct(tree.RECORD, records)
    return tree.rewritten(distinct, lambda node: THIS if node == tree.RECORD else None)


def has_limit(query: Select) -> bool:
    """A limit on each node's rows cannot be said in one standard query for all nodes."""
    selects = (each for each in tree.nodes(query) if isinstance(each, Select))
    return any(each.limit is not None or each.offset for each in selects)


def _has_aggregate(query: Select) -> bool:
    parts = tree.nodes((query.selected, query.having))
    return any(isinstance(each, Call) and each.name in _AGGREGATES for each in parts)


def _one_group_each(query: Select, values: GraphPattern, variables: Sequence[Var]) -> Select:
    """Without GROUP BY there is a group even if nothing matches, so that a count can be 0."""

    def count_matches(node: Node | Term) -> Call | None:
        is_count_of_rows = isinstance(node, Call) and node.name == "COUNT" and not node.arguments
        return tree.call("COUNT", _MATCHED) if is_count_of_rows else None

    return replace(
        query,
        selected=tree.rewritten(query.selected, count_matches),
        having=tree.rewritten(query.having, count_matches),
        where=tree.join(values, tree.Optional(tree.join(query.where, Bind(tree.TRUE, _MATCHED)))),
        group_by=tuple(variables),
    )
