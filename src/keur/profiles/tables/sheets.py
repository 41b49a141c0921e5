"""Spreadsheets as people save them: CSV with any separator, TSV and xlsx."""

import csv
import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import BinaryIO, NamedTuple

from keur.errors import KeurError, reason
from keur.files import limits
from keur.files.text import read_small, read_text

SUFFIXES = {".csv", ".tsv", ".tab", ".txt", ".xlsx", ".xlsm"}
_HEADINGS = re.compile(
    r"property[ _-]?id|namespace|shape[ _-]?id|curie|m/ma/o|obligation|verplichting|entiteit",
    re.IGNORECASE,
)
_END = "end"
_WIDEST_COLUMN = 80
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


class Sheet(NamedTuple):
    file: str
    rows: list[list[str]]
    title: str


def read_sheets(path: Path) -> list[Sheet]:
    raw = read_small(path)
    try:
        if raw.startswith(_OLD_EXCEL):
            raise ValueError("xls")
        if raw.startswith(b"PK\x03\x04"):
            return list(_workbook(raw, path))
        return [Sheet(str(path), _delimited(path), path.stem)]
    # openpyxl has no error class of its own for a damaged workbook.
    except (csv.Error, zipfile.BadZipFile, KeyError, ValueError, SyntaxError, OSError) as error:
        raise KeurError("profile.unreadable_sheet", file=str(path), cause=reason(error)) from None


def write_workbook(rows: Sequence[Sequence[str]], file: BinaryIO) -> None:
    """The first row is the header. Every cell is text, so that none is run as a formula."""
    import xlsxwriter

    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        sheet, bold = book.add_worksheet("Profile"), book.add_format({"bold": True})
        sheet.freeze_panes(1, 0)
        for column, cells in enumerate(zip(*rows, strict=True)):
            sheet.set_column(column, column, min(max(map(len, cells)) + 2, _WIDEST_COLUMN))
            for index, cell in enumerate(cells):
                sheet.write_string(index, column, cell, None if index else bold)


def clean(cell: str) -> str:
    return unicodedata.normalize("NFC", cell).replace("\xa0", " ").strip().strip("\ufeff\u200b")


def separator_in(text: str) -> str:
    start = text.split("\n")[:50]
    headers = [line for line in start if _HEADINGS.search(line)] or start
    return max(",;\t|", key=lambda mark: max(line.count(mark) for line in headers))


def _delimited(path: Path) -> list[list[str]]:
    text = read_text(path)
    # A quotation mark that is never closed would swallow all later rows, and this last one too.
    *rows, last = csv.reader(
        io.StringIO(f"{text}\n{_END}"), delimiter=separator_in(text), skipinitialspace=True
    )
    if last != [_END]:
        raise KeurError("profile.unclosed_quote", file=str(path), row=str(len(rows) + 1))
    return [[clean(cell) for cell in row] for row in rows]


def _workbook(raw: bytes, path: Path) -> Iterator[Sheet]:
    import openpyxl

    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        if sum(member.file_size for member in archive.infolist()) > limits.TABLE_BYTES:
            raise KeurError("file.too_large", file=str(path), limit=limits.TABLE_BYTES // 10**6)
    with warnings.catch_warnings(action="ignore"):
        workbook = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True)
        for sheet in workbook.worksheets:
            sheet.reset_dimensions()
            rows = [
                ["" if cell is None else clean(str(cell)) for cell in row]
                for row in sheet.iter_rows(values_only=True)
            ]
            several = len(workbook.worksheets) > 1
            yield Sheet(f"{path} [{sheet.title}]" if several else str(path), rows, sheet.title)
