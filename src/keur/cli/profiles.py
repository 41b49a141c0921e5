"""`keur profile`."""

import csv
import io
import re
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Literal

import typer

from keur.cli import options, terminal
from keur.errors import KeurError
from keur.files.inputs import require_apart
from keur.messages import say
from keur.monitor.locate import find_workspace, settings_files
from keur.profiles import builtin
from keur.profiles.builtin import DEFAULT_PROFILE
from keur.profiles.model import Profile
from keur.profiles.reading import load_profile, read_profile
from keur.profiles.tables.sheets import write_workbook
from keur.runs.options import OF_THE_SOURCE, job_from
from keur.sources.imports import Imports
from keur.system.disk import replacing

app = typer.Typer(no_args_is_help=True, help="Draft, look at, convert and export a profile.")

_reading_a_profile = options.taking("house_rules", "vocabularies", "imports")

Named = Annotated[
    list[str] | None,
    typer.Argument(
        metavar="[PROFILE]...",
        help=f"A built-in profile, or your own files or folder. By default {DEFAULT_PROFILE}.",
    ),
]


@app.command("list")
def show(language: options.Language = "en") -> None:
    """List the built-in profiles."""
    terminal.show(
        *terminal.table([[name, say(language, f"builtin.{name}")] for name in builtin.names()])
    )


@app.command()
@options.taking(*OF_THE_SOURCE)
def draft(
    sources: options.Sources,
    given: options.Given,
    output: options.Output = "-",
    workspace: options.WorkspacePath = None,
    language: options.Language = "en",
    separator: options.Separator = ",",
) -> None:
    """Draft a DCTAP table from the data: CSV, or a workbook if the output ends in .xlsx."""
    from keur.drafting import draft_profile, table

    source, place = job_from(None, sources, given).source, find_workspace(workspace)
    require_apart(output, [*source.files, *settings_files()], place.path)
    with terminal.progress_bar() as report:
        rows, notes = draft_profile(source, place, language, report, terminal.keep_until_exit)
    with terminal.output(output) as file:
        if _is_workbook(output):
            table.as_workbook(rows, file)
        else:
            table.as_csv(rows, file, separator)
    shapes = len({row["shapeID"] for row in rows})
    terminal.note(*notes, say(language, "draft.done", shapes=shapes, rows=len(rows)))


@app.command()
@_reading_a_profile
def lint(
    given: options.Given,
    named: Named = None,
    language: options.Language = "en",
) -> None:
    """Report mistakes and unenforced rules. Exit status: 1 for warnings, 2 for errors."""
    profile = _read(read_profile, named, given)
    for problem in profile.problems:
        level = say(language, f"profile.level.{problem.level}")
        terminal.show(f"{level}: {problem.described().text(language)}")
    levels = [
        each.level if each.level in ("error", "note") else "warning" for each in profile.problems
    ]
    terminal.show(
        say(
            language,
            "command.linted",
            entities=len(profile.entities),
            elements=sum(len(entity.elements) for entity in profile.entities),
            errors=levels.count("error"),
            warnings=levels.count("warning"),
        )
    )
    raise typer.Exit(2 if "error" in levels else int("warning" in levels))


@app.command()
@_reading_a_profile
def convert(
    given: options.Given,
    named: Named = None,
    output: options.Output = "-",
    language: options.Language = "en",
    separator: options.Separator = ",",
) -> None:
    """Write a profile as a DCTAP table: CSV, or a workbook if the output ends in .xlsx."""
    profile = _loaded(named, given, output)
    if not profile.as_table:
        raise KeurError("command.no_table")
    text = profile.as_table(separator)
    with terminal.output(output) as file:
        if _is_workbook(output):
            write_workbook(list(csv.reader(io.StringIO(text), delimiter=separator)), file)
        else:
            file.write(text.encode("utf-8-sig"))


@app.command()
@_reading_a_profile
def export(
    given: options.Given,
    named: Named = None,
    format: Annotated[Literal["shacl"], typer.Option(help="SHACL Core, in Turtle.")] = "shacl",
    plain: Annotated[
        bool, typer.Option("--plain", help="Leave sub-elements and inverses out of the paths.")
    ] = False,
    output: options.Output = "-",
    language: options.Language = "en",
) -> None:
    """Write a profile as SHACL shapes."""
    from keur.exports.shapes import as_shacl

    profile = _loaded(named, given, output)
    if profile.is_standard:
        raise KeurError("command.already_shacl")
    text = as_shacl(profile, language, plain)
    with terminal.output(output) as file:
        file.write(text.encode())
    terminal.note(say(language, "shapes.leaves_out"))


@app.command()
@_reading_a_profile
def queries(
    given: options.Given,
    named: Named = None,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="DIR", help="The folder to write to.")
    ] = Path("keur-queries"),
    language: options.Language = "en",
) -> None:
    """Write each rule as a SPARQL query that runs on its own."""
    from keur.engine.standalone import standalone_queries

    taken: set[str] = set()
    for rule, query in standalone_queries(_loaded(named, given), language):
        name = re.sub(r"[^\w~-]+", "_", rule.replace("/", "-"))[-120:]
        while name.lower() in taken:
            name += "_"
        taken.add(name.lower())
        with replacing(output / f"{name}.rq") as file:
            file.write(query.encode())
    terminal.show(say(language, "command.wrote_queries", count=len(taken), folder=str(output)))


def _is_workbook(output: str) -> bool:
    return output.lower().endswith(".xlsx")


def _read(reader: Callable[..., Profile], named: list[str] | None, given: options.Given) -> Profile:
    imports = Imports(find_workspace(None).imports) if given["imports"] else None
    vocabularies, house_rules = given["vocabularies"] or (), given["house_rules"] or ""
    return reader(named or DEFAULT_PROFILE, vocabularies, imports, house_rules=house_rules)


def _loaded(named: list[str] | None, given: options.Given, output: str = "-") -> Profile:
    profile = _read(load_profile, named, given)
    require_apart(output, [*profile.files, *settings_files()])
    terminal.note(*(problem.described() for problem in profile.problems))
    return profile
