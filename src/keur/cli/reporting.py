"""What `keur check` and `keur run` write about a finished run."""

from typing import TYPE_CHECKING

from keur.cli import terminal
from keur.engine.trial import Trial
from keur.exports import FORMATS, as_data, comparison, house_rules, summary
from keur.runs.stored import StoredRun
from keur.runs.wording import Wording

if TYPE_CHECKING:
    from keur.monitor.running import Result

_MOST_HOUSE_RULES = 8


def report_check(
    checked: StoredRun,
    trial: Trial | None,
    language: str,
    csv: str | None,
    separator: str,
    as_json: bool,
) -> None:
    """With a `trial`, the run is that trial's."""
    wording = Wording(checked.profile, language)
    if csv == "-":
        terminal.note(*summary.coverage(checked, wording), *_house_rules(checked, wording))
    if csv:
        with terminal.output(csv) as file:
            FORMATS["csv"].write(checked, language, file, separator=separator)
    if as_json:
        content = as_data.whole(checked, wording) | (comparison.as_json(trial) if trial else {})
        with terminal.output("-") as file:
            file.write(as_data.as_json(content))
    elif csv != "-":
        terminal.show(*_summary(checked, wording), *(_compared(trial, wording) if trial else ()))
    elif trial:
        terminal.note(*_compared(trial, wording))
    terminal.note(*checked.problems, *checked.manifest.notes)
    if trial:
        terminal.note("", wording.say("trial.nothing_kept"))
    elif checked.count() and not (csv or as_json):
        terminal.note("", wording.say("command.next"))


def report_dataset(result: "Result", language: str, is_shown: bool) -> dict[str, object]:
    wording = Wording(result.run.profile, language)
    judged = [(each.is_met, each.text(wording)) for each in result.judgements]
    if is_shown:
        lines = [
            wording.say(f"threshold.{'met' if met else 'unmet'}", text=text) for met, text in judged
        ]
        compared = _compared(result.trial, wording) if result.trial else ()
        terminal.show(*_summary(result.run, wording), *compared, "")
        if lines:
            terminal.show(*lines, "")
    thresholds = [{"met": met, "text": text} for met, text in judged]
    content = as_data.brief(result.run, language) | {"thresholds": thresholds}
    return content | comparison.as_json(result.trial) if result.trial else content


def _summary(checked: StoredRun, wording: Wording) -> list[str]:
    lines = [f"{checked.manifest.dataset}: {summary.verdict(checked, wording)}"]
    if lost := summary.losses(checked.declines, wording):
        lines += [*lost, wording.say("loss.how_to_accept")]
    if checked.status in ("empty", "failed"):
        return lines
    lines += ["", *terminal.table(summary.entity_rows(checked, wording))]
    if coverage := summary.links(checked, wording) + summary.coverage(checked, wording):
        lines += ["", *coverage]
    if changed := _house_rules(checked, wording):
        lines += ["", *changed]
    for name, sentences in summary.sections(checked, wording, 8).items():
        lines += ["", wording.say(f"heading.{name}"), *(f"  {each}" for each in sentences)]
    return lines


def _house_rules(checked: StoredRun, wording: Wording) -> list[str]:
    return house_rules.sentences(checked, wording, _MOST_HOUSE_RULES)


def _compared(trial: Trial, wording: Wording) -> list[str]:
    found = comparison.compared(trial, wording)
    counts = [(wording.say(f"diff.{change}"), count) for change, count in found.counts.items()]
    lines = ["", found.title]
    for rows in filter(None, (counts, found.entities, found.elements)):
        lines += ["", *terminal.table([list(map(wording.text, row)) for row in rows])]
    return lines
