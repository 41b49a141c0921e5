"""`keur fix`."""

import getpass
from contextlib import suppress
from typing import Annotated

import typer

from keur.cli import options, terminal
from keur.cli.history import rule_named
from keur.errors import KeurError
from keur.exports import as_data, fixes
from keur.files.inputs import require_apart, require_outside
from keur.messages import say
from keur.monitor.locate import find_workspace, inputs_of
from keur.profiles.outline import Outline
from keur.runs.decisions import EMPTY_TEXT, Action, Decision
from keur.runs.stored import StoredRun
from keur.runs.wording import Wording
from keur.runs.workspace import Workspace

app = typer.Typer(no_args_is_help=True, help="Decide on fixes in bulk, and try them on a copy.")


@app.command()
def add(
    element: Annotated[str, typer.Option(help="The element: a name, label, CURIE or IRI.")],
    accept: Annotated[
        bool, typer.Option("--accept", help="Take keur's guesses, or only that for --from.")
    ] = False,
    old: Annotated[
        str | None, typer.Option("--from", metavar="VALUE", help="The value as it is found.")
    ] = None,
    new: Annotated[
        str | None, typer.Option("--to", metavar="NEW", help="What takes the place of --from.")
    ] = None,
    fill: Annotated[
        str | None, typer.Option(metavar="NEW", help="The value for the records that have none.")
    ] = None,
    entity: options.OnlyEntity = "",
    dataset: options.DatasetName = None,
    workspace: options.WorkspacePath = None,
    config: options.ConfigPath = None,
    language: options.Language = "en",
) -> None:
    """Decide on a fix, for the latest run and all later ones."""
    from keur.fixing import deciding

    old = EMPTY_TEXT if old == "" else old
    action = _action(accept, old, new, fill)
    place = find_workspace(workspace, config)
    run = _latest(place, place.dataset(dataset))
    if run.status == "sample":
        raise KeurError("sample.no_fixes", id=run.id)
    entity, element, _ = rule_named(run, entity, element, "")
    wish = Decision(run.manifest.dataset, action, element, entity, old or "", by=_user())
    words = Wording(run.profile, language)
    decision = deciding.decided(run, place, wish, new or fill or "", words)
    replaced = place.decisions.add(decision)
    count = deciding.covered(place.run(decision.dataset, run.id), decision)
    terminal.show(
        fixes.decision(decision, words) + ".", words.say("fix.added", id=decision.id, count=count)
    )
    for each in replaced:
        terminal.show(words.say("fix.in_place_of", decision=fixes.decision(each, words)))
    if not count:
        terminal.note(words.say("fix.covers_nothing"))


@app.command("list")
def show(
    workspace: options.WorkspacePath = None,
    config: options.ConfigPath = None,
    language: options.Language = "en",
) -> None:
    """List the decisions."""
    from keur.fixing import deciding

    place = find_workspace(workspace, config)
    decisions = place.decisions.read()
    runs = {
        name: _latest(place, name) for name in {e.dataset for e in decisions} & {*place.datasets()}
    }
    rows = [
        [
            say(language, f"column.{e}")
            for e in ("id", "dataset", "change", "findings", "by", "time")
        ]
    ]
    for each in decisions:
        run = runs.get(each.dataset)
        words = Wording(run.profile if run else Outline("", (), {}, {}), language)
        count = words.number(deciding.covered(run, each)) if run else "–"
        when = words.moment(each.when) if each.when else "–"
        rows.append(
            [each.id, each.dataset, fixes.decision(each, words), count, each.by or "–", when]
        )
    terminal.show(*terminal.table(rows))


@app.command()
def remove(
    decision: Annotated[str, typer.Argument(metavar="ID", help="As `keur fix list` shows it.")],
    workspace: options.WorkspacePath = None,
    config: options.ConfigPath = None,
    language: options.Language = "en",
) -> None:
    """Take a decision back."""
    find_workspace(workspace, config).decisions.remove(decision)
    terminal.show(say(language, "fix.removed", id=decision))


@app.command("try")
def try_out(
    output: Annotated[
        str | None,
        typer.Option("--output", "-o", metavar="FILE", help="Also write the corrected catalogue."),
    ] = None,
    dataset: options.DatasetName = None,
    workspace: options.WorkspacePath = None,
    config: options.ConfigPath = None,
    as_json: options.AsJson = False,
    language: options.Language = "en",
) -> None:
    """Apply the fixes to a copy and check that. Exit status: 1 if a violation is new."""
    from keur.fixing.trial import fix_trial

    place = find_workspace(workspace, config)
    name = place.dataset(dataset)
    run = next(place.full_runs(name), None) or place.run(name)
    if output:
        require_apart(output, inputs_of(place, config), place.path)
        require_outside(output, run.manifest.source.locations)
    with (
        terminal.progress_bar() as report,
        fix_trial(run, place, report, terminal.keep_until_exit) as trial,
    ):
        if output:
            trial.require_savable(output)
            with terminal.output(output) as file:
                trial.save(file, output)
        outcome = trial.outcome()
    words = Wording(run.profile, language)
    if as_json:
        with terminal.output("-") as file:
            file.write(as_data.as_json(fixes.as_data(run, outcome, words)))
    else:
        table = terminal.table(
            [list(map(words.text, row)) for row in fixes.tallies(outcome, words)]
        )
        remarks = list(fixes.remarks(outcome, words))
        title = f"{run.manifest.dataset}: {fixes.verdict(outcome, words)}"
        terminal.show(title, "", *table, *[""] * bool(remarks), *remarks)
    terminal.note(words.say("fix.written", file=output) if output else words.say("fix.untouched"))
    raise typer.Exit(outcome.exit_status)


def _action(accept: bool, old: str | None, new: str | None, fill: str | None) -> Action:
    match accept, old, new, fill:
        case True, _, None, None:
            return "accept"
        case False, str(), str(), None:
            return "replace"
        case False, None, None, str():
            return "fill"
    raise KeurError("fix.which")


def _latest(place: Workspace, dataset: str) -> StoredRun:
    """A run that failed or found no records has no rules to decide about."""
    usable = (each for each in place.runs(dataset) if each.status in ("complete", "incomplete"))
    return next(usable, None) or place.run(dataset)


def _user() -> str:
    # A container may run under a number that has no name.
    with suppress(KeyError, OSError):
        return getpass.getuser()
    return ""
