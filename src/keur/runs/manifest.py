"""What a run's `manifest.json` holds. A new field needs a default, so that older runs open."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal

from keur.messages import Message
from keur.stores.source import Source

FORMAT_VERSION = 1
MANIFEST, PROFILE, QUERIES = "manifest.json", "profile.json", "queries.json"
FINDINGS, TRACED = "findings.parquet", "traced.parquet"

Status = Literal["complete", "incomplete", "empty", "failed"]
Outcome = Literal["passed", "violated", "nothing to check", "failed"]


@dataclass(frozen=True)
class RuleResult:
    id: str
    entity: str
    check: str
    element: str
    row: int | None
    outcome: Outcome
    seconds: float = 0
    cause: Message | None = None
    basis: str = ""
    """A digest of the settings that decide what the rule finds."""
    properties: tuple[str, ...] = ()
    """The spellings of the statements that its suggestions rest on."""
    caveat: str = ""


@dataclass(frozen=True)
class EntityResult:
    name: str
    records: int | None
    """None, here and below, where the query failed."""
    present: tuple[int | None, ...]
    """For each row of the profile, the records that have the element."""


@dataclass(frozen=True)
class Tally:
    rule: int
    element: str
    severity: str
    findings: int
    records: int


@dataclass(frozen=True)
class Totals:
    tallies: tuple[Tally, ...] = ()
    offenders: dict[str, int] = field(default_factory=dict)
    """For each entity, the records with a violation."""


@dataclass(frozen=True)
class Queries:
    """The content of `queries.json`: SPARQL for the spellings that the data used."""

    rules: tuple[str, ...] = ()
    records: dict[str, str] = field(default_factory=dict)
    """For each entity, the pattern that binds ?record to its records."""
    absent: dict[str, tuple[str, ...]] = field(default_factory=dict)
    """For each entity and row, the records without the element."""
    labels: dict[str, tuple[str, ...]] = field(default_factory=dict)
    """For each entity, patterns from a ?record to a ?value that labels it."""


@dataclass(frozen=True)
class Manifest:
    format_version: int
    keur_version: str
    dataset: str
    started: datetime
    seconds: float
    source: Source
    profile: str
    status: Status
    profile_sources: tuple[str, ...] = ()
    vocabularies: tuple[str, ...] = ()
    entities: tuple[EntityResult, ...] = ()
    rules: tuple[RuleResult, ...] = ()
    totals: Totals = field(default_factory=Totals)
    """Before any waiver."""
    problems: tuple[Message, ...] = ()
    """Why there is no verdict."""
    notes: tuple[Message, ...] = ()
    uncovered: tuple[str, ...] = ()
    """Properties in the data that no row looks at."""
    fingerprints: dict[str, str] = field(default_factory=dict)
    """Of the run's other files, to notice damage."""
