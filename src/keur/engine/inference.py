"""Runs a profile's `sh:rule`s on files, and finds what cannot do without one that does not run."""

from dataclasses import replace

from keur.catalogue.survey import ANY_CATALOGUE, Survey
from keur.constraints.labels import LABEL_PROPERTIES
from keur.engine.surveying import new_way, subclasses_in
from keur.evaluation.inference import InferenceRule
from keur.messages import Message, message
from keur.profiles.model import Entity, Profile
from keur.rdf import SUBCLASS, TYPE, Term, Triple
from keur.sparql import targets
from keur.sparql.footprint import Footprint, combined, of_properties
from keur.stores.protocol import LocalStore, Store


def infer(profile: Profile, store: LocalStore, takes_shortcuts: bool) -> set[Triple]:
    """Adds the statements that the rules derive to the store, and returns the new ones."""
    derived: set[Triple] = set()
    if not profile.inference_rules:
        return derived
    survey, way = _survey_for_rules(profile, store), None
    for rule in _needed_rules(profile, survey) if takes_shortcuts else profile.inference_rules:
        if way is None:
            way = new_way(profile, store, takes_shortcuts)
            way.session.survey = survey
        with rule.location.named_in_errors():
            new = store.add_new(rule.derive(way))
        derived.update(new)
        if new:
            # What has been learnt about the data is out of date now.
            way = None
        if any(name == SUBCLASS for _, name, _ in new):
            survey = _survey_for_rules(profile, store)
    return derived


def with_obstacles(profile: Profile, store: Store) -> Profile:
    """Marks as unchecked what depends on a `sh:rule` or a function that does not run.

    On an endpoint, none does.
    """
    is_endpoint = store.local is None
    needs_files = is_endpoint and bool(profile.inference_rules or profile.functions)
    if not (needs_files or profile.inference_not_run):
        return profile
    survey = _survey_for_rules(profile, store)
    causes = dict.fromkeys(profile.inference_not_run, "run.needs_failed_rule")
    if is_endpoint:
        causes |= dict.fromkeys(profile.inference_rules, "run.needs_rule")
    else:
        # A rule that reads what a failed one should have added cannot be trusted either.
        for rule in profile.inference_rules:
            reads = rule.footprint().with_bodies(profile.functions)
            if any(_is_seen(each, reads, survey) for each in causes):
                causes[rule] = "run.needs_failed_rule"

    def obstacle(footprint: Footprint) -> Message | None:
        if is_endpoint and footprint.functions:
            return message("run.needs_function", name=min(footprint.functions))
        reads = footprint.with_bodies(profile.functions)
        for rule, key in causes.items():
            if _is_seen(rule, reads, survey):
                return message(key, shape=rule.location.shape, file=rule.location.file)
        return None

    def marked(entity: Entity) -> Entity:
        of_targets = obstacle(combined(map(targets.footprint_of, entity.targets)))
        rules = (
            replace(rule, obstacle=rule.obstacle or of_targets or obstacle(rule.footprint))
            for rule in entity.rules
        )
        return replace(entity, rules=tuple(rules), targets=() if of_targets else entity.targets)

    return replace(profile, entities=tuple(map(marked, profile.entities)))


def _survey_for_rules(profile: Profile, store: Store) -> Survey:
    """Rules change what the data uses, so they run without a survey of it."""
    subclasses = subclasses_in(new_way(profile, store).session)
    return replace(ANY_CATALOGUE, subclasses=subclasses, vocabulary=profile.vocabulary)


def _needed_rules(profile: Profile, survey: Survey) -> list[InferenceRule]:
    """The rules whose output a constraint, a target or a later needed rule can see."""
    # A later rule may put any class below one that counts, and a finding tells the classes and the
    # labels of the nodes that it is about. So those are always needed.
    seen = profile.footprint | of_properties([TYPE, *LABEL_PROPERTIES])
    needed = []
    for rule in reversed(profile.inference_rules):
        if _is_seen(rule, seen, survey):
            needed.append(rule)
            seen |= rule.footprint().with_bodies(profile.functions)
    return needed[::-1]


def _is_seen(rule: InferenceRule, footprint: Footprint, survey: Survey) -> bool:
    def is_seen(name: Term | None, value: Term | None) -> bool:
        if name is None:
            return bool(footprint.all_properties)
        if name.text == TYPE and value and TYPE not in footprint.properties:
            return value.text in survey.with_subclasses(sorted(footprint.classes))
        return name.text in footprint.all_properties

    return footprint.is_everything or any(is_seen(*each) for each in rule.body.outputs())
