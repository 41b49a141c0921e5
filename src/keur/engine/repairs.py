"""Decides which suggestions are safe to apply unseen. The others become guesses.

One is safe if the value is not allowed as it stands, and the change can break no rule.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache, cached_property
from typing import NamedTuple

from keur.catalogue.survey import ANY_CATALOGUE
from keur.checks import CHECKS
from keur.constraints.base import AnyConstraint, ValueConstraint
from keur.constraints.cardinality import MaxCount, MinCount, UniqueLang
from keur.constraints.implied import ImpliedValue
from keur.constraints.results import FocusResult, ValidationResult
from keur.constraints.shapes import Closed, NestedPropertyShape, with_referenced
from keur.constraints.sparql import SparqlConstraint
from keur.engine.query_plan import QueryPlan, Step
from keur.engine.slips import slipped_properties
from keur.evaluation.records import Way
from keur.evaluation.shortcuts.settling import passing_classes
from keur.profiles.model import Profile, Rule
from keur.rdf import SUBCLASS, TYPE, Term, iri
from keur.runs.findings import SLIP
from keur.sparql import paths, queries, targets, tree
from keur.sparql.footprint import Footprint, combined
from keur.sparql.paths import Path
from keur.sparql.targets import InstancesOf, Selected, SubjectsOf, Untyped, ValuesOf
from keur.sparql.writer import is_writable
from keur.suggestions.elements import suggest_element


class _Reader(NamedTuple):
    """A rule that can give a violation, with the properties that it looks at."""

    rule: Rule
    constraint: AnyConstraint
    own: frozenset[str]
    backward: frozenset[str]
    others: frozenset[str]


class RepairGuard:
    def __init__(self, way: Way, profile: Profile, plan: QueryPlan) -> None:
        self._derived = way.session.derived
        self._way, self._session, self._profile, self._plan = way, way.session, profile, plan
        self._may_state = cache(self._breaks_nothing)

    def properties(self, step: Step) -> tuple[str, ...]:
        """The spellings of the statements that a step's suggestions rest on."""
        if isinstance(implied := step.rule.constraint, ImpliedValue):
            return self._session.survey.used(implied.other_properties())
        # The results of a nested shape are about the statements of another node.
        is_nested = isinstance(step.rule.constraint, NestedPropertyShape)
        return () if is_nested else paths.direct(step.path) or ()

    def routes(self, step: Step) -> tuple[paths.Route, ...]:
        """No fix along these is certain, since another record may link to the same node."""
        is_nested = isinstance(step.rule.constraint, NestedPropertyShape)
        # A value that links back to the record would be reported as mended, and stay.
        if is_nested or self.properties(step) or not paths.leads_forward(step.path):
            return ()
        return tuple(paths.routes(step.path))

    def vetted(self, step: Step, found: Iterable[FocusResult]) -> Iterator[FocusResult]:
        properties = frozenset(self.properties(step))
        for record, result in found:
            if (
                result.suggestion
                and result.suggestion.certain
                and not self._is_safe(step, record, result, properties)
            ):
                result = result._replace(suggestion=result.suggestion._replace(certain=False))
            yield record, result

    def _is_safe(
        self,
        step: Step,
        record: Term,
        result: ValidationResult,
        properties: frozenset[str],
    ) -> bool:
        assert result.suggestion
        rule, new = step.rule, result.suggestion.term
        # An excerpt lacks some of what a change might break.
        is_excerpt = self._session.whole is not self._session
        if is_excerpt or self._is_not_in_source(record, result, properties):
            return False
        check = CHECKS[rule.check]
        if check.change == "rename":
            may = self._may_retype if result.reason == "class" else self._may_rename
            return may(step, record, result.element, new.text)
        if result.reason == SLIP:
            is_allowed = all(new.text in each.allowed for each in self._closed_shapes)
            return is_allowed and self._may_rename(step, record, result.listing, new.text)
        if not (rule.severity == "violation" or check.is_mended_as_warning) or not properties:
            return False
        if TYPE in properties and self._changes_entities(record, result.value, new.text):
            return False
        if not result.value:
            is_mistyped = any(
                record in self._values(step, paths.link(old)) for old in self._meant()[rule.element]
            )
            return not is_mistyped and self._may_state(frozenset([rule.element]), new)
        return not (rule.text_only_warns and result.value.kind == "literal") and self._may_state(
            properties, new
        )

    def _is_not_in_source(
        self, record: Term, result: ValidationResult, properties: frozenset[str]
    ) -> bool:
        """A statement that a rule derived, or that the vocabulary makes, cannot be mended there."""
        if not self._derived and not self._session.vocabulary:
            return False
        if result.value is None:
            return any(name == result.element for _, name, _ in self._derived)
        is_derived = any((record, name, result.value) in self._derived for name in properties)
        return is_derived or result.value in self._session.vocabulary.values(record, properties)

    @cached_property
    def _readers(self) -> list[_Reader]:
        """A table's warnings are keur's own hints, while those of shapes are the author's rules."""
        rules = (rule for entity in self._profile.entities for rule in entity.rules)
        return [
            _reader(rule)
            for rule in rules
            if rule.severity == "violation" or (self._profile.is_standard and not rule.is_unstated)
        ]

    @cached_property
    def _closed_shapes(self) -> list[Closed]:
        parts = (part for each in self._readers for part in with_referenced(each.rule.constraint))
        return [part for part in parts if isinstance(part, Closed)]

    @cached_property
    def _seen_by_queries(self) -> Footprint:
        """keur cannot foresee what an author's query or rule makes of a changed statement."""
        profile = self._profile
        parts = (part for each in self._readers for part in with_referenced(each.rule.constraint))
        selections = (
            each
            for entity in profile.entities
            for each in entity.targets
            if isinstance(each, Selected)
        )
        return combined(
            [
                *(part.footprint() for part in parts if isinstance(part, SparqlConstraint)),
                *map(targets.footprint_of, selections),
                *(rule.footprint() for rule in profile.inference_rules),
            ]
        ).with_bodies(profile.functions)

    def _breaks_nothing(self, properties: frozenset[str], value: Term) -> bool:
        is_node = value.kind != "literal"
        if not is_writable(value) or (
            (is_node or self._profile.is_standard)
            and not properties.isdisjoint(self._targeting(ValuesOf))
        ):
            return False
        seen = self._seen_by_queries
        if seen.is_everything or not properties.isdisjoint({*seen.all_properties, SUBCLASS}):
            return False
        for rule, constraint, own, backward, others in self._readers:
            if _is_presence(constraint) and not rule.condition:
                continue
            if not properties.isdisjoint(others) or (
                is_node and not properties.isdisjoint(backward)
            ):
                return False
            if (
                properties.isdisjoint(own)
                or isinstance(constraint, MaxCount)
                or _is_presence(constraint)
            ):
                continue
            if isinstance(constraint, UniqueLang) and not value.language:
                continue
            if not isinstance(constraint, ValueConstraint):
                return False
            if constraint.validate_value(value, self._way.graph_for(constraint, value)) and (
                is_node or not rule.text_only_warns
            ):
                return False
        return True

    def _may_rename(self, step: Step, record: Term, old: str, new: str) -> bool:
        values = self._values(step, paths.link(old)).get(record, set())
        twins = (each for each in self._meant()[new] if each != old)
        if new in self._targeting(SubjectsOf) or any(
            record in self._values(step, paths.link(each)) for each in twins
        ):
            return False
        if new in (TYPE, SUBCLASS) or self._joins_as_untyped(step, record, new):
            return False
        for rule, constraint, own, _, others in self._readers:
            if isinstance(constraint, ImpliedValue) and new in others:
                return False
            if isinstance(constraint, MaxCount) and new in own:
                present = self._values(step, rule.path).get(record, set())
                if len(values | present) > constraint.count:
                    return False
        return all(self._may_state(frozenset([new]), value) for value in values)

    def _may_retype(self, step: Step, record: Term, old: str, new: str) -> bool:
        """A class brings the record under the ranges of whatever links to it."""

        def referrers() -> dict[Term, set[str]]:
            found = defaultdict(set)
            links = tree.Triple(tree.VALUE, tree.PROPERTY, tree.RECORD)
            for node, name, _ in self._session.select(
                queries.statements(links, tree.typed(tree.RECORD, [old]))
            ):
                found[node].add(name.text)
            return found

        links = self._session.cached(("referrers", old), referrers).get(record, set())

        def objects(reader: _Reader) -> bool:
            constraint = reader.constraint
            if links.isdisjoint(reader.own) or TYPE not in reader.others:
                return TYPE in reader.own and not _is_presence(constraint)
            return not isinstance(constraint, ValueConstraint) or new not in passing_classes(
                constraint, ANY_CATALOGUE
            )

        seen = self._seen_by_queries
        is_watched = seen.is_everything or TYPE in seen.all_properties
        return not (
            is_watched
            or any(map(objects, self._readers))
            or self._changes_entities(record, iri(old), new)
        )

    def _changes_entities(self, record: Term, old: Term | None, new: str) -> bool:
        """Whether another class would make it a record of other entities than it is now."""
        for index, entity in enumerate(self._profile.entities):
            own = (each.classes for each in entity.targets if isinstance(each, InstancesOf))
            classes = self._session.survey.with_subclasses(name for each in own for name in each)
            if new in classes and record not in self._members(index):
                return True
            if new not in classes and old and old.text in classes:
                return True
            # A record that is only known by its elements leaves their entity once it has a class.
            untyped = (each for each in entity.targets if isinstance(each, Untyped))
            is_left = new not in classes and any(new in each.classes for each in untyped)
            if is_left and record in self._members(index):
                return True
        return False

    def _joins_as_untyped(self, step: Step, record: Term, new: str) -> bool:
        """A record without a class is one of each entity whose elements it uses."""
        classes = {each.text for each in self._values(step, paths.link(TYPE)).get(record, ())}
        return any(
            new in each.properties
            and classes.isdisjoint(each.classes)
            and record not in self._members(index)
            for index, entity in enumerate(self._profile.entities)
            for each in entity.targets
            if isinstance(each, Untyped)
        )

    def _members(self, entity: int) -> frozenset[Term]:
        records = self._plan.members[entity]
        return self._session.cached(("repair", entity), lambda: frozenset(records))

    def _meant(self) -> dict[str, list[str]]:
        """For each element, the mistyped properties that the data has for it."""

        def find() -> dict[str, list[str]]:
            terms, found = self._profile.element_set, defaultdict(list)
            for name in filter(terms.is_unknown, self._session.survey.properties):
                if meant := suggest_element(name, False, terms.classes, terms):
                    found[meant.text].append(name)
            if self._profile.is_standard:
                for name, meant in slipped_properties(
                    self._profile, self._session.survey.properties
                ).items():
                    found[meant.text].append(name)
            return found

        return self._session.cached("meant", find)

    def _values(self, step: Step, path: Path) -> dict[Term, set[Term]]:
        def find() -> dict[Term, set[Term]]:
            found = defaultdict(set)
            for record, value in self._plan.members[step.entity].rows(path):
                found[record].add(value)
            return dict(found)

        return self._session.cached(("repair", step.entity, path), find)

    def _targeting(self, kind: type[ValuesOf | SubjectsOf]) -> set[str]:
        own = (each for entity in self._profile.entities for each in entity.targets)
        return {
            name for each in own if isinstance(each, kind) for name in paths.properties(each.path)
        }


def _is_presence(constraint: AnyConstraint) -> bool:
    return isinstance(constraint, MinCount) and constraint.count == 1


def _reader(rule: Rule) -> _Reader:
    others = set(rule.other_properties)
    own, backward = set[str](), set[str]()
    for option in _options(rule.path):
        match option:
            case paths.Link(names):
                own.update(names)
            case paths.Inverse(paths.Link(names)):
                backward.update(names)
            case _:
                others.update(paths.properties(option))
    return _Reader(rule, rule.constraint, frozenset(own), frozenset(backward), frozenset(others))


def _options(path: Path) -> Iterator[Path]:
    if isinstance(path, paths.Alternative | paths.Without):
        for each in path.options if isinstance(path, paths.Alternative) else [path.path]:
            yield from _options(each)
    else:
        yield path
