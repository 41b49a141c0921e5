"""XML Schema's datatypes: which texts are values of each, and how values compare."""

import calendar
import re
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from keur.rdf import RDF, RDFS, XSD, Term

_DECIMAL = "[+-]?([0-9]+([.][0-9]*)?|[.][0-9]+)"
NUMBER = f"{_DECIMAL}([eE][+-]?[0-9]{{1,4}})?"
_ZONE = "(Z|[+-]((0[0-9]|1[0-3]):[0-5][0-9]|14:00))"
_YEAR = "-?([1-9][0-9]{3,17}|0[0-9]{3})"
_MONTH, _DAY = "(0[1-9]|1[0-2])", "(0[1-9]|[12][0-9]|3[01])"
_DATE = f"{_YEAR}-{_MONTH}-{_DAY}"
_TIME = "(([01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9]([.][0-9]+)?|24:00:00([.]0+)?)"
_SECONDS = "[0-9]+([.][0-9]+)?S"
_HOURS = f"T([0-9]+H([0-9]+M)?({_SECONDS})?|[0-9]+M({_SECONDS})?|{_SECONDS})"
_DAYS, _MONTHS = f"([0-9]+D({_HOURS})?|{_HOURS})", "([0-9]+Y([0-9]+M)?|[0-9]+M)"
_NAME_START = (
    "A-Z_a-z\u00c0-\u00d6\u00d8-\u00f6\u00f8-\u02ff\u0370-\u037d\u037f-\u1fff\u200c\u200d"
    "\u2070-\u218f\u2c00-\u2fef\u3001-\ud7ff\uf900-\ufdcf\ufdf0-\ufffd"
)
_NAME = _NAME_START + "0-9.\u00b7\u0300-\u036f\u203f\u2040\\-"
_B64 = "[A-Za-z0-9+/] ?"
_INTEGERS: dict[str, tuple[int | None, int | None]] = {
    "integer": (None, None),
    "nonNegativeInteger": (0, None),
    "positiveInteger": (1, None),
    "nonPositiveInteger": (None, 0),
    "negativeInteger": (None, -1),
}
for _name, _bits in (("byte", 8), ("short", 16), ("int", 32), ("long", 64)):
    _INTEGERS[_name] = (-(2 ** (_bits - 1)), 2 ** (_bits - 1) - 1)
    _INTEGERS[f"unsigned{_name.title()}"] = (0, 2**_bits - 1)
_FORMS = {
    **dict.fromkeys(_INTEGERS, "[+-]?[0-9]+"),
    **dict.fromkeys(["double", "float"], f"({NUMBER}|[+-]?INF|NaN)"),
    **dict.fromkeys(["NCName", "ID", "IDREF", "ENTITY"], f"[{_NAME_START}][{_NAME}]*"),
    **dict.fromkeys(["string", "anyURI"], ""),
    "decimal": _DECIMAL,
    "boolean": "(true|false|0|1)",
    "date": f"{_DATE}{_ZONE}?",
    "dateTime": f"{_DATE}T{_TIME}{_ZONE}?",
    "dateTimeStamp": f"{_DATE}T{_TIME}{_ZONE}",
    "time": f"{_TIME}{_ZONE}?",
    "gYear": f"{_YEAR}{_ZONE}?",
    "gYearMonth": f"{_YEAR}-{_MONTH}{_ZONE}?",
    "gMonth": f"--{_MONTH}{_ZONE}?",
    "gMonthDay": f"--{_MONTH}-{_DAY}{_ZONE}?",
    "gDay": f"---{_DAY}{_ZONE}?",
    "duration": f"-?P({_MONTHS}{_DAYS}?|{_DAYS})",
    "dayTimeDuration": f"-?P{_DAYS}",
    "yearMonthDuration": f"-?P{_MONTHS}",
    "hexBinary": "([0-9a-fA-F]{2})*",
    "base64Binary": f"(({_B64}){{4}})*(({_B64}){{2}}[AEIMQUYcgkosw048] ?=|{_B64}[AQgw] ?= ?=)?",
    "language": "[a-zA-Z]{1,8}(-[a-zA-Z0-9]{1,8})*",
    "normalizedString": "[^\\t\\n\\r]*",
    "token": "([^ \\t\\n\\r]+( [^ \\t\\n\\r]+)*)?",
    "Name": f"[:{_NAME_START}][:{_NAME}]*",
    "NMTOKEN": f"[:{_NAME}]+",
}
LANG_STRING, DIR_LANG_STRING = RDF + "langString", RDF + "dirLangString"
KNOWN = frozenset(
    [
        *(XSD + name for name in _FORMS),
        *(RDF + name for name in ("HTML", "XMLLiteral", "JSON", "PlainLiteral")),
        LANG_STRING,
        DIR_LANG_STRING,
        RDFS + "Literal",
    ]
)
BASE_TYPES = {XSD + name: XSD + "integer" for name in _INTEGERS} | {
    XSD + "dateTimeStamp": XSD + "dateTime"
}
"""Some stores keep a value of each of these under its base type."""
_MOMENT = re.compile(
    r"(?:(-?\d{4,})(?:-(\d\d)(?!:))?(?:-(\d\d)(?!:))?)?T?(?:(\d\d):(\d\d):([\d.]+))?(Z|[+-].*)?"
)
_LONGEST_OFFSET = 14 * 3600


def datatype_of(value: Term) -> str:
    if value.language:
        return DIR_LANG_STRING if value.language.endswith(("--ltr", "--rtl")) else LANG_STRING
    return value.datatype or XSD + "string"


def lexical_form(datatype: str) -> str:
    """A pattern, for Python and SPARQL, that the type's texts match. Empty if any text will do."""
    return _FORMS.get(datatype.removeprefix(XSD), "")


def is_value(text: str, datatype: str) -> bool:
    name, form = datatype.removeprefix(XSD), lexical_form(datatype)
    if form and not re.fullmatch(form, text):
        return False
    if name in _INTEGERS:
        low, high = _INTEGERS[name]
        return (low is None or Decimal(text) >= low) and (high is None or Decimal(text) <= high)
    if name.startswith("date") or name == "gMonthDay":
        year, month, day = re.findall(r"^-?\d+|\d+", text.replace("--", "2000-"))[:3]
        return int(day) <= calendar.monthrange(2000 + int(year) % 400, int(month))[1]
    return True


def is_well_formed(value: Term, datatype: str) -> bool:
    """Whether a literal could be a value of the datatype, whichever datatype it has now."""
    if datatype in (LANG_STRING, DIR_LANG_STRING):
        return bool(value.language) and datatype_of(value) == datatype
    return is_value(value.text, datatype)


class _Value(NamedTuple):
    space: str
    amount: Any
    has_zone: bool = False


def order(first: Term, second: Term) -> int | None:
    """-1, 0 or 1, as SPARQL's `<` orders two literals. None if they do not compare."""
    one, other = _value(first), _value(second)
    if one is None or other is None or one.space != other.space:
        return None
    left, right = one.amount, other.amount
    if isinstance(left, float) or isinstance(right, float):
        left, right = float(left), float(right)
    # A time without a zone may be in any.
    if one.has_zone != other.has_zone and abs(left - right) <= _LONGEST_OFFSET:
        return None
    return int(left > right) - int(left < right)


def quantity(term: Term) -> object:
    """Equal for typed literals that are the same number or boolean. None for any other term."""
    found = _value(term)
    return found if found and found.space in ("number", "boolean") else None


def quantities(text: str) -> set[object]:
    """Those that a text in a table may stand for."""
    readings = (
        Term("literal", text.lower(), "", XSD + each) for each in ("decimal", "double", "boolean")
    )
    return set(map(quantity, readings)) - {None}


def as_moment(text: str) -> Term | None:
    """A text as the date or time that it spells, at whatever precision."""
    with_seconds = re.sub(r"(^|T)(\d\d:\d\d)(?!:)", r"\1\2:00", text)
    kinds = (XSD + name for name in ("dateTime", "date", "gYearMonth", "gYear", "time"))
    return next(
        (Term("literal", with_seconds, "", kind) for kind in kinds if is_value(with_seconds, kind)),
        None,
    )


def possible_orders(first: Term, second: Term) -> set[int]:
    """How two moments may be ordered. A year may lie before, on or after a day within it."""
    if first.datatype == second.datatype and (exact := order(first, second)) is not None:
        return {exact}
    if (first.datatype == XSD + "time") != (second.datatype == XSD + "time"):
        return set()
    if first.datatype == second.datatype:
        # Only one of them has a time zone, and they lie close together.
        return {-1, 0, 1}
    one, other = (_calendar_parts(each.text) for each in (first, second))
    shared = min(len(one), len(other))
    if one[:shared] != other[:shared]:
        return {-1 if one[:shared] < other[:shared] else 1}
    return {0} if len(one) > len(other) else {-1, 0, 1}


def _calendar_parts(text: str) -> list[Decimal]:
    parts = _MOMENT.fullmatch(text)
    return [Decimal(each) for each in parts.groups()[:6] if each] if parts else []


def _value(term: Term) -> _Value | None:
    if term.kind != "literal" or term.language or not is_value(term.text, term.datatype):
        return None
    name, text = BASE_TYPES.get(term.datatype, term.datatype).removeprefix(XSD), term.text
    if not name:
        return _Value("text", text)
    if name in ("integer", "decimal"):
        return _Value("number", Decimal(text))
    if name in ("double", "float"):
        return None if text == "NaN" else _Value("number", float(text))
    if name == "boolean":
        return _Value(name, text in ("true", "1"))
    if name in ("dateTime", "date", "time", "gYear", "gYearMonth"):
        return _moment(name, text)
    if name.endswith("uration"):
        return _duration(text)
    return None


def _moment(space: str, text: str) -> _Value | None:
    if not (parts := _MOMENT.fullmatch(text)):
        return None
    year, month, day = (int(part or 1) for part in parts.groups()[:3])
    # The calendar repeats itself every 400 years, which are 146,097 days.
    days = year // 400 * 146_097 + date(2000 + year % 400, month, day).toordinal()
    hours, minutes, seconds = (Decimal(part or 0) for part in parts.groups()[3:6])
    zone = (parts[7] or "Z").replace("Z", "+00:00")
    offset = int(zone[0] + "1") * (int(zone[1:3]) * 60 + int(zone[4:]))
    return _Value(
        space, ((days * 24 + hours) * 60 + minutes - offset) * 60 + seconds, bool(parts[7])
    )


def _duration(text: str) -> _Value | None:
    days, _, time = text.partition("T")

    def total(part: str, **units: int) -> Decimal:
        amounts = re.findall(r"([\d.]+)(\w)", part)
        return sum((Decimal(n) * units.get(unit, 0) for n, unit in amounts), Decimal(0))

    months, seconds = total(days, Y=12, M=1), total(days, D=86_400) + total(time, H=3600, M=60, S=1)
    if months and seconds:
        return None
    sign = -1 if text[0] == "-" else 1
    return _Value("months" if months else "seconds", sign * (months or seconds))
