"""Dates and durations as ISO 8601-1 writes them. The patterns also serve in SPARQL."""

import calendar
import re
from datetime import date

_NUMBER = "[0-9]+([.,][0-9]+)?"
_HOURS = f"T({_NUMBER}H({_NUMBER}M)?({_NUMBER}S)?|{_NUMBER}M({_NUMBER}S)?|{_NUMBER}S)"
_DAYS = f"({_NUMBER}Y({_NUMBER}M)?({_NUMBER}D)?|{_NUMBER}M({_NUMBER}D)?|{_NUMBER}[DW])"
_PERIOD = f"P({_DAYS}({_HOURS})?|{_HOURS})"
DURATION = f"({_PERIOD}|[0-9]+:[0-5][0-9](:[0-5][0-9]([.,][0-9]+)?)?)"

_YEAR = "([0-9]{4}|[+-][0-9]{4,6})"
_MONTH = "(0[1-9]|1[0-2])"
_DAY = "(0[1-9]|[12][0-9]|3[01])"
_WEEK = "W(0[1-9]|[1-4][0-9]|5[0-3])"
_ORDINAL = "(00[1-9]|0[1-9][0-9]|[12][0-9][0-9]|3[0-5][0-9]|36[0-6])"
_ZONE = "(Z|[+-]([01][0-9]|2[0-3])(:?[0-5][0-9])?)"
_TIME = "([01][0-9]|2[0-3])(:?[0-5][0-9](:?([0-5][0-9]|60))?)?([.,][0-9]+)?"
_CLOCK = f"({_TIME}|24:?00(:?00)?){_ZONE}?"
_EXTENDED_DAY = f"{_YEAR}-({_MONTH}-{_DAY}|{_WEEK}-[1-7]|{_ORDINAL})"
_BASIC_DAY = f"[0-9]{{4}}({_MONTH}{_DAY}|{_WEEK}[1-7]|{_ORDINAL})"
_WHOLE_DAY = f"({_EXTENDED_DAY}|{_BASIC_DAY})"
# Two digits are a century and three a decade. XML Schema lets a day have a time zone.
_COARSER = f"{_YEAR}(-{_MONTH}|-?{_WEEK})?|[0-9]{{2,3}}"
_POINT = f"({_WHOLE_DAY}(T{_CLOCK}|Z|[+-][01][0-9]:[0-5][0-9])?|{_COARSER})"
_SHORT_END = f"(({_MONTH}-)?{_DAY}(T{_CLOCK})?|[0-9]{{2}}:[0-9]{{2}}(:[0-9]{{2}})?)"
DATE = f"({_POINT}(/({_POINT}|{_PERIOD}|{_SHORT_END}))?|{_PERIOD}/{_POINT})"


def is_duration(text: str) -> bool:
    return bool(re.fullmatch(DURATION, text))


def is_date(text: str) -> bool:
    """Whether a text is a date or an interval that exists in the calendar."""
    if not re.fullmatch(DATE, text):
        return False
    start, _, end = (part.partition("T")[0] for part in text.partition("/"))
    if start.startswith("P") or not end or end.startswith("P") or ":" in end:
        return _exists(start) and _exists(end)
    if re.fullmatch(r"\d\d(-\d\d)?", end) and len(start) > len(end):
        # An end leaves out what it shares with the start, as in 2018-01-01/05.
        if "-" not in start[1:]:
            return False
        end = start[: -len(end)] + end
    is_comparable = re.sub(r"\d", "0", start) == re.sub(r"\d", "0", end) and start[0].isdigit()
    is_reversed = is_comparable and end < start
    return bool(re.fullmatch(_POINT, end)) and _exists(start) and _exists(end) and not is_reversed


def _exists(day: str) -> bool:
    parts = re.match(r"([+-]\d{4,6}|\d{4})-?(?:W(\d\d)|(\d\d)-?(\d\d)|(\d{3}))", day)
    if not parts or (day[0] in "+-" and "-" not in day[1:]):
        return True
    # The calendar repeats itself every 400 years.
    year = 2000 + int(parts[1]) % 400
    week, month, number, ordinal = (int(part or 0) for part in parts.groups()[1:])
    if week:
        return week <= date(year, 12, 28).isocalendar().week
    if month:
        return number <= calendar.monthrange(year, month)[1]
    return ordinal <= 365 + calendar.isleap(year)
