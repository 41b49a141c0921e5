"""The forms in which a run leaves keur: one module per format."""

from importlib import import_module
from typing import BinaryIO, NamedTuple

from keur.errors import KeurError
from keur.runs.findings import EVERYTHING, FindingFilter
from keur.runs.stored import StoredRun
from keur.runs.wording import Wording


class ExportFormat(NamedTuple):
    writer: str
    """`module.function`, imported when it is needed."""
    ending: str
    media_type: str
    takes_filter: bool = True
    needs_verdict: bool = False
    """It cannot say "not checked", so that a reader would take that for "clean"."""

    def write(
        self,
        run: StoredRun,
        language: str,
        file: BinaryIO,
        wanted: FindingFilter = EVERYTHING,
        separator: str = ",",
    ) -> None:
        if run.status == "failed" or (self.needs_verdict and run.status != "complete"):
            raise KeurError("export.needs_verdict", id=run.id)
        module, function = self.writer.split(".")
        write = getattr(import_module(f"{__name__}.{module}"), function)
        options = [*[wanted] * self.takes_filter, *[separator] * (self.media_type == "text/csv")]
        write(run, Wording(run.profile, language), file, *options)


FORMATS = {
    "csv": ExportFormat("tables.write_findings", "findings.csv", "text/csv"),
    "records": ExportFormat("tables.write_records", "records.csv", "text/csv"),
    "iris": ExportFormat("tables.write_iris", "iris.txt", "text/plain"),
    "xlsx": ExportFormat(
        "workbook.write",
        "findings.xlsx",
        "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    ),
    "repair": ExportFormat("repair.write", "repair.ru", "application/sparql-update"),
    "html": ExportFormat("report.write", "report.html", "text/html", takes_filter=False),
    "shacl": ExportFormat(
        "validation_report.write",
        "shacl.ttl",
        "text/turtle",
        takes_filter=False,
        needs_verdict=True,
    ),
    "dqv": ExportFormat(
        "dqv.write", "dqv.ttl", "text/turtle", takes_filter=False, needs_verdict=True
    ),
    "json": ExportFormat("summary.write", "summary.json", "application/json", takes_filter=False),
}
