"""CSV files of findings and of records, and a plain list of record IRIs."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache, lru_cache
from typing import BinaryIO

from keur.files.safe_csv import write_csv
from keur.runs import groups
from keur.runs.diff import Change, Diff
from keur.runs.findings import Certainty, Finding
from keur.runs.groups import Offender
from keur.runs.selection import Selection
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
    return [*FINDING_COLUMNS, "record_url"] if run.manifest.job.record_url else FINDING_COLUMNS


def finding_rows(
    run: StoredRun, wording: Wording, findings: Iterable[Finding]
) -> Iterator[tuple[str, ...]]:
    label = cache(wording.element)

    @lru_cache(maxsize=10_000)
    def sentence(rule: int, element: str, reason: str, detail: str, certainty: Certainty) -> str:
        return wording.finding(run.rules[rule], element, reason, detail, certainty)

    for each in findings:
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
        yield (*row, each.record_url) if run.manifest.job.record_url else row


def write_findings(
    run: StoredRun, wording: Wording, file: BinaryIO, wanted: Selection, separator: str
) -> None:
    write_csv(
        file, finding_columns(run), finding_rows(run, wording, run.findings(wanted)), separator
    )


def write_records(
    run: StoredRun, wording: Wording, file: BinaryIO, wanted: Selection, separator: str
) -> None:
    label = cache(wording.element)
    columns = [*RECORD_COLUMNS, "record_url"] if run.manifest.job.record_url else RECORD_COLUMNS

    def cells(each: Offender) -> Sequence[str]:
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

    write_csv(file, columns, map(cells, groups.offenders(run, wanted)), separator)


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
    index, columns = FINDING_COLUMNS.index("owner"), finding_columns(diff.after)
    # The earlier run may have had no `record_url`, or the later one may no longer.
    rows = (
        (*row[:index], change, *row[index:], "")[: len(columns) + 1]
        for change in changes
        for run in [diff.run_of(change)]
        for row in finding_rows(run, Wording(run.profile, language), diff.findings(change))
    )
    write_csv(file, [*columns[:index], "change", *columns[index:]], rows, separator)
