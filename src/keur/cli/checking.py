"""`keur check` and `keur run`.

They import late whatever the load of a file does not need, so that the load starts sooner.
"""

from typing import TYPE_CHECKING, Annotated

import typer

from keur.cli import options, terminal
from keur.engine.job import MOST_WORKERS, Job
from keur.engine.launch import execute_when_free
from keur.errors import NO_VERDICT, KeurError
from keur.files.inputs import require_apart
from keur.links.authority import Authority
from keur.monitor.locate import DEFAULT_CONFIG, find_workspace, settings_files, tidy
from keur.profiles.builtin import DEFAULT_PROFILE
from keur.runs.record_url import RecordUrl
from keur.sources.imports import Imports
from keur.sources.source import DEFAULT_TIMEOUT

if TYPE_CHECKING:
    from keur.profiles.model import Profile


def check(
    sources: options.Sources,
    profile: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME|PATH|URL",
            help=f"A built-in profile, tables or SHACL shapes. By default {DEFAULT_PROFILE}.",
        ),
    ] = None,
    dataset: Annotated[
        str | None, typer.Option(metavar="NAME", help="The name to keep the run under.")
    ] = None,
    graph: options.Graphs = None,
    workspace: options.WorkspacePath = None,
    csv: Annotated[
        str | None, typer.Option(metavar="FILE|-", help="Write the findings as CSV.")
    ] = None,
    as_json: options.AsJson = False,
    vocabulary: options.Vocabularies = None,
    context: options.Contexts = None,
    workers: Annotated[
        int | None,
        typer.Option(
            min=1,
            max=MOST_WORKERS,
            help="Queries at once. By default 2 on an endpoint, and one a core for files.",
        ),
    ] = None,
    timeout: options.Timeout = DEFAULT_TIMEOUT,
    language: options.Language = "en",
    by: Annotated[
        list[str] | None,
        typer.Option(
            metavar="ELEMENT",
            help="Split the results by an element, `graph` or `file`. Repeatable.",
        ),
    ] = None,
    separator: options.Separator = ",",
    imports: options.FollowsImports = False,
    links: Annotated[
        list[str] | None,
        typer.Option(
            metavar="PREFIX[=SOURCE]",
            help="Check links that start with PREFIX, in SOURCE or on the web. Repeatable.",
        ),
    ] = None,
    record_url: Annotated[
        str,
        typer.Option(
            metavar="TEMPLATE", help="Where a record is edited, with {iri}, {id} or an {element}."
        ),
    ] = "",
) -> None:
    """Check a catalogue. Exit status: 0 all records conform, 1 violations, 2 no verdict."""
    if as_json and csv == "-":
        raise KeurError("command.two_outputs")
    if profile and profile[-1].endswith(".md"):
        # The shell expands `--profile *.md` into one option and further arguments.
        profile += [each for each in sources if each.endswith(".md")]
        sources = [each for each in sources if not each.endswith(".md")]
    source = options.source_of(sources, graph, context, timeout)
    authorities = tuple(map(Authority.read, links or ()))
    require_apart(
        csv or "-", [*source.files, *(each.source for each in authorities), *settings_files()]
    )
    place = find_workspace(workspace)

    def rules() -> "Profile":
        from keur.profiles.reading import load_profile

        read = load_profile(
            profile or DEFAULT_PROFILE,
            vocabulary or (),
            Imports(place.imports) if imports else None,
        )
        require_apart(csv or "-", [*read.files, *read.vocabularies], place.path)
        return read

    job = Job(
        dataset or source.name,
        source,
        rules,
        workers,
        tuple(by or ()),
        record_url=RecordUrl(record_url) if record_url else None,
        links=authorities,
        on_open=terminal.keep_until_exit,
    )
    with terminal.progress_bar() as report:
        checked = execute_when_free(job, place, report)
    terminal.note_skipped(place)
    tidy(place)
    from keur.cli.reporting import report_check

    report_check(checked, language, csv, separator, as_json)
    raise typer.Exit(checked.exit_status)


def run(
    names: Annotated[
        list[str] | None, typer.Argument(metavar="[NAME]...", help="By default every dataset.")
    ] = None,
    config: options.ConfigPath = None,
    workspace: options.WorkspacePath = None,
    as_json: options.AsJson = False,
    language: options.Language = "en",
) -> None:
    """Check datasets from keur.toml once, and send alerts. Thresholds decide the exit status."""
    from keur.cli.reporting import report_dataset
    from keur.exports import summary
    from keur.monitor.config import read_config
    from keur.monitor.running import run_dataset

    settings = read_config(config or DEFAULT_CONFIG)
    place = find_workspace(workspace or settings.workspace)
    statuses, briefs = [], []
    for dataset in [settings.dataset(name) for name in names or settings.names()]:
        try:
            with terminal.progress_bar() as report:
                result = run_dataset(settings, dataset, place, report)
        except KeurError as error:
            terminal.note(error.message)
            statuses.append(NO_VERDICT)
            continue
        statuses.append(result.exit_status)
        briefs.append(report_dataset(result, language, is_shown=not as_json))
        terminal.note(
            *result.run.manifest.problems, *result.run.manifest.notes, *result.undelivered
        )
    terminal.note_skipped(place)
    if as_json:
        with terminal.output("-") as file:
            file.write(summary.as_json(briefs))
    raise typer.Exit(max(statuses))
