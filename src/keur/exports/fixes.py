"""Decisions and the trial of fixes in words, and the fixes as CSV for a cataloguing system."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, BinaryIO

from keur.exports.repair import in_words
from keur.files.safe_csv import write_csv
from keur.messages import LANGUAGES, Message, either, some, translated
from keur.profiles.outline import Outline
from keur.rdf import literal
from keur.runs import corrections
from keur.runs.corrections import Correction
from keur.runs.decisions import Decision
from keur.runs.selection import Selection
from keur.runs.stored import StoredRun
from keur.runs.wording import Wording

if TYPE_CHECKING:
    from keur.fixing.blame import NewFinding
    from keur.fixing.outcome import Outcome

COLUMNS = [
    *("record", "element", "old", "new", "entity", "record_label", "element_label"),
    *("change", "language", "datatype", "owner", "way"),
]
_MOST_NEW = 20


def write(
    run: StoredRun, wording: Wording, file: BinaryIO, wanted: Selection, separator: str
) -> None:
    def cells(each: Correction) -> tuple[str, ...]:
        fix, old = each.finding, each.old.text if each.old else ""
        return (
            *(fix.record, each.element, fix.value if fix.value_kind == "relative" else old),
            *(
                each.new.text,
                fix.entity,
                fix.record_label,
                wording.element(each.element, fix.entity),
            ),
            *(each.kind, each.new.language, each.new.datatype, fix.owner),
            fix.way and wording.way(fix.way),
        )

    rows = (cells(each) for step in corrections.steps(run, wanted) for each in step)
    write_csv(file, COLUMNS, rows, separator)


def decision(found: Decision, wording: Wording) -> str:
    element = wording.element(found.element, found.entity)
    new = wording.short_value(wording.suggestion(found.new)) if found.new else ""
    if found.new == literal(new):
        new = wording.say("word.quoted", text=new)
    key = (
        "fix.decided.accept_one"
        if found.action == "accept" and found.old
        else f"fix.decided.{found.action}"
    )
    said = wording.say(key, element=element, old=found.old, new=new)
    return f"{wording.entity(found.entity)}: {said}" if found.entity else said


def decision_in_any_language(found: Decision, profile: Outline) -> Message:
    return translated({each: decision(found, Wording(profile, each)) for each in LANGUAGES})


def tallies(outcome: "Outcome", wording: Wording) -> list[list[str | int]]:
    """The first row is the heading."""
    heading = ["", *(wording.say(f"fix.{each}") for each in ("mended", "left", "new"))]
    return [
        list(heading),
        [wording.say("ui.violations"), *outcome.violations],
        [wording.say("heading.warning"), *outcome.warnings],
    ]


def verdict(outcome: "Outcome", wording: Wording) -> str:
    said = [wording.say("fix.tried", count=outcome.fixes)]
    if outcome.violations.new:
        said.append(wording.say("fix.has_new", count=outcome.violations.new))
    elif outcome.problems:
        said.append(wording.say("verdict.incomplete"))
    else:
        said.append(wording.say("fix.none_new_so_far" if outcome.unjudged else "fix.none_new"))
    if outcome.offenders:
        before, after = outcome.offenders
        said.append(wording.say("fix.offenders", before=before, after=after))
    return " ".join(said)


def remarks(outcome: "Outcome", wording: Wording) -> Iterator[str]:
    """What is new and why, and what could not be judged."""
    if outcome.is_run_outdated:
        yield wording.say("fix.outdated")
    yield from (_new(each, wording) for each in outcome.new[:_MOST_NEW])
    if len(outcome.new) > _MOST_NEW:
        yield wording.say("fix.more_new", count=len(outcome.new) - _MOST_NEW)
    if names := _unjudged(outcome, wording):
        yield wording.say("fix.unjudged", count=len(names), rules=some(names, _MOST_NEW))
    yield from map(wording.text, outcome.problems)


def as_data(run: StoredRun, outcome: "Outcome", wording: Wording) -> dict[str, Any]:
    return {
        "run": run.id,
        "dataset": run.manifest.dataset,
        "fixes": outcome.fixes,
        **outcome.violations._asdict(),
        "warnings": outcome.warnings._asdict(),
        "new_findings": [
            {
                "severity": each.severity,
                "entity": each.rule.entity,
                "element": each.element,
                "check": each.rule.check,
                "records": each.records,
                "example": each.example,
                "fixes": [_cause(cause, wording) for cause in each.causes],
            }
            for each in outcome.new
        ],
        "unjudged_rules": [each.id for each in outcome.unjudged],
        "problems": list(map(wording.text, outcome.problems)),
    }


def _new(found: "NewFinding", wording: Wording) -> str:
    entity, element = found.rule.entity, found.element
    return wording.say(
        "fix.new_finding",
        severity=wording.severity(found.severity),
        count=found.records,
        rule=f"{wording.entity(entity)}, {wording.element(element, entity)}",
        check=wording.check(found.rule.check).lower(),
        example=found.example,
        cause=either(_cause(each, wording) for each in found.causes) or "?",
    )


def _cause(correction: Correction, wording: Wording) -> str:
    finding = correction.finding
    said = in_words(correction, wording)
    return (
        wording.say("fix.by_decision", change=said, id=finding.decision)
        if finding.decision
        else said
    )


def _unjudged(outcome: "Outcome", wording: Wording) -> list[str]:
    named = (
        f"{wording.entity(each.entity)}, {wording.element(each.element, each.entity)}"
        f" ({wording.check(each.check).lower()})"
        for each in outcome.unjudged
    )
    return list(dict.fromkeys(named))
