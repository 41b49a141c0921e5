"""A record's own terms: its class, and properties that are unknown, deprecated or lead nowhere."""

from abc import abstractmethod
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property

from keur.catalogue.survey import Survey
from keur.constraints.base import Constraint, Graph
from keur.constraints.results import ValidationResult
from keur.rdf import TYPE, Term, iri, is_iri
from keur.sparql import paths, queries, targets, tree
from keur.sparql.paths import Path
from keur.sparql.queries import STATEMENT
from keur.sparql.tree import PROPERTY, RECORD, VALUE, Filter, Form, GraphPattern, Select, Var, call
from keur.suggestions import Suggestion
from keur.suggestions.elements import suggest_element
from keur.vocabulary.elementset import ElementSet


@dataclass(frozen=True, eq=False)
class Typed(Constraint):
    """A record that uses its entity's elements has a class of the element set."""

    untyped: targets.Untyped
    expected: str
    check = "untyped"

    def validate(
        self, focus: Term, values: Collection[Term], graph: Graph
    ) -> Iterator[ValidationResult]:
        is_typed = graph.is_instance(focus, self.untyped.classes)
        if not is_typed and graph.values(focus, self._elements):
            yield ValidationResult(suggestion=Suggestion(self.expected, "iri", certain=False))

    @cached_property
    def _elements(self) -> Path:
        return paths.Link(self.untyped.properties)

    def standalone(self, records: GraphPattern, path: Path, survey: Survey) -> Form | Select:
        return queries.records(targets.pattern(targets.as_used([self.untyped], survey))).tree


@dataclass(frozen=True, eq=False)
class OnlyClasses(Constraint):
    """A record with any class has one of these. Each of its other classes is a finding."""

    classes: tuple[str, ...]
    check = "not_in_vocabulary"

    def validate(
        self, focus: Term, values: Collection[Term], graph: Graph
    ) -> Iterator[ValidationResult]:
        if not graph.is_instance(focus, self.classes):
            yield from (ValidationResult(value, "picklist") for value in values)

    def standalone(self, records: GraphPattern, path: Path, survey: Survey) -> Form | Select:
        without = tree.minus(tree.typed(RECORD, survey.below(self.classes)))
        return queries.values(paths.pattern(paths.link(TYPE)), records, without).tree


@dataclass(frozen=True, eq=False)
class WantedTerms(Constraint):
    """The record uses no unwanted property or class."""

    terms: ElementSet

    @abstractmethod
    def is_unwanted(self, name: str) -> bool: ...

    @abstractmethod
    def result_for(self, name: str, use: str) -> ValidationResult:
        """`use` is `property` or `class`."""

    def unwanted(self, names: Iterable[str]) -> list[str]:
        """A malformed IRI is left out, since the run has a note on those."""
        return sorted({name for name in names if self.is_unwanted(name) and is_iri(name)})

    def validate(
        self, focus: Term, values: Collection[Term], graph: Graph
    ) -> Iterator[ValidationResult]:
        statements = graph.statements(focus)
        classes = (value.text for name, value in statements if name == TYPE and value.kind == "iri")
        for use, names in (("property", (name for name, _ in statements)), ("class", classes)):
            yield from (self._result(name, use) for name in self.unwanted(names))

    @cached_property
    def _result(self) -> Callable[[str, str], ValidationResult]:
        return cache(self.result_for)

    def standalone(self, records: GraphPattern, path: Path, survey: Survey) -> Form | Select:
        properties, classes = (
            survey.used(self.terms.by_spelling),
            survey.used_classes(self.terms.by_spelling),
        )
        named = [[*survey.properties, *properties], [*survey.classes, *classes]]
        return queries.values(
            tree.union(uses_of(*map(self.unwanted, named)).values()), records
        ).tree


@dataclass(frozen=True, eq=False)
class KnownTerms(WantedTerms):
    classes: tuple[str, ...]
    check = "unknown_term"
    caveat = "terms"

    def is_unwanted(self, name: str) -> bool:
        return self.terms.is_unknown(name)

    def result_for(self, name: str, use: str) -> ValidationResult:
        return ValidationResult(
            None, use, suggest_element(name, use == "class", self.classes, self.terms), name
        )

    def standalone(self, records: GraphPattern, path: Path, survey: Survey) -> Form | Select:
        if survey.is_surveyed:
            return super().standalone(records, path, survey)
        # Listing every known spelling would make a query of megabytes; these are the likely ones.
        own = self.terms.with_domain(self.terms.with_ancestors(self.classes))
        own += [each.iri for each in self.terms.definitions.values() if not each.domain]
        known = tree.Values(VALUE, tuple(map(iri, dict.fromkeys(self.terms.spellings(own)))))
        uses = tree.union(
            [tree.Triple(RECORD, VALUE, Var("any")), tree.Triple(RECORD, iri(TYPE), VALUE)]
        )
        is_near = call("REGEX", call("STR", VALUE), self.terms.nearby_pattern, "i")
        condition = tree.join(Filter(call("&&", call("isIRI", VALUE), is_near)), tree.Minus(known))
        return queries.values(uses, records, condition).tree


@dataclass(frozen=True, eq=False)
class CurrentTerms(WantedTerms):
    check = "deprecated_term"

    def is_unwanted(self, name: str) -> bool:
        return name in self.terms.by_spelling and self.terms.by_spelling[name].deprecated

    def result_for(self, name: str, use: str) -> ValidationResult:
        return ValidationResult(None, use, element=self.terms.canonical(name))


@dataclass(frozen=True, eq=False)
class NotMisspelt(Constraint):
    """A record has no value on its path, a property that is one slip from the `meant` one."""

    meant: str
    is_told_if_missing: bool = False
    """Another finding names the slip to a record that lacks the meant property."""

    check = "unknown_term"

    def validate(
        self, focus: Term, values: Collection[Term], graph: Graph
    ) -> Iterator[ValidationResult]:
        if values and (not self.is_told_if_missing or graph.values(focus, paths.link(self.meant))):
            yield ValidationResult(None, "misspelt", Suggestion(self.meant, "iri", certain=False))

    def standalone(self, records: GraphPattern, path: Path, survey: Survey) -> Form | Select:
        return queries.values(paths.pattern(path), records).tree


@dataclass(frozen=True, eq=False)
class WholeLinks(Constraint):
    """A link without a scheme resolves against its file, and is a slip if nothing describes it."""

    terms: ElementSet
    check = "relative_link"
    caveat = "relative"

    def validate(
        self, focus: Term, values: Collection[Term], graph: Graph
    ) -> Iterator[ValidationResult]:
        for name, value in graph.statements(focus):
            written = graph.as_written(value.text) if value.kind == "iri" and name != TYPE else None
            if written is not None and not graph.is_described(value):
                is_web = written.startswith("www.")
                whole = Suggestion(f"https://{written}", "iri", False) if is_web else None
                reason = "" if written else "empty"
                yield ValidationResult(value, reason, whole, self.terms.canonical(name))

    def standalone(self, records: GraphPattern, path: Path, survey: Survey) -> Form | Select:
        return relative_links(records).tree


def relative_links(records: GraphPattern) -> queries.Query:
    """The statements that lead to a file's own address, and to nothing in the data."""
    conditions = [
        call("isIRI", VALUE),
        tree.starts_with(VALUE, ["file:"]),
        call("!=", PROPERTY, iri(TYPE)),
    ]
    undescribed = tree.unless(tree.described(VALUE))
    return queries.statements(
        tree.join(STATEMENT, Filter(tree.all_of(conditions)), undescribed), records
    )


def uses_of(properties: Sequence[str], classes: Sequence[str]) -> dict[str, GraphPattern]:
    """Patterns that bind ?record to a node, and ?value to one of these terms that it uses."""
    triples = {
        "property": (properties, tree.Triple(RECORD, VALUE, Var("any"))),
        "class": (classes, tree.Triple(RECORD, iri(TYPE), VALUE)),
    }
    return {
        use: tree.join(tree.Values(VALUE, tuple(map(iri, names))), triple)
        for use, (names, triple) in triples.items()
        if names
    }
