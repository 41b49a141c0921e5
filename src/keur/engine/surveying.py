"""The first questions of a run: the survey, and each entity's records."""

from collections import Counter, defaultdict
from collections.abc import Callable
from functools import partial

from keur.catalogue.survey import Survey
from keur.evaluation.plain import PlainWay
from keur.evaluation.records import Records, Way
from keur.evaluation.session import Session
from keur.evaluation.shortcuts.planner import Planner
from keur.profiles.model import Entity, Profile
from keur.rdf import SUBCLASS, Term, is_iri
from keur.sparql import paths, queries, tree
from keur.stores.protocol import Store, number
from keur.system.threads import in_parallel


def new_way(profile: Profile, store: Store, takes_shortcuts: bool = True) -> Way:
    """Its session knows the profile's vocabulary and functions, and nothing of the data yet."""
    session = Session(Survey(vocabulary=profile.vocabulary), store, profile.namer)
    session.functions, session.prefixes = profile.functions, profile.prefixes
    if store.local:
        store.local.functions = profile.functions
    return Planner(session) if takes_shortcuts else PlainWay(session)


def take_survey(way: Way, profile: Profile, workers: int) -> list[Records]:
    """Sets the session's survey, and returns each entity's records."""
    session = way.session

    def classes() -> None:
        session.cached("classes", partial(survey_classes, session))

    def prepare(entity: Entity) -> None:
        classes()
        with session.step(f"{entity.name}/counts"):
            way.prepare(entity.targets)

    def records(entity: Entity) -> Records:
        with session.step(f"{entity.name}/counts"):
            return way.records(entity.targets)

    # The properties take longest. Meanwhile the classes are surveyed, and their records scanned.
    tasks: list[Callable[[], None]] = [partial(survey_properties, session), classes]
    tasks += [partial(prepare, entity) for entity in profile.entities]
    for _ in in_parallel(lambda task: task(), tasks, workers):
        pass
    members = dict(in_parallel(records, profile.entities, workers))
    return [members[entity] for entity in profile.entities]


def subclasses_in(session: Session) -> dict[str, set[str]]:
    """The classes right below each class, according to the data and the vocabulary."""
    found = defaultdict(set)
    for above, below in session.vocabulary.subclasses.items():
        found[above].update(below)
    for subclass, parent in session.select(
        queries.values(paths.pattern(paths.link(SUBCLASS)), tree.ANYTHING)
    ):
        if parent.kind != "literal":
            found[parent.text].add(subclass.text)
    return dict(found)


def survey_classes(session: Session) -> None:
    with session.step("survey"):
        rows = list(session.select(queries.classes()))
        subclasses = subclasses_in(session)
        blanks = {name.text for name, _, _ in rows if name.kind == "blank"}
        session.add_to_survey(
            classes={name.text: number(records) for name, records, _ in rows if _is_usable(name)},
            subclasses=subclasses,
            has_blank_subclass=any(not blanks.isdisjoint(each) for each in subclasses.values()),
            has_repeats=any(records != triples for _, records, triples in rows),
            stored_datatypes=session.store.stored_datatypes,
        )


def survey_properties(session: Session) -> None:
    properties: dict[str, Counter[str]] = defaultdict(Counter)
    languages: Counter[str] = Counter()
    total_length, unnamed, odd = 0, 0, set()
    with session.step("survey"):
        rows = sorted(session.select(queries.kinds(with_length=session.store.is_remote)))
    for name, marked_kind, length, triples in rows:
        kind, _, language = marked_kind.text.removeprefix("?").partition("@")
        if marked_kind.text.startswith("?"):
            odd.add((name.text, kind))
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
        odd=frozenset(odd),
        unnamed_properties=unnamed,
        length=total_length,
    )


def _is_usable(term: Term) -> bool:
    return term.kind == "iri" and is_iri(term.text)
