"""Checks against term lists and picklists: `not_in_vocabulary`, `deprecated_term`, `flagged`."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from keur import sparql
from keur.checks.judging import holders_of_bad_values
from keur.checks.patterns import SPACE, typed
from keur.checks.ranges import passes_method_and_range
from keur.checks.rules import Row, Rule, Verdict, rows_of
from keur.profiles.termlists import Concept, TermList, folded
from keur.rdf import Term
from keur.suggestions.concepts import suggest_choice, suggest_term

CHECK = "not_in_vocabulary"
_FOLDED = f'REPLACE(LCASE(STR(?value)), "^{SPACE}+|{SPACE}*\\\\(deprecated\\\\)|{SPACE}+$", "")'


class Vocabulary:
    """The values that a row lists, as a test in Python and as a condition in SPARQL."""

    def __init__(self, row: Row) -> None:
        self.terms = row.term_list
        methods, constraint = row.element.methods, row.element.constraint
        self.choices = constraint.values if constraint and constraint.kind == "picklist" else ()
        self.stems = constraint.values if constraint and constraint.kind == "IRIstem" else ()
        self.literals = self.terms.literals("Id" in methods or not methods) if self.terms else {}

    def __bool__(self) -> bool:
        return bool(self.terms or self.choices or self.stems)

    def concept(self, value: Term) -> Concept | None:
        if value.kind == "literal":
            return self.literals.get(folded(value.text))
        return self.terms.by_iri.get(value.text) if self.terms else None

    def fault(self, value: Term) -> str:
        """Why a value is not listed; nothing if it is."""
        if self.terms and _judges(self.terms, value) and not self.concept(value):
            return "code" if self.terms.codes_only else value.kind
        if self.choices and (value.kind == "blank" or value.text not in self.choices):
            return "picklist"
        if self.stems and (value.kind == "blank" or not value.text.startswith(self.stems)):
            return "IRIstem"
        return ""

    def is_faulty(self) -> str:
        conditions = []
        if self.terms:
            conditions.append(f"isLiteral(?value) && !({_folds_to(self.literals)})")
            if _judges(self.terms, Term("iri", "")):
                listed = sparql.iri_among("?value", list(self.terms.by_iri))
                conditions.append(f"isIRI(?value) && !({listed})")
        if self.choices:
            listed = sparql.one_of("STR(?value)", list(map(sparql.string, self.choices)))
            conditions.append(f"isBlank(?value) || !({listed})")
        if self.stems:
            conditions.append(f"isBlank(?value) || !{sparql.starts_with('?value', self.stems)}")
        return sparql.any_of(conditions)


def not_in_vocabulary(row: Row) -> Iterator[Rule]:
    vocabulary, element = Vocabulary(row), row.element
    if not vocabulary:
        return

    def judge(value: Term) -> Verdict | None:
        reason = value.kind in row.tolerated_kinds and vocabulary.fault(value)
        if not reason:
            return None
        if vocabulary.terms and reason not in ("picklist", "IRIstem"):
            suggestion = suggest_term(value, vocabulary.terms, element)
        else:
            suggestion = suggest_choice(value, vocabulary.choices)
        return softened(row, CHECK, value)._replace(reason=reason, suggestion=suggestion)

    earlier = passes_method_and_range(row)
    query = row.query(sparql.lines(f"FILTER{vocabulary.is_faulty()}", earlier))
    find = holders_of_bad_values(row, judge, earlier)
    listed = (
        (sorted(vocabulary.terms.by_iri), sorted(vocabulary.literals)) if vocabulary.terms else ()
    )
    rule = row.rule(CHECK, query, find, listed, element.constraint, element.methods)
    yield replace(rule, caveat="labels" if vocabulary.terms else "")


def other_class(row: Row) -> Iterator[Rule]:
    """An optional `rdf:type` row: a record with any class has one of those that it names."""
    required = row.element.required_classes
    if required and row.element.obligation != "M":
        has_one = typed("?record", row.patterns.used_classes(required) or required, "required")
        query = row.query(sparql.block("MINUS", has_one))
        yield row.rule(CHECK, query, rows_of(query, row.verdict(CHECK, "picklist")), required)


def deprecated_value(row: Row) -> Iterator[Rule]:
    vocabulary = Vocabulary(row)
    concepts = vocabulary.terms.concepts if vocabulary.terms else ()
    if not any(concept.deprecated for concept in concepts):
        return

    def judge(value: Term) -> Verdict | None:
        concept = vocabulary.concept(value)
        return Verdict("warning", "value") if concept and concept.deprecated else None

    iris = [concept.iri for concept in concepts if concept.deprecated and concept.iri]
    labels = [label for label, concept in vocabulary.literals.items() if concept.deprecated]
    conditions = [sparql.iri_among("?value", iris), f"isLiteral(?value) && {_folds_to(labels)}"]
    query = row.query(f"FILTER{sparql.any_of(conditions)}")
    rule = row.rule("deprecated_term", query, holders_of_bad_values(row, judge))
    yield replace(rule, caveat="labels")


def flagged(row: Row) -> Iterator[Rule]:
    texts = row.element.flagged
    if texts:
        listed = sparql.one_of("STR(?value)", list(map(sparql.string, texts)))
        query = row.query("" if "*" in texts else sparql.where(listed))
        verdict = Verdict("warning", "any" if "*" in texts else "listed")
        yield row.rule("flagged", query, rows_of(query, verdict), texts)


def softened(row: Row, check: str, value: Term) -> Verdict:
    """Where a row allows free text, a literal in another form is legal, and only a warning."""
    is_free_text = value.kind == "literal" and "U" in row.element.methods
    return Verdict("warning") if is_free_text else row.verdict(check)


def _judges(terms: TermList, value: Term) -> bool:
    return value.kind == "literal" or (value.kind == "iri" and not terms.codes_only)


def _folds_to(labels: Iterable[str]) -> str:
    return sparql.one_of(_FOLDED, [sparql.string(label) for label in sorted(labels)])
