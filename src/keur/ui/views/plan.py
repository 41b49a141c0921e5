"""What do we fix first? The rules in the order that makes most records conform."""

from html import escape

import streamlit as st

from keur.exports import summary
from keur.runs import figures
from keur.runs.priorities import Fix, Priorities
from keur.ui import cards, charts, parts
from keur.ui.charts import Point
from keur.ui.view import View

_STEPS = 25


def show(view: View) -> None:
    run, priorities = view.run, Priorities(view.run)
    if not (plan := priorities.plan()):
        if run.status == "complete":
            parts.notice("good", view.say("ui.nothing_to_fix"))
        return
    asked = set(filter(None, view.parameter("fix").split(",")))
    names = list(dict.fromkeys(fix.rule.entity for fix in plan))
    left, right = st.columns([1, 2], vertical_alignment="center")
    with left:
        entity = parts.choose_entity(view, names, ["fix"])
        parts.aside(view.say("ui.plan_explained"))
    fixes = [fix for fix in plan if fix.rule.entity == entity]
    ticked = asked & {fix.id for fix in fixes}
    records = figures.records(run, entity) or 0
    now, then = (
        priorities.conforming_after({fix.key for fix in fixes if fix.id in chosen})[entity]
        for chosen in ((), ticked)
    )
    with right:
        cards.show(_card(view, *each, records) for each in (("now", now), ("then", then)))
    if asked != ticked:
        parts.notice("warning", view.say("ui.ticks_gone", count=len(asked - ticked)))
    _chart(view, fixes, now)
    shows_all = len(fixes) <= _STEPS or st.toggle(view.say("ui.whole_plan", count=len(fixes)))
    with st.container(gap="xsmall"):
        for number, fix in enumerate(fixes, 1):
            if shows_all or number <= _STEPS or fix.id in ticked:
                _step(view, number, fix, ticked)


def _card(view: View, when: str, conforming: int, records: int) -> str:
    return cards.card(
        view.say(f"ui.plan_{when}"),
        view.words.share(conforming, records),
        escape(view.say(f"ui.conform_{when}", part=conforming, whole=records)),
        cards.bar([(conforming, "", ""), (0, "", ""), (records - conforming, "", "")]),
    )


def _step(view: View, number: int, fix: Fix, ticked: set[str]) -> None:
    run, words, key = view.run, view.words, f"fix-{fix.id}"
    # The entity goes into the URL too, since another one may come first in a later run.
    after_tick = {"entity": fix.rule.entity, "fix": ",".join(sorted(ticked ^ {fix.id}))}
    st.session_state[key] = fix.id in ticked
    with st.container(horizontal=True, vertical_alignment="top", key=f"step-{fix.id}"):
        st.checkbox(str(number), key=key, on_change=view.set, kwargs=after_tick, width=56)
        with st.container(gap=None):
            parts.row_with_records(view, summary.affected(run, fix, words), fix.selection)
            amount = words.part_of(fix.conforming, figures.records(run, fix.rule.entity) or 0)
            so_far = view.say("plan.so_far", amount=amount)
            parts.aside(summary.outcome(run, fix, words) if fix.partners else so_far)
            if repaired := summary.repaired(fix, words):
                parts.text(f"✓ {repaired}", "aside up")


def _chart(view: View, fixes: list[Fix], conforming: int) -> None:
    """Conformance and score now, and after each step."""
    words, entity = view.words, fixes[0].rule.entity
    sound, pairs = figures.score(view.run, entity) or (0, 1)
    hrefs = ["", *(view.records_href(each.selection) for each in fixes)]

    def line(parts: list[int], whole: int) -> list[Point]:
        return [
            Point(100 * part / whole, words.share(part, whole), href)
            for part, href in zip(parts, hrefs, strict=True)
        ]

    records = figures.records(view.run, entity) or 1
    lines = {
        view.say("heading.conformance"): line(
            [conforming, *(e.conforming for e in fixes)], records
        ),
        view.say("column.score"): line([sound, *(each.sound_pairs for each in fixes)], pairs),
    }
    steps = [view.say("plan.now"), *(str(index) for index in range(1, len(fixes) + 1))]
    figure = charts.trend(steps, lines, words, is_share=True, most_ticks=12)
    figure.update_xaxes(title_text=view.say("plan.after_step"))
    charts.show(figure.update_layout(height=260), "plan")
