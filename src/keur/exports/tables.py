"""CSV files of findings and of records, and a plain list of record IRIs."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache, lru_cache
from typing import BinaryIO

from keur.files.safe_csv import write_csv
from keur.runs import groups
from keur.runs.diff import Change, Diff
from keur.runs.findings import Certainty, Finding
from keur.runs.groups import Offender
from keur.runs.segments import with_segments
from keur.runs.selection import EVERYTHING, Selection
from keur.runs.stored import StoredRun
from keur.runs.wording import Wording

FINDING_COLUMNS = [
    *("entity", "record", "record_label", "element", "element_label"),
    *("check", "severity", "value", "message", "suggestion", "owner", "way"),
]
RECORD_COLUMNS = [
    "entity",
    "record",
    "record_label",
    "violations",
    "warnings",
    "elements",
    "owner",
    "way",
]


def finding_columns(run: StoredRun) -> list[str]:
    return [*FINDING_COLUMNS, *_url_column(run), *_segment_columns(run)]


def finding_rows(
    run: StoredRun, wording: Wording, wanted: Selection = EVERYTHING
) -> Iterator[tuple[str, ...]]:
    cells = _finding_cells(run, wording)
    return (cells(Finding._make(row)) + own for row, own in with_segments(run, run.listed(wanted)))


def write_findings(
    run: StoredRun, wording: Wording, file: BinaryIO, wanted: Selection, separator: str
) -> None:
    write_csv(file, finding_columns(run), finding_rows(run, wording, wanted), separator)


def write_records(
    run: StoredRun, wording: Wording, file: BinaryIO, wanted: Selection, separator: str
) -> None:
    label, columns = cache(wording.element), [*RECORD_COLUMNS, *_url_column(run)]

    def cells(each: Offender) -> tuple[str, ...]:
        elements = "; ".join(label(element, each.entity) for element in each.elements)
        counts = str(each.violations), str(each.warnings)
        way = each.way and wording.way(each.way)
        row = (
            each.entity,
            each.record,
            each.record_label,
            *counts,
            elements,
            each.owner,
            way,
            each.record_url,
        )
        return row[: len(columns)]

    found = with_segments(run, groups.offenders_listed(run, wanted))
    rows = (cells(Offender._make(row)) + own for row, own in found)
    write_csv(file, [*columns, *_segment_columns(run)], rows, separator)


def write_iris(run: StoredRun, wording: Wording, file: BinaryIO, wanted: Selection) -> None:
    records = dict.fromkeys(
        offender.owner or offender.record for offender in groups.offenders(run, wanted)
    )
    file.writelines(
        f"{record}\n".encode() for record in records if not record.startswith(("_:", '"'))
    )


def write_changes(
    diff: Diff, changes: Sequence[Change], language: str, file: BinaryIO, separator: str
) -> None:
    index, columns = FINDING_COLUMNS.index("owner"), [*FINDING_COLUMNS, *_url_column(diff.after)]
    # The earlier run may have had no `record_url`, or the later one may no longer.
    rows = (
        (*row[:index], change, *row[index:], "")[: len(columns) + 1]
        for change in changes
        for run in [diff.run_of(change)]
        for row in map(_finding_cells(run, Wording(run.profile, language)), diff.findings(change))
    )
    write_csv(file, [*columns[:index], "change", *columns[index:]], rows, separator)


def _url_column(run: StoredRun) -> list[str]:
    return ["record_url"] if run.manifest.job.record_url else []


def _segment_columns(run: StoredRun) -> list[str]:
    numbers = range(1, len(run.manifest.split_by) + 1)
    return ["segment" if number == 1 else f"segment_{number}" for number in numbers]


def _finding_cells(run: StoredRun, wording: Wording) -> Callable[[Finding], tuple[str, ...]]:
    label = cache(wording.element)

    @lru_cache(maxsize=10_000)
    def sentence(rule: int, element: str, reason: str, detail: str, certainty: Certainty) -> str:
        return wording.finding(run.rules[rule], element, reason, detail, certainty)

    def cells(each: Finding) -> tuple[str, ...]:
        row = (
            each.entity,
            each.record,
            each.record_label,
            each.element,
            label(each.element, each.entity),
            each.check,
            each.severity,
            each.value,
            sentence(each.rule, each.element, each.reason, each.detail, each.certainty),
            each.suggestion and wording.suggestion(each.suggested),
            each.owner,
            each.way and wording.way(each.way),
        )
        return (*row, each.record_url) if run.manifest.job.record_url else row

    return cells
