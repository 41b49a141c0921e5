"""Values that are taken from a list: of terms, of texts, of IRI stems, or a term list."""

import unicodedata
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Self

from keur.catalogue.survey import Survey
from keur.constraints.base import Constraint, Graph, ValueConstraint
from keur.constraints.labels import kind_in_words
from keur.constraints.parameters import ShapeParameter
from keur.constraints.requirement import (
    Namer,
    ShaclShape,
)
from keur.constraints.results import ValidationResult
from keur.messages import Message, either, message, some
from keur.rdf import SH, Kind, Term, datatypes, iri, literal, patterns
from keur.sparql import paths, tree
from keur.sparql.paths import Path
from keur.sparql.queries import SPACE
from keur.sparql.tree import Exists, Expression, Filter, GraphPattern, Var, call, negated
from keur.sparql.writer import is_writable
from keur.suggestions.concepts import suggest_term
from keur.suggestions.links import suggest_link
from keur.suggestions.listed import ListedTerms, ListedTexts
from keur.vocabulary.termlists import Concept, TermList, folded


@dataclass(frozen=True, eq=False)
class In(ValueConstraint):
    """Exactly one of these terms."""

    terms: tuple[Term, ...]
    check = "not_in_vocabulary"

    @classmethod
    def read(cls, parameter: ShapeParameter) -> Self:
        return cls(tuple(parameter.members(parameter.value)))

    @cached_property
    def _members(self) -> frozenset[Term]:
        return frozenset(self.terms)

    @cached_property
    def _listed(self) -> ListedTerms:
        return ListedTerms(self.terms)

    @cached_property
    def _texts_and_forms(self) -> tuple[set[str], set[Term]]:
        return {each.text for each in self.terms}, {each._replace(text="") for each in self.terms}

    def validate_value(self, value: Term, graph: Graph) -> ValidationResult | None:
        if value in self._members:
            return None
        if (link := suggest_link(value)) and iri(link.text) in self._members:
            return ValidationResult(value, "link", link)
        return ValidationResult(value, "picklist", self._listed.suggestion(value))

    def describe(self, value: Term, graph: Graph) -> Message | None:
        """Only a value whose tag, datatype or kind is unlike that of every listed one needs it."""
        texts, forms = self._texts_and_forms
        is_lookalike, is_unlike = value.text in texts, value._replace(text="") not in forms
        return kind_in_words(value, graph.name) if is_unlike or is_lookalike else None

    def sparql_test(self, value: Var, survey: Survey) -> Expression:
        writable = list(filter(is_writable, self.terms))
        same = (call("sameTerm", value, each) for each in writable if each.kind == "literal")
        return tree.any_of([tree.among(value, (t for t in writable if t.kind == "iri")), *same])

    def shacl(self, path: Path, survey: Survey) -> ShaclShape:
        return {"in": list(self.terms)}

    def expectation(self, name: Namer) -> str | Message:
        if len(self.terms) == 1:
            return name(self.terms[0])
        return message("wanted.one_of", listed=some(map(name, self.terms[:21]), 20))


@dataclass(frozen=True, eq=False)
class HasValue(Constraint):
    """One of the values is this term."""

    term: Term
    check = "missing_value"

    @classmethod
    def read(cls, parameter: ShapeParameter) -> Self:
        return cls(parameter.value)

    def validate(
        self, focus: Term, values: Collection[Term], graph: Graph
    ) -> Iterator[ValidationResult]:
        if self.term not in values:
            yield ValidationResult()

    def violation_pattern(self, node: Var, path: Path, survey: Survey) -> GraphPattern:
        value = node + "Value"
        is_it = Filter(In((self.term,)).sparql_test(value, survey))
        return Filter(negated(Exists(tree.join(paths.pattern(path, node, value), is_it))))

    def shacl(self, path: Path, survey: Survey) -> ShaclShape:
        return {"hasValue": self.term}

    @property
    def is_decisive(self) -> bool:
        return True

    def expectation(self, name: Namer) -> Message:
        return message("wanted.value", value=name(self.term))


@dataclass(frozen=True, eq=False)
class Picklist(ValueConstraint):
    """The text of a literal or an IRI, in either Unicode form. Or else the same number."""

    texts: tuple[str, ...]
    check = "not_in_vocabulary"

    @cached_property
    def _listed(self) -> ListedTexts:
        return ListedTexts(self.texts)

    @cached_property
    def _forms(self) -> dict[str, None]:
        return {unicodedata.normalize(form, t): None for t in self.texts for form in ("NFC", "NFD")}

    @cached_property
    def _quantities(self) -> set[object]:
        return {each for text in self.texts for each in datatypes.quantities(text)}

    def validate_value(self, value: Term, graph: Graph) -> ValidationResult | None:
        if value.kind != "blank" and unicodedata.normalize("NFC", value.text) in self._forms:
            return None
        if value.datatype and datatypes.quantity(value) in self._quantities:
            return None
        return ValidationResult(value, "picklist", self._listed.suggestion(value))

    def sparql_test(self, value: Var, survey: Survey) -> Expression:
        return call("COALESCE", tree.among(call("STR", value), map(literal, self._forms)), False)

    def shacl(self, path: Path, survey: Survey) -> ShaclShape:
        return {"pattern": f"^{patterns.any_text(list(self._forms))}$"}

    def expectation(self, name: Namer) -> Message:
        return message("wanted.one_of", listed=some(self.texts, 20))


@dataclass(frozen=True, eq=False)
class StartsWith(ValueConstraint):
    stems: tuple[str, ...]
    check = "not_in_vocabulary"

    def validate_value(self, value: Term, graph: Graph) -> ValidationResult | None:
        fits = value.kind != "blank" and value.text.startswith(self.stems)
        return None if fits else ValidationResult(value, "IRIstem")

    def sparql_test(self, value: Var, survey: Survey) -> Expression:
        return call("COALESCE", tree.starts_with(value, self.stems), False)

    def shacl(self, path: Path, survey: Survey) -> ShaclShape:
        return {"pattern": f"^{patterns.any_text(self.stems)}"}

    def expectation(self, name: Namer) -> Message:
        return message("wanted.stem", stems=either(self.stems))


@dataclass(frozen=True, eq=False)
class NamesConcept(ValueConstraint):
    """It names one of these concepts: by IRI, or by one of these folded texts."""

    iris: Collection[str]
    labels: Collection[str]
    check = "not_in_vocabulary"
    caveat = "labels"

    def validate_value(self, value: Term, graph: Graph) -> ValidationResult | None:
        is_text = value.kind == "literal"
        fits = folded(value.text) in self.labels if is_text else value.text in self.iris
        return None if fits else ValidationResult(value, value.kind)

    def sparql_test(self, value: Var, survey: Survey) -> Expression:
        ignored = rf"^{SPACE}+|{SPACE}*\(deprecated\)|{SPACE}+$"
        text = call("REPLACE", call("LCASE", call("STR", value)), ignored, "")
        by_label = tree.among(text, map(literal, sorted(self.labels)))
        return call(
            "IF", call("isLiteral", value), by_label, tree.among(value, map(iri, self.iris))
        )

    def shacl(self, path: Path, survey: Survey) -> ShaclShape:
        pattern = rf"^\s*{patterns.any_text(sorted(self.labels))}\s*$"
        by_label = {"nodeKind": iri(SH + "Literal"), "pattern": pattern, "flags": "i"}
        return {"or": [{"in": list(map(iri, self.iris))}, by_label]} if self.iris else by_label

    def expectation(self, name: Namer) -> str | Message:
        named = [name(iri(each)) for each in self.iris] or sorted(self.labels)
        return either(named) if len(named) < 4 else message("wanted.one_of", listed=some(named))


def naming(concepts: Iterable[Concept], texts: Mapping[str, Concept]) -> NamesConcept:
    chosen = list(concepts)
    labels = {text for text, concept in texts.items() if concept in chosen}
    return NamesConcept([each.iri for each in chosen if each.iri], labels)


@dataclass(frozen=True, eq=False)
class InTermList(NamesConcept):
    terms: TermList
    kinds: tuple[Kind, ...]
    """The kinds of value that may be suggested."""

    def validate_value(self, value: Term, graph: Graph) -> ValidationResult | None:
        if not super().validate_value(value, graph):
            return None
        suggestion = suggest_term(value, self.terms, self.kinds)
        is_link = suggestion and suggestion.kind == "iri" and suggest_link(value)
        if self.terms.codes_only:
            return ValidationResult(value, "code", suggestion)
        return ValidationResult(value, "link" if is_link else value.kind, suggestion)

    def expectation(self, name: Namer) -> Message:
        return message("wanted.term_list", name=self.terms.name)
