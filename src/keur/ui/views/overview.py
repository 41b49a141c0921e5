"""How good is the catalogue, and what do we fix first?"""

import streamlit as st

from keur.exports import summary
from keur.runs.findings import EVERYTHING, Filter
from keur.runs.manifest import EntityResult
from keur.ui import charts, downloads, parts
from keur.ui.view import View

_CARDS_PER_ROW = 4
_SENTENCES = 6


def show(view: View) -> None:
    run, words = view.run, view.words
    if run.exit_status == 0:
        parts.notice("good", summary.verdict(run, words))
    elif run.status == "complete":
        parts.text(summary.verdict(run, words), "strong")
    entities = run.manifest.entities
    for start in range(0, len(entities), _CARDS_PER_ROW):
        for column, entity in zip(st.columns(_CARDS_PER_ROW), entities[start:], strict=False):
            with column:
                _card(view, entity)
    if run.status == "complete" and run.manifest.notes:
        parts.notice("warning", *(each.text(view.language) for each in run.manifest.notes))
    _sentences(view, "violation")
    _causes(view)
    _charts(view)
    _sentences(view, "warning")
    _sentences(view, "waived")
    st.subheader(view.say("ui.hand_on"), anchor=False)
    downloads.offer(view, EVERYTHING, "html", "xlsx", "csv")


def _card(view: View, entity: EntityResult) -> None:
    words, conforming, records = view.words, view.run.conforming(entity), entity.records
    title = words.entity(entity.name)
    if not records or conforming is None:
        count = [view.say("word.records", count=records)] if records else []
        parts.card(title, "–", summary.conformance(view.run, entity, words), *count)
        return
    lines = [view.say("ui.conform", part=conforming, whole=records)]
    change = 0.0
    earlier = view.baseline and view.baseline.entity(entity.name)
    if view.baseline and earlier and earlier.records:
        change = 100 * (
            conforming / records - (view.baseline.conforming(earlier) or 0) / earlier.records
        )
        points = round(abs(change), 1) or f"< {words.number(0.1)}"
        lines.append(
            view.say("ui.up" if change > 0 else "ui.down" if change else "ui.level", count=points)
        )
    trend = (change > 0) - (change < 0)
    parts.card(
        title, words.share(conforming, records), *lines, part=conforming / records, trend=trend
    )


def _sentences(view: View, severity: str) -> None:
    tallies = view.run.tallies(Filter(severity=severity))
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


def _charts(view: View) -> None:
    if not view.run.count(Filter(severity="violation")):
        return
    st.subheader(view.say("ui.by_element"), anchor=False)
    parts.aside(view.say("ui.click_bar"))
    for at, entity in enumerate(view.run.manifest.entities):
        if tallies := view.run.tallies(Filter(entity.name, severity="violation")):
            parts.text(view.words.entity(entity.name), "strong")
            figure = charts.findings_by_element(tallies, entity.name, view.words)
            if clicked := charts.show(figure, f"violations-{at}"):
                element, check, severity = clicked
                view.go(
                    "records", entity=entity.name, element=element, check=check, severity=severity
                )
