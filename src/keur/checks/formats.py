"""`bad_format`: a value that does not follow the row's string scheme, datatype or constraint."""

from collections.abc import Iterator
from dataclasses import replace

from keur import sparql
from keur.checks.forms import Form, forms_of
from keur.checks.judging import holders_of_bad_values
from keur.checks.ranges import passes_method_and_range
from keur.checks.rules import Row, Rule, Verdict
from keur.checks.vocabulary import Vocabulary, softened
from keur.rdf import Term
from keur.suggestions.dates import suggest_date, suggest_duration


def bad_format(row: Row) -> Iterator[Rule]:
    element, vocabulary = row.element, Vocabulary(row)
    forms = list(forms_of(element))
    if not forms:
        return

    def judge(value: Term) -> Verdict | None:
        if value.kind not in row.tolerated_kinds or vocabulary.fault(value):
            return None
        form = next((form for form in forms if _takes(form, value) and not form.fits(value)), None)
        if form is None:
            return None
        verdict = softened(row, "bad_format", value)._replace(reason=form.reason)
        if form.reason == "date":
            is_copyright = "copyright" in element.name.lower()
            return verdict._replace(suggestion=suggest_date(value.text, is_copyright))
        if form.reason == "duration":
            return verdict._replace(suggestion=suggest_duration(value.text))
        return verdict

    is_faulty = sparql.any_of(
        f"{'!isBlank' if form.takes_iris else 'isLiteral'}(?value) && !({form.condition})"
        for form in forms
    )
    judges_iris = any(form.takes_iris for form in forms)
    needs_filters = judges_iris or "literal" not in element.allowed_kinds
    earlier = passes_method_and_range(row) if needs_filters else ""
    listed = f"FILTER(!{vocabulary.is_faulty()})" if vocabulary else ""
    query = row.query(sparql.lines(f"FILTER{is_faulty}", earlier, listed))
    basis = (element.string_scheme, element.datatypes, element.constraint, element.methods)
    rule = row.rule("bad_format", query, holders_of_bad_values(row, judge, earlier), *basis)
    yield replace(rule, caveat=next((form.caveat for form in forms if form.caveat), ""))


def _takes(form: Form, value: Term) -> bool:
    return value.kind == "literal" or (value.kind == "iri" and form.takes_iris)
