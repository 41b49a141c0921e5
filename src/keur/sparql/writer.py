"""Turns a tree into SPARQL. This is the only way that text gets into a query."""

import re
import textwrap
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache

from keur.rdf import TYPE, XSD, Term, is_iri, namespace
from keur.sparql import tree
from keur.sparql.queries import SPACES
from keur.sparql.tree import Bind, Call, Exists, Expression, Form, GraphPattern, Select, Var
from keur.system.resources import QUERIES

_ESCAPES = str.maketrans({"\\": "\\\\", '"': '\\"', "\n": "\\n", "\r": "\\r", "\t": "\\t"})
_ESCAPES |= {ord(each): f"\\u{ord(each):04X}" for each in SPACES[4:]}
_WIDTH = 90
_INFIX = ("||", "&&", "=", "!=", "<", ">", "<=", ">=", "+", "-", "*", "/")
_BARE = {XSD + "integer": "0|[1-9][0-9]*", XSD + "boolean": "true|false"}


def is_writable(term: Term) -> bool:
    """Whether a term can stand in a query as a constant."""
    if term.kind != "literal":
        return term.kind == "iri" and is_iri(term.text)
    if re.search(r"\\[uU]|[\x00-\x08\ud800-\udfff]", term.text):
        return False
    if term.language:
        return bool(re.fullmatch(r"[a-zA-Z]{1,8}(-[a-zA-Z0-9]{1,8})*", term.language))
    return not term.datatype or is_iri(term.datatype)


def comment(text: str) -> str:
    plain = " ".join(text.replace("\\", "∖").split())
    return "\n".join(f"# {line}" for line in textwrap.wrap(plain, _WIDTH))


def block(keyword: str, body: str) -> str:
    return f"{keyword} {{\n  ".lstrip() + body.replace("\n", "\n  ") + "\n}"


@dataclass
class Writer:
    prefixes: Mapping[str, str] = field(default_factory=dict)
    graphs: Sequence[str] = ()
    """The graphs that a query is asked of, taken together."""
    stored: Callable[[Term], Term] = lambda term: term
    """The form in which the store keeps a term."""
    is_compact: bool = False
    """For an address: no layout, and a prefix for every namespace."""

    def __post_init__(self) -> None:
        usable = (
            each for each in self.prefixes.items() if re.fullmatch(r"[a-zA-Z]\w*", each[0], re.A)
        )
        self._by_stem = {stem: prefix for prefix, stem in reversed(list(usable)) if is_iri(stem)}
        self._used: dict[str, str] = {}

    def query(self, query: Select | Form, remarks: Sequence[str] = ()) -> str:
        self._used = {}
        if self.graphs and isinstance(query, Form):
            query = Select(query.columns, query)
        names_graphs = self.graphs and any(isinstance(n, tree.Graph) for n in tree.nodes(query))
        sources = "".join(
            f" {keyword} {self.term(Term('iri', each))}"
            for keyword in ["FROM", "FROM NAMED"][: 1 + bool(names_graphs)]
            for each in self.graphs
        )
        body = self._form(query) if isinstance(query, Form) else self._select(query, sources)
        declared = (f"PREFIX {prefix}: <{stem}>" for prefix, stem in sorted(self._used.items()))
        parts = ["\n#\n".join(map(comment, remarks)), "\n".join(declared), body]
        text = "\n\n".join(filter(None, parts)) + "\n"
        return re.sub(r"\n *", " ", text) if self.is_compact else text

    def pattern(self, pattern: GraphPattern) -> str:
        match pattern:
            case tree.Triple(subject, predicate, value):
                middle = "a" if predicate == Term("iri", TYPE) else self._path(predicate)
                return f"{self.expression(subject)} {middle} {self.expression(value)} ."
            case tree.Join(parts):
                return "\n".join(filter(None, map(self.pattern, parts)))
            case tree.Union(options):
                return " UNION ".join(self._group("", each) for each in options)
            case tree.Minus(inner):
                return self._group("MINUS", inner)
            case tree.Optional(inner):
                return self._group("OPTIONAL", inner)
            case tree.Lateral(inner):
                return self._group("LATERAL", inner)
            case tree.Table(variables, rows):
                lines = (" ".join(self.term(t) if t else "UNDEF" for t in row) for row in rows)
                keyword = f"VALUES ({' '.join(map(self.expression, variables))})"
                return block(keyword, "\n".join(f"({line})" for line in lines))
            case tree.Graph(name, inner):
                return self._group(f"GRAPH {self.expression(name)}", inner)
            case tree.Filter(Exists() | Call("!", (Exists(),)) as condition):
                return f"FILTER {self.expression(condition)}"
            case tree.Filter(condition):
                return f"FILTER({self.expression(condition)})"
            case Bind():
                return f"BIND{self._column(pattern)}"
            case tree.Values(variable, terms):
                return f"VALUES ?{variable.name} {{ {_wrapped(map(self.term, terms), ' ')} }}"
            case Select():
                return block("", self._select(pattern))
        assert isinstance(pattern, Form)
        return block("", self._form(pattern))

    def expression(self, expression: Expression) -> str:
        match expression:
            case Var(name):
                return f"?{name}"
            case Exists(pattern):
                return self._group("EXISTS", pattern)
            case Call("!", (Exists(pattern),)):
                return self._group("NOT EXISTS", pattern)
            case Call("!" | "-" | "+" as sign, (operand,)):
                return f"{sign}{self._operand(operand)}"
            case Call("IN", (first, *listed)):
                return f"{self._operand(first)} IN ({_wrapped(map(self.expression, listed), ', ')})"
            case Call(str(operator), operands) if operator in _INFIX:
                texts = list(map(self._operand, operands))
                gap = "\n" if sum(map(len, texts)) > _WIDTH and operator in _INFIX[:2] else " "
                return f"{gap}{operator} ".join(texts).replace("\n", "\n  ")
            case Call(name, arguments, is_distinct):
                gap = "; SEPARATOR=" if name == "GROUP_CONCAT" else ", "
                inside = gap.join(map(self.expression, arguments))
                if name == "COUNT" and not arguments:
                    inside = "*"
                function = name if isinstance(name, str) else self.term(name)
                return f"{function}(DISTINCT {inside})" if is_distinct else f"{function}({inside})"
        if expression.kind == "literal" and not is_writable(expression):
            # Some parsers expand `\u` even after a backslash.
            pieces = re.split(r"(?<=\\)(?=[uU])", expression.text)
            return f"CONCAT({', '.join(map(_quoted, pieces))})"
        return self.term(expression)

    def term(self, term: Term) -> str:
        if term.kind == "blank" or (term.kind == "iri" and not is_iri(term.text)):
            raise ValueError(f"no constant: {term!r}")
        if term.kind == "iri" and not (self._by_stem or self.is_compact):
            return f"<{term.text}>"
        if term.kind == "iri":
            stem = namespace(term.text)
            name = term.text[len(stem) :]
            if self.is_compact:
                self._by_stem.setdefault(stem, f"p{len(self._by_stem)}")
            if stem not in self._by_stem or not re.fullmatch(r"\w([\w.-]*\w)?", name, re.ASCII):
                return f"<{term.text}>"
            self._used[self._by_stem[stem]] = stem
            return f"{self._by_stem[stem]}:{name}"
        if term.datatype in _BARE and re.fullmatch(_BARE[term.datatype], term.text):
            return term.text
        if term.datatype:
            return f"{_quoted(term.text)}^^{self.term(Term('iri', self.stored(term).datatype))}"
        return _quoted(term.text) + (term.language and f"@{term.language}")

    def _operand(self, operand: Expression) -> str:
        has_operator = isinstance(operand, Call) and operand.name in (*_INFIX, "IN", "!")
        return f"({self.expression(operand)})" if has_operator else self.expression(operand)

    def _path(self, path: Expression) -> str:
        if not isinstance(path, Call):
            return self.expression(path)
        steps = [
            f"({self._path(each)})" if isinstance(each, Call) else self._path(each)
            for each in path.arguments
        ]
        if path.name == "!":
            return f"!({'|'.join(map(self._path, path.arguments))})"
        if path.name in ("/", "|"):
            return str(path.name).join(steps)
        return f"^{steps[0]}" if path.name == "^" else f"{steps[0]}{path.name}"

    def _group(self, keyword: str, pattern: GraphPattern) -> str:
        body = self._select(pattern) if isinstance(pattern, Select) else self.pattern(pattern)
        is_short = "\n" not in body and len(body) < _WIDTH / 2
        return f"{keyword} {{ {body} }}".lstrip() if is_short else block(keyword, body)

    def _column(self, column: Expression | Bind) -> str:
        if isinstance(column, Bind):
            return f"({self.expression(column.expression)} AS ?{column.variable.name})"
        return (
            self.expression(column) if isinstance(column, Var) else f"({self.expression(column)})"
        )

    def _select(self, query: Select, sources: str = "") -> str:
        columns = " ".join(map(self._column, query.selected)) or "*"
        keyword = "SELECT DISTINCT" if query.is_distinct else "SELECT"
        head = f"{keyword} {columns}{sources} WHERE"
        clauses = {
            "GROUP BY": " ".join(map(self._column, query.group_by)),
            "HAVING": " ".join(f"({self.expression(each)})" for each in query.having),
            "ORDER BY": " ".join(map(self.expression, query.order_by)),
            "LIMIT": "" if query.limit is None else str(query.limit),
            "OFFSET": str(query.offset or ""),
        }
        rest = (f"{keyword} {text}" for keyword, text in clauses.items() if text)
        return "\n".join([block(head, self.pattern(query.where)), *rest])

    def _form(self, form: Form) -> str:
        parts = {
            place: self.pattern(part) if isinstance(part, GraphPattern) else self.expression(part)
            for place, part in form.places
        }

        def filled(line: str) -> str:
            margin = "\n" + line[: len(line) - len(line.lstrip())]
            return re.sub(
                r"\{\{(\w+)\}\}", lambda place: parts[place[1]].replace("\n", margin), line
            )

        lines = (each for each in _template(form.name) if each[0] != "#" or not self.is_compact)
        return "\n".join(filter(str.strip, map(filled, lines)))


@cache
def _template(name: str) -> list[str]:
    return (QUERIES / f"{name}.rq").read_text(encoding="utf-8").splitlines()


def _quoted(text: str) -> str:
    return f'"{text.translate(_ESCAPES)}"'


def _wrapped(texts: Iterable[str], separator: str) -> str:
    listed = list(texts)
    rows = (separator.join(listed[index : index + 5]) for index in range(0, len(listed), 5))
    return (separator.rstrip() + "\n    ").join(rows)
