"""How well data and profile fit: what the profile leaves out, and what was seen instead."""

from collections import Counter
from collections.abc import Iterable, Iterator

from keur.catalogue.survey import KNOWN_KINDS, Survey
from keur.checks import CHECKS
from keur.constraints.doubt import datatypes_asked
from keur.constraints.shapes import PropertyShape, ShapeReference
from keur.engine.query_plan import QueryPlan
from keur.engine.slips import slipped_classes
from keur.evaluation.records import Records
from keur.evaluation.session import Session
from keur.messages import Message, message, some
from keur.profiles import builtin, prefixes
from keur.profiles.model import Entity, Profile
from keur.rdf import SH, SUBCLASS, TYPE, abbreviate, iri, is_language_tag, namespace
from keur.runs.manifest import Totals
from keur.sparql import paths, queries, targets, tree
from keur.sparql.paths import NOWHERE
from keur.sparql.targets import InstancesOf, Named, ValuesOf
from keur.stores.protocol import number
from keur.suggestions.elements import suggest_element
from keur.system import tuning


def unchecked_classes(session: Session, plan: QueryPlan) -> dict[str, int]:
    """For each class, the instances that are no record, and that no shape on a value checks."""
    targeted = set(_target_classes(plan))
    left = [iri(name) for name in session.survey.classes if name not in targeted]
    if not left:
        return {}
    condition = _without_checked(session, plan)
    sizes = session.survey.classes
    if sum(sizes[each.text] for each in left) * tuning.FEW_AGAINST_ALL < sum(sizes.values()):
        condition = tree.join(*map(_as_lookup, tree.parts_of(condition)))
    asked = (
        queries.classes(condition, tree.Values(tree.CLASS, batch))
        for batch in session.store.batches(left)
    )
    found = [
        (-number(records), name.text)
        for query in asked
        for name, records, _ in session.select(query)
    ]
    return {name: -count for count, name in sorted(found)}


def classless_subjects(session: Session, plan: QueryPlan) -> Iterator[Message]:
    """Subjects without a class that nothing links to. They may be records whose class was lost."""
    has_class = tree.filtered(
        tree.Triple(tree.RECORD, iri(TYPE), tree.CLASS), tree.call("isIRI", tree.CLASS)
    )
    is_class = tree.Triple(tree.RECORD, iri(SUBCLASS), tree.CLASS)
    is_linked = tree.Triple(tree.Var("owner"), tree.Var("link"), tree.RECORD)
    subjects = tree.select_distinct(tree.RECORD, queries.STATEMENT)
    left = tree.join(
        subjects,
        *map(tree.minus, [has_class, is_class, is_linked]),
        _without_checked(session, plan, with_untyped=True),
    )
    if count := session.count(queries.records(left)):
        rows = session.select(queries.Query(tree.Select((tree.RECORD,), left, limit=3)))
        examples = sorted(each.text if each.kind == "iri" else "[]" for (each,) in rows)
        yield message("run.classless", count=count, examples=tuple(examples))


def _target_classes(plan: QueryPlan) -> list[str]:
    own = (target for members in plan.members for target in members.targets)
    return sorted({name for each in own if isinstance(each, InstancesOf) for name in each.classes})


def _as_lookup(part: tree.GraphPattern) -> tree.GraphPattern:
    match part:
        case tree.Minus(tree.Triple() as stated) | tree.Minus(
            tree.Select(where=tree.Triple() as stated, group_by=(), limit=None)
        ):
            return tree.unless(stated)
    return part


def _without_checked(
    session: Session, plan: QueryPlan, with_untyped: bool = False
) -> tree.GraphPattern:
    """Takes away the records, and the values that a nested shape checks."""
    own = [target for members in plan.members for target in members.targets]
    own += [ValuesOf(path) for path in _shaped_paths(session, plan)]
    checked = [tree.typed(tree.RECORD, _target_classes(plan))]
    for each in dict.fromkeys(own):
        if not isinstance(each, InstancesOf) and (
            with_untyped or not isinstance(each, targets.Untyped)
        ):
            # Virtuoso ignores a branch that is only VALUES.
            is_there = tree.described(tree.RECORD) if isinstance(each, Named) else tree.ANYTHING
            checked.append(tree.join(targets.pattern([each]), is_there))
    return tree.join(*map(tree.minus, checked))


def _shaped_paths(session: Session, plan: QueryPlan) -> Iterator[paths.Path]:
    for step in (each for each in plan.steps if each.action not in ("no_records", "obstructed")):
        nested = [
            each for each in step.rule.constraint.with_nested() if isinstance(each, PropertyShape)
        ]
        for path, constraint in [
            (step.path, step.rule.constraint),
            *((each.path, each.constraint) for each in nested),
        ]:
            used = session.as_used(path)
            is_shape = any(
                isinstance(each, PropertyShape | ShapeReference)
                for each in constraint.with_nested()
            )
            is_followed = used != NOWHERE and paths.has_fixed_length(used)
            if is_shape and is_followed and CHECKS[step.rule.check].is_about_shape:
                yield used


def uncovered(profile: Profile, survey: Survey) -> list[str]:
    """The properties in the data that no rule looks at."""
    covered = _covered(profile.entities)
    return sorted(set(map(profile.element_set.canonical, survey.properties.keys() - covered)))


def unchecked_properties(profile: Profile, entity: Entity, records: Records) -> dict[str, int]:
    """Those that the entity's records use and its own rules do not look at, the commonest first.

    What the profile itself derives is left out, since the catalogue does not hold that.
    """
    derived = {
        name.text for each in profile.inference_rules for name, _ in each.body.outputs() if name
    }
    covered, uses = _covered([entity]) | derived, records.property_counts()
    left = sorted(uses.keys() - covered, key=lambda name: (-uses[name], name))
    return {name: uses[name] for name in left}


def _covered(entities: Iterable[Entity]) -> set[str]:
    covered = {TYPE, SUBCLASS}
    for entity in entities:
        covered.update(name for each in entity.presence for name in paths.properties(each.path))
        covered.update(name for rule in entity.rules for name in rule.other_properties)
    return covered


def gaps(profile: Profile, survey: Survey) -> Iterator[Message]:
    """In SHACL 1.2 the data can name a node's shape. keur takes its targets from the shapes."""
    if profile.is_standard and (count := survey.triples_of(SH + "shape")):
        yield message("coverage.shape_in_data", count=count)


def notes(profile: Profile, survey: Survey, totals: Totals) -> Iterator[Message]:
    """What a reader should know beside the verdict."""
    yield from profile.described("unenforced", "warning")
    if readings := sum(problem.level == "note" for problem in profile.problems):
        yield message("run.profile_notes", count=readings)
    yield from _idle_conditions(profile, survey)
    yield from _stray_terms(profile, survey, totals)
    if profile.is_standard and (slips := slipped_classes(profile, survey.classes)):
        yield message(
            "run.slipped_classes",
            classes=some(f"{name} → {meant.text}" for name, meant in slips.items()),
        )
    yield from _odd_values(profile, survey)
    if fitting := fitting_profile(profile, survey):
        yield message("run.fits_other", name=fitting)
    yield from _lost_datatypes(profile, survey)


def _idle_conditions(profile: Profile, survey: Survey) -> Iterator[Message]:
    """A slip in a house rule's condition would switch its element off without a sign."""
    for each in (each for each in profile.house_rules if "appliesIf" in each.cells):
        rules = (r for e in profile.entities if e.name == each.entity for r in e.rules)
        conditions = [r.condition for r in rules if r.condition and r.element == each.element]
        if any(not survey.used(condition.other_properties()) for condition in conditions):
            text = each.cells["appliesIf"]
            yield message("house.idle_condition", file=each.sheet, row=str(each.row), text=text)


def _odd_values(profile: Profile, survey: Survey) -> Iterator[Message]:
    if tags := sorted(
        tag for tag in survey.languages if not is_language_tag(tag.partition("--")[0])
    ):
        yield message(
            "run.bad_languages", count=sum(survey.languages[tag] for tag in tags), tags=some(tags)
        )
    odd = [name for name, kinds in survey.properties.items() if not kinds.keys() <= KNOWN_KINDS]
    if odd:
        yield message(
            "run.other_values", properties=some(abbreviate(name, profile.prefixes) for name in odd)
        )
    if survey.unnamed_properties:
        yield message("run.unnamed_properties", count=survey.unnamed_properties)


def _lost_datatypes(profile: Profile, survey: Survey) -> Iterator[Message]:
    rules = (
        (rule for entity in profile.entities for rule in entity.rules)
        if survey.stored_datatypes
        else ()
    )
    asked = {name for rule in rules for name in datatypes_asked(rule.constraint)}
    if lost := sorted(asked & survey.stored_datatypes.keys()):
        yield message(
            "run.folded_datatypes",
            datatypes=some(abbreviate(each, profile.prefixes) for each in lost),
        )


def _stray_terms(profile: Profile, survey: Survey, totals: Totals) -> Iterator[Message]:
    """A subject whose every term is mistyped is no record, and so would go unmentioned."""
    terms = profile.element_set
    reported = {tally.element for tally in totals.tallies}

    def with_replacement(name: str) -> str:
        meant = suggest_element(name, name in survey.classes, terms.classes, terms)
        return f"{name} → {abbreviate(meant.text, profile.prefixes)}" if meant else name

    if stray := [
        name
        for name in (*survey.classes, *survey.properties)
        if terms.is_unknown(name) and name not in reported
    ]:
        yield message(
            "run.stray_terms", terms=some([*map(with_replacement, stray[:40]), *stray[40:]], 40)
        )


def fitting_profile(profile: Profile, survey: Survey) -> str:
    """The built-in profile that knows far more of the data's terms than the chosen one, if any."""
    used = {*survey.properties, *survey.classes}
    rows = {row.iri for entity in profile.entities for row in entity.elements} - {TYPE}
    known = len(used & rows | used & profile.element_set.by_spelling.keys())
    fits = {
        name: used & builtin.index_of(name).element_set.by_spelling.keys()
        for name in builtin.names()
    }
    # Data of every kind has a few SKOS terms, and is no thesaurus for that.
    if 4 * sum(map(survey.triples_of, fits[builtin.THESAURUS])) < survey.triples:
        del fits[builtin.THESAURUS]
    best = max(fits, key=lambda name: len(fits[name]))
    return best if len(fits[best]) > 2 * known else ""


def seen_instead(profile: Profile, session: Session) -> Iterator[Message]:
    """Why a run has no records, in a few lines."""
    survey, known = session.survey, {**prefixes.well_known(), **profile.prefixes}
    yield message("run.no_records", profile=profile.name)
    if survey.classes:
        classes = sorted(survey.classes.items(), key=lambda each: (-each[1], each[0]))
        named = (f"{abbreviate(name, known)} ({count})" for name, count in classes)
        yield message("run.classes_seen", classes=some(named, 8))
    elif survey.properties:
        stems = Counter(map(namespace, survey.properties)).most_common()
        yield message("run.namespaces_seen", namespaces=some((stem for stem, _ in stems), 5))
    elif graphs := session.store.some_graphs():
        yield message("run.graphs_seen", graphs=some(sorted(graphs)))
    if survey.classes and not fitting_profile(profile, survey):
        yield message("run.offer_draft")
