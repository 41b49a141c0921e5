"""Reads a row's `valueConstraint`, in the many ways that people write one."""

import csv
import re

from keur.profiles.tables.draft import squeezed
from keur.profiles.tables.row_reader import RowReader
from keur.profiles.tables.templates import Restriction
from keur.rdf import datatypes, patterns

BOUNDS = ("minLength", "maxLength", "minInclusive", "maxInclusive", "minExclusive", "maxExclusive")
_CONSTRAINT_TYPES = ("picklist", "IRIstem", "pattern", "languageTag", *BOUNDS)
_CONSTRAINT_BY_NAME = {squeezed(name): name for name in _CONSTRAINT_TYPES} | {
    "uristem": "IRIstem",
    "regex": "pattern",
    "languagetags": "languageTag",
    "language": "languageTag",
}


def restriction_in(cells: RowReader, is_type_row: bool) -> Restriction | None:
    text, written = cells.row["valueConstraint"], cells.row["valueConstraintType"]
    kind = _CONSTRAINT_BY_NAME.get(squeezed(written))
    if written and kind is None:
        choices = ", ".join(_CONSTRAINT_TYPES)
        cells.draft.report(
            "unenforced", cells.row, "unknown_constraint", text=written, choices=choices
        )
        return None
    if not text:
        if written:
            cells.draft.report("unenforced", cells.row, "empty_constraint", text=written)
        return None
    if kind == "IRIstem" or (is_type_row and kind in (None, "picklist")):
        return Restriction(kind or "picklist", cells.iris("valueConstraint"))
    if kind == "pattern":
        return _pattern(cells, text)
    if kind in BOUNDS:
        return _bound(cells, kind, text)
    if kind == "languageTag":
        return Restriction(kind, tuple(re.findall(r"[a-z0-9-]+", text.lower())))
    is_text = cells.row["valueNodeType"].lower() == "literal" or bool(cells.row["valueDataType"])
    words = re.split(r"[\s,;|]+", text)
    if (
        not is_text
        and all(map(cells.draft.expanded, words))
        and (kind or not cells.draft.expanded(text) or re.search(r"[,;]<?[\w-]+:", text))
    ):
        return Restriction("picklist", tuple(map(cells.draft.expanded, words)))
    values = items(text) if kind else [unquoted(text)]
    # Without commas or bars, the cell may be one phrase. Quotation marks may be part of it.
    if not kind:
        values.append(text)
    elif not re.search(r"[|;,\n]", text):
        values.append(unquoted(text))
    values = values if is_text else [cells.draft.expanded(value) or value for value in values]
    return Restriction("picklist", tuple(dict.fromkeys(values)))


def _pattern(cells: RowReader, text: str) -> Restriction | None:
    slashed = re.fullmatch(r"/(.+)/([smixq]*)", text, re.DOTALL)
    parts = tuple(filter(None, slashed.groups())) if slashed else (text,)
    try:
        patterns.compiled(*parts)
    except ValueError as error:
        cells.draft.report("error", cells.row, "bad_pattern", text=text, cause=str(error))
        return None
    return Restriction("pattern", parts)


def _bound(cells: RowReader, kind: str, text: str) -> Restriction | None:
    # A spreadsheet gives a date the time of midnight, and puts a space before a time.
    moment = text.removesuffix(" 00:00:00").replace(" ", "T")
    if (
        "Length" not in kind
        and not re.fullmatch(datatypes.NUMBER, text)
        and datatypes.as_moment(moment)
    ):
        return Restriction(kind, (moment,))
    number = text.replace(",", ".").removesuffix(".0")
    if re.fullmatch(r"-?[1-9][0-9]{0,2}(\.[0-9]{3})+", number):
        if "Length" not in kind and number.count(".") == 1:
            as_fraction = number.rstrip("0").rstrip(".")
            if not number.endswith("0"):
                as_fraction += "0"
            cells.two_readings("valueConstraint", number.replace(".", ""), as_fraction)
            return None
        number = number.replace(".", "")
    if re.fullmatch(r"[0-9]{1,9}" if "Length" in kind else r"-?[0-9]+(\.[0-9]+)?", number):
        return Restriction(kind, (number,))
    key = "bad_number" if "Length" in kind else "bad_bound"
    cells.draft.report("error", cells.row, key, column="valueConstraint", text=text)
    return None


def items(text: str) -> list[str]:
    """A list split on the first of `|`, `;`, `,` and line ends that it has, else on spaces."""
    bare = re.sub(r'(?:^|(?<=[|;,\s]))"(?:[^"]|"")*"(?=$|[|;,\s])', "", text)
    separator = next((mark for mark in "|;,\n" if mark in bare), " ")
    is_quoted = bare != text and separator != "\n" and "\n" not in text
    items = (
        next(csv.reader([text], delimiter=separator, skipinitialspace=separator != " "))
        if is_quoted
        else text.split(separator)
    )
    return [unquoted(item.strip()) for item in items if item.strip()]


def unquoted(text: str) -> str:
    quoted = re.fullmatch(r'"([^"]+)"|“(.+)”', text)
    return quoted[1] or quoted[2] if quoted else text
