"""How good is the catalogue, and what do we fix first?"""

import streamlit as st

from keur.exports import summary
from keur.runs.findings import EVERYTHING, FindingFilter
from keur.runs.manifest import EntityResult
from keur.runs.priorities import Fix, Priorities
from keur.ui import charts, downloads, parts
from keur.ui.view import View

_CARDS_PER_ROW = 4
_SENTENCES = 6
_BARS = 16


def show(view: View) -> None:
    run = view.run
    if lost := summary.losses(run.manifest.declines, view.words):
        parts.notice("problem", *lost)
    entities = [each for each in run.manifest.entities if each.records != 0]
    perfect = []
    if len(entities) > _CARDS_PER_ROW + 1:
        # The chart must stay on the first screen, so it comes after the worst few.
        perfect = [
            each for each in entities if each.records and run.conforming(each) == each.records
        ]
        entities = [each for each in summary.worst_first(run) if each not in perfect]
    first = entities[: _CARDS_PER_ROW + (len(entities) == _CARDS_PER_ROW + 1)]
    with st.container(gap="xxsmall"):
        _cards(view, first)
        if run.status == "complete" and first:
            key = "".join(
                f'<span class="spread-{index}"></span>{name}'
                for index, name in enumerate(["0", "1", "2", view.say("ui.more")])
            )
            st.html(f'<p class="keur aside keur-key">{view.say("ui.spread")}{key}</p>')
    _chart(view)
    _cards(view, entities[len(first) :])
    if perfect:
        key = "ui.all_conform_so_far" if run.unenforced else "ui.all_conform"
        names = tuple(
            f"{view.words.entity(each.name)} ({view.words.number(each.records or 0)})"
            for each in perfect
        )
        parts.text(view.say(key, entities=names), "up")
    if run.status == "complete" and (remarks := summary.caveats(run, view.words)):
        parts.notice("warning", *remarks)
    if fixes := Priorities(run).plan():
        _plan(view, fixes)
    else:
        _sentences(view, "violation")
    _causes(view)
    _sentences(view, "warning")
    _sentences(view, "waived")
    st.subheader(view.say("ui.hand_on"), anchor=False)
    downloads.offer(view, EVERYTHING, "html", "xlsx", "csv")
    parts.aside(view.say("ui.score_explained"))


def _cards(view: View, entities: list[EntityResult]) -> None:
    width = _CARDS_PER_ROW + (len(entities) == _CARDS_PER_ROW + 1)
    for start in range(0, len(entities), width):
        for column, entity in zip(st.columns(width), entities[start:], strict=False):
            with column:
                _card(view, entity)


def _card(view: View, entity: EntityResult) -> None:
    run, words, records = view.run, view.words, entity.records
    title, conforming = words.entity(entity.name), run.conforming(entity)
    if not records or conforming is None:
        count = view.say("word.records", count=records) if records else ""
        parts.card(title, {summary.conformance(run, entity, words): "–"}, count)
        return
    figures = {
        view.say("ui.conform", part=conforming, whole=records): words.share(conforming, records),
        view.say("column.score").lower(): summary.score(run, entity, words),
    }
    counts = (conforming, *(run.totals.by_violations or {}).get(entity.name, (0, 0, 0)))
    spread = [(n, view.say(f"ui.spread_{index}", count=n)) for index, n in enumerate(counts)]
    line, trend = "", 0
    earlier = view.baseline and view.baseline.entity(entity.name)
    if view.baseline and earlier and earlier.records:
        change = 100 * (
            conforming / records - (view.baseline.conforming(earlier) or 0) / earlier.records
        )
        points = round(abs(change), 1) or f"< {words.number(0.1)}"
        trend = (change > 0) - (change < 0)
        line = view.say({1: "ui.up", 0: "ui.level", -1: "ui.down"}[trend], count=points)
    parts.card(title, figures, line, trend, spread)


def _chart(view: View) -> None:
    bars = len(charts.violating_records(view.run.tallies(FindingFilter(severity="violation"))))
    if not bars:
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        parts.text(view.say("ui.by_element"), "strong", width="content")
        parts.aside(view.say("ui.click_bar"))
        shows_all = bars > _BARS and st.toggle(view.say("ui.all_bars", count=bars))
    figure = charts.violations(view.run, None if shows_all else _BARS, view.words)
    if clicked := charts.show(figure, "violations"):
        entity, element, severity = clicked
        view.go("records", entity=entity, element=element, severity=severity)


def _plan(view: View, fixes: list[Fix]) -> None:
    st.subheader(view.say("heading.violation"), anchor=False)
    with st.container(gap="xxsmall"):
        for fix in fixes[:_SENTENCES]:
            sentence = summary.step(view.run, fix, view.words)
            wanted = FindingFilter(*fix.key, "violation")
            parts.row_with_link(view, sentence, view.say("ui.show_records"), **vars(wanted))
        view.link("plan", view.say("ui.whole_plan", count=len(fixes)), ":material/arrow_forward:")


def _sentences(view: View, severity: str) -> None:
    tallies = view.run.tallies(FindingFilter(severity=severity))
    if not tallies:
        return
    st.subheader(view.say(f"heading.{severity}"), anchor=False)
    with st.container(gap="xxsmall"):
        for rule, tally in tallies[:_SENTENCES]:
            parts.row_with_link(
                view,
                view.words.affected(rule, tally.element, tally.records),
                view.say("ui.show_records"),
                entity=rule.entity,
                element=tally.element,
                check=rule.check,
                severity=severity,
            )
        if len(tallies) > _SENTENCES:
            rest = view.say("ui.more_rules", count=len(tallies) - _SENTENCES)
            parts.row_with_link(view, rest, view.say("ui.show_all"), severity=severity)


def _causes(view: View) -> None:
    causes = view.run.causes(EVERYTHING, 5, only_fixable=True)
    if not causes:
        return
    st.subheader(view.say("heading.causes"), anchor=False)
    with st.container(gap="xsmall"):
        for cause in causes:
            sentence = summary.cause(view.run, cause, view.words)
            parts.row_with_link(
                view, sentence, view.say("ui.show_records"), **vars(view.run.filter_for(cause))
            )
