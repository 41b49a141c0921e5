"""`keur check` and `keur run`.

They import late whatever the load of a file does not need, so that the load starts sooner.
"""

from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from keur.cli import options, terminal
from keur.engine.launch import execute_when_free
from keur.errors import NO_VERDICT, KeurError
from keur.files.inputs import require_apart
from keur.messages import message
from keur.monitor.locate import DEFAULT_CONFIG, find_workspace, settings_files, tidy
from keur.runs.margins import MOST_SAMPLED
from keur.runs.options import OPTIONS, job_from

if TYPE_CHECKING:
    from keur.profiles.model import Profile


@options.taking(*OPTIONS)
def check(
    sources: options.Sources,
    given: options.Given,
    dataset: Annotated[
        str | None, typer.Option(metavar="NAME", help="The name to keep the run under.")
    ] = None,
    workspace: options.WorkspacePath = None,
    csv: Annotated[
        str | None, typer.Option(metavar="FILE|-", help="Write the findings as CSV.")
    ] = None,
    sample: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            min=1,
            max=MOST_SAMPLED,
            help="Take a quick look at N random records of each entity.",
        ),
    ] = None,
    is_trial: options.IsTrial = False,
    as_json: options.AsJson = False,
    language: options.Language = "en",
    separator: options.Separator = ",",
) -> None:
    """Check a catalogue. Exit status: 0 all records conform, 1 violations, 2 no verdict."""
    if as_json and csv == "-":
        raise KeurError("command.two_outputs")
    if sample and is_trial:
        raise KeurError("sample.no_trial")
    if (profile := given["profile"]) and profile[-1].endswith(".md"):
        # The shell expands `--profile *.md` into one option and further arguments.
        profile += [each for each in sources if each.endswith(".md")]
        sources = [each for each in sources if not each.endswith(".md")]
    job = job_from(dataset, sources, given)
    require_apart(csv or "-", [*job.locations, *settings_files()])
    place = find_workspace(workspace)

    def load_profile(imports: Path) -> "Profile":
        loaded = job.load_profile(imports)
        require_apart(csv or "-", loaded.files, place.path)
        return loaded

    with ExitStack() as stack:
        with terminal.progress_bar() as report:
            keep, trial = terminal.keep_until_exit, None
            if is_trial:
                from keur.engine.trial import tried

                trial = stack.enter_context(tried(job, place, report, load_profile, keep))
                checked = trial.run
            else:
                load = partial(load_profile, place.imports)
                checked = execute_when_free(job, place, report, load, keep, sample or 0)
                tidy(place)
        terminal.note_skipped(place)
        from keur.cli.reporting import report_check

        report_check(checked, trial, language, csv, separator, as_json)
        raise typer.Exit(checked.exit_status)


def run(
    names: Annotated[
        list[str] | None, typer.Argument(metavar="[NAME]...", help="By default every dataset.")
    ] = None,
    config: options.ConfigPath = None,
    workspace: options.WorkspacePath = None,
    is_trial: options.IsTrial = False,
    as_json: options.AsJson = False,
    language: options.Language = "en",
) -> None:
    """Check datasets from keur.toml once, and send alerts. Thresholds decide the exit status."""
    from keur.cli.reporting import report_dataset
    from keur.exports import as_data
    from keur.monitor.config import read_config
    from keur.monitor.running import run_dataset, try_dataset

    settings = read_config(config or DEFAULT_CONFIG)
    place = find_workspace(workspace or settings.workspace)
    statuses, briefs = [], []
    for dataset in [settings.dataset(name) for name in names or settings.names()]:
        with ExitStack() as stack:
            try:
                with terminal.progress_bar() as report:
                    if is_trial:
                        result = stack.enter_context(try_dataset(dataset, place, report))
                    else:
                        result = run_dataset(settings, dataset, place, report)
            except KeurError as error:
                terminal.note(error.message)
                statuses.append(NO_VERDICT)
                continue
            statuses.append(result.exit_status)
            briefs.append(report_dataset(result, language, is_shown=not as_json))
            terminal.note(*result.run.problems, *result.run.manifest.notes, *result.undelivered)
    if is_trial:
        terminal.note(message("trial.nothing_kept"))
    terminal.note_skipped(place)
    if as_json:
        with terminal.output("-") as file:
            file.write(as_data.as_json(briefs))
    raise typer.Exit(max(statuses))
