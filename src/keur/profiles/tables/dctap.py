"""Reads DCTAP sheets and their prefix tables."""

from difflib import get_close_matches

from keur.profiles.model import Level
from keur.profiles.tables.cells import Cells
from keur.profiles.tables.draft import COLUMNS, Draft, Row, squeezed
from keur.profiles.tables.sheets import Sheet

_COLUMN_BY_HEADING = {squeezed(column): column for column in COLUMNS} | {
    "constraint": "valueConstraint",
    "constrainttype": "valueConstraintType",
    "targetclass": "target",
    "required": "mandatory",
    "ignoredproperties": "ignoreProps",
    **dict.fromkeys(["min", "minoccur", "minoccurs"], "minCount"),
    **dict.fromkeys(["max", "maxoccur", "maxoccurs"], "maxCount"),
    **dict.fromkeys(["notes", "comment", "comments", "remark", "remarks"], "note"),
}
_RULE_COLUMNS = [
    heading
    for heading, column in _COLUMN_BY_HEADING.items()
    if not column.endswith(("Label", "note", "ID"))
]
_REMARKS = ("note", "comment", "description", "definition", "example", "opm", "remark")
_ABOUT_SHAPE = ("shape", "target", "group", "closed", "ignoreProps", "note")
_NAMESPACE_HEADINGS = ("namespace", "uri", "iri", "namespaceuri", "namespaceiri")


def read_dctap(sheet: Sheet, draft: Draft) -> bool:
    """Add the sheet's rows or prefixes to the draft. Return whether it has either."""
    for number, cells in enumerate(sheet.rows, start=1):
        headings = [squeezed(cell) for cell in cells]
        if "propertyid" in headings or {"shapeid", "target"} <= set(headings):
            _read_rows(sheet, number, draft)
            return True
        stems = [heading for heading in headings if heading in _NAMESPACE_HEADINGS]
        if "prefix" in headings and stems:
            for row in sheet.rows[number:]:
                entry = dict(zip(headings, row, strict=False))
                if stem := entry.get(stems[0]):
                    draft.prefixes[entry.get("prefix", "").rstrip(":")] = stem.strip("<>")
            return True
    return False


def _read_rows(sheet: Sheet, header_number: int, draft: Draft) -> None:
    header = sheet.rows[header_number - 1]
    columns = _columns(header, Row(sheet.file, header_number, {}), draft)
    shape = ""
    for number, cells in enumerate(sheet.rows[header_number:], start=header_number + 1):
        row = Row(sheet.file, number, {})
        for column, cell in zip(columns, cells, strict=False):
            if column and cell:
                row.cells.setdefault(column, cell)
        if any(cells[len(columns) :]):
            draft.report("warning", row, "extra_cells")
        if row.cells.keys() <= {"note"} or cells == header:
            continue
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


def _columns(header: list[str], place: Row, draft: Draft) -> list[str]:
    columns: list[str] = []
    for heading in header:
        name, mark, language = heading.partition("@")
        column = _COLUMN_BY_HEADING.get(squeezed(name), "")
        if squeezed(name) == "label" and "propertyid" not in map(squeezed, header):
            column = "shapeLabel"
        if column:
            column += mark + language.strip().lower()
            if column in columns and column != "note":
                draft.report("warning", place, "duplicate_column", column=column)
        elif heading and not squeezed(name).startswith(_REMARKS):
            # A heading that is nearly one of keur's was meant to hold rules.
            if near := get_close_matches(squeezed(name), _RULE_COLUMNS, n=1, cutoff=0.88):
                meant = _COLUMN_BY_HEADING[near[0]]
                draft.report("unenforced", place, "misspelt_column", text=heading, near=meant)
            else:
                draft.report("warning", place, "unknown_column", column=heading)
        columns.append(column)
    return columns
