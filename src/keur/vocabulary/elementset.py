"""An element set: the spellings, hierarchy, inverses and domains of properties and classes."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from keur.rdf import closure


@dataclass(frozen=True)
class Definition:
    iri: str
    name: str = ""
    labels: dict[str, str] = field(default_factory=dict)
    is_class: bool = False
    aliases: tuple[str, ...] = ()
    parents: tuple[str, ...] = ()
    inverses: tuple[str, ...] = ()
    domain: str = ""
    deprecated: bool = False
    replaces: tuple[str, ...] = ()
    """Retired or unconstrained IRIs that are no spelling of this term, but probably mean it."""
    gives_name: bool = False
    """Its value is the text of the node that has it, as a Nomen's string is."""


@dataclass(frozen=True)
class ElementSet:
    definitions: Mapping[str, Definition] = field(default_factory=dict)
    stems: tuple[str, ...] = ()
    """Its namespaces and former ones, without scheme: an undefined IRI there is a mistake."""
    prefixes: Mapping[str, str] = field(default_factory=dict)

    def __or__(self, other: "ElementSet") -> "ElementSet":
        return ElementSet(
            {**self.definitions, **other.definitions},
            tuple(dict.fromkeys(self.stems + other.stems)),
            {**self.prefixes, **other.prefixes},
        )

    @cached_property
    def by_spelling(self) -> Mapping[str, Definition]:
        # An alias that a deprecated term shares with its successor means the successor.
        ordered = sorted(self.definitions.values(), key=lambda term: not term.deprecated)
        aliases = {alias: term for term in ordered for alias in term.aliases}
        return {**aliases, **self.definitions}

    @cached_property
    def classes(self) -> tuple[str, ...]:
        return tuple(term.iri for term in self.definitions.values() if term.is_class)

    @cached_property
    def nearby_pattern(self) -> str:
        """A regular expression, for Python and SPARQL, for IRIs in or near the namespaces."""
        stems = (re.sub(r"([.?*+(){}\[\]|^$\\])", r"\\\1", stem) for stem in self.stems)
        return rf"^(https?://(www\.)?)?({'|'.join(stem.replace('/', '/+') for stem in stems)})"

    def canonical(self, iri: str) -> str:
        term = self.by_spelling.get(iri)
        return term.iri if term else iri

    def spellings(self, iris: Iterable[str]) -> list[str]:
        found = []
        for iri in iris:
            found.append(iri)
            if term := self.definitions.get(iri):
                found += [alias for alias in term.aliases if self.by_spelling[alias] is term]
        return found

    def all_spellings(self, iris: Iterable[str]) -> tuple[str, ...]:
        """Every spelling of these terms and of all below them."""
        return tuple(dict.fromkeys(self.spellings(self.with_descendants(iris))))

    def related(self, classes: Sequence[str]) -> list[str]:
        """These classes, and all above or below them. An element may have any as its domain."""
        return self.with_ancestors(classes) + self.with_descendants(classes)

    def is_unknown(self, iri: str) -> bool:
        is_near = bool(self.stems and re.match(self.nearby_pattern, iri, re.IGNORECASE))
        return is_near and iri not in self.by_spelling

    def with_descendants(self, iris: Iterable[str]) -> list[str]:
        return closure(iris, lambda iri: self._children.get(iri, ()))

    def with_ancestors(self, iris: Iterable[str]) -> list[str]:
        return closure(iris, lambda iri: self._definition(iri).parents)

    def inverses(self, iris: Iterable[str]) -> list[str]:
        return list(dict.fromkeys(to for iri in iris for to in self._definition(iri).inverses))

    def with_domain(self, classes: Iterable[str]) -> list[str]:
        domains = set(self.with_descendants(classes))
        return [term.iri for term in self.definitions.values() if term.domain in domains]

    def _definition(self, iri: str) -> Definition:
        return self.definitions.get(iri) or Definition(iri)

    @cached_property
    def _children(self) -> Mapping[str, list[str]]:
        children = defaultdict(list)
        for term in self.definitions.values():
            for parent in term.parents:
                children[parent].append(term.iri)
        return children
