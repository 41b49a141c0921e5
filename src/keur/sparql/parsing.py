"""Turns a query that a profile's author wrote into a tree.

This is the only module that reads rdflib's parse tree, which rdflib does not promise to keep.
`tests/sparql/test_parsing.py` fails if it changes.
"""

import re
from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple
from urllib.parse import urljoin

from keur.rdf import XSD, Term, iri, is_iri, typed_literal
from keur.sparql import tree
from keur.sparql.tree import Bind, Call, Exists, Expression, GraphPattern, Node, Select, Var

THIS, PATH = Var("this"), Var("PATH")
_OPERATORS = {"ConditionalOrExpression": "||", "ConditionalAndExpression": "&&"}
_SIGNS = {"UnaryNot": "!", "UnaryMinus": "-", "UnaryPlus": "+"}
_INVERSE = iri("urn:keur:inverse")
_TOKEN = re.compile(
    r'''"""(?:[^\\]|\\.)*?"{3,5}|\'\'\'(?:[^\\]|\\.)*?\'{3,5}|"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*\''''
    r"|<[^<>\s\"{}|^`]*>|#[^\n]*|\s+|\^\^|[+-]?(?:\d*\.\d+|\d+)(?:[eE][+-]?\d+)?"
    r"|[?$]\w+|(?:[\w:%]|\\.)(?:[\w:%-]|\\.|\.(?=\w))*|.",
    re.DOTALL,
)
_ODD_NUMBER = re.compile(r"\+[\d.]*\d|-?0\d[\d.]*|-?\.\d+|-\d+\.\d+|[+-]?[\d.]+[eE][+-]?\d+")


class ParsedQuery(NamedTuple):
    form: str
    """`SELECT`, `ASK` or `CONSTRUCT`."""
    select: Select
    """An ASK has no columns, and a CONSTRUCT has the variables of its template."""
    template: tuple[tree.Triple, ...] = ()


class ForbiddenError(ValueError):
    """What SHACL does not allow in a query."""


def parsed(text: str, prefixes: Mapping[str, str]) -> ParsedQuery:
    """Raises `ValueError` for a text that is no query, and `ForbiddenError` for one that
    reaches out.
    """
    from rdflib.plugins.sparql.parser import parseQuery

    try:
        prologue, query = parseQuery(_respelled(text))
    # The parser raises errors of several kinds, its own among them.
    except Exception as error:
        raise ValueError(" ".join(str(error).split())[:200]) from None
    reader = _Reader(dict(prefixes))
    for each in prologue:
        if each.name == "PrefixDecl":
            reader.prefixes[each.prefix or ""] = reader.absolute(str(each.iri))
        else:
            reader.base = str(each.iri)
    form = query.name.removesuffix("Query").upper()
    if query.datasetClause or form == "DESCRIBE":
        raise ForbiddenError("FROM" if query.datasetClause else form)
    select = reader.select(query)
    if form != "CONSTRUCT":
        return ParsedQuery(form, select)
    template = reader.triples(query.template or ())
    used = (
        each for each in tree.nodes(template) if isinstance(each, Var) and not is_anonymous(each)
    )
    return ParsedQuery(
        form, replace(select, selected=tuple(dict.fromkeys([THIS, *used]))), template
    )


def is_anonymous(variable: Var) -> bool:
    """Whether the variable stands for a blank node in the query's text."""
    return variable.name.startswith("_blank")


def _respelled(text: str) -> str:
    """The same query, without the few spellings that rdflib's parser trips over."""
    tokens: list[str] = []
    brackets = ["{"]
    for token in _TOKEN.findall(_with_inverses_marked(text)):
        if token in ("{", "("):
            brackets.append(token)
        elif token in ("}", ")") and brackets[1:]:
            brackets.pop()
        elif token in ("+", "*", "?"):
            # It allows no space between a path and its repetition mark.
            while tokens and (tokens[-1].isspace() or tokens[-1].startswith("#")):
                tokens.pop()
        elif _ODD_NUMBER.fullmatch(token) and (token[0] not in "+-" or brackets[-1] == "{"):
            # It makes 7 of 007, and fails on a negative decimal in a triple. In round brackets, a
            # sign may be an operator.
            datatype = (
                "double" if "e" in token.lower() else "decimal" if "." in token else "integer"
            )
            token = f' "{token}"^^<{XSD}{datatype}>'
        tokens.append(token)
    return "".join(tokens)


def _with_inverses_marked(text: str) -> str:
    """rdflib forgets the property after a `^` in a negated set, so a marker replaces the `^`."""
    name = r"(?:<[^<>\s]*>|[\w.-]*:[\w-]*(?:\.[\w-]+)*|a\b)"
    member = rf"\s*\^?\s*{name}\s*"
    negated_set = rf"!\s*(?:\^\s*{name}|\((?:{member}\|)*{member}\))"

    def marked(found: re.Match[str]) -> str:
        if not found["set"] or "^" not in found[0]:
            return found[0]
        members = found[0][1:].strip().removeprefix("(").removesuffix(")")
        return "!(" + members.replace("^", f"<{_INVERSE.text}>|") + ")"

    return re.sub(rf"(?P<set>{negated_set})|{_TOKEN.pattern}", marked, text, flags=re.DOTALL)


class _Reader:
    def __init__(self, prefixes: dict[str, str]) -> None:
        self.prefixes, self.base = prefixes, ""
        self._blanks: dict[str, Var] = {}

    def absolute(self, address: str) -> str:
        return address if is_iri(address) or not self.base else urljoin(self.base, address)

    def triples(self, blocks: Any) -> tuple[tree.Triple, ...]:
        terms: list[Any] = [self._expression(term) for block in blocks for term in block]
        return tuple(map(tree.Triple, terms[::3], terms[1::3], terms[2::3]))

    def _table(self, values: Any) -> tree.Table:
        def cell(value: Any) -> Term | None:
            term = None if type(value) is str else self._term(value)
            return term if isinstance(term, Term) else None

        rows = (tuple(map(cell, _listed(row, keeps_nil=True))) for row in values.value or ())
        return tree.Table(tuple(Var(str(each)) for each in values.var or ()), tuple(rows))

    def select(self, query: Any) -> Select:
        where = self._group(query.where)
        if query.valuesClause:
            where = tree.join(self._table(query.valuesClause), where)
        selected = [
            self._bind(each.expr, each.evar) if each.evar else self._variable(each.var)
            for each in query.projection or ()
        ]
        if not selected and query.name != "AskQuery":
            selected = [*_in_scope(where)]
        if not query.projection and query.name == "SelectQuery":
            selected.append(THIS)
        limits = query.limitoffset
        return Select(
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

    def _bind(self, expression: Any, name: Any) -> Bind:
        return Bind(self._expression(expression), self._variable(name))

    def _variable(self, name: Any) -> Var:
        return Var(re.sub(r"\W", "_", name))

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
                return tree.join(*self.triples(part.triples))
            case "GroupOrUnionGraphPattern":
                return tree.Union(tuple(map(self._group, part.graph)))
            case "OptionalGraphPattern":
                return tree.Optional(self._group(part.graph))
            case "GraphGraphPattern":
                return tree.Graph(self._term(part.term), self._group(part.graph))
            case "Filter":
                return tree.Filter(self._expression(part.expr))
            case "MinusGraphPattern":
                return tree.Minus(self._group(part.graph))
            case "InlineData":
                return self._table(part)
            case "Bind":
                return self._bind(part.expr, part.var)
        raise ForbiddenError("SERVICE" if part.name == "ServiceGraphPattern" else part.name)

    def _expression(self, part: Any) -> Expression:
        name = _name(part)
        if name in ("", "pname", "literal"):
            return self._term(part)
        if name.startswith("Path"):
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
        steps = tuple(map(self._expression, _listed(path.part, keeps_nil=True)))
        marks = {"PathAlternative": "|", "PathSequence": "/"}
        if path.name in marks:
            return Call(marks[path.name], steps) if len(steps) > 1 else steps[0]
        if path.name == "PathNegatedPropertySet":
            members = (
                Call("^", (step,)) if before == _INVERSE else step
                for before, step in pairwise((None, *steps))
                if step and step != _INVERSE
            )
            return Call("!", tuple(members))
        mark = "^" if path.name == "PathEltOrInverse" else path.mod
        return Call(mark, steps) if mark else steps[0]

    def _term(self, term: Any) -> Var | Term:
        kind = _name(term) or type(term).__name__
        if kind == "Variable":
            return self._variable(term)
        if kind == "BNode":
            return self._blanks.setdefault(term, Var(f"_blank{len(self._blanks)}"))
        if kind == "Literal":
            return typed_literal(str(term), term.language, term.datatype and str(term.datatype))
        if kind == "literal":
            datatype = self._term(term.datatype) if term.datatype is not None else None
            return typed_literal(
                str(term.string), term.lang, datatype.text if isinstance(datatype, Term) else None
            )
        if kind == "pname" and (term.prefix or "") not in self.prefixes:
            raise ValueError(f"{term.prefix}:")
        if kind == "pname":
            text = self.prefixes[term.prefix or ""] + re.sub(r"\\(.)", r"\1", term.localname or "")
        else:
            text = self.absolute(str(term))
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
            found.extend(each for each in own if isinstance(each, Var) and not is_anonymous(each))
        return node if isinstance(node, tree.Filter | tree.Minus | Select | Bind) else None

    tree.rewritten(pattern, note)
    return [each for each in found if each != PATH]
