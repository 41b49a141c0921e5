"""Turns someone's own query into a tree, by way of rdflib's parser, and binds its variables."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from keur.rdf import Term, iri, is_iri, typed_literal
from keur.sparql import tree
from keur.sparql.tree import Bind, Call, Exists, Expression, GraphPattern, Node, Select, Var

THIS, PATH = Var("this"), Var("PATH")
_OPERATORS = {"ConditionalOrExpression": "||", "ConditionalAndExpression": "&&"}
_SIGNS = {"UnaryNot": "!", "UnaryMinus": "-", "UnaryPlus": "+"}
_FORBIDDEN = {
    "MinusGraphPattern": "MINUS",
    "ServiceGraphPattern": "SERVICE",
    "InlineData": "VALUES",
}


class ForbiddenError(ValueError):
    """What SHACL does not allow in a query."""


def parsed(text: str, prefixes: Mapping[str, str], bound: Sequence[str]) -> Select:
    """A SELECT, or an ASK as a `Select` without columns. Raises `ValueError` for anything else."""
    from rdflib.plugins.sparql.parser import parseQuery

    try:
        prologue, query = parseQuery(text)
    # The parser raises errors of several kinds, its own among them.
    except Exception as error:
        raise ValueError(" ".join(str(error).split())[:200]) from None
    reader = _Reader(dict(prefixes), bound)
    for each in prologue:
        if each.name == "PrefixDecl":
            reader.prefixes[each.prefix or ""] = str(each.iri)
    if query.name not in ("SelectQuery", "AskQuery") or query.datasetClause:
        raise ForbiddenError("FROM" if query.datasetClause else query.name[:-5].upper())
    return reader.select(query)


class _Reader:
    def __init__(self, prefixes: dict[str, str], bound: Sequence[str]) -> None:
        self.prefixes, self._bound = prefixes, bound

    def select(self, query: Any) -> Select:
        if query.valuesClause:
            raise ForbiddenError("VALUES")
        where = self._group(query.where)
        selected = [
            self._bind(each.expr, each.evar) if each.evar else Var(str(each.var))
            for each in query.projection or ()
        ]
        if not selected and query.name != "AskQuery":
            selected = [*_in_scope(where), *[THIS] * (query.name == "SelectQuery")]
        limits = query.limitoffset
        result = Select(
            tuple(dict.fromkeys(selected)),
            where,
            query.modifier == "DISTINCT",
            tuple(map(self._grouping, query.groupby.condition if query.groupby else ())),
            tuple(map(self._expression, query.having.condition if query.having else ())),
            tuple(
                tree.call(each.order or "ASC", self._expression(each.expr))
                for each in (query.orderby.condition if query.orderby else ())
            ),
            int(limits.limit) if limits and limits.limit is not None else None,
            int(limits.offset or 0) if limits else 0,
        )
        if query.name != "AskQuery" and THIS not in result.columns:
            raise ForbiddenError("SELECT without $this")
        return result

    def _bind(self, expression: Any, name: Any) -> Bind:
        if str(name) in self._bound:
            raise ForbiddenError(f"AS ${name}")
        return Bind(self._expression(expression), Var(str(name)))

    def _grouping(self, part: Any) -> Expression | Bind:
        if _name(part) != "GroupAs":
            return self._expression(part)
        return self._bind(part.expr, part.var) if part.var else self._expression(part.expr)

    def _group(self, group: Any) -> GraphPattern:
        if group.name == "SubSelect":
            return self.select(group)
        return tree.join(*map(self._pattern, group.part or ()))

    def _pattern(self, part: Any) -> GraphPattern:
        match part.name:
            case "TriplesBlock":
                terms: list[Any] = [self._expression(t) for block in part.triples for t in block]
                return tree.join(*map(tree.Triple, terms[::3], terms[1::3], terms[2::3]))
            case "GroupOrUnionGraphPattern":
                return tree.Union(tuple(map(self._group, part.graph)))
            case "OptionalGraphPattern":
                return tree.Optional(self._group(part.graph))
            case "GraphGraphPattern":
                return tree.Graph(self._term(part.term), self._group(part.graph))
            case "Filter":
                return tree.Filter(self._expression(part.expr))
            case "Bind":
                return self._bind(part.expr, part.var)
        raise ForbiddenError(_FORBIDDEN.get(part.name, part.name))

    def _expression(self, part: Any) -> Expression:
        name = _name(part)
        if name in ("", "pname", "literal"):
            return self._term(part)
        if name.startswith("Path") or name == "InversePath":
            return self._path(part)
        if name in ("Builtin_EXISTS", "Builtin_NOTEXISTS"):
            exists = Exists(self._group(part.graph))
            return exists if name == "Builtin_EXISTS" else tree.negated(exists)
        if name.startswith("Builtin_"):
            arguments = (each for value in part.values() for each in _listed(value))
            return Call(name[8:], tuple(map(self._expression, arguments)))
        if name.startswith("Aggregate_"):
            given = [
                each for each in (part.vars, part.separator) if each is not None and each != "*"
            ]
            function = name[10:].upper().replace("GROUPC", "GROUP_C")
            return Call(function, tuple(map(self._expression, given)), bool(part.distinct))
        if name == "Function":
            function_name = self._term(part.iri)
            assert isinstance(function_name, Term)
            return Call(function_name, tuple(map(self._expression, _listed(part.expr))))
        result = self._expression(part.expr)
        if name in _SIGNS:
            return Call(_SIGNS[name], (result,))
        others = tuple(map(self._expression, _listed(part.other)))
        if part.op in ("IN", "NOT IN"):
            among = Call("IN", (result, *others)) if others else tree.FALSE
            return among if part.op == "IN" else tree.negated(among)
        operators = [_OPERATORS[name]] * len(others) if name in _OPERATORS else _listed(part.op)
        for operator, other in zip(operators, others, strict=True):
            result = Call(operator, (result, other))
        return result

    def _path(self, path: Any) -> Expression:
        if path.name == "InversePath":
            raise ValueError("!^")
        steps = tuple(map(self._expression, _listed(path.part, keeps_nil=True)))
        marks = {"PathAlternative": "|", "PathSequence": "/"}
        if path.name in marks:
            return Call(marks[path.name], steps) if len(steps) > 1 else steps[0]
        mark = {"PathEltOrInverse": "^", "PathNegatedPropertySet": "!"}.get(path.name, path.mod)
        return Call(mark, steps) if mark else steps[0]

    def _term(self, term: Any) -> Var | Term:
        kind = _name(term) or type(term).__name__
        if kind in ("Variable", "BNode"):
            return Var(
                re.sub(r"\W", "_", term) if kind == "Variable" else "_" + re.sub(r"\W", "_", term)
            )
        if kind == "Literal":
            return typed_literal(str(term), term.language, term.datatype and str(term.datatype))
        if kind == "literal":
            datatype = self._term(term.datatype) if term.datatype is not None else None
            return typed_literal(
                str(term.string), term.lang, datatype.text if isinstance(datatype, Term) else None
            )
        if kind == "pname" and (term.prefix or "") not in self.prefixes:
            raise ValueError(f"{term.prefix}:")
        local = re.sub(r"\\(.)", r"\1", term.localname or "") if kind == "pname" else ""
        text = self.prefixes[term.prefix or ""] + local if kind == "pname" else str(term)
        if not is_iri(text):
            raise ValueError(f"<{text}>")
        return iri(text)


def _name(part: Any) -> str:
    return str(part.name) if isinstance(part, dict) and hasattr(part, "name") else ""


def _listed(value: Any, keeps_nil: bool = False) -> list[Any]:
    """The parser gives one thing, a list of them, or `rdf:nil` for none."""
    if value is None or (not keeps_nil and isinstance(value, str) and value.endswith("-ns#nil")):
        return []
    return [value] if isinstance(value, str | dict) else list(value)


def _in_scope(pattern: GraphPattern) -> list[Var]:
    found: list[Var] = []

    def note(node: Node | Term) -> Node | None:
        if isinstance(node, Var | Select | Bind):
            own = node.columns if isinstance(node, Select) else [getattr(node, "variable", node)]
            found.extend(each for each in own if isinstance(each, Var) and each.name[0] != "_")
        return node if isinstance(node, tree.Filter | Select | Bind) else None

    tree.rewritten(pattern, note)
    return [each for each in found if each != PATH]


def with_constants(query: Select, constants: Mapping[str, Term]) -> Select:
    def change(node: Node | Term) -> object:
        if isinstance(node, Call) and node.name == "BOUND":
            return tree.TRUE if getattr(node.arguments[0], "name", "") in constants else node
        if isinstance(node, Select):
            kept = tuple(
                c for c in node.selected if not (isinstance(c, Var) and c.name in constants)
            )
            grouping = tuple(
                c for c in node.group_by if not (isinstance(c, Var) and c.name in constants)
            )
            if (kept, grouping) != (node.selected, node.group_by):
                return tree.rewritten(replace(node, selected=kept, group_by=grouping), change)
        if isinstance(node, Var) and node.name in constants:
            value = constants[node.name]
            return iri(f"urn:keur:shape:{value.text}") if value.kind == "blank" else value
        return None

    return tree.rewritten(query, change)


def prebound(query: Select, values: GraphPattern, variables: Sequence[Var]) -> Select:
    """Every group that needs the variables starts from their values, as SHACL prescribes."""

    def group(pattern: GraphPattern) -> GraphPattern:
        inner = tree.rewritten(pattern, change)
        parts = pattern.parts if isinstance(pattern, tree.Join) else (pattern,)
        own = [each for each in parts if not isinstance(each, tree.Union | Select)]
        return tree.join(values, inner) if set(variables) & set(tree.nodes(tuple(own))) else inner

    def change(node: Node | Term) -> Node | None:
        if isinstance(node, tree.Union):
            return tree.Union(tuple(map(group, node.options)))
        if isinstance(node, Select):
            where = tree.join(values, tree.rewritten(node.where, change))
            return replace(node, where=where)
        # An OPTIONAL or EXISTS already sees what stands before it.
        return None

    return tree.rewritten(query, change)


def filled(template: str, texts: Mapping[str, str]) -> str:
    return re.sub(r"\{[?$](\w+)\}", lambda place: texts.get(place[1], place[0]), template)
