"""The query plan: which rules and counts still need work once the data has been surveyed."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from keur.checks import CHECKS
from keur.constraints.cardinality import MinCount
from keur.constraints.thesaurus import NoOrphan
from keur.evaluation.records import Records, Way
from keur.profiles.model import Presence, Profile, Rule
from keur.rdf import local_name
from keur.sparql.paths import NOWHERE, Path

Action = Literal["ask", "counted", "unused", "no_records", "obstructed"]
"""What is done about a rule. Only with `ask` are its offenders looked for.

With `counted`, the counts show that there are none. With `unused`, the data does not use the
element, and with `no_records` the entity has no records. An `obstructed` rule cannot be checked.
"""


@dataclass(frozen=True)
class Step:
    id: str
    entity: int
    rule: Rule
    path: Path
    """In the spellings that the data uses."""
    action: Action


@dataclass(frozen=True)
class Completeness:
    entity: int
    row: int
    present: int | None
    """How many records have the element, if that is known already."""
    by_step: int | None
    """The step that finds the records without the element, which spares a count."""


@dataclass(frozen=True)
class QueryPlan:
    members: tuple[Records, ...]
    steps: tuple[Step, ...]
    completeness: tuple[Completeness, ...]
    all_members: tuple[Records, ...]
    """Also those of the classes without a shape, which follow the profile's own."""


def make_plan(profile: Profile, way: Way, members: Sequence[Records]) -> QueryPlan:
    steps = []
    for name, entity, rule in identified(profile):
        path = way.session.as_used(rule.path)
        steps.append(Step(name, entity, rule, path, _action(rule, path, members[entity], way)))
    finders = {
        (step.entity, step.rule.row, step.path, _words_of(step.rule)): number
        for number, step in reversed(list(enumerate(steps)))
        if way.takes_shortcuts and _finds_the_lacking(step.rule)
    }
    completeness = (
        Completeness(
            entity,
            row,
            _present(members[entity], presence),
            finders.get((entity, row, way.session.as_used(presence.path), _words_of(presence))),
        )
        for entity, each in enumerate(profile.entities)
        for row, presence in enumerate(each.presence)
    )
    return QueryPlan(
        tuple(members[: len(profile.entities)]), tuple(steps), tuple(completeness), tuple(members)
    )


def identified(profile: Profile) -> Iterator[tuple[str, int, Rule]]:
    """The rules in the profile's order, each with an id such as `Work/P10088/missing`."""
    taken: Counter[str] = Counter()
    for position, entity in enumerate(profile.all_entities):
        for rule in entity.rules:
            is_group = CHECKS[rule.check].is_about_group
            name = rule.element if is_group else local_name(rule.element).rstrip(">")
            wanted = "/".join(filter(None, [entity.name, name, rule.check]))
            taken[wanted] += 1
            yield wanted if taken[wanted] == 1 else f"{wanted}~{taken[wanted]}", position, rule


def _action(rule: Rule, path: Path, records: Records, way: Way) -> Action:
    if rule.obstacle:
        return "obstructed"
    if not records.size:
        return "no_records"
    constraint = rule.constraint
    if isinstance(constraint, NoOrphan) and way.session.as_used(constraint.hierarchy) == NOWHERE:
        return "unused"
    if records.may_fail(rule.path, constraint):
        return "ask"
    return "unused" if path == NOWHERE else "counted"


def _present(records: Records, presence: Presence) -> int | None:
    if not records.size:
        return 0
    return None if presence.condition else records.known_having(presence.path)


def _finds_the_lacking(rule: Rule) -> bool:
    return isinstance(rule.constraint, MinCount) and rule.constraint.count == 1


def _words_of(conditional: Rule | Presence) -> str:
    """Equal conditions are different objects, so they are compared by their words."""
    return repr(conditional.condition and conditional.condition.words)
