"""What can we mend at once? Each change with its number of records, to decide on and to try."""

import streamlit as st

from keur.runs import groups
from keur.runs.decisions import Decision
from keur.runs.groups import Cause
from keur.runs.selection import Selection
from keur.ui import parts, tables
from keur.ui.fixing import form, trying
from keur.ui.guard import may_edit
from keur.ui.tables import Cell
from keur.ui.view import View

_FIRST_ROWS, _MOST_ROWS = 25, 500
_MOST_GUESSED = 6


def show(view: View) -> None:
    run, words = view.run, view.words
    form.show(view)
    trying.show(view)
    st.subheader(view.say("fix.changes"), anchor=False)
    left, right = st.columns([1, 2])
    with left:
        names = dict.fromkeys(rule.entity for rule, _ in run.tallies())
        entity = parts.choose_entity(view, ["", *names], ["element"])
    elements = {tally.element for _, tally in run.tallies(Selection(entity)) if tally.element}
    with right:
        options = ["", *sorted(elements, key=words.element)]
        element = view.choose(
            "element", view.say("column.element"), options, words.element_with_code
        )
    wanted = Selection(entity, element)
    _guesses(view, wanted)
    _changes(view, wanted)
    _decisions(view)


def _guesses(view: View, wanted: Selection) -> None:
    """Many values may each have their own guess, and then nobody accepts them one by one."""
    several = [each for each in groups.open_guesses(view.run, wanted) if each[2] > 1]
    for entity, element, values, records in several[:_MOST_GUESSED] if may_edit() else ():
        wish = Decision(view.dataset, "accept", element, entity)
        what = f"{view.words.entity(entity)}, {view.words.element(element, entity)}"
        amount = view.say("word.records", count=records)
        sentence = view.say("fix.guesses", element=what, values=values, records=amount)
        label, act = view.say("fix.accept_all"), form.deciding_on(view, wish)
        parts.row_with_action(sentence, label, f"accept-{wish.id}", act)


def _changes(view: View, wanted: Selection) -> None:
    causes = groups.changes(view.run, wanted, _MOST_ROWS + 1)
    if not causes:
        parts.notice("info", view.say("fix.no_changes"))
        return
    parts.aside(view.say("fix.explained"))
    place = st.empty()
    shows_all = len(causes) > _FIRST_ROWS and st.toggle(view.say("ui.show_all"))
    shown = causes[: _MOST_ROWS if shows_all else _FIRST_ROWS]
    columns = ["records", "element", "before", "now", "certainty", *["decision"] * may_edit()]
    with place:
        rows = (_row(view, each)[: len(columns)] for each in shown)
        tables.show(view, columns, rows, "stacked")
    if shows_all and len(causes) > _MOST_ROWS:
        parts.aside(view.say("ui.first_only", shown=_MOST_ROWS))


def _row(view: View, cause: Cause) -> list[Cell]:
    words, rule = view.words, view.run.rules[cause.rule]
    before, after = form.before_and_after(view, cause)
    fault = words.check(rule.check)
    if cause.severity != "violation":
        fault += f" ({words.severity(cause.severity)})"
    label = view.say("fix.change" if cause.certainty in ("certain", "decided") else "fix.decide")
    return [
        Cell(cause.records, view.records_href(cause.selection)),
        Cell(words.element(cause.element, rule.entity), aside=words.entity(rule.entity)),
        Cell(before, aside=fault),
        Cell(after),
        Cell(words.certainty(cause.certainty), tone="up" if cause.certainty == "decided" else ""),
        Cell(label, form.href(view, cause)) if form.can_decide(view, cause) else Cell(""),
    ]


def _decisions(view: View) -> None:
    if view.run.decisions:
        st.subheader(view.say("fix.decisions"), anchor=False)
    for each in reversed({each.id: each for each in view.run.decisions}.values()):
        form.decision_row(view, each, f"undecide-{each.id}")
