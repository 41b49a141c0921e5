"""The literal of a wanted datatype that a value was meant to be."""

import re
from collections.abc import Iterator, Sequence

from keur.rdf import XSD, Term, datatypes, is_iri
from keur.rdf.datatypes import BASE_TYPES
from keur.suggestions import Suggestion
from keur.suggestions.dates import suggest_date, suggest_duration

_NUMBERS = frozenset(
    [*BASE_TYPES, *(XSD + name for name in ("integer", "decimal", "double", "float"))]
) - {XSD + "dateTimeStamp"}
_TEXTS = frozenset(["", XSD + "anyURI", XSD + "token", XSD + "normalizedString"])
_PLAIN_NUMBER = re.compile(r"-?(0|[1-9]\d{0,8})(\.\d+)?")
"""A leading zero or plus sign, an exponent or ten digits tell of a code, such as an ISBN."""
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}\.\d{3}")
_WITH_A_YEAR = {XSD + name for name in ("gYear", "gYearMonth", "date", "dateTime", "dateTimeStamp")}
_USUAL_YEAR = re.compile(r"(1\d|2[01])\d\d(?!\d)")
_ALSO_DATES = (XSD, "http://id.loc.gov/datatypes/", "http://purl.org/dc/terms/W3CDTF")
_EXACT_DIGITS = {XSD + "float": 7, XSD + "double": 15}
_LIKE_ANY_WORD = {XSD + "hexBinary", XSD + "base64Binary"}


def suggest_datatype(value: Term, wanted: Sequence[str]) -> Suggestion | None:
    """The same text with the right datatype if there is one, and else the same date or duration."""
    if (
        datatypes.LANG_STRING in wanted
        and datatypes.datatype_of(value) == datatypes.DIR_LANG_STRING
    ):
        return Suggestion(value.text, "literal", False, language=value.language.partition("--")[0])
    known = [each for each in wanted if each.startswith(XSD) and each in datatypes.KNOWN]
    for text, is_same in _spellings(value):
        if fitting := [each for each in known if datatypes.is_value(text, each)]:
            is_certain = is_same and len(fitting) == 1 and _loses_nothing(value, fitting[0])
            is_certain &= not _may_be_something_else(value._replace(text=text), fitting[0])
            return Suggestion(
                text, "literal", is_certain, "" if fitting[0] == XSD + "string" else fitting[0]
            )
    return None


def _spellings(value: Term) -> Iterator[tuple[str, bool]]:
    """Texts that the value may stand for, each with whether it surely means the same."""
    text = value.text.strip()
    yield value.text, True
    yield text, True
    if re.fullmatch(r"\d{4}-\d\d-\d\d \d\d:\d\d:\d\d", text):
        yield text.replace(" ", "T"), True
    if re.match(r"\d{4}-\d\d-\d\d[T ]", text):
        yield text[:10], False
    for found in (suggest_date(text, is_copyright_date=False), suggest_duration(text)):
        if found:
            yield found.text, found.certain


def _may_be_something_else(value: Term, datatype: str) -> bool:
    """A datatype allows many texts that nobody would mean as one of its values."""
    text = value.text.strip()
    digits = re.sub(r"[eE].*|\D", "", text).strip("0")
    if len(digits) > _EXACT_DIGITS.get(datatype, len(digits)):
        return True
    if datatype in _NUMBERS and value.datatype not in _NUMBERS:
        # In much of Europe, 1.000 is a thousand.
        return not _PLAIN_NUMBER.fullmatch(text) or bool(_THOUSANDS.fullmatch(text))
    if datatype in _WITH_A_YEAR:
        # "2010-11" may be two years, and in "2018-05:00" the rest is hardly a time zone.
        is_span = re.fullmatch(r"\d\d(0\d|1[01])-\d\d", text) and int(text[5:]) > int(text[2:4])
        has_more = datatype == XSD + "gYear" and len(text) > 4
        return not _USUAL_YEAR.match(text) or bool(is_span) or has_more
    return datatype in _LIKE_ANY_WORD or (datatype == XSD + "anyURI" and not is_iri(text))


def _loses_nothing(value: Term, datatype: str) -> bool:
    if value.language or not value.text.strip():
        return False
    if value.datatype in _TEXTS:
        return True
    if value.datatype in _NUMBERS:
        return datatype in _NUMBERS or datatype == XSD + "gYear"
    # Any other datatype may carry a meaning of its own, such as a unit or another calendar.
    is_same_date = datatypes.as_moment(value.text) == value._replace(datatype=datatype)
    return value.datatype == datatype or (is_same_date and value.datatype.startswith(_ALSO_DATES))
