"""The graph patterns that rules share: what a record is, and what a value is."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from keur import sparql
from keur.checks.usage import ALL_KINDS, Untyped, Usage
from keur.profiles.model import Element, Entity, Profile
from keur.rdf import NIL

# The white space of Unicode, spelled out because stores disagree about `\s`.
_WIDE_SPACES = (0x85, 0xA0, 0x1680, *range(0x2000, 0x200B), 0x2028, 0x2029, 0x202F, 0x205F, 0x3000)
SPACE = "( |\\t|\\n|\\r|" + "|".join(f"\\u{code:04X}" for code in (0xB, 0xC, *_WIDE_SPACES)) + ")"
# Virtuoso's REGEX misses these characters in a STR(); its REPLACE does not.
IS_EMPTY = f'(REPLACE(STR(?value), "^{SPACE}+", "") = "")'
_FEW = 6


@dataclass(frozen=True)
class Path:
    """The properties by which a record has a value, and those by which a value points at it."""

    forward: Sequence[str]
    backward: Sequence[str] = ()

    def __bool__(self) -> bool:
        return bool(self.forward or self.backward)


class Patterns:
    def __init__(self, profile: Profile, usage: Usage) -> None:
        self.profile = profile
        self.usage = usage
        self._terms = profile.element_set

    def used(self, properties: Iterable[str]) -> list[str]:
        spellings = dict.fromkeys(self._terms.spellings(properties))
        return [each for each in spellings if each in self.usage.properties]

    def used_classes(self, classes: Iterable[str]) -> list[str]:
        """The spellings of these classes and their subclasses."""
        spellings = dict.fromkeys(self._terms.spellings(self._terms.with_descendants(classes)))
        return [each for each in spellings if each in self.usage.classes]

    @cached_property
    def known_classes(self) -> list[str]:
        return self.used_classes(self._terms.classes)

    def kinds(self, properties: Iterable[str]) -> set[str]:
        return {kind for name in properties for kind in self.usage.properties.get(name, ALL_KINDS)}

    def relevant_properties(self) -> list[str]:
        rows = (element.iri for entity in self.profile.entities for element in entity.elements)
        return self.used(self._terms.with_descendants(rows))

    def present(self, element: Element) -> Path:
        family = self._terms.with_descendants([element.iri])
        inverses = self._terms.with_descendants(self._terms.inverses(family))
        return Path(self.used(family), self.used(inverses))

    def counted(self, element: Element) -> Path:
        return Path(self.used([element.iri]), self.used(self._terms.inverses([element.iri])))

    def judged(self, entity: Entity, element: Element) -> list[str]:
        other_rows = {other.iri for other in entity.elements} - {element.iri}
        family = self._terms.with_descendants([element.iri])
        return self.used(name for name in family if name not in other_rows)

    def values(self, path: Path, without_nil: bool = False) -> str:
        """Binds ?record to each ?value that it has. An empty literal is no value."""
        forward = sparql.lines(
            stated("?record", path.forward, "?value"),
            sparql.where(f"!isLiteral(?value) || !{IS_EMPTY}")
            if "empty" in self.kinds(path.forward)
            else "",
            sparql.where(f"!sameTerm(?value, <{NIL}>)") if without_nil else "",
        )
        # Virtuoso can ignore `!sameTerm` here.
        backward = sparql.lines(
            stated("?value", path.backward, "?record"), "FILTER(?value != ?record)"
        )
        return sparql.union([forward if path.forward else "", backward if path.backward else ""])

    def records(self, entity: Entity, variable: str = "?record", via: Sequence[str] = ()) -> str:
        """Binds a variable to the entity's records, some perhaps more than once."""
        if not entity.classes:
            return self._pointed_at(entity, variable, (*via, entity.name))
        classes = self.used_classes(entity.classes)
        role = variable[1:]
        if untyped := self.usage.untyped.get(entity.name):
            return sparql.union([typed(variable, classes, role), self.untyped(untyped, variable)])
        return typed(variable, classes or entity.classes, role)

    def untyped(self, untyped: Untyped, variable: str) -> str:
        if untyped.iris:
            # Virtuoso gives no rows at all for a union with a branch that is only VALUES.
            named = sparql.values(variable, [sparql.iri(each) for each in untyped.iris])
            body = sparql.lines(named, f"{variable} {variable}Element {variable}Value .")
            return _once(variable, body)
        by_namespace = sparql.lines(
            f"{variable} {variable}Element {variable}Value .",
            sparql.where(sparql.starts_with(f"{variable}Element", untyped.namespaces)),
        )
        by_name = stated(variable, untyped.properties, f"{variable}Value")
        uses = sparql.union([by_namespace if untyped.namespaces else "", by_name])
        # Virtuoso can lose rows if the MINUS is inside the subquery.
        return sparql.block("", sparql.lines(_once(variable, uses), self.without_class(variable)))

    def without_class(self, variable: str) -> str:
        known = self.known_classes
        return sparql.block("MINUS", typed(variable, known, "known")) if known else ""

    def _pointed_at(self, entity: Entity, variable: str, via: Sequence[str]) -> str:
        owner = f"{variable}Owner"
        links = (
            sparql.lines(
                stated(owner, self.judged(other, element) or [element.iri], variable),
                # A chain back to a shape on the way has no end, so there any subject will do.
                "" if other.name in via else self.records(other, owner, via),
            )
            for other, element in self.profile.pointing_to(entity)
        )
        is_node = f"!isLiteral({variable}) && !sameTerm({variable}, <{NIL}>)"
        body = sparql.lines(sparql.union(links), sparql.where(is_node))
        return _once(variable, body)


def _once(variable: str, pattern: str) -> str:
    return sparql.block("", sparql.block(f"SELECT DISTINCT {variable} WHERE", pattern))


def stated(subject: str, properties: Sequence[str], value: str) -> str:
    names = [sparql.iri(each) for each in properties]
    if len(names) <= _FEW:
        return sparql.union(f"{subject} {name} {value} ." for name in names)
    # Lists that share a variable are joined on it, and Virtuoso trips even over a hidden one.
    first = re.sub(r".*[/#]|\W", "", properties[0], flags=re.ASCII)
    variable = f"{subject}_{first}_{value[1:]}"
    return sparql.lines(sparql.values(variable, names), f"{subject} {variable} {value} .")


def typed(subject: str, classes: Sequence[str], role: str) -> str:
    """`role` names the variable for a long list. Lists that share one would be joined on it."""
    names = [sparql.iri(each) for each in classes]
    if len(names) <= _FEW:
        return sparql.union(f"{subject} a {name} ." for name in names)
    variable = f"?{role}Class"
    return sparql.lines(sparql.values(variable, names), f"{subject} a {variable} .")
