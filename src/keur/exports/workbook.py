"""An Excel workbook: a summary, then a sheet of findings per entity."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any, BinaryIO

import xlsxwriter

from keur.exports import as_data, summary
from keur.exports.tables import finding_columns, finding_rows
from keur.runs.priorities import Priorities
from keur.runs.selection import EVERYTHING, Selection
from keur.runs.stored import StoredRun
from keur.runs.wording import Wording

ROWS_PER_SHEET = 1_048_575

LONGEST_CELL, _CUT = 32_767, " […]"
_WIDTHS = (14, 45, 45, 45, 30, 18, 11, 35, 60, 35, 45, 45, 45, 45)
_LONGEST_LINK, _MOST_LINKS = 2000, 65_000
Cell = str | int | None


def write(run: StoredRun, wording: Wording, file: BinaryIO, wanted: Selection) -> None:
    with xlsxwriter.Workbook(file, {"constant_memory": True, "use_zip64": True}) as book:
        bold, columns = book.add_format({"bold": True}), finding_columns(run)
        link = columns.index("record_url") if "record_url" in columns else None
        _write_summary(_new_sheet(book, wording.say("report.summary")), bold, run, wording, wanted)
        for entity in run.entity_names(wanted.entity):
            own = replace(wanted, entity=entity)
            rows, count = finding_rows(run, wording, own), run.count(own)
            for start in range(0, max(count, 1), ROWS_PER_SHEET):
                sheet = _new_sheet(book, wording.entity(entity))
                for column, width in enumerate(_WIDTHS):
                    sheet.set_column(column, column, width)
                sheet.freeze_panes(1, 0)
                sheet.autofilter(0, 0, min(count - start, ROWS_PER_SHEET), len(columns) - 1)
                _write_rows(sheet, 0, [columns], bold)
                for index, row in enumerate(islice(rows, ROWS_PER_SHEET), 1):
                    _write_rows(sheet, index, [row])
                    # Past Excel's limits on links, the address stays as text.
                    if link and 0 < len(row[link]) <= _LONGEST_LINK and index <= _MOST_LINKS:
                        sheet.write_url(index, link, row[link])


def _write_summary(
    sheet: Any, bold: Any, run: StoredRun, wording: Wording, wanted: Selection
) -> None:
    manifest, say = run.manifest, wording.say
    remarks = [each.text(wording.language) for each in run.problems]
    remarks += summary.remarks(run, wording)
    if wanted != EVERYTHING:
        remarks.append(say("report.filtered"))
    about = say("report.about", profile=manifest.profile, time=wording.moment(manifest.started))
    entities = [
        [
            wording.entity(each.name),
            each.population or each.records,
            run.conforming(each),
            summary.conformance(run, each, wording),
        ]
        for each in manifest.entities
    ]
    rules: list[list[Cell]] = [
        [
            wording.entity(rule.entity),
            tally.records,
            wording.severity(tally.severity),
            wording.element(tally.element, rule.entity),
            wording.check(rule.check),
        ]
        for rule, tally in run.tallies()
    ]
    present = [
        [
            wording.entity(row["entity"]),
            row["present"],
            row["records"],
            row["element_label"],
            row["obligation"],
        ]
        for row in as_data.completeness(run, wording)
    ]

    plan: list[list[Cell]] = [
        [
            wording.entity(fix.rule.entity),
            fix.records,
            fix.conforming,
            wording.element(fix.element, fix.rule.entity),
            wording.check(fix.rule.check),
            summary.repaired(fix, wording),
        ]
        for fix in Priorities(run).plan()
    ]

    def headings(*names: str) -> list[str]:
        return [say(f"column.{name}") for name in names]

    sections: list[tuple[Sequence[Cell], Sequence[Sequence[Cell]]]] = [
        (
            [summary.title(run, wording)],
            [[each] for each in (about, summary.verdict(run, wording), *remarks)],
        ),
        (headings("entity", "records", "conforming", "share"), entities),
        (
            [say("heading.plan")],
            [headings("entity", "records", "after", "element", "check", "repair"), *plan],
        ),
        (headings("entity", "records", "severity", "element", "check"), rules),
        (headings("entity", "present", "records", "element", "obligation"), present),
    ]
    sheet.set_column(0, 2, 18)
    sheet.set_column(3, 4, 45)
    index = 0
    for heading, rows in sections[:-1] if run.cut else sections:
        _write_rows(sheet, index, [heading], bold)
        _write_rows(sheet, index + 1, rows)
        index += len(rows) + 2


def _write_rows(sheet: Any, start: int, rows: Iterable[Sequence[Cell]], style: Any = None) -> None:
    for index, row in enumerate(rows, start):
        for column, cell in enumerate(row):
            if isinstance(cell, int):
                sheet.write_number(index, column, cell, style)
            elif cell and cell.startswith("<r>") and cell.endswith("</r>"):
                # XlsxWriter would take this text for its own markup.
                sheet.write_rich_string(index, column, cell[0], cell[1], _fitting(cell)[2:])
            elif cell:
                sheet.write_string(index, column, _fitting(cell), style)


def _new_sheet(book: Any, title: str) -> Any:
    stem = re.sub(r"[\[\]:*?/\\']", " ", title)[:26].strip() or "_"
    taken = {"history", *(sheet.name.lower() for sheet in book.worksheets())}
    names = (stem if number == 1 else f"{stem} ({number})" for number in range(1, len(taken) + 2))
    return book.add_worksheet(next(name for name in names if name.lower() not in taken))


def _fitting(text: str) -> str:
    """Excel counts in UTF-16, and would cut a longer text without a mark."""
    units = text.encode("utf-16-le", "surrogatepass")
    if len(units) <= 2 * LONGEST_CELL:
        return text
    return units[: 2 * (LONGEST_CELL - len(_CUT))].decode("utf-16-le", "ignore") + _CUT
