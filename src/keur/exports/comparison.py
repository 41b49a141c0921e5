"""A trial beside the last run. It is put in words at once, since the trial's files do not last."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from keur.engine.trial import Trial
from keur.exports import as_data, summary
from keur.runs import marks
from keur.runs.diff import CHANGES, Change
from keur.runs.selection import Selection
from keur.runs.stored import StoredRun
from keur.runs.wording import Wording

_MOST_ELEMENTS = 12
Table = Sequence[Sequence[str | int]]
"""The first row is its heading."""


class Comparison(NamedTuple):
    verdict: str
    remarks: list[str]
    """Why there is no verdict, and what data has gone."""
    title: str
    """Or else why there is nothing to compare."""
    counts: dict[Change, int]
    entities: Table = ()
    elements: Table = ()


def compared(trial: Trial, wording: Wording) -> Comparison:
    say, run = wording.say, trial.run
    verdict = summary.verdict(run, wording)
    remarks = [*map(wording.text, run.problems), *summary.losses(run.declines, wording)]
    if not (diff := trial.diff):
        key = "trial.no_verdict" if trial.last else "trial.no_earlier"
        return Comparison(verdict, remarks, say(key, dataset=run.manifest.dataset), {})
    runs = (diff.before, diff.after)
    sides = [say("trial.last_run"), say("trial.column")]
    names = dict.fromkeys(
        each.name for run in runs[::-1] for each in run.manifest.entities if each.records
    )
    entities = [
        [wording.entity(name), *(_conforming(r, name, wording) for r in runs)] for name in names
    ]
    warnings = [wording.number(each.count(Selection(severity="warning"))) for each in runs]
    entities += [[say("trial.warnings"), *warnings]] * (warnings[0] != warnings[1])
    worded = {False: wording, True: Wording(diff.before.profile, wording.language)}
    elements: list[Sequence[str | int]] = [
        [
            f"{words.entity(wanted.entity)}: {words.element(wanted.element, wanted.entity)}",
            before,
            after,
        ]
        for wanted, before, after in marks.moved(*runs)[:_MOST_ELEMENTS]
        for words in [worded[after == 0]]
    ]
    return Comparison(
        verdict,
        remarks,
        say("trial.against", time=wording.moment(diff.before.manifest.started)),
        {each: diff.counts[each] for each in CHANGES},
        [[say("column.conforming"), *sides], *entities],
        [[say("trial.records"), *sides], *elements] if elements else (),
    )


def as_json(trial: Trial) -> dict[str, Any]:
    """The keys in which a trial differs from a run. It has no id, since it is not kept."""
    diff = trial.diff
    changes = {"from": diff.before.id, **as_data.changes(diff)} if diff else {"from": None}
    return {"run": None, "trial": changes}


def _conforming(run: StoredRun, name: str, wording: Wording) -> str:
    entity = run.entity(name)
    return summary.conformance(run, entity, wording) if entity else "–"
