"""The profiles, element sets and term lists that ship with keur."""

import re
from dataclasses import dataclass, field
from functools import cache, cached_property
from pathlib import Path

import msgspec

from keur.profiles.elementset import Definition, ElementSet
from keur.profiles.termlists import TermList
from keur.resources import PROFILES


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


def names() -> list[str]:
    return sorted(table.stem for table in PROFILES.glob("*/*.csv"))


def table_of(name: str) -> Path:
    return PROFILES / name / f"{name}.csv"


@cache
def indexes() -> tuple[Index, ...]:
    return tuple(_read_index(path) for path in sorted(PROFILES.glob("*/index.json")))


def _read_index(path: Path) -> Index:
    raw = path.read_bytes()
    prefixes = msgspec.json.decode(raw, type=_Prefixes).prefixes
    stems = {prefix.encode(): f'"{stem}'.encode() for prefix, stem in prefixes.items()}
    pieces = re.split(rb'"~(\w+):', raw)
    pieces[1::2] = map(stems.__getitem__, pieces[1::2])
    return msgspec.json.decode(b"".join(pieces), type=Index)
