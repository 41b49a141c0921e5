"""Dates in the Library of Congress's Extended Date/Time Format, as the `edtf` library reads it."""

import re
from functools import lru_cache

from keur.rdf import iso8601

HIGHEST_LEVEL = 2
_DATATYPES = "http://id.loc.gov/datatypes/edtf"
LEVELS = {
    **dict.fromkeys([_DATATYPES, f"{_DATATYPES}/", f"{_DATATYPES}/EDTF"], HIGHEST_LEVEL),
    **{f"{_DATATYPES}/EDTF-level{level}": level for level in range(HIGHEST_LEVEL + 1)},
}
"""Each of its datatypes, with the level of the features that it allows."""
CHARACTERS = r"[0-9XYESTZ?~%/.,:+{}\[\] -]+"
"""A pattern, for Python and SPARQL, that every EDTF value matches."""

_YEAR = r"(?<![0-9X])(?!0000)[0-9]{4}(?![0-9X])"
_DAY = r"(?<![0-9X])[0-9]{4}-[0-9]{2}-[0-9]{2}(?![0-9X])"
_TIME = r"T([01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9](Z|[+-](0[0-9]|1[0-4])(:[0-5][0-9])?)?$"


def is_date(text: str, level: int = HIGHEST_LEVEL) -> bool:
    """Whether a text is an EDTF value whose days exist, and whose interval runs forwards."""
    if not re.fullmatch(CHARACTERS, text):
        return False
    # The library knows no leap years, and does not compare the ends of an interval.
    bare = re.sub("[?~%]", "", text)
    if not all(map(iso8601.is_date, re.findall(_DAY, bare))):
        return False
    if _is_reversed(bare):
        return False
    return _fits_grammar(_outline(text, level), level)


def _is_reversed(text: str) -> bool:
    ends = re.fullmatch(r"([0-9]{4}(?:-[01][0-9].*)?)/([0-9]{4}(?:-[01][0-9].*)?)", text)
    if not ends or "X" in text:
        return False
    return ends[1][: len(ends[2])] > ends[2][: len(ends[1])]


def _outline(text: str, level: int) -> str:
    """The text with one fixed year, day and time in place of its own.

    The library takes some 20 ms for a value. A catalogue has many dates but few outlines, so its
    answers can be remembered.
    """
    text = re.sub(_TIME, "T11:11:11", re.sub(_YEAR, "1111", re.sub(_DAY, "1111-11-11", text)))
    if level == HIGHEST_LEVEL:
        # The library has no rule for an open interval from 19XX, or for an approximate season.
        text = re.sub(r"^(\.\.)?/(?=.*X)", "1111/", text)
        text = re.sub(r"(X.*)/(\.\.)?$", r"\1/1111", text)
        text = re.sub(r"1111-2[1-4](?=[?~%])", "1111-11", text)
    return text


@lru_cache(maxsize=10_000)
def _fits_grammar(text: str, level: int) -> bool:
    # Only a profile that asks for EDTF has to wait for this import.
    from edtf.parser import grammar
    from pyparsing import StringEnd

    levels = (grammar.level0Expression, grammar.level1Expression, grammar.level2Expression)
    # This builds no date objects. For some valid texts the library fails at that, and prints.
    return any((each + StringEnd()).can_parse_next(text, 0) for each in levels[: level + 1])
