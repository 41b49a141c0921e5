"""Targets: which nodes are records. Runs store these, so a new field needs a default."""

from collections.abc import Iterable
from functools import lru_cache

from msgspec import Struct

from keur.rdf import NIL, SUBCLASS, Term, iri
from keur.sparql import paths, tree
from keur.sparql.footprint import Footprint, of_properties, of_query
from keur.sparql.parsing import THIS, parsed
from keur.sparql.paths import NOWHERE, Path, Usage
from keur.sparql.tree import Filter, GraphPattern, Select, Values, Var, call
from keur.sparql.writer import is_writable


class InstancesOf(Struct, frozen=True, tag=True):
    classes: tuple[str, ...]


class SubjectsOf(Struct, frozen=True, tag=True):
    path: Path


class ValuesOf(Struct, frozen=True, tag=True):
    """The values of a path on the `owners`, or on anything if there are none."""

    path: Path
    owners: "tuple[Target, ...]" = ()
    only_nodes: bool = False


class Named(Struct, frozen=True, tag=True):
    """Whether the data mentions them or not."""

    nodes: tuple[Term, ...]


class Untyped(Struct, frozen=True, tag=True):
    """Subjects that use one of the properties, and have none of the classes."""

    properties: tuple[str, ...]
    classes: tuple[str, ...]
    namespaces: tuple[str, ...] = ()
    """These stand in for their thousands of properties where the data was not surveyed."""
    found: tuple[str, ...] = ()
    """The subjects themselves, if they are few. Naming them is far quicker than finding them."""


class Selected(Struct, frozen=True, tag=True):
    """The values of `?this` in an author's query, which is kept as text so that runs can store
    it.
    """

    query: str


Target = InstancesOf | SubjectsOf | ValuesOf | Named | Untyped | Selected
Targets = tuple[Target, ...]


def as_used(targets: Iterable[Target], usage: Usage) -> Targets:
    """In only the spellings that the data uses, and without those that can have no record."""
    return tuple(filter(None, (_as_used(each, usage) for each in targets)))


def _as_used(target: Target, usage: Usage) -> Target | None:
    match target:
        case InstancesOf(classes):
            return InstancesOf(used) if (used := usage.below(classes)) else None
        case SubjectsOf(path):
            return None if (left := paths.as_used(path, usage)) == NOWHERE else SubjectsOf(left)
        case ValuesOf(path, owners, only_nodes):
            left, used_owners = paths.as_used(path, usage), as_used(owners, usage)
            is_lost = left == NOWHERE or (owners and not used_owners)
            return None if is_lost else ValuesOf(left, used_owners, only_nodes)
        case Untyped(properties, classes, namespaces):
            used = usage.used(properties)
            stems = namespaces if used == properties else ()
            return Untyped(used, usage.below(classes), stems) if used else None
    return target


def listed_nodes(targets: Targets) -> tuple[Term, ...] | None:
    """The nodes themselves, if the only target lists them."""
    return targets[0].nodes if len(targets) == 1 and isinstance(targets[0], Named) else None


def pattern(targets: Iterable[Target], node: Var = tree.RECORD) -> GraphPattern:
    """Binds a variable to the records, some perhaps more than once."""
    return tree.union(_pattern(each, node) for each in targets)


def each_once(targets: Targets, node: Var = tree.RECORD) -> GraphPattern:
    """Binds a variable to each record once."""
    found = pattern(targets, node)
    return found if listed_nodes(targets) is not None else tree.select_distinct(node, found)


def _pattern(target: Target, node: Var) -> GraphPattern:
    match target:
        case InstancesOf(classes):
            return tree.typed(node, classes)
        case SubjectsOf(path):
            return tree.select_distinct(node, paths.pattern(path, node, node + "Value"))
        case ValuesOf(path, owners, only_nodes):
            owner = node + "Owner"
            is_node = call("&&", *(call("!", each) for each in _no_node(node)))
            return tree.select_distinct(
                node,
                tree.join(
                    paths.pattern(path, owner, node),
                    pattern(owners, owner) if owners else tree.ANYTHING,
                    Filter(is_node) if only_nodes else tree.ANYTHING,
                ),
            )
        case Selected():
            select = _renamed(query_of(target), node)
            return tree.select_distinct(node, tree.join(select, Filter(call("BOUND", node))))
        case Named(nodes):
            writable = tuple(filter(is_writable, nodes))
            return Values(node, writable) if writable else tree.NOTHING
    if target.found:
        # Virtuoso gives no rows at all for a union with a branch that is only VALUES.
        named = Values(node, tuple(map(iri, target.found)))
        return tree.select_distinct(node, tree.join(named, tree.described(node)))
    rest = [name for name in target.properties if not name.startswith(target.namespaces)]
    uses = [tree.stated(node, rest, node + "Value")]
    if target.namespaces:
        is_inside = Filter(tree.starts_with(node + "Property", target.namespaces))
        uses.append(tree.join(tree.described(node), is_inside))
    # Virtuoso can lose rows if the MINUS is inside the subquery.
    without_class = tree.minus(tree.typed(node, target.classes))
    return tree.Union((tree.join(tree.select_distinct(node, tree.union(uses)), without_class),))


@lru_cache(maxsize=1000)
def query_of(target: Selected) -> Select:
    return tree.authored(parsed(target.query, {}).select)


def footprint_of(target: Target) -> Footprint:
    match target:
        case InstancesOf(classes):
            return Footprint(frozenset([SUBCLASS]), frozenset(classes))
        case SubjectsOf(path) | ValuesOf(path):
            return of_properties(paths.properties(path))
        case Selected():
            return of_query(query_of(target))
        case Named():
            return Footprint()
    return Footprint(is_everything=True)


def _renamed(query: Select, node: Var) -> Select:
    """The author's other variables get names that none of keur's own queries uses."""

    def change(part: object) -> Var | None:
        if not isinstance(part, Var):
            return None
        return node if part == THIS else Var(f"target_{part.name}")

    return tree.rewritten(query, change)


def _no_node(node: Var) -> list[tree.Expression]:
    return [call("isLiteral", node), tree.is_the_iri(node, NIL)]
