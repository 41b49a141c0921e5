"""Paths: the ways from a record to its values. Runs store these, so a new field needs a default."""

from collections.abc import Callable, Iterable, Iterator
from typing import Literal, Protocol

from msgspec import Struct, structs

from keur.rdf import NIL, TYPE, Term, iri
from keur.sparql import tree
from keur.sparql.queries import is_empty
from keur.sparql.tree import Bind, Call, Expression, Filter, GraphPattern, Triple, Var, call


class Link(Struct, frozen=True, tag=True, cache_hash=True):
    """One step, by any of these properties."""

    properties: tuple[str, ...]


class Inverse(Struct, frozen=True, tag=True, cache_hash=True):
    path: "Path"


class Sequence(Struct, frozen=True, tag=True, cache_hash=True):
    steps: "tuple[Path, ...]"


class Alternative(Struct, frozen=True, tag=True, cache_hash=True):
    options: "tuple[Path, ...]"


class Repeat(Struct, frozen=True, tag=True, cache_hash=True):
    path: "Path"
    mark: Literal["*", "+", "?"]


class Without(Struct, frozen=True, tag=True, cache_hash=True):
    """A path less what a table takes for no value: blank text, an empty list, the record itself."""

    path: "Path"
    what: Literal["empty", "nil", "self"]


class Classes(Struct, frozen=True, tag=True, cache_hash=True):
    """Those of a record's classes that are among these, or below them."""

    classes: tuple[str, ...]


Path = Link | Inverse | Sequence | Alternative | Repeat | Without | Classes
SELF, NOWHERE = Sequence(()), Link(())
Route = tuple[tuple[str, ...], tuple[str, ...]]
"""The links from a record to a node, if there are any, and the properties of a value there."""


class Usage(Protocol):
    """What a catalogue uses."""

    def used(self, properties: Iterable[str]) -> tuple[str, ...]: ...
    def below(self, classes: Iterable[str]) -> tuple[str, ...]: ...
    def kinds(self, path: Path) -> frozenset[str]: ...


def link(*properties: str) -> Link:
    return Link(properties)


def either(options: Iterable[Path]) -> Path:
    possible = tuple(dict.fromkeys(each for each in options if each != NOWHERE))
    return Alternative(possible) if len(possible) > 1 else next(iter(possible), NOWHERE)


def as_used(path: Path, usage: Usage) -> Path:
    """The path in only the spellings that the data uses. `NOWHERE` if it can lead nowhere."""
    match path:
        case Link(properties):
            return Link(usage.used(properties))
        case Classes(classes):
            return Classes(used) if (used := usage.below(classes)) else NOWHERE
        case Alternative(options):
            return either(as_used(each, usage) for each in options)
        case Sequence(steps):
            left = tuple(as_used(each, usage) for each in steps)
            return NOWHERE if NOWHERE in left else Sequence(left)
    inner = as_used(path.path, usage)
    if inner == NOWHERE:
        return SELF if isinstance(path, Repeat) and path.mark != "+" else NOWHERE
    if isinstance(path, Without) and path.what == "empty" and "empty" not in usage.kinds(inner):
        return inner
    return structs.replace(path, path=inner)


def parts(path: Path) -> Iterator[Path]:
    """The path and everything in it."""
    yield path
    match path:
        case Sequence(inner) | Alternative(inner):
            for each in inner:
                yield from parts(each)
        case Inverse() | Repeat() | Without():
            yield from parts(path.path)


def properties(path: Path) -> list[str]:
    """Every property that the path follows, in either direction."""
    if isinstance(path, Classes):
        return [TYPE]
    return [name for each in parts(path) if isinstance(each, Link) for name in each.properties]


def direct(path: Path) -> tuple[str, ...] | None:
    """Its properties, if each of its values is stated on the record itself."""
    if any(not isinstance(each, Link | Alternative | Without) for each in parts(path)):
        return None
    return tuple(properties(path))


def routes(path: Path) -> Iterator[Route]:
    """The ways in which its values may be stated: on the record, or on a node that it links to."""
    match path:
        case Link(names) if names:
            yield (), names
        case Without(inner):
            yield from routes(inner)
        case Alternative(options):
            yield from (route for each in options for route in routes(each))
        case Sequence((first, second)) if (links := direct(first)) and (there := direct(second)):
            yield links, there


def has_fixed_length(path: Path) -> bool:
    """Whether it takes at least one step, and repeats none."""
    return not any(isinstance(each, Repeat) or each == SELF for each in parts(path))


def leads_forward(path: Path) -> bool:
    """Whether each of its values is the value of a statement, a fixed number of steps away."""
    return has_fixed_length(path) and not any(isinstance(each, Inverse) for each in parts(path))


def may_stay(path: Path) -> bool:
    """Whether it gives every node the node itself."""
    match path:
        case Repeat(inner, mark):
            return mark != "+" or may_stay(inner)
        case Sequence(steps):
            return all(map(may_stay, steps))
        case Alternative(options):
            return any(map(may_stay, options))
    return isinstance(path, Inverse) and may_stay(path.path)


def pattern(path: Path, start: Var = tree.RECORD, end: Var = tree.VALUE) -> GraphPattern:
    match path:
        case Link(names):
            return tree.stated(start, names, end)
        case Classes(classes):
            is_listed = Filter(tree.among(end, map(iri, classes)))
            return tree.join(Triple(start, iri(TYPE), end), is_listed)
        case Inverse(inner):
            return pattern(inner, end, start)
        case Sequence(()):
            return Bind(start, end)
        case Repeat() | Alternative() | Sequence() if not has_fixed_length(path):
            return Triple(start, written(path), end)
        case Alternative(options):
            return tree.union(_as_option(pattern(e, start, end), start, end) for e in options)
        case Sequence(steps):
            stops = [start, *(start + f"_{end.name}{index}" for index in range(1, len(steps))), end]
            return tree.join(*map(pattern, steps, stops, stops[1:]))
    assert isinstance(path, Without)
    kept: dict[str, Callable[[], Expression]] = {
        "empty": lambda: call("||", call("!", call("isLiteral", end)), call("!", is_empty(end))),
        "nil": lambda: call("!", tree.is_the_iri(end, NIL)),
        # Virtuoso can ignore `!sameTerm` here.
        "self": lambda: call("!=", end, start),
    }
    return tree.filtered(pattern(path.path, start, end), kept[path.what]())


def _as_option(found: GraphPattern, start: Var, end: Var) -> GraphPattern:
    """Oxigraph joins a union to a further step anew for each record, unless that is a subquery."""
    steps = [each for each in tree.parts_of(found) if not isinstance(each, Filter)]
    joins_a_union = len(steps) > 1 and any(isinstance(each, tree.Union) for each in steps)
    return tree.Select((start, end), found) if joins_a_union and start != end else found


def reversed_path(path: Path) -> Path:
    match path:
        case Inverse(inner):
            return inner
        case Sequence(steps):
            return Sequence(tuple(map(reversed_path, reversed(steps))))
        case Alternative(options):
            return Alternative(tuple(map(reversed_path, options)))
        case Repeat(inner) | Without(inner):
            return structs.replace(path, path=reversed_path(inner))
    return Inverse(path)


def written(path: Path) -> Call | Term:
    """As a property path of SPARQL, for the queries that people run themselves."""
    match path:
        case Link(names):
            return iri(names[0]) if len(names) == 1 else Call("|", tuple(map(iri, names or [NIL])))
        case Sequence(()):
            return Call("?", (iri(NIL),))
        case Sequence(inner) | Alternative(inner):
            return Call("/" if isinstance(path, Sequence) else "|", tuple(map(written, inner)))
        case Inverse(single) | Repeat(single):
            return Call(path.mark if isinstance(path, Repeat) else "^", (written(single),))
    return written(path.path if isinstance(path, Without) else link(TYPE))


def spelled_out(path: Path, name: Callable[[str], str]) -> str:
    """As SPARQL writes a path, with each property under the given name."""

    def inner(part: Path) -> str:
        text = spelled_out(part, name)
        return f"({text})" if isinstance(part, Sequence | Alternative) else text

    match path:
        case Sequence(steps) | Alternative(steps):
            return (" / " if isinstance(path, Sequence) else " | ").join(map(inner, steps))
        case Inverse(single):
            return f"^{inner(single)}"
        case Repeat(single, mark):
            return inner(single) + mark
    return " | ".join(map(name, properties(path)))
