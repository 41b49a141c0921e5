"""The first questions of a run: the survey, and one scan of each entity's records."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

from msgspec import structs

from keur.engine import survey
from keur.engine.counts import Counts, Use
from keur.engine.plan import Members
from keur.engine.scope import Data
from keur.profiles.model import Entity, Profile
from keur.sparql import queries, targets, tree
from keur.sparql.targets import InstancesOf, Targets, Untyped
from keur.sparql.writer import is_writable
from keur.stores.protocol import QueryError, number
from keur.system.threads import in_parallel

NAMED_UNTYPED = 200


def take_survey(data: Data, profile: Profile, workers: int) -> list[Members]:
    """Sets the data's survey, and returns each entity's records."""
    with data.step("survey"):
        found = survey.classes_in(data.select, profile.background.subclasses)
    data.survey = replace(
        found, keeps_datatypes=data.store.keeps_datatypes, has_vocabulary=bool(profile.background)
    )

    def finish_survey() -> None:
        with data.step("survey"):
            properties, length = survey.properties_in(data.select, data.store.is_remote)
        data.survey = replace(data.survey, properties=properties, length=length)

    def start_on(entity: Entity) -> None:
        with data.step(f"{entity.name}/counts"):
            _counts(data, _typed(data, entity))

    # The records of a class can be scanned while the survey goes on.
    early = [
        each
        for each in profile.entities
        if all(isinstance(t, InstancesOf | Untyped) for t in each.targets)
    ]
    tasks: list[Callable[[], None]] = [finish_survey, *(partial(start_on, each) for each in early)]
    for _ in in_parallel(lambda task: task(), tasks, workers):
        pass
    members = dict(in_parallel(partial(_members, data), profile.entities, workers))
    return [members[entity] for entity in profile.entities]


def _typed(data: Data, entity: Entity) -> Targets:
    return targets.narrowed(
        (each for each in entity.targets if not isinstance(each, Untyped)), data.survey
    )


def _members(data: Data, entity: Entity) -> Members:
    with data.step(f"{entity.name}/counts"):
        found = _typed(data, entity)
        for each in targets.narrowed(entity.targets, data.survey):
            if isinstance(each, Untyped):
                found += _untyped(data, each, _counts(data, _typed(data, entity)))
        return Members(found, _records(data, found), _counts(data, found))


def _untyped(data: Data, target: Untyped, typed: Counts | None) -> Targets:
    """Only a property with statements beyond the typed records' can have untyped subjects."""
    seen = {name: use.triples for name, use in typed.properties.items()} if typed else {}
    left = (
        name
        for name in target.properties
        if sum(data.survey.properties[name].values()) > seen.get(name, 0)
    )
    target = structs.replace(target, properties=tuple(left), namespaces=())
    if not target.properties or not (count := _records(data, (target,))):
        return ()
    if count <= NAMED_UNTYPED:
        records = sorted(data.scope((target,)).nodes())
        if all(map(is_writable, records)) and len(data.store.batches(records)) == 1:
            return (structs.replace(target, found=tuple(each.text for each in records)),)
    return (target,)


def _only_class(found: Targets) -> str:
    is_one = len(found) == 1 and isinstance(found[0], InstancesOf) and len(found[0].classes) == 1
    return found[0].classes[0] if is_one and isinstance(found[0], InstancesOf) else ""


def _records(data: Data, found: Targets) -> int:
    scope = data.scope(found)
    if scope.named is not None or not found:
        return len(scope.named or ())
    if name := _only_class(found):
        return data.survey.classes[name]
    return scope.size()


def _counts(data: Data, found: Targets) -> Counts | None:
    def scan() -> Counts | None:
        scope = data.scope(found)
        # The counts only save queries; without them, all are asked.
        with suppress(QueryError):
            if not scope.is_walked and (records := _records(data, found)):
                is_once = _only_class(found) and not data.survey.has_repeats
                query = queries.counts(
                    scope.pattern if is_once else tree.once(tree.RECORD, scope.pattern)
                )
                uses = {name.text: Use(number(n), number(t)) for name, n, t in data.select(query)}
                return Counts(records, uses)
        return None

    return data.once((found, "counts"), scan)
