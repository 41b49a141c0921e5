"""Which records? The findings that match the filters, a page at a time."""

from math import ceil

import streamlit as st

from keur.checks import CHECKS
from keur.runs.findings import EVERYTHING, SEVERITIES, FindingFilter
from keur.ui import causes, downloads, findings, parts, record, waivers
from keur.ui.view import View

PAGE_ROWS = 50
_NARROWER = ("value", "suggestion", "suggestion_datatype", "record", "segment", "page")


def show(view: View) -> None:
    if view.parameter("show"):
        record.show(view, view.parameter("show"))
        return
    run, wanted = view.run, view.filter
    _filters(view, wanted)
    count = run.count(wanted)
    if not count:
        is_clean = wanted == EVERYTHING and run.status == "complete"
        parts.notice(
            "good" if is_clean else "info",
            view.say("ui.no_findings" if is_clean else "ui.no_match"),
        )
        return
    if not (wanted.value or wanted.suggestion):
        causes.show(view, wanted, view.say("heading.causes"), only_fixable=True)
    st.subheader(view.say("ui.findings", count=count), anchor=False)
    downloads.offer(view, wanted, "csv", "records")
    _page(view, wanted, count)
    rules = [
        FindingFilter(rule.entity, tally.element, rule.check)
        for rule, tally in run.tallies(wanted)
        if tally.severity != "waived"
    ]
    waivers.offer(view, rules)


def _filters(view: View, wanted: FindingFilter) -> None:
    run, words = view.run, view.words
    elements = {tally.element for _, tally in run.tallies(FindingFilter(wanted.entity))}
    used = {rule.check for rule, _ in run.tallies(FindingFilter(wanted.entity, wanted.element))}
    lists = {
        "entity": ([entity.name for entity in run.manifest.entities], words.entity),
        "element": (
            sorted(elements, key=words.element),
            lambda each: words.element_with_code(each, wanted.entity),
        ),
        "check": ([each for each in CHECKS if each in used], words.check),
        "severity": (list(SEVERITIES), words.severity),
    }
    for column, (name, (options, shown)) in zip(
        st.columns([2, 4, 3, 2]), lists.items(), strict=True
    ):
        # A filter from a link stays in force, and in view, even if nothing matches it.
        every = list(dict.fromkeys(["", *options, getattr(wanted, name)]))
        with column:
            view.choose(
                name,
                view.say(f"column.{name}"),
                every,
                shown,
                [*_NARROWER, "element"] if name == "entity" else _NARROWER,
            )
    st.session_state["search"] = wanted.text
    st.text_input(
        view.say("ui.search"),
        key="search",
        placeholder=view.say("ui.search"),
        label_visibility="collapsed",
        icon=":material/search:",
        on_change=lambda: view.set(text=st.session_state["search"], page=""),
    )
    if chosen := [name for name in _NARROWER[:-1] if getattr(wanted, name)]:
        left, right = st.columns([5, 1.2], vertical_alignment="center")
        with left:
            parts.text(
                " · ".join(
                    f"{words.split_by(wanted.by)}: {words.segment(wanted.segment)}"
                    if name == "segment"
                    else f"{view.say(f'column.{name}')}: {getattr(wanted, name)}"
                    for name in chosen
                )
            )
        right.button(
            view.say("ui.show_all"), on_click=view.set, kwargs=dict.fromkeys(_NARROWER, "")
        )


def _page(view: View, wanted: FindingFilter, count: int) -> None:
    pages, asked = ceil(count / PAGE_ROWS), view.parameter("page")
    page = min(max(int(asked[:9]) if asked.isdecimal() else 1, 1), pages)
    found = list(view.run.findings(wanted, PAGE_ROWS, (page - 1) * PAGE_ROWS))
    parts.aside(view.say("ui.click_row"))
    chosen = findings.table(
        view, view.run, found, f"findings-{view.run.id}-{wanted}-{page}", wanted
    )
    if pages > 1 and (turned := st.pagination(pages, default=page, key=f"{wanted}{page}")) != page:
        view.set(page=str(turned))
        st.rerun()
    if chosen is not None:
        view.set(show=found[chosen].record)
        st.rerun()
