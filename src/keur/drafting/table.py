"""Writes a drafted profile as CSV or as a workbook."""

from collections.abc import Sequence
from typing import BinaryIO

from keur.files.safe_csv import write_csv
from keur.profiles.tables.sheets import write_workbook

Row = dict[str, str]
_COLUMNS = [
    "shapeID",
    "target",
    "propertyID",
    "propertyLabel",
    "mandatory",
    "repeatable",
    "valueNodeType",
    "valueDataType",
    "valueShape",
    "valueConstraint",
    "valueConstraintType",
    "note",
    "uniqueLang",
]


def as_csv(rows: Sequence[Row], file: BinaryIO, separator: str) -> None:
    write_csv(file, _COLUMNS, map(_cells, rows), separator)


def as_workbook(rows: Sequence[Row], file: BinaryIO) -> None:
    write_workbook([_COLUMNS, *map(_cells, rows)], file)


def _cells(row: Row) -> list[str]:
    return [row.get(column, "") for column in _COLUMNS]
