"""Reads an RDA profile as libraries keep it: Domain, a CURIE, Min and Max, and M/MA/O."""

import re

from keur.profiles.tables.draft import Draft, Row, squeezed
from keur.profiles.tables.headings import DUTCH
from keur.profiles.tables.sheets import Sheet

_HEADINGS = {
    "propertyID": r"(rda|element)?(curie|iri|uri)(full)?",
    "propertyLabel": r"(rda|element)?(label|name)|(rda)?element",
    "shapeID": r"domain|entity",
    "range": r"range",
    "minCount": r"min(imum)?(occurs?|count)?",
    "maxCount": r"max(imum)?(occurs?|count)?",
    "obligation": r"mmao|obligation",
    "mandatory": r"mandatory|required",
    "repeatable": r"repeatable",
    "recordingMethod": r"recordingmethods?",
    "scheme": r"ves|vocabularyencodingscheme",
    "stringScheme": r"ses|stringencodingscheme",
    "note": r"(note|remark|comment).*",
    "appliesIf": r"appliesif",
    "unique": r"unique",
    "uniqueLang": r"uniquelang",
    "notAfter": r"notafter",
    "severity": r"severity",
}
_COLUMNS_OF_A_PROFILE = {"shapeID", "minCount", "maxCount", "obligation"}
_NONE = ("", "na", "none", "nvt", "geen")


def read_rda_sheet(sheet: Sheet, draft: Draft) -> bool:
    """Add the sheet's rows to the draft. Return whether it is such a sheet."""
    for number, header in enumerate(sheet.rows, start=1):
        columns = [_column(cell) for cell in header]
        if "propertyID" in columns and not _COLUMNS_OF_A_PROFILE.isdisjoint(columns):
            if others := [
                cell for cell, column in zip(header, columns, strict=True) if cell and not column
            ]:
                draft.report(
                    "note", Row(sheet.file, number, {}), "unknown_column", column=", ".join(others)
                )
            for index, cells in enumerate(sheet.rows[number:], start=number + 1):
                if any(cells) and cells != header:
                    _read_row(Row(sheet.file, index, {}), columns, cells, sheet.title, draft)
            return True
    return False


def _column(heading: str) -> str:
    english = (name for name, form in _HEADINGS.items() if re.fullmatch(form, squeezed(heading)))
    dutch = DUTCH.get(squeezed(heading), "")
    return next(english, dutch if dutch in _HEADINGS else "")


def _read_row(row: Row, columns: list[str], cells: list[str], title: str, draft: Draft) -> None:
    for column, cell in zip(columns, cells, strict=False):
        # Of `P10112` and `rdaw:P10112` side by side, the full one counts.
        is_better = column not in row.cells or (column == "propertyID" and ":" not in row[column])
        if column and is_better and (squeezed(cell) not in _NONE or cell == "*"):
            row.cells[column] = cell
    if not row["propertyID"]:
        draft.report("warning" if len(row.cells) > 1 else "note", row, "no_property")
        return
    if number := re.fullmatch(r"P([1-5]|[7-8]|0)\d{4}", row["propertyID"]):
        known = (f"rda{letter}:{number[0]}" for letter in "wemiapntx")
        row.cells["propertyID"] = next(filter(draft.definition, known), number[0])
    term = draft.definition(row["propertyID"])
    target = (
        _class(row["shapeID"], draft)
        if row["shapeID"]
        else _class(title, draft) or (term and term.domain)
    )
    if not target:
        draft.report("error", row, "unknown_entity", text=row["shapeID"] or title)
        return
    definition = draft.element_set.definitions.get(target)
    row.cells |= {"target": target, "shapeID": definition.name if definition else row["shapeID"]}
    if row["range"]:
        named = [
            _class(each, draft) for each in re.split(r"\s*(?:[;,|]| / | or )\s*", row["range"])
        ]
        if not all(named):
            draft.report("unenforced", row, "not_understood", text=row["range"])
        row.cells["range"] = " ".join(named) if all(named) else ""
    if row["maxCount"] in ("M", "MA", "O") and not row["obligation"]:
        draft.report("note", row, "shifted", element=row["propertyID"])
        row.cells |= {"obligation": row["maxCount"], "maxCount": row["minCount"], "minCount": ""}
    if scheme := row.cells.pop("stringScheme", ""):
        if squeezed(scheme).startswith(("iso", "edtf", "extendeddate")) and not row["scheme"]:
            is_duration = term and "duration" in term.name.lower() and "8601" in scheme
            row.cells["scheme"] = f"{scheme} duration" if is_duration else scheme
        else:
            draft.report("note", row, "not_understood", text=scheme)
    draft.rows.append(row)


def _class(text: str, draft: Draft) -> str:
    return draft.element_set.canonical(draft.expanded(text)) or draft.rda_class(text)
