"""Changes a table of house rules, and leaves its other rows and columns as they are."""

import io
import re
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path, PurePath
from typing import NamedTuple

from keur.errors import KeurError
from keur.files.safe_csv import unguarded, write_csv
from keur.files.text import read_small, read_text
from keur.profiles.house.table import OF_A_SHAPE, header_number
from keur.profiles.outline import HouseRule
from keur.profiles.tables.dctap import columns_of
from keur.profiles.tables.sheets import Sheet, read_sheets, separator_in

FIRST_HEADINGS = ("shapeID", "propertyID", "description", "obligation", "note")
_NOT_IN_A_WORKBOOK = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]")
_DESCRIPTION = "description"
"""keur does not read this column. It tells people which element an IRI stands for."""


class Edit(NamedTuple):
    """A change to the house rule of one element."""

    entity: str
    element: str
    cells: Mapping[str, str]
    """An empty text empties the cell, so that the profile's own holds again."""
    code: str
    label: str
    """A new row names the element by its code, and describes it by its label."""


def own_rule(rules: Sequence[HouseRule], entity: str, element: str) -> HouseRule | None:
    """The rule that an edit changes: the first that is about nothing else."""
    for rule in (each for each in rules if (each.entity, each.element) == (entity, element)):
        same_row = (each for each in rules if (each.sheet, each.row) == (rule.sheet, rule.row))
        if all(each.entity == entity for each in same_row if each.element == element):
            return rule
    return None


def edited(path: Path, rules: Sequence[HouseRule], edits: Sequence[Edit]) -> bytes:
    """The content of the table with these edits. `rules` are what it holds now."""
    before = [each for each in read_sheets(path) if header_number(each)]
    tables = {PurePath(each.file).name: _Table(each) for each in before}
    for edit in edits:
        if rule := own_rule(rules, edit.entity, edit.element):
            tables[rule.sheet].change(rule.row - 1, edit, keeps_row=rule.is_added)
        else:
            next(iter(tables.values())).add(edit)
    file = io.BytesIO()
    if (raw := read_small(path)).startswith(b"PK"):
        _write_workbook(raw, list(tables.values()), file)
    else:
        (table,) = tables.values()
        first, *rest = (list(map(unguarded, row)) for row in table.without_emptied_rows())
        write_csv(file, first, rest, separator_in(read_text(path)))
    return file.getvalue()


def as_picklist(values: Sequence[str]) -> str:
    """The bar after a single value keeps its words together."""
    quoted = ['"' + each.replace('"', '""') + '"' if "|" in each else each for each in values]
    return "|".join(quoted) + "|" * (len(values) == 1)


class _Table:
    def __init__(self, sheet: Sheet) -> None:
        self.sheet, self.rows = sheet, [list(row) for row in sheet.rows]
        while not any(self.rows[-1]):
            self.rows.pop()
        self._header = self.rows[header_number(sheet) - 1]
        self._emptied: set[int] = set()

    def add(self, edit: Edit) -> None:
        row: list[str] = []
        self.rows.append(row)
        names = {"shapeID": edit.entity, self._element_column: edit.code}
        self._fill(row, names | dict(edit.cells))
        if _DESCRIPTION in self._header:
            _put(row, self._header.index(_DESCRIPTION), edit.label)

    def change(self, index: int, edit: Edit, keeps_row: bool) -> None:
        """A row that is left with only its names goes. So does an added element that is off."""
        row = self.rows[index]
        self._fill(row, edit.cells)
        filled = {c.partition("@")[0] for c, cell in zip(self._columns, row, strict=False) if cell}
        says_something = bool(filled - {"", "shapeID", self._element_column, "note"})
        is_dropped = edit.cells.get("obligation") == "off" if keeps_row else not says_something
        if not is_dropped:
            return
        below = next((each for each in self.rows[index + 1 :] if any(each)), None)
        if below is not None and "shapeID" in self._columns:
            # The next row may have left out its shape, since this one named it.
            place = self._columns.index("shapeID")
            if any(row[place : place + 1]) and not any(below[place : place + 1]):
                _put(below, place, row[place])
        of_shape = ("shapeID", *OF_A_SHAPE) if filled & set(OF_A_SHAPE) else ()
        row[:] = [
            cell if column.startswith(of_shape) else ""
            for column, cell in zip([*self._columns, *[""] * len(row)], row, strict=False)
        ]
        self._emptied.add(index)

    def without_emptied_rows(self) -> list[list[str]]:
        width = len(self._header)
        kept = (
            row for index, row in enumerate(self.rows) if any(row) or index not in self._emptied
        )
        return [row + [""] * (width - len(row)) for row in kept]

    @property
    def _columns(self) -> list[str]:
        return columns_of(self._header)

    @property
    def _element_column(self) -> str:
        """A table may name its elements by their label alone."""
        by_label = "propertyID" not in self._columns and "propertyLabel" in self._columns
        return "propertyLabel" if by_label else "propertyID"

    def _fill(self, row: list[str], cells: Mapping[str, str]) -> None:
        for column, typed in cells.items():
            text = _NOT_IN_A_WORKBOOK.sub(" ", typed)
            places = [i for i, each in enumerate(self._columns) if each.partition("@")[0] == column]
            if text and not places:
                # The new heading must not come above a cell that has none.
                places = [max(len(self._header), *(len(each) for each in self.rows))]
                _put(self._header, places[0], column)
            for place in places:
                _put(row, place, text if place == places[0] else "")


def _put(row: list[str], place: int, text: str) -> None:
    row += [""] * (place + 1 - len(row))
    row[place] = text


def _write_workbook(raw: bytes, tables: Sequence[_Table], file: io.BytesIO) -> None:
    """Only the cells that differ are written, so that the workbook keeps its layout."""
    import openpyxl

    with warnings.catch_warnings(action="ignore"):
        workbook = openpyxl.load_workbook(io.BytesIO(raw))
    for table in tables:
        if any(cell.data_type == "f" for row in workbook[table.sheet.title] for cell in row):
            # Only a spreadsheet can work a formula out again, so its result would be lost.
            raise KeurError("house.has_formulas", file=PurePath(table.sheet.file).name)
        for index, row in enumerate(table.rows):
            before = next(iter(table.sheet.rows[index : index + 1]), [])
            for place, text in enumerate(row):
                if text != next(iter(before[place : place + 1]), ""):
                    cell = workbook[table.sheet.title].cell(index + 1, place + 1)
                    cell.value = text or None
                    # Without this, a text that starts with = would be a formula.
                    cell.data_type = "s" if text else "n"
    workbook.save(file)
