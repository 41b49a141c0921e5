"""What a profile asks of a catalogue, whatever format it was written in."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice
from pathlib import PurePath
from textwrap import shorten
from typing import Literal

from keur.constraints.base import AnyConstraint
from keur.constraints.conditions import Condition
from keur.constraints.duplicates import KeyPart
from keur.constraints.shapes import whole_footprint, with_referenced
from keur.constraints.sparql import SparqlConstraint
from keur.evaluation.inference import InferenceRule
from keur.messages import Message, message, some, translated
from keur.profiles.outline import Element, HouseRule, Origin, Outline, Section, Severity, Words
from keur.rdf import Term, abbreviate, is_iri, is_web_address
from keur.sparql import paths, targets
from keur.sparql.footprint import Footprint, Functions, combined, of_properties
from keur.sparql.paths import Path
from keur.sparql.targets import InstancesOf, Selected, Targets
from keur.vocabulary.elementset import ElementSet
from keur.vocabulary.graph import VocabularyGraph

Level = Literal["error", "unchecked", "unenforced", "warning", "note"]
"""With an `error` a profile cannot be used, and with something `unchecked` no run has a verdict.

With an `unenforced` rule of a table, a run can find violations, but never that all conforms.
"""
_MOST_LABELS = 20_000

ALL_DEACTIVATED = "shapes.deactivated"
"""The key of the problem that a profile checks nothing. The standard still has a report for
that.
"""


@dataclass(frozen=True, eq=False)
class Rule:
    check: str
    element: str
    """An element's IRI, a group's name, or nothing for a rule on the whole record."""
    path: Path
    constraint: AnyConstraint
    severity: Severity = "violation"
    row: int | None = None
    """The element's position in its entity."""
    words: Words = field(default_factory=Words)
    settings: str = ""
    """The settings that decide what it finds, to tell a changed rule from a repair."""
    text_only_warns: bool = False
    """A literal that fails it is legal even so, and gets only a warning."""
    origins: tuple[Origin, ...] = ()
    obstacle: Message | None = None
    """Why it cannot be checked on this source."""
    condition: Condition | None = None
    """It holds only for the records that meet this."""
    is_unstated: bool = False
    """No profile states it: keur adds it to a run. It only warns, and no verdict rests on it."""

    @cached_property
    def other_properties(self) -> list[str]:
        """The properties that it looks at, beside those of its own path."""
        parts = [*with_referenced(self.constraint), *filter(None, [self.condition])]
        return [name for each in parts for name in each.other_properties()]

    @cached_property
    def footprint(self) -> Footprint:
        own = of_properties(paths.properties(self.path)) | whole_footprint(self.constraint)
        return own | self.condition.footprint() if self.condition else own


@dataclass(frozen=True, eq=False)
class Presence:
    """How to tell whether a record has an element."""

    path: Path
    stated: Path
    """The element's own values, in any spelling."""
    condition: Condition | None = None
    leads_to: tuple[Targets, ...] = ()
    """The targets of each entity whose shape the profile names for its values."""


@dataclass(frozen=True, eq=False)
class Nesting:
    """A shape as far as it says where to look: its path, and the shapes on the values there."""

    path: Path
    inner: list["Nesting"] = field(default_factory=list, repr=False)
    """These may lead back to it."""


@dataclass(frozen=True, eq=False)
class Entity:
    section: Section
    """Its words: its name, and those of its elements."""
    targets: Targets
    presence: tuple[Presence, ...]
    """One for each element."""
    rules: tuple[Rule, ...]
    label_paths: tuple[Path, ...] = ()
    """The ways to a text that people know a record by, the best first."""
    is_start: bool = True
    """A run in which no start entity has a record is empty."""
    key: Mapping[int, KeyPart] = field(default_factory=dict)
    """The rows that the profile itself names to find duplicates by."""
    off: frozenset[str] = frozenset()
    """The spellings of the elements that a table has switched off, and of their sub-elements."""
    shapes: tuple[Nesting, ...] = ()
    """Of SHACL. A table's nested shapes are entities of their own."""

    @property
    def name(self) -> str:
        return self.section.name

    @property
    def elements(self) -> tuple[Element, ...]:
        return self.section.elements


@dataclass(frozen=True)
class Problem:
    """Something wrong with a profile."""

    level: Level
    file: str
    place: int | str
    """A row's number or a shape's name."""
    message: Message

    def described(self) -> Message:
        if self.message.key == "profile.unreadable":
            # The cause names the file already.
            return self.message
        if not self.place:
            return message("profile.in_file", file=self.file, problem=self.message)
        key = "profile.in_row" if isinstance(self.place, int) else "profile.in_shape"
        return message(key, file=self.file, row=str(self.place), problem=self.message)

    def in_brief(self) -> Message:
        """Its place, and the text that it is about."""
        file, row = PurePath(self.file).name, str(self.place)
        if about := self.message.parameters.get("text") or self.message.parameters.get("shape"):
            return message("profile.in_brief", file=file, row=row, text=about)
        return message("profile.row_of", file=file, row=row)


def _once_per_kind(problems: Iterable[Problem]) -> Iterator[Message]:
    """The first problem of each kind in full, with the number of others and a few of their
    places.
    """
    kinds: dict[tuple[str, object], list[Problem]] = defaultdict(list)
    for each in problems:
        # The remedy for a cell depends on its column.
        column = each.level == "error" and each.message.parameters.get("column")
        kinds[each.message.key, column].append(each)
    for first, *others in kinds.values():
        if not others:
            yield first.described()
            continue
        examples = some(dict.fromkeys(map(_example, others)), 4)
        yield message(
            "run.more_of_kind", problem=first.described(), count=len(others), examples=examples
        )


def _example(problem: Problem) -> str:
    place = str(problem.place or problem.file)
    named = problem.message.parameters
    term = next((named[key] for key in ("term", "text", "column") if named.get(key)), "")
    if term and named.get("near"):
        term = f"{term} → {named['near']}"
    return f"{place} ({shorten(str(term), 70, placeholder='…')})" if term else place


@dataclass(frozen=True, eq=False)
class Profile:
    name: str
    entities: tuple[Entity, ...]
    prefixes: Mapping[str, str]
    problems: tuple[Problem, ...] = ()
    element_set: ElementSet = field(default_factory=ElementSet)
    labels: Mapping[str, dict[str, str]] = field(default_factory=dict)
    """For the classes and terms that the element set does not name."""
    vocabulary: VocabularyGraph = field(default_factory=VocabularyGraph)
    segments: tuple[str, ...] = ()
    """The elements to split the results by, unless the user chooses."""
    inference_rules: tuple[InferenceRule, ...] = ()
    """In the order in which they run."""
    inference_not_run: tuple[InferenceRule, ...] = ()
    """The `sh:rule`s with a part that keur cannot run."""
    functions: Functions = field(default_factory=dict)
    is_standard: bool = False
    """Whether its rules are the standard's, with nothing lenient and nothing added."""
    as_table: Callable[[str], str] | None = None
    """Writes it as DCTAP with a separator, if it is a table."""
    files: tuple[str, ...] = ()
    """Every file that was read."""
    house_rules: tuple[HouseRule, ...] = ()
    without_shape: tuple[Entity, ...] = ()
    """Classes in which a run looks for duplicates only. They are not checked, so they count in no
    figure."""

    @property
    def all_entities(self) -> tuple[Entity, ...]:
        return self.entities + self.without_shape

    def described(self, *levels: Level) -> list[Message]:
        """Its problems of these levels, once for each kind."""
        return list(_once_per_kind(each for each in self.problems if each.level in levels))

    def with_rules(self, change: Callable[[Rule], Rule]) -> "Profile":
        entities = (replace(each, rules=tuple(map(change, each.rules))) for each in self.entities)
        return replace(self, entities=tuple(entities))

    def switched_off(self, entity: Entity) -> frozenset[str]:
        """The properties that the entity does not want checked."""
        own = (each for each in self.house_rules if each.is_off and each.entity == entity.name)
        kept = (name for each in entity.presence for name in paths.properties(each.stated))
        return entity.off.union(each.element for each in own).difference(kept)

    def labels_of(self, iri: str) -> dict[str, str]:
        term = self.element_set.by_spelling.get(iri)
        return term.labels if term and term.labels else self.labels.get(iri, {})

    def elements_called(self, text: str) -> list[str]:
        """The elements that a person means, in any spelling. Any property's IRI will do."""
        bare = text.strip("<> ")
        prefix, _, name = bare.partition(":")
        full = self.prefixes[prefix] + name if name and prefix in self.prefixes else bare
        if is_iri(full) and (is_web_address(full) or full.startswith("urn:")):
            return [] if self.element_set.is_unknown(full) else [self.element_set.canonical(full)]
        sections = tuple(each.section for each in self.entities)
        return Outline(self.name, sections, dict(self.prefixes), {}).elements_called(bare)

    def outline(self, used: Iterable[str] = ()) -> Outline:
        """`used` names further properties and classes whose labels are worth keeping."""
        spelled = {name: None for each in used for name in (each, self.element_set.canonical(each))}
        classes = (
            t.classes for e in self.entities for t in e.targets if isinstance(t, InstancesOf)
        )
        changed = (each.element for each in self.house_rules)
        own = dict(islice(self.labels.items(), _MOST_LABELS))
        own |= {
            name: found
            for name in (*spelled, *(each[0] for each in classes), *changed)
            if (found := self.labels_of(name))
        }
        rules = [rule for entity in self.all_entities for rule in entity.rules]
        sections = tuple(entity.section for entity in self.entities)
        origins = tuple(rule.origins for rule in rules) if self.is_standard else None
        return Outline(
            self.name,
            sections,
            dict(self.prefixes),
            own,
            tuple(rule.words for rule in rules),
            origins,
            self.house_rules,
            tuple(entity.section for entity in self.without_shape),
        )

    @cached_property
    def footprint(self) -> Footprint:
        """All that its targets and rules can see."""
        return combined(
            each
            for entity in self.entities
            for each in (
                *map(targets.footprint_of, entity.targets),
                *(rule.footprint for rule in entity.rules if not rule.is_unstated),
            )
        ).with_bodies(self.functions)

    @property
    def has_own_queries(self) -> bool:
        """Whether any of its targets or rules is a query that its author wrote."""
        own = (
            part
            for entity in self.entities
            for parts in (entity.targets, *(with_referenced(r.constraint) for r in entity.rules))
            for part in parts
        )
        is_written = (isinstance(each, SparqlConstraint | Selected) for each in own)
        return self.is_standard and (bool(self.inference_rules) or any(is_written))

    @cached_property
    def namer(self) -> Callable[[Term], str | Message]:
        return namer(self.labels_of, self.prefixes)


def namer(
    labels_of: Callable[[str], Mapping[str, str]], prefixes: Mapping[str, str]
) -> Callable[[Term], str | Message]:
    def name(term: Term) -> str | Message:
        if term.kind != "iri":
            return Message("word.quoted", {"text": term.text if term.kind == "literal" else "[]"})
        labels = labels_of(term.text)
        return translated(labels) if labels else abbreviate(term.text, prefixes)

    return name
