"""A selection in words, wherever one is in force: on a list, in a form or in a waiver."""

from keur.runs.selection import NO_VALUE, SAME_TEXT, Selection
from keur.runs.stored import StoredRun
from keur.runs.wording import Wording


def in_words(run: StoredRun, words: Wording, wanted: Selection) -> str:
    names = [
        words.entity(wanted.entity),
        wanted.element and words.element_with_code(wanted.element, wanted.entity),
        words.check(wanted.check),
        words.severity(wanted.severity) if wanted.severity != "violation" else "",
    ]
    return " · ".join([*filter(None, names), *beyond_the_rule(run, words, wanted)])


def beyond_the_rule(run: StoredRun, words: Wording, wanted: Selection) -> list[str]:
    """What narrows it more than an entity, an element, a check and a severity do."""
    said = []
    if wanted.rule:
        rules = (run.rules[each] for each in run.rules_with_key(wanted.rule))
        sentences = (words.own_words(each) or words.rule(each) for each in rules)
        said.append(f"{words.say('column.rule')}: {next(sentences, words.say('ui.rule_gone'))}")
    if wanted.segment:
        said.append(f"{words.split_by(wanted.by)}: {words.segment(wanted.segment)}")
    if wanted.record:
        said.append(f"{words.say('column.record')}: {_record(run, words, wanted.record)}")
    for name in ("value", "suggestion", "suggestion_datatype"):
        if (value := getattr(wanted, name)) and value != SAME_TEXT:
            shown = words.say("word.none" if value == NO_VALUE else "word.quoted", text=value)
            said.append(f"{words.say(f'column.{name}')}: {shown}")
    if wanted.first:
        said.append(words.say("ui.first_rule_only"))
    if wanted.violations:
        said.append(words.say("ui.with_violations", amount=wanted.violations.replace("3", "≥ 3")))
    return said


def _record(run: StoredRun, words: Wording, name: str) -> str:
    found = next(run.findings(Selection(record=name), 1), None) if name[:2] == "_:" else None
    return (found and words.blank_record(found)) or name
