"""`keur runs`, `diff` and `explain`: commands that read stored runs."""

from contextlib import suppress
from itertools import chain
from typing import Annotated, Any

import typer

from keur.checks import CHECKS
from keur.cli import options, terminal
from keur.errors import KeurError
from keur.exports import as_data, summary, tables
from keur.files.inputs import require_apart
from keur.messages import say
from keur.monitor.locate import find_workspace, inputs_of
from keur.runs.diff import CHANGES, LISTED, Diff
from keur.runs.selection import WHOLE_RECORD, Selection
from keur.runs.stored import PrunedError, StoredRun
from keur.runs.wording import Wording
from keur.sparql.writer import comment


def runs(
    dataset: options.DatasetName = None,
    workspace: options.WorkspacePath = None,
    config: options.ConfigPath = None,
    as_json: options.AsJson = False,
    language: options.Language = "en",
) -> None:
    """List the stored runs, the newest first."""
    place = find_workspace(workspace, config)
    names = [place.dataset(dataset)] if dataset else place.datasets()
    describe = as_data.brief if as_json else _row
    found: list[Any] = []
    for run in chain.from_iterable(map(place.runs, names)):
        with suppress(PrunedError):
            found.append(describe(run, language))
    terminal.note_skipped(place)
    if as_json:
        with terminal.output("-") as file:
            file.write(as_data.as_json(found))
    elif found:
        heading = [say(language, f"column.{name}") for name in ("dataset", "run", "time", "result")]
        terminal.show(*terminal.table([heading, *found]))
    else:
        terminal.note(say(language, "run.none", workspace=str(place.path)))


def _row(run: StoredRun, language: str) -> list[str]:
    words, manifest = Wording(run.profile, language), run.manifest
    return [manifest.dataset, run.id, words.moment(manifest.started), summary.verdict(run, words)]


def diff(
    dataset: options.DatasetName = None,
    workspace: options.WorkspacePath = None,
    config: options.ConfigPath = None,
    before: Annotated[
        str | None, typer.Option("--from", metavar="RUN", help="The earlier run.")
    ] = None,
    after: Annotated[str | None, typer.Option("--to", metavar="RUN", help="The later run.")] = None,
    csv: Annotated[
        str | None, typer.Option(metavar="FILE|-", help="Write the changed findings as CSV.")
    ] = None,
    as_json: options.AsJson = False,
    language: options.Language = "en",
    separator: options.Separator = ",",
) -> None:
    """Count the violations that are new, fixed and unchanged between the last two complete runs."""
    if as_json and csv == "-":
        raise KeurError("command.two_outputs")
    place = find_workspace(workspace, config)
    name = place.dataset(dataset)
    try:
        changes = Diff.between(place, name, before, after)
    finally:
        terminal.note_skipped(place)
    if csv:
        require_apart(csv, inputs_of(place, config), place.path)
        with terminal.output(csv) as file:
            tables.write_changes(changes, LISTED, language, file, separator)
    if as_json:
        compared = {"dataset": name, "from": changes.before.id, "to": changes.after.id}
        with terminal.output("-") as file:
            file.write(as_data.as_json(compared | as_data.changes(changes)))
    elif csv != "-":
        words = Wording(changes.after.profile, language)
        first, second = (
            words.moment(run.manifest.started) for run in (changes.before, changes.after)
        )
        rows = [[words.say(f"diff.{each}"), words.number(changes.counts[each])] for each in CHANGES]
        terminal.show(
            words.say("diff.title", dataset=name, first=first, second=second),
            *terminal.table(rows),
            *[words.say("diff.rules_differ")] * changes.has_other_rules,
            *summary.losses(changes.declines, words),
        )


def explain(
    dataset: options.DatasetName = None,
    run: options.RunId = None,
    workspace: options.WorkspacePath = None,
    config: options.ConfigPath = None,
    language: options.Language = "en",
) -> None:
    """Show how a run was planned: which rules needed a query, and each query with its time."""
    place = find_workspace(workspace, config)
    stored = place.run(place.dataset(dataset), run)
    words, asked = Wording(stored.profile, language), stored.queries.asked
    if not asked:
        raise KeurError("ui.needs_new_run")
    rows = [
        [rule.id, words.say(f"action.{rule.action}"), words.number(rule.seconds) + " s"]
        for rule in stored.rules
    ]
    if engine := stored.manifest.engine:
        terminal.show(words.say("command.engine", engine=engine), "")
    terminal.show(*terminal.table(rows))
    for each in asked:
        about = words.say("command.asked", step=each.step, count=each.rows, seconds=each.seconds)
        terminal.show("", comment(about), each.query.rstrip())


def rule_named(run: StoredRun, entity: str, element: str, check: str) -> tuple[str, str, str]:
    """Turn what a person typed into a run's own names. A slip would silently match nothing."""
    entities = {each.name.lower(): each.name for each in run.profile.all_entities}
    entity = entities.get(entity.lower(), entity)
    if entity:
        require_choice("--entity", entity, list(entities.values()))
    if check:
        require_choice("--check", check, list(CHECKS))
    if not element:
        return entity, "", check
    if element == WHOLE_RECORD:
        return entity, element, check
    known = {rule.element for rule in run.rules if entity in ("", rule.entity)}
    known |= {tally.element for _, tally in run.tallies(Selection(entity))}
    # A property that the profile lacks may have findings too, and goes by its CURIE.
    bare = element.replace(" ", "")
    by_curie = sorted(each for each in known if run.profile.short(each).replace(" ", "") == bare)
    found = [
        each
        for each in dict.fromkeys([element, *run.profile.elements_called(element), *by_curie])
        if each in known
    ]
    if not found:
        raise KeurError("settings.unknown_element", name=element)
    require_choice("--element", found[0] if len(found) == 1 else element, found)
    return entity, found[0], check


def require_choice(option: str, given: str, choices: list[str]) -> None:
    if given not in choices:
        raise KeurError("profile.bad_choice", column=option, text=given, choices=", ".join(choices))
