"""The forms in which a run leaves keur: one module per format."""

from importlib import import_module
from typing import BinaryIO, NamedTuple

from keur.errors import KeurError
from keur.profiles.model import ALL_DEACTIVATED
from keur.runs.history import History
from keur.runs.selection import EVERYTHING, Selection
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
    tells_of_history: bool = False

    def can_write(self, run: StoredRun) -> bool:
        if run.status == "failed":
            return False
        # The standard has a report for shapes that are all deactivated: it has no results.
        is_idle = run.status == "incomplete" and not run.rules and self.ending == "shacl.ttl"
        causes = [getattr(each.parameters.get("problem"), "key", "") for each in run.problems]
        return (
            not self.needs_verdict
            or run.status == "complete"
            or (is_idle and causes == [ALL_DEACTIVATED])
        )

    def require_writable(self, run: StoredRun) -> None:
        if not self.can_write(run):
            raise KeurError("export.needs_verdict", id=run.id)

    def write(
        self,
        run: StoredRun,
        language: str,
        file: BinaryIO,
        wanted: Selection = EVERYTHING,
        separator: str = ",",
        history: History | None = None,
    ) -> None:
        """Without a `history`, a report tells of no earlier run."""
        self.require_writable(run)
        module, function = self.writer.split(".")
        write = getattr(import_module(f"{__name__}.{module}"), function)
        options: list[object] = [wanted] if self.takes_filter else []
        if self.media_type == "text/csv":
            options.append(separator)
        if self.tells_of_history:
            options.append(history or History())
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
    "fixes": ExportFormat("fixes.write", "fixes.csv", "text/csv"),
    "html": ExportFormat(
        "report.write", "report.html", "text/html", takes_filter=False, tells_of_history=True
    ),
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
    "junit": ExportFormat("junit.write", "junit.xml", "application/xml", takes_filter=False),
    "markdown": ExportFormat("markdown.write", "summary.md", "text/markdown", takes_filter=False),
    "json": ExportFormat("as_data.write", "summary.json", "application/json", takes_filter=False),
}
