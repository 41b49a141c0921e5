"""The profiles, element sets and term lists that ship with keur."""

import re
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, reduce
from operator import or_
from pathlib import Path

import msgspec

from keur.system.resources import PROFILES
from keur.vocabulary.elementset import Definition, ElementSet
from keur.vocabulary.termlists import TermList

DEFAULT_PROFILE, THESAURUS = "rdanl", "skos"
UNCONSTRAINED = re.compile(r"\brdau:|rdaregistry\.info/Elements/u/")


@dataclass(frozen=True)
class Index:
    """The content of an `index.json`, in which `~prefix:` abbreviates a namespace."""

    credit: str
    prefixes: dict[str, str]
    stems: tuple[str, ...]
    definitions: tuple[Definition, ...]
    term_lists: tuple[TermList, ...] = field(default=())

    @cached_property
    def element_set(self) -> ElementSet:
        return ElementSet({term.iri: term for term in self.definitions}, self.stems, self.prefixes)


class _Prefixes(msgspec.Struct):
    prefixes: dict[str, str]


@cache
def names() -> tuple[str, ...]:
    return tuple(sorted(table.stem for table in PROFILES.glob("*/*.csv")))


def table_of(name: str) -> Path:
    return PROFILES / name / f"{name}.csv"


@cache
def index_of(name: str) -> Index:
    return _read_index(PROFILES / name / "index.json")


def indexes() -> list[Index]:
    """Those that any table draws on by using one of their terms.

    Tables of every kind have a `skos:prefLabel`, and do not mean all of SKOS by that. So its
    element set is only for the tables that ask for its rules.
    """
    return [index_of(name) for name in names() if name != THESAURUS]


@cache
def all_terms() -> ElementSet:
    return reduce(or_, (index.element_set for index in indexes()))


@cache
def with_unconstrained() -> ElementSet:
    """RDA with its unconstrained properties, each above the elements that it stands for."""
    rda = next(index.element_set for index in indexes() if "rdau" in index.prefixes)
    own = {
        term.iri: list(filter(UNCONSTRAINED.search, term.replaces))
        for term in rda.definitions.values()
    }
    numbered = {iri: tuple(n for n in names if not n.endswith(".en")) for iri, names in own.items()}
    found = {}
    for iri, term in rda.definitions.items():
        found[iri] = replace(term, parents=term.parents + numbered[iri])
        for name in numbered[iri]:
            aliases = tuple(set(own[iri]) - {name}) if len(numbered[iri]) == 1 else ()
            above = tuple(
                n for parent in term.parents for n in numbered.get(parent, ()) if n != name
            )
            short = aliases[0].rpartition("/")[2][:-3] if aliases else term.name
            label = re.sub(r"[A-Z]", lambda capital: f" {capital[0].lower()}", short)
            found.setdefault(
                name, Definition(name, short, {"en": label}, aliases=aliases, parents=above)
            )
    return replace(rda, definitions=found)


def _read_index(path: Path) -> Index:
    raw = path.read_bytes()
    prefixes = msgspec.json.decode(raw, type=_Prefixes).prefixes
    stems = {prefix.encode(): f'"{stem}'.encode() for prefix, stem in prefixes.items()}
    pieces = re.split(rb'"~(\w+):', raw)
    pieces[1::2] = map(stems.__getitem__, pieces[1::2])
    return msgspec.json.decode(b"".join(pieces), type=Index)
