"""What a profile asks of a catalogue, whatever format it was written in.

Runs store `Entity` and what it holds, so a field added there needs a default.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from keur.messages import Message
from keur.profiles.elementset import ElementSet
from keur.profiles.termlists import TermList
from keur.rdf import KINDS, Kind

Obligation = Literal["M", "MA", "O"]
Severity = Literal["violation", "warning"]
Level = Literal["error", "warning", "note"]
METHODS = ("U", "S", "Id", "IRI")


@dataclass(frozen=True)
class Constraint:
    """A DCTAP value constraint, such as `pattern` or `picklist`."""

    kind: str
    values: tuple[str, ...]


@dataclass(frozen=True)
class Element:
    """One row of a profile."""

    iri: str
    name: str
    labels: dict[str, str]
    group: str = ""
    obligation: Obligation = "O"
    maximum: int | None = None
    methods: tuple[str, ...] = ()
    node_kinds: tuple[Kind, ...] = ()
    datatypes: tuple[str, ...] = ()
    ranges: tuple[str, ...] = ()
    """Classes that a value may stand for."""
    shapes: tuple[str, ...] = ()
    """Entities that a value should be a record of."""
    term_list: str = ""
    string_scheme: str = ""
    constraint: Constraint | None = None
    required_classes: tuple[str, ...] = ()
    """On an `rdf:type` row: the record has one of these, beside any other."""
    authorities: tuple[str, ...] = ()
    severity: Severity = "violation"
    warn_only: tuple[str, ...] = ()
    flagged: tuple[str, ...] = ()
    may_be_empty: bool = False
    names_record: bool = False

    @property
    def allowed_kinds(self) -> tuple[Kind, ...]:
        """The kinds of value that are right without a further look at the data."""
        kinds = set(self.node_kinds or KINDS)
        if self.datatypes and not self.node_kinds:
            kinds = {"literal"}
        elif self.shapes and not self.node_kinds and not self.methods:
            kinds = {"iri", "blank"}
        if self.methods:
            kinds &= {"iri" if method == "IRI" else "literal" for method in self.methods}
        return tuple(kind for kind in KINDS if kind in kinds)

    @property
    def allows_described_nodes(self) -> bool:
        return bool(self.methods and self.ranges and not self.node_kinds)

    def severity_of(self, check: str) -> Severity:
        return "warning" if check in self.warn_only else self.severity


@dataclass(frozen=True)
class Entity:
    """One table, or DCTAP shape. Without `classes`, its records are what other rows point to."""

    name: str
    labels: dict[str, str]
    classes: tuple[str, ...]
    elements: tuple[Element, ...]
    mandatory_groups: tuple[str, ...] = ()


@dataclass(frozen=True)
class Problem:
    """Something wrong with a profile. With an `error`, the profile cannot be used."""

    level: Level
    file: str
    row: int
    message: Message

    def described(self) -> Message:
        key = "profile.in_row" if self.row else "profile.in_file"
        return Message(key, {"file": self.file, "row": str(self.row), "problem": self.message})


@dataclass(frozen=True)
class Profile:
    name: str
    entities: tuple[Entity, ...]
    element_set: ElementSet
    term_lists: Mapping[str, TermList]
    prefixes: Mapping[str, str]
    problems: tuple[Problem, ...] = ()
    sources: tuple[str, ...] = ()
    vocabularies: tuple[str, ...] = ()
    """With `sources`, what `load_profile` needs to read it again."""

    def entity(self, name: str) -> Entity:
        return next(entity for entity in self.entities if entity.name == name)

    def pointing_to(self, entity: Entity) -> list[tuple[Entity, Element]]:
        return [
            (other, element)
            for other in self.entities
            for element in other.elements
            if entity.name in element.shapes
        ]


def in_language(labels: Mapping[str, str], language: str) -> str:
    return labels.get(language) or labels.get("en") or next(iter(labels.values()), "")
