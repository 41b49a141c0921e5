"""Reads DCTAP sheets and their prefix tables."""

from collections.abc import Iterator
from difflib import get_close_matches

from keur.profiles.model import Level
from keur.profiles.tables.cells import Cells
from keur.profiles.tables.draft import Draft, Row, squeezed
from keur.profiles.tables.headings import DUTCH, ENGLISH, EVERYDAY, NOT_READ
from keur.profiles.tables.sheets import Sheet

_RULE_COLUMNS = [
    heading for heading, column in ENGLISH.items() if not column.endswith(("Label", "note", "ID"))
]
_REMARKS = ("note", "comment", "description", "definition", "example", "opm", "remark")
_ABOUT_SHAPE = ("shape", "target", "group", "closed", "ignoreProps", "note")
_COLUMNS_OF_A_PROFILE = {"target", "obligation", "mandatory", "repeatable", "minCount", "maxCount"}
_NAMESPACE_HEADINGS = ("namespace", "naamruimte", "uri", "iri", "namespaceuri", "namespaceiri")


def read_dctap(sheet: Sheet, draft: Draft) -> bool:
    """Add the sheet's rows or prefixes to the draft. Return whether it has either."""
    for number, cells in enumerate(sheet.rows, start=1):
        headings = [squeezed(cell) for cell in cells]
        if "propertyid" in headings or {"shapeid", "target"} <= set(headings):
            _read_rows(sheet, number, draft)
            return True
        if read_prefixes(sheet, number, draft):
            return True
    return False


def read_prefixes(sheet: Sheet, number: int, draft: Draft) -> bool:
    """Add the prefixes under this row, if it is the header of a prefix table."""
    headings = [squeezed(cell) for cell in sheet.rows[number - 1]]
    stems = [heading for heading in headings if heading in _NAMESPACE_HEADINGS]
    if "prefix" not in headings or not stems:
        return False
    for row in sheet.rows[number:]:
        entry = dict(zip(headings, row, strict=False))
        if stem := entry.get(stems[0]):
            draft.prefixes[entry.get("prefix", "").rstrip(":")] = stem.strip("<>")
    return True


def read_in_everyday_words(sheet: Sheet, draft: Draft) -> bool:
    """Add the rows of a sheet with headings such as Entity and Element, if its elements are IRIs.

    A workbook may have other sheets with such headings, that only explain.
    """
    if not (number := header_number(sheet)):
        return False
    columns = columns_of(sheet.rows[number - 1])
    elements = (
        cell
        for cells in sheet.rows[number:]
        for column, cell in zip(columns, cells, strict=False)
        if column == "propertyID"
    )
    has_rules = not _COLUMNS_OF_A_PROFILE.isdisjoint(columns)
    if is_table := has_rules and any(map(draft.expanded, elements)):
        _read_rows(sheet, number, draft)
    return is_table


def header_number(sheet: Sheet) -> int:
    """The first row that has a heading for the element and one for something else, or else 0."""
    for number, cells in enumerate(sheet.rows, start=1):
        columns = set(filter(None, columns_of(cells)))
        if len(columns) > 1 and ("propertyID" in columns or {"shapeID", "target"} <= columns):
            return number
    return 0


def columns_of(header: list[str]) -> list[str]:
    """The column under each heading, with its language if it has one, or else nothing."""
    names = [squeezed(heading.partition("@")[0]) for heading in header]
    vocabularies = [ENGLISH, DUTCH] if "propertyid" in names else [ENGLISH, DUTCH, EVERYDAY]
    columns = [""] * len(header)
    for known in vocabularies:
        # A second choice of words does not take a column that has its own heading too.
        taken = set(columns) - {"note"}
        for index, name in enumerate(names):
            if not columns[index] and known.get(name, "") not in taken:
                columns[index] = known.get(name, "")
    if "label" in names and "propertyID" not in columns:
        columns[names.index("label")] = "shapeLabel"
    languages = (heading.partition("@")[2].strip().lower() for heading in header)
    return [
        f"{column}@{language}" if column and language else column
        for column, language in zip(columns, languages, strict=True)
    ]


def rows_under(sheet: Sheet, header_number: int, draft: Draft) -> Iterator[Row]:
    """The rows with more than a note, as they were written."""
    header = sheet.rows[header_number - 1]
    columns = columns_of(header)
    _report_odd_headings(sheet, header_number, draft)
    for number, cells in enumerate(sheet.rows[header_number:], start=header_number + 1):
        row = Row(sheet.file, number, {})
        for column, cell in zip(columns, cells, strict=False):
            first = row.cells.setdefault(column, cell) if column and cell else cell
            if first.casefold() != cell.casefold() and squeezed(column) in _RULE_COLUMNS:
                draft.report("unenforced", row, "second_cell", text=cell, column=column)
        if any(cells[len(columns) :]):
            draft.report("warning", row, "extra_cells")
        if row.cells.keys() - {"note"} and cells != header:
            yield row


def _read_rows(sheet: Sheet, header_number: int, draft: Draft) -> None:
    columns, shape = columns_of(sheet.rows[header_number - 1]), ""
    for row in rows_under(sheet, header_number, draft):
        if row["shapeID"]:
            shape = row["shapeID"]
        elif not shape or ("shapeID" not in columns and row["shapeLabel"]):
            shape = row["shapeLabel"] or "default"
            draft.report("note", row, "no_shape_id", shape=shape)
        about_shape = (name.startswith(_ABOUT_SHAPE) for name in row.cells)
        if not row["propertyID"] and "propertyID" in columns and not all(about_shape):
            level: Level = "unenforced" if Cells(row, draft).asks_something() else "warning"
            draft.report(level, row, "no_property")
        row.cells["shapeID"] = shape
        draft.rows.append(row)


def _report_odd_headings(sheet: Sheet, header_number: int, draft: Draft) -> None:
    header, *rows = sheet.rows[header_number - 1 :]
    columns, place = columns_of(header), Row(sheet.file, header_number, {})
    for index, (heading, column) in enumerate(zip(header, columns, strict=True)):
        name = squeezed(heading.partition("@")[0])
        is_filled = any(any(cells[index : index + 1]) for cells in rows)
        if column:
            if column in columns[:index] and column != "note":
                draft.report("warning", place, "duplicate_column", column=column)
        elif not heading:
            if is_filled:
                draft.report("warning", place, "nameless_column", number=index + 1)
        elif is_filled and (meant := _rule_column_meant(name)):
            draft.report("unenforced", place, "misspelt_column", text=heading, near=meant)
        elif not name.startswith(_REMARKS):
            draft.report("warning", place, "unknown_column", column=heading)


def _rule_column_meant(name: str) -> str:
    """For an unknown heading that was meant to hold rules, the column that would."""
    near = get_close_matches(name, _RULE_COLUMNS, n=1, cutoff=0.88)
    # In a short word, two swapped letters are too large a share to count as close.
    near += [each for each in _RULE_COLUMNS if sorted(each) == sorted(name)]
    return ENGLISH[near[0]] if near else NOT_READ.get(name, "")
