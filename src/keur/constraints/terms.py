"""A record's own terms: its class, and properties that are unknown, deprecated or lead nowhere."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache

from keur.catalogue.scope import Scope
from keur.catalogue.survey import Survey
from keur.catalogue.values import PathValues
from keur.constraints.base import Constraint, FocusResult, ValidationResult
from keur.rdf import TYPE, iri
from keur.sparql import paths, queries, targets, tree
from keur.sparql.paths import Path
from keur.sparql.queries import STATEMENT
from keur.sparql.tree import PROPERTY, RECORD, VALUE, Filter, Form, GraphPattern, Select, Var, call
from keur.suggestions import Suggestion
from keur.suggestions.elements import suggest_element
from keur.vocabulary.elementset import ElementSet


@dataclass(frozen=True, eq=False)
class Typed(Constraint):
    """The record was not recognised by its elements alone."""

    untyped: targets.Untyped
    expected: str
    check = "untyped"

    def can_fail(self, at: PathValues) -> bool:
        return any(isinstance(each, targets.Untyped) for each in at.scope.targets or ())

    def find(self, at: PathValues) -> Iterator[FocusResult]:
        result = ValidationResult(suggestion=Suggestion(self.expected, "iri", certain=False))
        untyped = tuple(t for t in at.scope.targets or () if isinstance(t, targets.Untyped))
        return ((record, result) for record in Scope.of(at.session, untyped).nodes())

    def standalone(self, records: GraphPattern, path: Path, survey: Survey) -> Form | Select:
        return queries.records(targets.pattern(targets.narrowed([self.untyped], survey))).tree


@dataclass(frozen=True, eq=False)
class OnlyClasses(Constraint):
    """A record with any class has one of these. Each of its other classes is a finding."""

    classes: tuple[str, ...]
    check = "not_in_vocabulary"

    def find(self, at: PathValues) -> Iterator[FocusResult]:
        rows = at.session.select(self._query(at.records, at.survey))
        return ((record, ValidationResult(value, "picklist")) for record, value in rows)

    def standalone(self, records: GraphPattern, path: Path, survey: Survey) -> Form | Select:
        return self._query(records, survey).tree

    def _query(self, records: GraphPattern, survey: Survey) -> queries.Query:
        without = tree.minus(tree.typed(RECORD, survey.below(self.classes)))
        return queries.values(paths.pattern(paths.link(TYPE)), records, without)


@dataclass(frozen=True, eq=False)
class _Terms(Constraint):
    terms: ElementSet

    def unwanted(self, names: Sequence[str]) -> list[str]:
        raise NotImplementedError

    def result_for(self, name: str, use: str) -> ValidationResult:
        raise NotImplementedError

    def can_fail(self, at: PathValues) -> bool:
        return bool(self.unwanted([*at.properties, *at.survey.classes]))

    def find(self, at: PathValues) -> Iterator[FocusResult]:
        result = cache(self.result_for)
        uses = _uses(self.unwanted(at.properties), self.unwanted(list(at.survey.classes)))
        for use, pattern in uses.items():
            for record, term in at.session.select(queries.values(pattern, at.records)):
                yield record, result(term.text, use)

    def standalone(self, records: GraphPattern, path: Path, survey: Survey) -> Form | Select:
        properties, classes = (
            survey.used(self.terms.by_spelling),
            survey.used_classes(self.terms.by_spelling),
        )
        named = [[*survey.properties, *properties], [*survey.classes, *classes]]
        uses = _uses(*(list(dict.fromkeys(self.unwanted(each))) for each in named))
        return queries.values(tree.union(uses.values()), records).tree


@dataclass(frozen=True, eq=False)
class KnownTerms(_Terms):
    classes: tuple[str, ...]
    check = "unknown_term"
    caveat = "terms"

    def unwanted(self, names: Sequence[str]) -> list[str]:
        return sorted(filter(self.terms.is_unknown, names))

    def result_for(self, name: str, use: str) -> ValidationResult:
        return ValidationResult(
            None, use, suggest_element(name, use == "class", self.classes, self.terms), name
        )

    def standalone(self, records: GraphPattern, path: Path, survey: Survey) -> Form | Select:
        if survey.is_surveyed:
            return super().standalone(records, path, survey)
        # Listing every known spelling would make a query of megabytes; these are the likely ones.
        own = self.terms.with_domain(self.terms.with_ancestors(self.classes))
        known = tree.Values(
            VALUE, tuple(map(iri, self.terms.spellings([*own, *self.terms.classes])))
        )
        uses = tree.union(
            [tree.Triple(RECORD, VALUE, Var("any")), tree.Triple(RECORD, iri(TYPE), VALUE)]
        )
        is_near = call("REGEX", call("STR", VALUE), self.terms.nearby_pattern, "i")
        condition = tree.join(Filter(call("&&", call("isIRI", VALUE), is_near)), tree.Minus(known))
        return queries.values(uses, records, condition).tree


@dataclass(frozen=True, eq=False)
class CurrentTerms(_Terms):
    check = "deprecated_term"

    def unwanted(self, names: Sequence[str]) -> list[str]:
        known = self.terms.by_spelling
        return sorted(name for name in names if name in known and known[name].deprecated)

    def result_for(self, name: str, use: str) -> ValidationResult:
        return ValidationResult(None, use, element=self.terms.canonical(name))


@dataclass(frozen=True, eq=False)
class WholeLinks(Constraint):
    """A link without a scheme resolves against its file, and is a slip if nothing describes it."""

    terms: ElementSet
    check = "relative_link"
    caveat = "relative"

    def can_fail(self, at: PathValues) -> bool:
        return any("relative" in at.survey.properties.get(name, ()) for name in at.properties)

    def find(self, at: PathValues) -> Iterator[FocusResult]:
        for record, name, value in at.session.select(self._query(at.records)):
            if (written := at.session.store.as_written(value.text)) is not None:
                whole = (
                    Suggestion(f"https://{written}", "iri", False)
                    if written[:4] == "www."
                    else None
                )
                yield (
                    record,
                    ValidationResult(
                        value, "" if written else "empty", whole, self.terms.canonical(name.text)
                    ),
                )

    def standalone(self, records: GraphPattern, path: Path, survey: Survey) -> Form | Select:
        return self._query(records).tree

    def _query(self, records: GraphPattern) -> queries.Query:
        conditions = [
            call("isIRI", VALUE),
            tree.starts_with(VALUE, ["file:"]),
            call("!=", PROPERTY, iri(TYPE)),
        ]
        undescribed = Filter(tree.negated(tree.Exists(tree.described(VALUE))))
        return queries.statements(
            tree.join(STATEMENT, Filter(tree.all_of(conditions)), undescribed), records
        )


def _uses(properties: Sequence[str], classes: Sequence[str]) -> dict[str, GraphPattern]:
    triples = {
        "property": (properties, tree.Triple(RECORD, VALUE, Var("any"))),
        "class": (classes, tree.Triple(RECORD, iri(TYPE), VALUE)),
    }
    return {
        use: tree.join(tree.Values(VALUE, tuple(map(iri, names))), triple)
        for use, (names, triple) in triples.items()
        if names
    }
