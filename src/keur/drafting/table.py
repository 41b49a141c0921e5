"""Writes a drafted profile as CSV or as a workbook."""

from collections.abc import Sequence
from typing import BinaryIO

from keur.exports.tables import write_csv

Row = dict[str, str]
_COLUMN_WIDTHS = {
    "shapeID": 18,
    "target": 18,
    "propertyID": 24,
    "propertyLabel": 32,
    "mandatory": 11,
    "repeatable": 11,
    "valueNodeType": 15,
    "valueDataType": 15,
    "valueShape": 18,
    "valueConstraint": 40,
    "valueConstraintType": 20,
    "note": 100,
}


def as_csv(rows: Sequence[Row], file: BinaryIO, separator: str) -> None:
    write_csv(file, list(_COLUMN_WIDTHS), map(_cells, rows), separator)


def as_workbook(rows: Sequence[Row], file: BinaryIO) -> None:
    import xlsxwriter

    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        sheet = book.add_worksheet("Profile")
        sheet.write_row(0, 0, list(_COLUMN_WIDTHS), book.add_format({"bold": True}))
        sheet.freeze_panes(1, 0)
        for column, width in enumerate(_COLUMN_WIDTHS.values()):
            sheet.set_column(column, column, width)
        for index, row in enumerate(rows, 1):
            for column, cell in enumerate(_cells(row)):
                sheet.write_string(index, column, cell)


def _cells(row: Row) -> list[str]:
    return [row.get(column, "") for column in _COLUMN_WIDTHS]
