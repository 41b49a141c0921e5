"""What a value links to: an instance of a class, or anything that the data describes."""

import re
from dataclasses import dataclass
from typing import Self

from keur.catalogue.survey import Survey
from keur.constraints.base import Graph, ValueConstraint
from keur.constraints.labels import classes_of, kind_in_words
from keur.constraints.parameters import ShapeParameter, as_iri
from keur.constraints.requirement import (
    Namer,
    ShaclShape,
)
from keur.constraints.results import ValidationResult
from keur.messages import Message, either, message
from keur.rdf import SUBCLASS, TYPE, Term, iri
from keur.sparql import paths, tree
from keur.sparql.footprint import Footprint
from keur.sparql.paths import Path
from keur.sparql.tree import Exists, Expression, Filter, Triple, Var, call
from keur.suggestions.elements import suggest_slip
from keur.suggestions.links import suggest_link

IDENTIFIER = "[^/#:]+/?$"
"""The part of a record's IRI that follows its namespace, as a pattern for Python and SPARQL."""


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
        return cls(tuple(map(as_iri, parameter.options())))

    def validate_value(self, value: Term, graph: Graph) -> ValidationResult | None:
        if value.kind == "literal":
            link = suggest_link(value)
            return ValidationResult(value, "link" if link else "", link)
        is_instance = graph.is_instance(value, self.classes, self.exactly)
        return None if is_instance else ValidationResult(value)

    def value_results(self, value: Term, graph: Graph) -> list[ValidationResult]:
        results = super().value_results(value, graph)
        if results and value.kind != "literal":
            slips = (suggest_slip(each, self.classes) for each in classes_of(value, graph))
            if slip := next(filter(None, slips), None):
                return [results[0]._replace(suggestion=slip._replace(certain=False))]
        return results

    def describe(self, value: Term, graph: Graph) -> Message:
        name = graph.name
        if value.kind == "literal":
            return kind_in_words(value, name)
        if classes := classes_of(value, graph):
            return message(
                "found.class", classes=either((name(iri(each)) for each in classes[:4]), "and")
            )
        return message("found.classless" if graph.is_described(value) else "found.undescribed")

    def used_classes(self, survey: Survey) -> set[str]:
        """The classes in a catalogue that meet it."""
        return {*survey.below(self.classes), *survey.used_classes(self.exactly)}

    def sparql_test(self, value: Var, survey: Survey) -> Expression:
        own, classes = value + "Class", sorted(self.used_classes(survey))
        is_surveyed = survey.is_surveyed or len(self.classes) > 1
        step = iri(TYPE) if is_surveyed else call("/", iri(TYPE), call("*", iri(SUBCLASS)))
        listed = Filter(tree.among(own, map(iri, classes)))
        return Exists(tree.join(Triple(value, step, own), listed)) if classes else tree.FALSE

    def shacl(self, path: Path, survey: Survey) -> ShaclShape:
        classes = list(map(iri, sorted(self.used_classes(survey))))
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
    """The class that most values have. It changes no verdict, as an instance is described."""
    check = "dangling_link"

    def validate_value(self, value: Term, graph: Graph) -> ValidationResult | None:
        return None if graph.is_described(value) else ValidationResult(value)

    def sparql_test(self, value: Var, survey: Survey) -> Expression:
        return Exists(tree.described(value))

    def shacl(self, path: Path, survey: Survey) -> ShaclShape:
        # Only a node without statements fits a closed shape that has no properties.
        return {"not": {"closed": True}}

    def expectation(self, name: Namer) -> Message:
        return message("method.described")


@dataclass(frozen=True, eq=False)
class DescribedIfOwn(ValueConstraint):
    """A link into the data's own namespaces leads to something. Any other may lead elsewhere."""

    namespaces: frozenset[str]
    usually: Class
    """The class that most values have. It changes no verdict, as an instance is described."""

    check = "dangling_link"

    def validate_value(self, value: Term, graph: Graph) -> ValidationResult | None:
        is_own = value.kind == "iri" and namespace_of_record(value.text) in self.namespaces
        return ValidationResult(value) if is_own and not graph.is_described(value) else None


def namespace_of_record(name: str) -> str:
    return re.sub(IDENTIFIER, "", name)
