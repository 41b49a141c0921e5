"""The first questions of a run: the survey, and one scan of each entity's records."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial

from msgspec import structs

from keur.catalogue.counts import Counts, Use
from keur.catalogue.local import local_store, reads_vocabulary
from keur.catalogue.scope import Scope
from keur.catalogue.session import Session
from keur.catalogue.survey import Survey
from keur.engine.query_plan import EntityRecords
from keur.errors import QueryError
from keur.profiles.model import Entity, Profile
from keur.rdf import SUBCLASS, Term, is_iri
from keur.sparql import paths, queries, targets, tree
from keur.sparql.targets import InstancesOf, Named, Selected, Target, Targets, Untyped
from keur.sparql.writer import is_writable
from keur.stores.embedded import EmbeddedStore
from keur.stores.protocol import Store, number
from keur.system import tuning
from keur.system.threads import in_parallel


def new_session(profile: Profile, store: Store) -> Session:
    """A session that knows the profile's vocabulary and functions, and nothing of the data yet."""
    session = Session(Survey(vocabulary=profile.vocabulary), store, profile.namer)
    session.functions, session.prefixes = profile.functions, profile.prefixes
    if isinstance(store, EmbeddedStore):
        store.functions = profile.functions
    return session


def resolved_targets(session: Session, given: Iterable[Target]) -> Targets:
    """The targets in the data's spellings. A query that the store cannot answer becomes a list."""

    def resolved(target: Target) -> Target:
        footprint = targets.footprint_of(target)
        if isinstance(target, Selected) and (
            footprint.functions or reads_vocabulary(session, footprint)
        ):
            return session.cached(target, lambda: _selected_nodes(session, target))
        return target

    return tuple(map(resolved, targets.narrowed(given, session.survey)))


def _selected_nodes(session: Session, target: Selected) -> Named:
    query = queries.records(targets.pattern([target]))
    nodes = {
        node for (node,) in session.select(query, local_store(session, targets.query_of(target)))
    }
    # A node that only the vocabulary describes is no focus node.
    doubtful = {node for node in nodes if session.vocabulary.about(node)}
    described = Scope.of(session, None).limited_to(doubtful).described() if doubtful else ()
    return Named(tuple(sorted(node for node in nodes if node not in doubtful or node in described)))


def take_survey(session: Session, profile: Profile, workers: int) -> list[EntityRecords]:
    """Sets the session's survey, and returns each entity's records."""

    def classes() -> None:
        session.cached("classes", partial(survey_classes, session))

    def count(entity: Entity) -> None:
        classes()
        with session.step(f"{entity.name}/counts"):
            _counts(session, _typed(session, entity.targets))

    # The properties take longest. Meanwhile the classes are surveyed, and their records scanned.
    tasks: list[Callable[[], None]] = [partial(survey_properties, session), classes]
    for entity in profile.entities:
        if all(isinstance(each, InstancesOf | Untyped) for each in entity.targets):
            tasks.append(partial(count, entity))
    for _ in in_parallel(lambda task: task(), tasks, workers):
        pass
    members = dict(
        in_parallel(
            lambda each: entity_records(session, each.name, each.targets), profile.entities, workers
        )
    )
    return [members[entity] for entity in profile.entities]


def subclasses_in(session: Session) -> dict[str, set[str]]:
    """The classes right below each class, according to the data and the vocabulary."""
    found = defaultdict(set)
    for above, below in session.vocabulary.subclasses.items():
        found[above].update(below)
    for subclass, parent in session.select(
        queries.values(paths.pattern(paths.link(SUBCLASS)), tree.ANYTHING)
    ):
        found[parent.text].add(subclass.text)
    return dict(found)


def survey_classes(session: Session) -> None:
    with session.step("survey"):
        rows = list(session.select(queries.classes()))
        session.add_to_survey(
            classes={name.text: number(records) for name, records, _ in rows if _is_usable(name)},
            subclasses=subclasses_in(session),
            has_repeats=any(records != triples for _, records, triples in rows),
            stored_datatypes=session.store.stored_datatypes,
        )


def survey_properties(session: Session) -> None:
    properties: dict[str, Counter[str]] = defaultdict(Counter)
    languages: Counter[str] = Counter()
    total_length = unnamed = 0
    with session.step("survey"):
        rows = sorted(session.select(queries.kinds(with_length=session.store.is_remote)))
    for name, marked_kind, length, triples in rows:
        kind, _, language = marked_kind.text.partition("@")
        if _is_usable(name):
            properties[name.text][kind] += number(triples)
        else:
            unnamed += number(triples)
        if language:
            languages[language] += number(triples)
        total_length += number(length)
    session.add_to_survey(
        properties={name: dict(kinds) for name, kinds in properties.items()},
        languages=dict(languages),
        unnamed_properties=unnamed,
        length=total_length,
    )


def _is_usable(term: Term) -> bool:
    return term.kind == "iri" and is_iri(term.text)


def _typed(session: Session, given: Targets) -> Targets:
    return resolved_targets(session, (each for each in given if not isinstance(each, Untyped)))


def entity_records(session: Session, name: str, given: Targets) -> EntityRecords:
    with session.step(f"{name}/counts"):
        found = _typed(session, given)
        for each in targets.narrowed(given, session.survey):
            if isinstance(each, Untyped):
                found += _untyped(session, each, _counts(session, _typed(session, given)))
        return EntityRecords(found, _records(session, found), _counts(session, found))


def _untyped(session: Session, target: Untyped, typed: Counts | None) -> Targets:
    """Only a property with statements beyond the typed records' can have untyped subjects."""
    seen = {name: use.triples for name, use in typed.properties.items()} if typed else {}
    left = (
        name for name in target.properties if session.survey.triples_of(name) > seen.get(name, 0)
    )
    target = structs.replace(target, properties=tuple(left), namespaces=())
    if not target.properties or not (count := _records(session, (target,))):
        return ()
    if count <= tuning.MOST_NAMED_UNTYPED:
        records = sorted(Scope.of(session, (target,)).nodes())
        if all(map(is_writable, records)) and len(session.store.batches(records)) == 1:
            return (structs.replace(target, found=tuple(each.text for each in records)),)
    return (target,)


def only_class(found: Targets) -> str:
    """The class, if the targets come down to the instances of just one."""
    match found:
        case (InstancesOf((name,)),):
            return name
    return ""


def _records(session: Session, found: Targets) -> int:
    scope = Scope.of(session, found)
    if scope.named is not None or not found:
        return len(scope.named or ())
    if name := only_class(found):
        return session.survey.classes[name]
    return scope.size()


def _counts(session: Session, found: Targets) -> Counts | None:
    """None where the store cannot count the records' statements. Then every rule is asked."""

    def scan() -> Counts | None:
        scope = Scope.of(session, found)
        records = 0 if scope.is_walked else _records(session, found)
        if not records or _is_in_vocabulary(scope, records):
            return None
        is_once = only_class(found) and not session.survey.has_repeats
        query = queries.counts(
            scope.pattern if is_once else tree.select_distinct(tree.RECORD, scope.pattern)
        )
        rows = session.select(query)
        return Counts(
            records, {name.text: Use(number(n), number(triples)) for name, n, triples in rows}
        )

    def scan_if_allowed() -> Counts | None:
        with suppress(QueryError):
            return scan()
        return None

    return session.cached((found, "counts"), scan_if_allowed)


def _is_in_vocabulary(scope: Scope, records: int) -> bool:
    """Whether the vocabulary describes one of the records. The shorter of the lists is used."""
    subjects = scope.session.vocabulary.subjects
    if records < len(subjects):
        return any(node in subjects for node in scope.nodes())
    batches = scope.session.store.batches(sorted(filter(is_writable, subjects)))
    named = (tree.join(tree.Values(tree.RECORD, batch), scope.pattern) for batch in batches)
    return any(scope.session.count(queries.records(each)) for each in named)
