"""What a value links to: an instance of a class, or anything that the data describes."""

from dataclasses import dataclass
from typing import Self

from keur.catalogue.labels import classes_of, is_undescribed, kind_in_words
from keur.catalogue.scope import Scope
from keur.catalogue.session import Namer
from keur.catalogue.survey import Survey, term_kind_of
from keur.constraints.base import ShaclShape, ValidationResult, ValueConstraint
from keur.constraints.parameters import ShapeParameter, as_iri
from keur.messages import Message, either, message
from keur.rdf import SUBCLASS, TYPE, Term, iri
from keur.sparql import paths, tree
from keur.sparql.footprint import Footprint
from keur.sparql.paths import Path
from keur.sparql.tree import Exists, Expression, Filter, Triple, Var, call
from keur.suggestions.elements import suggest_slip
from keur.suggestions.links import suggest_link


@dataclass(frozen=True, eq=False)
class Class(ValueConstraint):
    classes: tuple[str, ...]
    """A class below one of these counts too, if the data or a vocabulary says so."""
    exactly: tuple[str, ...] = ()
    shown: tuple[str, ...] = ()
    """The classes to name, where `classes` holds their spellings too."""
    check = "wrong_range"

    @classmethod
    def read(cls, parameter: ShapeParameter) -> Self:
        return cls((as_iri(parameter.value),))

    def validate_value(self, value: Term, scope: Scope) -> ValidationResult | None:
        if value.kind == "literal":
            link = suggest_link(value)
            return ValidationResult(value, "link" if link else "", link)
        return None if self.has_instance(value, scope) else ValidationResult(value)

    def has_instance(self, value: Term, scope: Scope) -> bool:
        survey = scope.session.survey
        if value in scope.cached(self, lambda: scope.instances(self.passing_classes(survey))):
            return True
        stated = survey.vocabulary.values(value, [TYPE])
        return any(each.text in survey.with_subclasses(self.classes) for each in stated)

    def value_results(self, value: Term, scope: Scope) -> list[ValidationResult]:
        results = super().value_results(value, scope)
        if results and value.kind != "literal":
            slips = (suggest_slip(each, self.classes) for each in classes_of(value, scope))
            if slip := next(filter(None, slips), None):
                return [results[0]._replace(suggestion=slip._replace(certain=False))]
        return results

    def describe(self, value: Term, scope: Scope) -> Message:
        name = scope.session.name
        if value.kind == "literal":
            return kind_in_words(value, name)
        if classes := classes_of(value, scope):
            return message(
                "found.class", classes=either((name(iri(each)) for each in classes[:4]), "and")
            )
        return message("found.undescribed" if is_undescribed(value, scope) else "found.classless")

    def kind_conforms(self, kind: str, survey: Survey) -> bool | None:
        is_possible = survey.vocabulary or self.passing_classes(survey)
        return None if term_kind_of(kind) != "literal" and is_possible else False

    def passing_classes(self, survey: Survey) -> set[str]:
        return {*survey.below(self.classes), *survey.used_classes(self.exactly)}

    def sparql_test(self, value: Var, survey: Survey) -> Expression:
        own, classes = value + "Class", sorted(self.passing_classes(survey))
        is_surveyed = survey.is_surveyed or len(self.classes) > 1
        step = iri(TYPE) if is_surveyed else call("/", iri(TYPE), call("*", iri(SUBCLASS)))
        listed = Filter(tree.among(own, map(iri, classes)))
        return Exists(tree.join(Triple(value, step, own), listed)) if classes else tree.FALSE

    def shacl(self, path: Path, survey: Survey) -> ShaclShape:
        classes = list(map(iri, sorted(self.passing_classes(survey))))
        if len(classes) > 8:
            among = {"qualifiedValueShape": {"in": classes}, "qualifiedMinCount": 1}
            return {"property": {"path": paths.link(TYPE), **among}}
        return (
            {"class": classes[0]} if len(classes) == 1 else {"or": [{"class": c} for c in classes]}
        )

    def expectation(self, name: Namer) -> Message:
        return message(
            "wanted.class", classes=either(name(iri(c)) for c in self.shown or self.classes)
        )

    def other_properties(self) -> list[str]:
        return [TYPE]

    def footprint(self) -> Footprint:
        return Footprint(frozenset([SUBCLASS]), frozenset(self.classes + self.exactly))


@dataclass(frozen=True, eq=False)
class Described(ValueConstraint):
    usually: Class | None = None
    """What most values are. An instance of it is described, and quickly left out."""
    check = "dangling_link"

    def validate_value(self, value: Term, scope: Scope) -> ValidationResult | None:
        return (
            None
            if value.kind != "literal" and value in scope.described()
            else ValidationResult(value)
        )

    def kind_conforms(self, kind: str, survey: Survey) -> bool | None:
        return False if term_kind_of(kind) == "literal" else None

    def passing_classes(self, survey: Survey) -> set[str]:
        return self.usually.passing_classes(survey) if self.usually else set()

    def sparql_test(self, value: Var, survey: Survey) -> Expression:
        return Exists(tree.described(value))

    def shacl(self, path: Path, survey: Survey) -> ShaclShape:
        # Only a node without statements fits a closed shape that has no properties.
        return {"not": {"closed": True}}

    def expectation(self, name: Namer) -> Message:
        return message("method.described")
