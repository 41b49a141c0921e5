"""The forms that a row can ask of a value, each as a test in Python and in SPARQL."""

import re
from collections.abc import Callable, Iterator
from decimal import Decimal
from typing import NamedTuple

from keur import iso8601, sparql
from keur.profiles.model import Constraint, Element
from keur.rdf import RDF, XSD, Term
from keur.stores.protocol import QueryError

PATTERN_SECONDS = 5
_DECIMAL = "[+-]?([0-9]+([.][0-9]*)?|[.][0-9]+)"
_NUMBER = f"{_DECIMAL}([eE][+-]?[0-9]{{1,4}})?"
_ZONE = "(Z|[+-][0-9]{2}:[0-9]{2})?"
_DAY = "-?[0-9]{4,}-(0[1-9]|1[0-2])-(0[1-9]|[12][0-9]|3[01])"
_LEXICAL_FORMS = {
    "integer": "[+-]?[0-9]+",
    "decimal": _DECIMAL,
    "double": f"({_NUMBER}|[+-]?INF|NaN)",
    "float": f"({_NUMBER}|[+-]?INF|NaN)",
    "boolean": "(true|false|0|1)",
    "date": _DAY + _ZONE,
    "dateTime": f"{_DAY}T[0-2][0-9]:[0-5][0-9]:[0-5][0-9]([.][0-9]+)?{_ZONE}",
    "gYear": f"-?[0-9]{{4,}}{_ZONE}",
    "gYearMonth": f"-?[0-9]{{4,}}-(0[1-9]|1[0-2]){_ZONE}",
}
# Stores turn these into xsd:integer, so they cannot be told apart.
_INTEGERS = [
    XSD + name
    for name in (
        *("integer", "long", "int", "short", "byte", "positiveInteger", "negativeInteger"),
        *("nonNegativeInteger", "nonPositiveInteger"),
        *("unsignedLong", "unsignedInt", "unsignedShort", "unsignedByte"),
    )
]


class Form(NamedTuple):
    reason: str
    fits: Callable[[Term], bool]
    condition: str
    """The same test in SPARQL."""
    caveat: str = ""
    takes_iris: bool = False


def forms_of(element: Element) -> Iterator[Form]:
    if element.datatypes:
        yield _datatype(element.datatypes)
    if element.string_scheme == "date":
        condition = _matches(f"\\s*{iso8601.DATE}\\s*")
        yield Form("date", lambda value: iso8601.is_date(value.text.strip()), condition, "calendar")
    if element.string_scheme == "duration":
        condition = _matches(f"\\s*{iso8601.DURATION}\\s*")
        yield Form("duration", lambda value: iso8601.is_duration(value.text.strip()), condition)
    if (constraint := element.constraint) and constraint.kind in _BY_KIND:
        yield _BY_KIND[constraint.kind](constraint)


def _matches(pattern: str) -> str:
    return f"REGEX(STR(?value), {sparql.string(f'^{pattern}$')})"


def _datatype(datatypes: tuple[str, ...]) -> Form:
    lexical = {name: _LEXICAL_FORMS.get(name.removeprefix(XSD), "") for name in datatypes}
    if not lexical.keys().isdisjoint(_INTEGERS):
        lexical |= dict.fromkeys(_INTEGERS, _LEXICAL_FORMS["integer"])

    def fits(value: Term) -> bool:
        own = value.datatype or (RDF + "langString" if value.language else XSD + "string")
        return own in lexical and (not lexical[own] or bool(re.fullmatch(lexical[own], value.text)))

    condition = sparql.any_of(
        'LANG(?value) != ""'
        if name == RDF + "langString"
        else sparql.all_of(f"DATATYPE(?value) = {sparql.iri(name)}", form and _matches(form))
        for name, form in lexical.items()
    )
    return Form("datatype", fits, condition)


def _pattern(constraint: Constraint) -> Form:
    import regex

    (pattern,) = constraint.values

    def fits(value: Term) -> bool:
        try:
            return bool(regex.search(pattern, value.text, timeout=PATTERN_SECONDS))
        except TimeoutError:
            raise QueryError("answer.slow_pattern", seconds=PATTERN_SECONDS) from None

    return Form("pattern", fits, f"REGEX(STR(?value), {sparql.string(pattern)})", "pattern", True)


def _language(constraint: Constraint) -> Form:
    stems = tuple(f"{tag}-" for tag in constraint.values)
    condition = sparql.any_of(
        f"LANGMATCHES(LANG(?value), {sparql.string(tag)})" for tag in constraint.values
    )
    return Form("languageTag", lambda value: f"{value.language}-".startswith(stems), condition)


def _length(constraint: Constraint) -> Form:
    bound, is_minimum = int(constraint.values[0]), constraint.kind == "minLength"

    def fits(value: Term) -> bool:
        return len(value.text) >= bound if is_minimum else len(value.text) <= bound

    condition = f"STRLEN(STR(?value)) {'>=' if is_minimum else '<='} {bound}"
    return Form(constraint.kind, fits, condition, takes_iris=True)


def _amount(constraint: Constraint) -> Form:
    bound, is_minimum = Decimal(constraint.values[0]), constraint.kind == "minInclusive"

    def fits(value: Term) -> bool:
        if not re.fullmatch(_NUMBER, value.text):
            return False
        return Decimal(value.text) >= bound if is_minimum else Decimal(value.text) <= bound

    comparison = f"<{XSD}double>(STR(?value)) {'>=' if is_minimum else '<='} {bound:f}"
    return Form(constraint.kind, fits, f"({_matches(_NUMBER)} && {comparison})")


_BY_KIND = {
    "pattern": _pattern,
    "languageTag": _language,
    "minLength": _length,
    "maxLength": _length,
    "minInclusive": _amount,
    "maxInclusive": _amount,
}
