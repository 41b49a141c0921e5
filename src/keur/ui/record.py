"""One record: its findings, its neighbours and its statements."""

from dataclasses import replace

import streamlit as st

from keur.engine.lookups import Statement
from keur.runs.selection import Selection
from keur.ui import live, parts, tables, waivers
from keur.ui.findings import name_of
from keur.ui.view import View

_MOST_SHOWN = 200
_MOST_NEIGHBOURS = 12


def show(view: View, record: str) -> None:
    run, words = view.run, view.words
    st.button(
        view.say("ui.back"), icon=":material/arrow_back:", on_click=view.set, kwargs={"show": ""}
    )
    own = Selection(record=record)
    findings = list(run.findings(own, _MOST_SHOWN))
    is_blank, owner = record.startswith("_:"), findings[0].owner if findings else ""
    name, detail = name_of(findings[0], words) if findings else (record, "")
    parts.heading(name)
    if is_blank and detail:
        parts.text(detail)
    parts.address(owner or record)
    if findings and findings[0].record_url:
        st.link_button(view.say("ui.edit_record"), findings[0].record_url, icon=":material/edit:")
    if not findings:
        parts.notice("info", view.say("ui.no_findings_here"))
    with st.container(gap="small"):
        for each in findings:
            rule = run.rules[each.rule]
            what = [words.severity(each.severity).capitalize(), words.entity(each.entity)]
            suggested = words.value(words.suggestion(each.suggested))
            lines = [
                " · ".join([*what, words.element_with_code(each.element, each.entity)]),
                words.finding(rule, each.element, each.reason, each.detail, each.certainty),
                each.value and f"{view.say('column.value')}: {each.value}",
                suggested and f"{view.say('column.suggestion')}: {suggested}",
            ]
            tone = {"violation": "problem", "warning": "warning"}.get(each.severity, "info")
            parts.notice(tone, *filter(None, lines))
    if len(findings) == _MOST_SHOWN:
        parts.aside(view.say("report.more", shown=_MOST_SHOWN, count=run.count(own)))
    if any(each.severity == "waived" for each in findings):
        waivers.covering(view, own)
    candidates = dict.fromkeys(
        replace(
            run.selection_of(run.rules[each.rule], each.element), record=each.own_name or record
        )
        for each in findings
        if each.severity != "waived"
    )
    waivers.offer(view, view.say("ui.waive_finding"), list(candidates))
    if (findings or not is_blank) and (
        live.is_quick(view) or st.toggle(view.say("ui.load_source"))
    ):
        with live.asking(view):
            if is_blank and not owner:
                told = live.lookups(view).statements_of_blank(findings[0].entity, name)
                _from_source(view, told, "ui.statements", "ui.blank_not_in_source")
            else:
                title = "ui.owner_statements" if owner else "ui.statements"
                told = live.lookups(view).statements(owner or record)
                _from_source(view, told, title, "ui.not_in_source")


def _from_source(view: View, statements: list[Statement], title: str, if_none: str) -> None:
    words, lookups = view.words, live.lookups(view)
    linked = [each.value.text for each in statements if each.value.kind == "iri"]
    if neighbours := lookups.neighbours(linked):
        st.subheader(view.say("ui.neighbours"), anchor=False)
        with st.container(gap="xsmall"):
            for entity, other, label in neighbours[:_MOST_NEIGHBOURS]:
                sentence = f"{words.entity(entity)}: {label or other}"
                parts.row_with_link(sentence, view.say("ui.open"), view.href("records", show=other))
    st.subheader(view.say(title), anchor=False)
    parts.aside(view.say("ui.as_it_is_now" if statements else if_none))
    rows = [
        (
            f"← {words.element(name)}" if is_inverse else words.element(name),
            f"[ {description} ]" if value.kind == "blank" else words.value(value.text),
            view.run.profile.short(name),
        )
        for name, value, is_inverse, description in sorted(
            statements, key=lambda each: each.is_inverse
        )
    ]
    if rows:
        tables.show(view, ["element", "value", "code"], rows, "stacked")
