"""One record: its findings, its neighbours and its statements."""

import streamlit as st

from keur.runs.findings import FindingFilter
from keur.ui import live, parts, waivers
from keur.ui.findings import name_of
from keur.ui.view import View

_MOST_SHOWN = 200
_MOST_NEIGHBOURS = 12


def show(view: View, record: str) -> None:
    run, words = view.run, view.words
    st.button(
        view.say("ui.back"), icon=":material/arrow_back:", on_click=view.set, kwargs={"show": ""}
    )
    findings = list(run.findings(FindingFilter(record=record), _MOST_SHOWN))
    owner = findings[0].owner if findings else ""
    is_named = findings and (findings[0].record_label or owner)
    parts.heading(name_of(findings[0], words) if is_named else record)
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
                words.finding(rule, each.element, each.reason, each.detail, each.certain),
                each.value and f"{view.say('column.value')}: {each.value}",
                suggested and f"{view.say('column.suggestion')}: {suggested}",
            ]
            tone = {"violation": "problem", "warning": "warning"}.get(each.severity, "info")
            parts.notice(tone, *filter(None, lines))
    if len(findings) == _MOST_SHOWN:
        parts.aside(
            view.say(
                "report.more", shown=_MOST_SHOWN, count=run.count(FindingFilter(record=record))
            )
        )
    waivers.offer(
        view,
        [
            FindingFilter(each.entity, each.element, each.check, record=record)
            for each in findings
            if each.severity != "waived"
        ],
    )
    if live.is_quick(view) or st.toggle(view.say("ui.load_source")):
        with live.asking(view):
            _from_source(view, owner or record)


def _from_source(view: View, record: str) -> None:
    words, lookups = view.words, live.lookups(view)
    statements = lookups.statements(record)
    linked = [each.value.text for each in statements if each.value.kind == "iri"]
    if neighbours := lookups.neighbours(linked):
        st.subheader(view.say("ui.neighbours"), anchor=False)
        with st.container(gap="xsmall"):
            for entity, other, label in neighbours[:_MOST_NEIGHBOURS]:
                sentence = f"{words.entity(entity)}: {label or other}"
                parts.row_with_link(view, sentence, view.say("ui.open"), show=other)
    st.subheader(view.say("ui.statements"), anchor=False)
    parts.aside(view.say("ui.as_it_is_now" if statements else "ui.not_in_source"))
    rows = [
        (
            f"← {words.element(name)}" if is_inverse else words.element(name),
            "[]" if value.kind == "blank" else words.value(value.text),
            view.run.profile.short(name),
        )
        for name, value, is_inverse in sorted(statements, key=lambda each: each.is_inverse)
    ]
    if rows:
        parts.table(view, ["element", "value", "code"], rows, most_rows=25)
