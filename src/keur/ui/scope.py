"""A selection in words, wherever one is in force: on a list, in a form or in a waiver."""

from keur.runs.selection import NO_VALUE, SAME_TEXT, Selection
from keur.ui.view import View


def of_rule(view: View, wanted: Selection) -> list[str]:
    """What the Records page has a list to choose from for."""
    words = view.words
    names = [
        words.entity(wanted.entity),
        wanted.element and words.element_with_code(wanted.element, wanted.entity),
        words.check(wanted.check),
        words.severity(wanted.severity) if wanted.severity != "violation" else "",
    ]
    return list(filter(None, names))


def of_the_rest(view: View, wanted: Selection) -> list[str]:
    words, said = view.words, []
    if wanted.rule:
        rules = [view.run.rules[each] for each in view.run.rules_with_key(wanted.rule)]
        sentences = (words.own_words(each) or words.rule(each) for each in rules)
        said.append(f"{view.say('column.rule')}: {next(sentences, view.say('ui.rule_gone'))}")
    if wanted.segment:
        said.append(f"{words.split_by(wanted.by)}: {words.segment(wanted.segment)}")
    for name in ("record", "value", "suggestion", "suggestion_datatype"):
        if (value := getattr(wanted, name)) and value != SAME_TEXT:
            shown = (
                view.say("word.none") if value == NO_VALUE else view.say("word.quoted", text=value)
            )
            said.append(f"{view.say(f'column.{name}')}: {shown}")
    if wanted.first:
        said.append(view.say("ui.first_rule_only"))
    if wanted.violations:
        said.append(view.say("ui.with_violations", amount=wanted.violations.replace("3", "≥ 3")))
    return said


def in_words(view: View, wanted: Selection) -> str:
    return " · ".join([*of_rule(view, wanted), *of_the_rest(view, wanted)])
