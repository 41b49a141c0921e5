"""CSV files of findings and of records, and a plain list of record IRIs."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import chain, islice
from typing import BinaryIO

from keur.runs.diff import Change, Diff
from keur.runs.findings import Filter, Finding
from keur.runs.stored import StoredRun
from keur.wording import Wording

FINDING_COLUMNS = [
    *("entity", "record", "record_label", "element", "element_label"),
    *("check", "severity", "value", "message", "suggestion"),
]
RECORD_COLUMNS = ["entity", "record", "record_label", "violations", "warnings", "elements"]
_FORMULA_STARTS = ("=", "+", "-", "@", "＝", "＋", "－", "＠")
_SUSPECT_STARTS = frozenset([*_FORMULA_STARTS, *" \t\r\n"])


def finding_rows(
    run: StoredRun, wording: Wording, findings: Iterable[Finding]
) -> Iterator[tuple[str, ...]]:
    label = cache(wording.element)

    @cache
    def sentence(rule: int, element: str, reason: str, certain: bool | None) -> str:
        return wording.finding(run.rules[rule], element, reason, certain)

    for each in findings:
        yield (
            each.entity,
            each.record,
            each.record_label,
            each.element,
            label(each.element, each.entity),
            each.check,
            each.severity,
            each.value,
            sentence(each.rule, each.element, each.reason, each.certain),
            each.suggestion,
        )


def write_findings(run: StoredRun, wording: Wording, file: BinaryIO, wanted: Filter) -> None:
    write_csv(file, FINDING_COLUMNS, finding_rows(run, wording, run.findings(wanted)))


def write_records(run: StoredRun, wording: Wording, file: BinaryIO, wanted: Filter) -> None:
    label = cache(wording.element)
    rows = (
        (
            entity,
            record,
            name,
            str(violations),
            str(warnings),
            "; ".join(label(element, entity) for element in elements),
        )
        for entity, record, name, violations, warnings, elements in run.offenders(wanted)
    )
    write_csv(file, RECORD_COLUMNS, rows)


def write_iris(run: StoredRun, wording: Wording, file: BinaryIO, wanted: Filter) -> None:
    records = dict.fromkeys(offender.record for offender in run.offenders(wanted))
    file.writelines(f"{record}\n".encode() for record in records if not record.startswith("_:"))


def write_changes(diff: Diff, changes: Sequence[Change], language: str, file: BinaryIO) -> None:
    rows = (
        (*row, change)
        for change in changes
        for run in [diff.run_of(change)]
        for row in finding_rows(run, Wording(run.profile, language), diff.findings(change))
    )
    write_csv(file, [*FINDING_COLUMNS, "change"], rows)


def write_csv(file: BinaryIO, columns: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    # Without a byte-order mark, Excel does not read UTF-8.
    file.write("\N{BYTE ORDER MARK}".encode())
    waiting = chain([columns], rows)
    while batch := list(islice(waiting, 5000)):
        text = io.StringIO()
        csv.writer(text).writerows(
            [_as_text(cell) if cell[:1] in _SUSPECT_STARTS else cell for cell in row]
            for row in batch
        )
        file.write(text.getvalue().encode())


def _as_text(cell: str) -> str:
    """An apostrophe keeps a spreadsheet from running a cell as a formula."""
    is_risky = cell.startswith(("\t", "\r")) or cell.lstrip().startswith(_FORMULA_STARTS)
    return f"'{cell}" if is_risky else cell
