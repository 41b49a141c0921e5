"""A profile's words: all that a run keeps of it. A field added here needs a default."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from keur.messages import Message, Parameter
from keur.rdf import Term, abbreviate, local_name
from keur.sparql.paths import Path

Obligation = Literal["M", "MA", "R", "O"]
"""Mandatory, mandatory if applicable, recommended or optional."""
Severity = Literal["violation", "warning"]
_IN_BRACKETS = re.compile(r"<([A-Za-z][\w+.-]*:[^<>]*)>")
SUBJECTS_OF, VALUES_OF = "subjects of ", "values of "
"""How the name of an entity starts if its target is a property."""
NONE = "(none)"
"""In a house rule, this empties the profile's cell."""


@dataclass(frozen=True)
class Words:
    """What a rule and its findings are worded from."""

    key: str = ""
    """Chooses the sentences, where the check's own do not fit."""
    details: dict[str, Parameter] = field(default_factory=dict)
    own: Message | None = None
    """The profile's own sentence for a finding."""
    condition: str | Message = ""


@dataclass(frozen=True)
class Origin:
    """How the standard's report names a rule's results."""

    shape: Term
    component: str
    severity: str
    path: Path | None = None
    constraint: Term | None = None
    messages: tuple[Term, ...] = ()
    key: str = ""
    """The same for each target of one shape, whose results the report gives once."""


@dataclass(frozen=True)
class Element:
    iri: str
    """For a path of several steps, the path as SPARQL writes it."""
    name: str
    labels: dict[str, str]
    group: str = ""
    obligation: Obligation = "O"
    facts: dict[str, Parameter] = field(default_factory=dict)
    """Its `maximum`, `methods`, `range` and `values`, for the profile's page."""
    remark: dict[str, str] = field(default_factory=dict)
    is_remark_checked: bool = False
    condition: str | Message = ""
    """Which records its completeness is counted over, if not all."""


@dataclass(frozen=True)
class Section:
    """The words of one entity."""

    name: str
    labels: dict[str, str]
    elements: tuple[Element, ...]
    mandatory_groups: tuple[str, ...] = ()


@dataclass(frozen=True)
class HouseRule:
    """What one row of the house rules changes, and where that row stands."""

    entity: str
    element: str
    """An element, a group, or nothing for the entity as a whole."""
    cells: dict[str, str]
    """By their column. How many values there may be is always under the same columns."""
    note: dict[str, str]
    was: Element | None
    """The element as the profile itself has it."""
    sheet: str
    row: int
    is_added: bool = False
    """Whether the profile itself lacks the element or the entity."""
    allowed: tuple[str, ...] = ()
    """The values of its picklist, as they were written."""

    @property
    def is_off(self) -> bool:
        """With a condition, only one of the element's rows is."""
        return self.cells == {"obligation": "off"}


@dataclass(frozen=True)
class Outline:
    name: str
    entities: tuple[Section, ...]
    prefixes: dict[str, str]
    labels: dict[str, dict[str, str]]
    """Labels by language, for the classes, terms, groups and elements that have no row."""
    words: tuple[Words, ...] = ()
    """One for each rule, as are the `origins` of a SHACL profile."""
    origins: tuple[tuple[Origin, ...], ...] | None = None
    house_rules: tuple[HouseRule, ...] = ()
    without_shape: tuple[Section, ...] = ()
    """Classes that have findings on duplicates, and that count in no figure."""

    @property
    def all_entities(self) -> tuple[Section, ...]:
        return self.entities + self.without_shape

    def entity(self, name: str) -> Section:
        return next(entity for entity in self.all_entities if entity.name == name)

    @property
    def folded(self) -> list[str]:
        """The entities that a shape finds by a property. Pages show them as one group."""
        names = (each.name for each in self.entities if self.origins is not None)
        return [name for name in names if name.startswith((SUBJECTS_OF, VALUES_OF))]

    def short(self, iri: str) -> str:
        return with_short_iris(iri, self.prefixes)

    def elements_called(self, text: str) -> list[str]:
        """The IRIs or groups that a person means by a name, a label, a CURIE or an IRI."""
        found = []
        for entity in self.all_entities:
            found += [group for group in entity.mandatory_groups if group.lower() == text.lower()]
            for row in entity.elements:
                # A waiver or a threshold may go by a label that a house rule has replaced.
                before = (each.was for each in self.house_rules if each.element == row.iri)
                if any(self._is_called(each, text) for each in (row, *before) if each):
                    found.append(row.iri)
        return list(dict.fromkeys(found))

    def switched_off(self, text: str) -> HouseRule | None:
        """The house rule that has taken away the element with this name."""
        off = (each for each in self.house_rules if each.is_off)
        return next((each for each in off if each.was and self._is_called(each.was, text)), None)

    def _is_called(self, row: Element, text: str) -> bool:
        names = (row.iri, row.name, self.short(row.iri), local_name(row.iri), *row.labels.values())
        return text.lower() in map(str.lower, names)


def with_short_iris(element: str, prefixes: Mapping[str, str]) -> str:
    """Also of a path, which has its IRIs in angle brackets. Any other text stays as it is."""
    if "<" in element:
        return _IN_BRACKETS.sub(lambda each: abbreviate(each[1], prefixes), element)
    return abbreviate(element, prefixes)
