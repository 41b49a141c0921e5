"""What a run's `manifest.json` holds. A new field needs a default, so that older runs open."""

from dataclasses import dataclass, field
from datetime import datetime
from fractions import Fraction
from typing import Literal

import msgspec

from keur.links.authority import LinkCounts
from keur.messages import Message
from keur.runs.job import Job
from keur.sources.source import Source
from keur.sparql.paths import Path, Route
from keur.sparql.targets import Targets
from keur.stores.protocol import UpdateTargets

FORMAT_VERSION = 5
MANIFEST, PROFILE, QUERIES = "manifest.json", "profile.json", "queries.json"
FINDINGS, TRACED, SEGMENTS = "findings.parquet", "traced.parquet", "segments.parquet"

Status = Literal["complete", "incomplete", "empty", "failed", "sample"]
Outcome = Literal["passed", "violated", "nothing to check", "failed"]


class RuleResult(msgspec.Struct, frozen=True):
    id: str
    entity: str
    check: str
    element: str
    row: int | None
    outcome: Outcome
    seconds: float = 0
    cause: Message | None = None
    digest: str = msgspec.field(default="", name="basis")
    """A digest of the settings that decide what the rule finds."""
    properties: tuple[str, ...] = ()
    """The spellings of the statements that its suggestions rest on."""
    caveat: str = ""
    action: str = ""
    """What the plan did with it."""
    number: int = 0
    """Its position among the run's rules."""
    routes: tuple[Route, ...] = ()
    """In place of `properties`, if a value may also be stated on a node such as a Nomen."""
    is_unstated: bool = False
    """keur has added it to the profile's own rules, and no verdict rests on it."""


@dataclass(frozen=True)
class EntityResult:
    name: str
    records: int | None
    """None, here and below, where the query failed."""
    present: tuple[int | None, ...]
    """For each row of the profile, the records that have the element."""
    applicable: tuple[int | None, ...] = ()
    """For each row, the records that it applies to."""
    spellings: tuple[dict[str, int], ...] = ()
    """For each row, the records by the spelling or sub-element that they use."""
    definition: str = ""
    """A digest of what makes a record one of this entity, to tell a changed profile from a loss."""
    row_definitions: tuple[str, ...] = ()
    """For each row, a digest of what makes a record have the element."""
    unchecked: dict[str, int] | None = None
    """For each property that none of its rules looks at, the records that use it."""
    population: int | None = None
    """In a quick look, all of the entity's records. The other figures are then of the sample."""


@dataclass(frozen=True)
class Decline:
    """Fewer records than in an earlier run, or a smaller share of them with an element."""

    entity: str
    """Empty for the dataset as a whole."""
    element: str
    """Empty for the entity's records themselves."""
    before: tuple[int, int]
    """A part and its whole. For records, the whole is the earlier number, here and in `after`."""
    after: tuple[int, int]

    @property
    def points(self) -> Fraction:
        return 100 * (Fraction(*self.before) - Fraction(*self.after))


Counted = tuple[str, str, str]
"""An entity and an element as in a `Decline`, with their definition."""


@dataclass(frozen=True)
class Level:
    counted: Counted
    share: tuple[int, int]


@dataclass(frozen=True)
class Tally:
    rule: int
    element: str
    severity: str
    findings: int
    records: int
    first: int | None = None
    """The records for which this is the first rule of its element and severity that they break."""


@dataclass(frozen=True)
class Totals:
    tallies: tuple[Tally, ...] = ()
    offenders: dict[str, int] = field(default_factory=dict)
    """For each entity, the records with a violation."""
    by_violations: dict[str, tuple[int, int, int]] | None = None
    """For each entity, the records with one violation, with two, and with more."""
    distinct_offenders: int = 0
    """The records with a violation, each once however many entities it is in."""


@dataclass(frozen=True)
class Segment:
    entity: str
    """Empty for all entities together. That is stored only if some of them share records."""
    by: str
    value: str
    records: int
    through_links: bool = False
    """Whether the entity's records take their segment from those that link to them."""


@dataclass(frozen=True)
class LoggedQuery:
    step: str
    query: str
    rows: int
    seconds: float


@dataclass(frozen=True)
class EntityPaths:
    """How to ask a source about an entity's records, in the spellings that it used."""

    targets: Targets
    present: tuple[Path, ...]
    stated: tuple[Path, ...]
    labels: tuple[Path, ...]


@dataclass(frozen=True)
class Queries:
    """The content of `queries.json`: SPARQL for the spellings that the data used."""

    rules: tuple[str, ...] = ()
    asked: tuple[LoggedQuery, ...] = ()
    entities: dict[str, EntityPaths] = field(default_factory=dict)


@dataclass(frozen=True)
class Manifest:
    format_version: int
    keur_version: str
    job: Job
    """What was asked for, in its public form."""
    started: datetime
    seconds: float
    profile: str
    """The profile's name."""
    status: Status
    entities: tuple[EntityResult, ...] = ()
    rules: tuple[RuleResult, ...] = ()
    totals: Totals = field(default_factory=Totals)
    """Before any waiver."""
    problems: tuple[Message, ...] = ()
    """Why there is no verdict."""
    unenforced: tuple[Message, ...] = ()
    """The rules of a table that did not run. Without violations, they leave no verdict."""
    notes: tuple[Message, ...] = ()
    uncovered: tuple[str, ...] = ()
    """Properties in the data that no row looks at."""
    unchecked_classes: dict[str, int] = field(default_factory=dict)
    """For each class, the instances that no shape checked."""
    profile_files: tuple[str, ...] = ()
    segments: tuple[Segment, ...] = ()
    links: tuple[LinkCounts, ...] = ()
    update_targets: UpdateTargets = "both"
    unread_pages: tuple[str, ...] = ()
    """The pages that the data points to as its sequel, and that were not read."""
    gaps: tuple[Message, ...] = ()
    """What else the verdict does not cover, such as records that were announced and not sent."""
    declines: tuple[Decline, ...] = ()
    """Against the highest level since a loss was last accepted.

    Each run hands that level on to the next, so that it outlasts the run that reached it.
    """
    levels_set_aside: tuple[Level, ...] = ()
    """The highest levels of what this run did not count, handed on in the same way. So one run with
    another profile does not make keur forget a loss.
    """
    records: int | None = None
    """Each record once. Runs before format 5 did not count that."""
    folded_records: int | None = None
    """The same, in only the entities that pages show as one group."""
    empty_graphs: tuple[str, ...] = ()
    """The graphs that were asked for, and that hold nothing."""
    fitting_profile: str = ""
    """The built-in profile that knows more of the data's terms, if one does."""
    source_fingerprint: str = ""
    """Of the files that were checked. Empty for an endpoint."""
    sample: int = 0
    """How many records of each entity a quick look was asked to check."""
    engine: str = ""
    """The embedded engine that answered. Empty for an endpoint, and in earlier releases."""
    split_by: tuple[str, ...] = ()
    """The job's `by`, as the segments name it. Empty where the profile chose the segments."""
    unreadable: tuple[Message, ...] = ()
    """The files and harvested records that were left out. They too leave no verdict."""
    fingerprints: dict[str, str] = field(default_factory=dict)
    """Of the run's other files, to notice damage."""

    @property
    def dataset(self) -> str:
        return self.job.dataset

    @property
    def source(self) -> Source:
        return self.job.source
