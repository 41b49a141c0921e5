"""`keur check` and `keur run`."""

from typing import TYPE_CHECKING, Annotated

import typer

from keur.cli import options, terminal
from keur.engine.execute import execute_when_free
from keur.engine.job import MOST_WORKERS, Job
from keur.errors import NO_VERDICT, KeurError
from keur.exports import FORMATS, summary
from keur.files.inputs import require_apart
from keur.links.authority import Authority
from keur.monitor.locate import DEFAULT_CONFIG, find_workspace, settings_files, tidy
from keur.profiles.model import Profile
from keur.profiles.reading import DEFAULT_PROFILE, load_profile
from keur.runs.record_url import RecordUrl
from keur.runs.stored import StoredRun
from keur.runs.wording import Wording
from keur.sources.imports import Imports
from keur.sources.source import DEFAULT_TIMEOUT

if TYPE_CHECKING:
    from keur.monitor.running import Result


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

    def rules() -> Profile:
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
    wording = Wording(checked.profile, language)
    if csv == "-":
        terminal.note(*summary.coverage(checked, wording))
    if csv:
        with terminal.output(csv) as file:
            FORMATS["csv"].write(checked, language, file, separator=separator)
    if as_json:
        with terminal.output("-") as file:
            summary.write(checked, wording, file)
    elif csv != "-":
        terminal.show(*_summary(checked, wording))
    terminal.note(*checked.manifest.problems, *checked.manifest.notes)
    if checked.count() and not (csv or as_json):
        terminal.note("", wording.say("command.next"))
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
        briefs.append(_report(result, language, is_shown=not as_json))
        terminal.note(
            *result.run.manifest.problems, *result.run.manifest.notes, *result.undelivered
        )
    terminal.note_skipped(place)
    if as_json:
        with terminal.output("-") as file:
            file.write(summary.as_json(briefs))
    raise typer.Exit(max(statuses))


def _report(result: "Result", language: str, is_shown: bool) -> dict[str, object]:
    wording = Wording(result.run.profile, language)
    judged = [(each.is_met, each.text(wording)) for each in result.judgements]
    if is_shown:
        lines = [
            wording.say(f"threshold.{'met' if met else 'unmet'}", text=text) for met, text in judged
        ]
        terminal.show(*_summary(result.run, wording), "")
        if lines:
            terminal.show(*lines, "")
    thresholds = [{"met": met, "text": text} for met, text in judged]
    return summary.brief(result.run, language) | {"thresholds": thresholds}


def _summary(checked: StoredRun, wording: Wording) -> list[str]:
    lines = [f"{checked.manifest.dataset}: {summary.verdict(checked, wording)}"]
    if checked.status in ("empty", "failed"):
        return lines
    lines += summary.losses(checked.manifest.declines, wording)
    lines += ["", *terminal.table(summary.entity_rows(checked, wording))]
    if coverage := summary.links(checked, wording) + summary.coverage(checked, wording):
        lines += ["", *coverage]
    for name, sentences in summary.sections(checked, wording, 8).items():
        lines += ["", wording.say(f"heading.{name}"), *(f"  {each}" for each in sentences)]
    return lines
