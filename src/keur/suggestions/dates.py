"""ISO 8601 for dates and durations as cataloguers write them."""

import re
from collections.abc import Mapping
from functools import cache

from keur.rdf import iso8601
from keur.suggestions import Suggestion

_COPYRIGHT = r"(cop(yr(ight)?)?\.?|©|℗|\(c\)|c|p)\s*"
_UNITS = {
    "H": r"h|hrs?|hours?|u|uur|uren",
    "M": r"m|mins?|minutes?|minuten|minuut",
    "S": r"s|secs?|seconds?|seconden?",
}
_AMOUNTS = re.compile(
    "".join(
        rf"(?:([0-9]{{1,6}})\s*(?:{unit})\b\.?[,\s]*(?:and |en )?)?" for unit in _UNITS.values()
    )
)


def suggest_date(text: str, is_copyright_date: bool) -> Suggestion | None:
    bare = re.sub(r"[\[\]<>]", "", text).strip().lower().rstrip(".,;: ")
    # Brackets say that the cataloguer supplied the date, and "2010-11" may be two years.
    is_plain = not re.search(r"[\[\]<>]|^\W*[0-9]{4}\W[0-9]{1,2}\W*$", text)
    if exact := _exact_date(bare):
        return Suggestion(exact, "literal", is_plain)
    if marked := re.fullmatch(_COPYRIGHT + r"(?P<year>[0-9]{4})", bare):
        # A year of copyright is only probably the year of anything else, and ℗ is not ©.
        is_same = is_copyright_date and marked[1] not in ("℗", "p")
        return Suggestion(marked["year"], "literal", is_same and is_plain)
    if numeric := re.fullmatch(r"([0-9]{1,2})[-/.]([0-9]{1,2})[-/.]([0-9]{4})", bare):
        first, second, year = map(int, numeric.groups())
        readings = [f"{year:04}-{second:02}-{first:02}", f"{year:04}-{first:02}-{second:02}"]
        real = list(dict.fromkeys(filter(iso8601.is_date, readings)))
        return Suggestion(real[0], "literal", len(real) == 1 and is_plain) if real else None
    years = set(re.findall(r"(?<![0-9])(?:1[0-9]|20)[0-9]{2}(?![0-9])", bare))
    return Suggestion(years.pop(), "literal", False) if len(years) == 1 else None


def suggest_duration(text: str) -> Suggestion | None:
    bare = re.sub(r"^(duration|playing time|(speel)?duur)\s*:?\s*", "", text.strip().lower())
    bare = bare.strip("[]() ").rstrip(".")
    roughly = re.match(r"(approx(imately)?|about|circa|ca|ongeveer|±)\.?\s*", bare)
    bare = bare[roughly.end() :] if roughly else bare
    is_plain = not roughly and "[" not in text
    if iso8601.is_duration(bare.upper()):
        # "57:30" may be hours and minutes, or minutes and seconds.
        return Suggestion(bare.upper(), "literal", is_plain and bare.count(":") != 1)
    amounts = _AMOUNTS.fullmatch(bare)
    if not amounts or not any(amounts.groups()):
        return None
    parts = zip(amounts.groups(), _UNITS, strict=True)
    written = "".join(f"{int(amount)}{unit}" for amount, unit in parts if amount)
    return Suggestion(f"PT{written}", "literal", is_plain)


def _exact_date(text: str) -> str:
    if span := re.fullmatch(r"([0-9]{4})\s*[-–]\s*([0-9]{4})", text):
        text = f"{span[1]}/{span[2]}"
    elif ordered := re.fullmatch(r"([0-9]{4})[-/.]([0-9]{1,2})[-/.]([0-9]{1,2})", text):
        text = f"{ordered[1]}-{ordered[2]:0>2}-{ordered[3]:0>2}"
    elif worded := re.fullmatch(
        r"(?:([0-9]{1,2}) )?([a-z]+)\.? (?:([0-9]{1,2}), )?([0-9]{4})", text
    ):
        day, month = worded[1] or worded[3], _months().get(worded[2])
        text = f"{worded[4]}-{month:02}" + (f"-{day:0>2}" if day else "") if month else ""
    # "[19]" is more likely an unknown year than a century.
    return text.upper() if len(text) >= 4 and iso8601.is_date(text.upper()) else ""


@cache
def _months() -> Mapping[str, int]:
    from babel import Locale

    return {
        name.lower().rstrip("."): number
        for language in ("en", "nl")
        for width in ("wide", "abbreviated")
        for number, name in Locale(language).months["format"][width].items()
    }
