"""`keur export`."""

from datetime import date, datetime, time
from pathlib import Path
from typing import Annotated, BinaryIO, Literal

import typer

from keur.cli import options, terminal
from keur.cli.history import require_choice, rule_named
from keur.errors import KeurError
from keur.exports import FORMATS, handover, summary
from keur.files.inputs import require_apart
from keur.messages import message
from keur.monitor.locate import find_workspace, inputs_of
from keur.runs import cuts, segments
from keur.runs.history import History
from keur.runs.selection import EVERYTHING, Selection
from keur.runs.stored import StoredRun
from keur.runs.wording import Wording
from keur.system.disk import replacing


def export(
    format: Annotated[
        str, typer.Option(metavar="FORMAT", help=f"One of: {', '.join(FORMATS)}.")
    ] = "csv",
    output: options.Output = "-",
    dataset: options.DatasetName = None,
    run: options.RunId = None,
    entity: options.OnlyEntity = "",
    element: options.OnlyElement = "",
    check: options.OnlyCheck = "",
    severity: Annotated[
        Literal["violation", "warning", "waived"] | None, typer.Option(help="Only this severity.")
    ] = None,
    segment: Annotated[
        str | None, typer.Option(metavar="VALUE", help="Only this segment, by its value or label.")
    ] = None,
    per_segment: Annotated[
        bool, typer.Option("--per-segment", help="A file for each segment, in the folder of -o.")
    ] = False,
    by: Annotated[
        str, typer.Option(metavar="ELEMENT", help="Which segments, if the run has several kinds.")
    ] = "",
    since: Annotated[
        str | None,
        typer.Option(
            metavar="DATE", help="What the report compares with. By default the last run."
        ),
    ] = None,
    workspace: options.WorkspacePath = None,
    config: options.ConfigPath = None,
    language: options.Language = "en",
    separator: options.Separator = ",",
) -> None:
    """Write a run as CSV, an Excel workbook, an HTML report, a repair file, RDF, JUnit or
    Markdown.
    """
    require_choice("--format", format, list(FORMATS))
    form, place = FORMATS[format], find_workspace(workspace, config)
    _require_fitting(format, output, segment, per_segment, by, since)
    try:
        stored = place.run(place.dataset(dataset), run)
    finally:
        terminal.note_skipped(place)
    terminal.note(*stored.problems)
    wanted = Selection(*rule_named(stored, entity, element, check), severity or "")
    if wanted != EVERYTHING and not form.takes_filter:
        raise KeurError("command.no_filter", format=format)
    form.require_writable(stored)
    history = History(place.runs(stored.manifest.dataset), _start_of(since, stored))
    inputs, words = list(inputs_of(place, config)), Wording(stored.profile, language)

    def write(chosen: StoredRun, file: BinaryIO) -> None:
        form.write(chosen, language, file, wanted, separator, history)

    if per_segment:
        parts = segments.together(stored, cuts.split_named(stored, by))
        names, folder = handover.file_names(parts, words, form.ending), Path(output)
        for name in names:
            require_apart(str(folder / name), inputs, place.path)
        with terminal.progress_bar() as report:
            handover.write_each(
                stored, parts, names, write, lambda n: replacing(folder / n), report
            )
        terminal.note(message("segment.written", count=len(names), folder=output))
    else:
        parts = [] if segment is None else [cuts.segment_named(stored, segment, by)]
        require_apart(output, inputs, place.path)
        if parts:
            handover.write_each(stored, parts, [output], write, terminal.output)
        else:
            with terminal.output(output) as file:
                write(stored, file)
    terminal.note(*(summary.about_split(stored, parts[0].by, words) if parts else ()))
    if stored.status != "complete":
        terminal.note(summary.verdict(stored, words))
        raise typer.Exit(stored.exit_status)


def _require_fitting(
    format: str, output: str, segment: str | None, per_segment: bool, by: str, since: str | None
) -> None:
    if per_segment and segment is not None:
        raise KeurError("segment.one_or_each")
    if per_segment and (output == "-" or Path(output).is_file()):
        raise KeurError("segment.needs_folder")
    if by and not per_segment and segment is None:
        raise KeurError("segment.by_alone")
    if since is not None and not FORMATS[format].tells_of_history:
        raise KeurError("command.since_needs_report")
    if output == "-" and format == "xlsx" and terminal.is_on_screen():
        raise KeurError("command.needs_output")


def _start_of(day: str | None, run: StoredRun) -> datetime | None:
    """By the clock of this machine, as every time that keur shows."""
    if day is None:
        return None
    try:
        start = datetime.combine(date.fromisoformat(day.strip()), time.min).astimezone()
    except (ValueError, OverflowError, OSError):
        raise KeurError("command.bad_since", text=day) from None
    if start > run.manifest.started:
        raise KeurError("command.late_since", text=day, id=run.id)
    return start
