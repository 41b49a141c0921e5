"""The parts of a query, and shorthands for the combinations that keur uses most."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, TypeVar

from keur.rdf import TYPE, Term, iri, literal
from keur.system import tuning


@dataclass(frozen=True)
class Node:
    """Anything in a query but a constant."""


@dataclass(frozen=True)
class Var(Node):
    name: str

    def __add__(self, suffix: str) -> "Var":
        return Var(self.name + suffix)


@dataclass(frozen=True)
class Call(Node):
    """A function, an aggregate or an operator. A function of someone's own is named by IRI."""

    name: str | Term
    arguments: "tuple[Expression, ...]"
    is_distinct: bool = False

    @property
    def keyword(self) -> str:
        """Its name in capitals, or nothing if it is named by IRI."""
        return self.name.upper() if isinstance(self.name, str) else ""


@dataclass(frozen=True)
class Exists(Node):
    pattern: "GraphPattern"


Expression = Var | Term | Call | Exists


@dataclass(frozen=True)
class GraphPattern(Node):
    """What may stand between a query's braces."""


@dataclass(frozen=True)
class Triple(GraphPattern):
    subject: Var | Term
    predicate: Var | Term | Call
    """A `Call` is a property path, with `/`, `|`, `^`, `!`, `*`, `+` or `?` as its name."""
    value: Var | Term


@dataclass(frozen=True)
class Join(GraphPattern):
    """Its parts one after another, without braces of its own."""

    parts: tuple[GraphPattern, ...]

    def __bool__(self) -> bool:
        return bool(self.parts)


@dataclass(frozen=True)
class Union(GraphPattern):
    """With one option, a group in braces."""

    options: tuple[GraphPattern, ...]


@dataclass(frozen=True)
class Minus(GraphPattern):
    pattern: GraphPattern


@dataclass(frozen=True)
class Optional(GraphPattern):
    pattern: GraphPattern


@dataclass(frozen=True)
class Graph(GraphPattern):
    name: Var | Term
    pattern: GraphPattern


@dataclass(frozen=True)
class Filter(GraphPattern):
    condition: Expression


@dataclass(frozen=True)
class Lookup(Filter):
    """A NOT EXISTS that stands where a MINUS would mean the same. `unless` makes one."""


@dataclass(frozen=True)
class Bind(GraphPattern):
    expression: Expression
    variable: Var


@dataclass(frozen=True)
class Values(GraphPattern):
    variable: Var
    terms: tuple[Term, ...]


@dataclass(frozen=True)
class Select(GraphPattern):
    selected: tuple[Var | Bind, ...]
    where: GraphPattern
    is_distinct: bool = False
    group_by: tuple[Expression | Bind, ...] = ()
    having: tuple[Expression, ...] = ()
    order_by: tuple[Expression, ...] = ()
    limit: int | None = None
    offset: int = 0

    @property
    def columns(self) -> tuple[Var, ...]:
        return tuple(each.variable if isinstance(each, Bind) else each for each in self.selected)


@dataclass(frozen=True)
class AuthoredSelect(Select):
    """A query that a profile's author wrote. The embedded store adapts these before it runs
    them.
    """


@dataclass(frozen=True)
class Table(GraphPattern):
    """VALUES with several variables. None stands for UNDEF."""

    variables: tuple[Var, ...]
    rows: tuple[tuple[Term | None, ...], ...]


@dataclass(frozen=True)
class Lateral(GraphPattern):
    """Matched once for each solution of what stands before it. Only the embedded store gets
    this.
    """

    pattern: GraphPattern


@dataclass(frozen=True)
class Form(GraphPattern):
    """A query from `queries/`, with a tree in each of its places."""

    name: str
    columns: tuple[Var, ...]
    places: tuple[tuple[str, GraphPattern | Expression], ...]


RECORD, VALUE, PROPERTY = Var("record"), Var("value"), Var("property")
CLASS, TRIPLES = Var("class"), Var("triples")
TRUE, FALSE = literal(True), literal(False)
ANYTHING, NOTHING = Join(()), Filter(FALSE)
Tree = TypeVar("Tree")


def call(name: str, *arguments: Expression | str | int) -> Call:
    return Call(name, tuple(literal(a) if isinstance(a, str | int) else a for a in arguments))


def join(*parts: GraphPattern) -> GraphPattern:
    flat = [each for part in parts for each in parts_of(part)]
    return flat[0] if len(flat) == 1 else Join(tuple(flat))


def parts_of(pattern: GraphPattern) -> tuple[GraphPattern, ...]:
    return pattern.parts if isinstance(pattern, Join) else (pattern,)


def authored(query: Select) -> AuthoredSelect:
    return AuthoredSelect(**vars(query))


def union(options: Iterable[GraphPattern]) -> GraphPattern:
    # Blazegraph fails on a union directly inside another.
    flat = (part for each in options for part in _options(each))
    possible = tuple(each for each in flat if each != NOTHING)
    return Union(possible) if len(possible) > 1 else next(iter(possible), NOTHING)


def minus(pattern: GraphPattern) -> GraphPattern:
    """One for each option: Virtuoso's planner overflows on some unions in a MINUS."""
    return join(*(Minus(each) for each in _options(pattern) if each != NOTHING))


def unless(triple: Triple) -> Lookup:
    """As `minus`, which reads all that it takes away. Most stores look up a few nodes quicker."""
    return Lookup(negated(Exists(triple)))


def filtered(pattern: GraphPattern, condition: Expression) -> GraphPattern:
    return union(join(each, Filter(condition)) for each in _options(pattern))


def _options(pattern: GraphPattern) -> tuple[GraphPattern, ...]:
    is_choice = isinstance(pattern, Union) and len(pattern.options) > 1
    return pattern.options if is_choice and isinstance(pattern, Union) else (pattern,)


def select_distinct(variable: Var, pattern: GraphPattern) -> Select:
    return Select((variable,), pattern, is_distinct=True)


def more_than(count: int, node: Var, values: GraphPattern) -> GraphPattern:
    """Binds a node that has more than so many values.

    `values` binds them to the variable that has the node's name with "Value" added.
    """
    amount = Call("COUNT", (node + "Value",), is_distinct=True)
    return Select((node,), values, group_by=(node,), having=(call(">", amount, literal(count)),))


def holding(count: int, values: GraphPattern) -> GraphPattern:
    """Binds ?record once to each node with more than so many of the `values`."""
    return more_than(count, RECORD, values) if count else select_distinct(RECORD, values)


def negated(condition: Expression) -> Expression:
    if condition in (TRUE, FALSE):
        return literal(condition == FALSE)
    is_negation = isinstance(condition, Call) and condition.name == "!"
    return (
        condition.arguments[0]
        if isinstance(condition, Call) and is_negation
        else call("!", condition)
    )


def all_of(conditions: Iterable[Expression]) -> Expression:
    return _chained("&&", conditions, TRUE)


def any_of(conditions: Iterable[Expression]) -> Expression:
    return _chained("||", conditions, FALSE)


def _chained(operator: str, conditions: Iterable[Expression], neutral: Term) -> Expression:
    left = tuple(each for each in conditions if each != neutral)
    if negated(neutral) in left:
        return negated(neutral)
    return Call(operator, left) if len(left) > 1 else next(iter(left), neutral)


def among(expression: Expression, terms: Iterable[Term]) -> Expression:
    listed = tuple(terms)
    return Call("IN", (expression, *listed)) if listed else FALSE


def is_listed(text: Expression, texts: Iterable[str]) -> Expression:
    """As `among`, for a text that is costly to compute: Oxigraph does that anew for each term.

    A text with a `|` in it may match by accident.
    """
    return call("CONTAINS", f"|{'|'.join(texts)}|", call("CONCAT", "|", text, "|"))


def is_the_iri(variable: Var, name: str) -> Expression:
    """As `sameTerm`, which QLever lacks. Some stores fail on `=` between an IRI and a literal."""
    return call("&&", call("isIRI", variable), call("=", variable, iri(name)))


def starts_with(variable: Var, stems: Iterable[str]) -> Expression:
    return any_of(call("STRSTARTS", call("STR", variable), stem) for stem in stems)


def stated(subject: Var, properties: Sequence[str], value: Var) -> GraphPattern:
    if len(properties) <= tuning.TERMS_IN_A_UNION:
        return union(Triple(subject, iri(name), value) for name in properties)
    variable = subject + f"_{_word(properties[0])}_{value.name}"
    return join(Values(variable, tuple(map(iri, properties))), Triple(subject, variable, value))


def stated_otherwise(
    subject: Var, properties: Sequence[str], name: Var, value: Var
) -> GraphPattern:
    """The statements with any property but these."""
    is_other = Filter(negated(among(name, map(iri, properties))))
    return join(Triple(subject, name, value), is_other if properties else ANYTHING)


def typed(subject: Var, classes: Sequence[str]) -> GraphPattern:
    if len(classes) <= tuning.TERMS_IN_A_UNION:
        return union(Triple(subject, iri(TYPE), iri(name)) for name in classes)
    variable = subject + f"_{_word(classes[0])}{len(classes)}"
    return join(Values(variable, tuple(map(iri, classes))), Triple(subject, iri(TYPE), variable))


def described(subject: Var) -> Triple:
    return Triple(subject, subject + "Property", subject + "Value")


def _word(name: str) -> str:
    """Lists that share a variable are joined on it, and Virtuoso trips even over a hidden one."""
    return re.sub(r".*[/#]|\W", "", name, flags=re.ASCII)


def rewritten(tree: Tree, change: Callable[[Any], Any]) -> Tree:
    """A copy in which `change` has had its say on each node, from the root down.

    It returns the node's replacement, or None to go on with the node's parts.
    """
    result: Any = tree
    if isinstance(tree, Node | Term) and (changed := change(tree)) is not None:
        result = changed
    elif isinstance(tree, Node):
        parts = {each.name: rewritten(getattr(tree, each.name), change) for each in fields(tree)}
        result = replace(tree, **parts)
    elif type(tree) is tuple:
        result = tuple(rewritten(each, change) for each in result)
    return result  # type: ignore[no-any-return]


def nodes(tree: object) -> Iterator[Node]:
    if isinstance(tree, Node):
        yield tree
        tree = tuple(getattr(tree, each.name) for each in fields(tree))
    if type(tree) is tuple:
        for part in tree:
            yield from nodes(part)
