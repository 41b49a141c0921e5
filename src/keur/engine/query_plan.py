"""The plan: which rules need a query, given the survey and the counts. Making it needs no store."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from keur.catalogue.counts import Counts
from keur.catalogue.scope import Scope
from keur.catalogue.session import Session
from keur.catalogue.survey import Survey
from keur.catalogue.values import PathValues
from keur.checks import CHECKS
from keur.constraints.cardinality import MinCount
from keur.constraints.conditions import Conditional
from keur.profiles.model import Entity, Presence, Profile, Rule
from keur.rdf import local_name
from keur.sparql import paths
from keur.sparql.paths import NOWHERE, Path
from keur.sparql.targets import Targets

Action = Literal["ask", "counted", "unused", "no_records", "obstructed"]
"""Selecting for offenders; or none is possible, by the counts, for want of values or of records."""


class EntityRecords(NamedTuple):
    """An entity's records in one catalogue."""

    targets: Targets
    records: int
    counts: Counts | None = None


@dataclass(frozen=True)
class Step:
    id: str
    entity: int
    rule: Rule
    path: Path
    """In the spellings that these records use."""
    action: Action


@dataclass(frozen=True)
class Completeness:
    entity: int
    row: int
    path: Path
    present: int | None
    """If the counts tell."""
    by_step: int | None
    """The step that finds the records without the element, which spares a count."""


@dataclass(frozen=True)
class QueryPlan:
    members: tuple[EntityRecords, ...]
    steps: tuple[Step, ...]
    completeness: tuple[Completeness, ...]

    def __str__(self) -> str:
        return "\n".join(f"{step.action:10} {step.id}" for step in self.steps)

    def path_values(self, session: Session, entity: int, path: Path) -> PathValues:
        return path_values(session, self.members[entity], path)


def make_plan(profile: Profile, survey: Survey, members: Sequence[EntityRecords]) -> QueryPlan:
    session = Session(survey)
    steps = []
    for name, at, rule in identified(profile):
        values = path_values(session, members[at], rule.path)
        steps.append(Step(name, at, rule, values.path, _action(rule, values, members[at])))
    completeness = (
        each
        for at, entity in enumerate(profile.entities)
        for each in _completeness(session, at, entity, members[at], steps)
    )
    return QueryPlan(tuple(members), tuple(steps), tuple(completeness))


def identified(profile: Profile) -> Iterator[tuple[str, int, Rule]]:
    """The rules in the profile's order, each with an id such as `Work/P10088/missing`."""
    taken: Counter[str] = Counter()
    for at, entity in enumerate(profile.entities):
        for rule in entity.rules:
            is_group = CHECKS[rule.check].is_about_group
            name = rule.element if is_group else local_name(rule.element).rstrip(">")
            wanted = "/".join(filter(None, [entity.name, name, rule.check]))
            taken[wanted] += 1
            yield wanted if taken[wanted] == 1 else f"{wanted}~{taken[wanted]}", at, rule


def path_values(session: Session, members: EntityRecords, path: Path) -> PathValues:
    used = session.narrowed(path)
    return PathValues(
        Scope.of(session, members.targets),
        members.counts.narrowed(used) if members.counts else used,
        members.counts,
    )


def _action(rule: Rule, values: PathValues, members: EntityRecords) -> Action:
    if rule.obstacle:
        return "obstructed"
    if not members.records:
        return "no_records"
    if rule.constraint.can_fail(values):
        return "ask"
    return "unused" if values.session.narrowed(rule.path) == NOWHERE else "counted"


def _completeness(
    session: Session, at: int, entity: Entity, members: EntityRecords, steps: list[Step]
) -> Iterator[Completeness]:
    own_steps = [(index, step) for index, step in enumerate(steps) if step.entity == at]
    for row, presence in enumerate(entity.presence):
        values = path_values(session, members, presence.path)
        finders = (
            index
            for index, step in own_steps
            if (step.rule.row, step.path) == (row, values.path)
            and _finds_the_lacking(step.rule, presence.condition and presence.condition.words)
        )
        yield Completeness(
            at, row, values.path, _present(members, presence, values), next(finders, None)
        )


def _present(members: EntityRecords, presence: Presence, values: PathValues) -> int | None:
    """How many records have an element, if the counts tell."""
    if not members.records:
        return 0
    if presence.condition:
        return None
    if values.path == NOWHERE:
        return 0
    return None if values.lacking is None else members.records - values.lacking


def _finds_the_lacking(rule: Rule, condition: object) -> bool:
    own = rule.constraint
    inner, words = (
        (own.constraint, own.condition.words) if isinstance(own, Conditional) else (own, None)
    )
    return (
        isinstance(inner, MinCount)
        and inner.count == 1
        and words == condition
        and not paths.is_walked(rule.path)
    )
