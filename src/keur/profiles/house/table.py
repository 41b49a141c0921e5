"""Reads a table of house rules, and gives each row's cells in one spelling."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from keur.errors import KeurError
from keur.files.safe_csv import unguarded
from keur.messages import Parameter
from keur.profiles.outline import NONE, Element
from keur.profiles.tables import sheets
from keur.profiles.tables.cells import Cells
from keur.profiles.tables.dctap import columns_of, read_prefixes, rows_under
from keur.profiles.tables.draft import Draft, Row
from keur.profiles.tables.obligations import WRITTEN
from keur.profiles.tables.sheets import Sheet
from keur.vocabulary.elementset import ElementSet

OF_A_SHAPE = ("shapeLabel", "target", "targetType", "closed", "ignoreProps")
HOW_MANY_AT_LEAST = ("obligation", "mandatory", "minCount")
HOW_MANY_AT_MOST = ("repeatable", "maxCount")
_NAMING = {"shapeID": "shapeLabel", "propertyID": "propertyLabel"}
"""The columns that name something, each with the one that does so where it is empty."""
_NONE = (NONE, "(geen)")
_DASHES = ("-", "–", "—")


def read_house_table(files: Sequence[Path]) -> Draft:
    """The rows, and only the table's own prefixes. The last file is the table itself."""
    house, has_table = Draft({}, ElementSet(), []), False
    for file in files:
        try:
            for sheet in sheets.read_sheets(file):
                has_table |= _read_sheet(sheet, house)
        except KeurError as error:
            house.report("error", Row(str(file), 0, {}), "unreadable", cause=error.message)
    if not has_table and not house.has_errors:
        house.problems.clear()
        refuse(house, Row(str(files[-1]), 0, {}), "no_table")
    # A house rule is there to be applied, so one that would be passed over is refused.
    house.problems = [
        replace(each, level="error") if each.level == "unenforced" else each
        for each in house.problems
    ]
    return house


def header_number(sheet: Sheet) -> int:
    """The first row with a heading that names something and one for a cell, or else 0."""
    for number, cells in enumerate(sheet.rows, start=1):
        columns = set(filter(None, columns_of(cells)))
        if len(columns) > 1 and not columns.isdisjoint([*_NAMING, *_NAMING.values()]):
            return number
    return 0


def refuse(draft: Draft, row: Row, key: str, /, **parameters: Parameter) -> None:
    draft.report("error", row, f"house.{key}", **parameters)


def stated_cells(row: Row, was: Element | None, draft: Draft) -> dict[str, str]:
    """What the row changes in an element. Of the columns that say the same, one is left."""
    cells = {
        column: text
        for column, text in row.cells.items()
        if column.partition("@")[0] not in (*_NAMING, *OF_A_SHAPE, "note", "groupObligation")
    }
    filled = {column: text for column, text in cells.items() if text != NONE}
    reader = Cells(replace(row, cells=filled), draft)
    if (stated := reader.stated_obligation()) == "off":
        return {"obligation": "off"} | {k: v for k, v in filled.items() if k == "appliesIf"}
    found: dict[str, str] = {}
    counts = reader.counts()
    if cells.keys() & HOW_MANY_AT_LEAST:
        obligation = counts["obligation"]
        if obligation == "O" and not stated and "obligation" not in cells:
            # An element that is not mandatory may still be recommended.
            obligation = was.obligation if was and was.obligation != "M" else "O"
        found["obligation"] = WRITTEN[obligation]
        if reader.count("minCount"):
            found["minCount"] = str(counts["minimum"])
    if "maxCount" in cells:
        found["maxCount"] = NONE if counts["maximum"] is None else str(counts["maximum"])
    elif "repeatable" in cells:
        found["repeatable"] = "FALSE" if counts["maximum"] == 1 else "TRUE"
    if "severity" in cells:
        found["severity"] = (reader.severity() or "violation").capitalize()
    said = (*HOW_MANY_AT_LEAST, *HOW_MANY_AT_MOST, "severity")
    return found | {column: text for column, text in cells.items() if column not in said}


def _read_sheet(sheet: Sheet, house: Draft) -> bool:
    """Returns whether it holds house rules."""
    if number := header_number(sheet):
        house.rows += _rows(sheet, number, house)
        return True
    has_prefixes = any(read_prefixes(sheet, each + 1, house) for each in range(len(sheet.rows)))
    if not has_prefixes and any(map(any, sheet.rows)):
        house.report("warning", Row(sheet.file, 0, {}), "house.no_table")
    return False


def _rows(sheet: Sheet, header: int, house: Draft) -> Iterator[Row]:
    shape, columns = "", columns_of(sheet.rows[header - 1])
    for row in rows_under(sheet, header, house):
        for column, text in list(row.cells.items()):
            row.cells[column] = NONE if text.lower() in _NONE else unguarded(text)
            if text in _DASHES:
                del row.cells[column]
                if not column.startswith("note"):
                    refuse(house, row, "dash", column=column, none=NONE)
        if not row["propertyID"] and row["propertyLabel"]:
            row.cells["propertyID"] = row.cells.pop("propertyLabel")
        if "shapeID" not in columns and row["shapeLabel"]:
            row.cells["shapeID"] = row.cells.pop("shapeLabel")
        row.cells["shapeID"] = shape = row["shapeID"] or shape
        yield row
