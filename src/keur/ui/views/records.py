"""Which records? The selected findings, a page at a time."""

from dataclasses import replace
from math import ceil

import streamlit as st

from keur.checks import CHECKS
from keur.exports import scope
from keur.runs import groups, marks
from keur.runs.findings import SEVERITIES
from keur.runs.selection import EVERYTHING, FOLDED, WHOLE_RECORD, Selection
from keur.ui import downloads, findings, parts, record, waivers
from keur.ui.view import View

PAGE_ROWS = 50
_LISTED = ("entity", "element", "check", "severity")
_OF_ONE_RULE = ("rule", "first", "value", "suggestion", "suggestion_datatype")


def show(view: View) -> None:
    if view.parameter("show"):
        record.show(view, view.parameter("show"))
        return
    run, wanted = view.run, view.selection
    _filters(view, wanted)
    size = run.size(wanted)
    if not size.findings:
        is_clean = wanted == EVERYTHING and run.status == "complete"
        parts.notice(
            "good" if is_clean else "info",
            view.say("ui.no_findings" if is_clean else "ui.no_match"),
        )
    else:
        st.subheader(findings.heading(view, size), anchor=False)
        downloads.offer(view, wanted, "csv", "records")
        if groups.has_changes(run, wanted):
            own = {"entity": wanted.entity, "element": wanted.element}
            view.link("fixes", view.say("fix.to_page"), ":material/arrow_forward:", **own)
        rules = (each.mark.selection for each in marks.by_rule(run, wanted))
        title = view.say("ui.waive_rule" if wanted.is_by_rule else "ui.waive_these")
        waivers.offer(view, title, [each for each in rules if each.severity != "waived"])
    # Findings that have just been waived leave a list of violations, and this is the way back.
    if wanted != EVERYTHING or run.count(Selection(severity="waived")):
        waivers.covering(view, wanted)
    if size.findings:
        _page(view, wanted, size.findings)


def _filters(view: View, wanted: Selection) -> None:
    run, words = view.run, view.words
    folded = run.profile.folded
    entities = [each for each in run.entity_names() if each not in folded]
    if folded:
        entities += [FOLDED, *(each.name for each in run.entities(FOLDED) if each.records)]
    elements = {t.element or WHOLE_RECORD for _, t in run.tallies(Selection(wanted.entity))}
    used = {rule.check for rule, _ in run.tallies(Selection(wanted.entity, wanted.element))}
    lists = {
        "entity": (entities, lambda each: "· " * (each in folded) + words.entity(each)),
        "element": (
            sorted(elements, key=words.element),
            lambda each: words.element_with_code(each, wanted.entity),
        ),
        "check": ([each for each in CHECKS if each in used], words.check),
        "severity": (list(SEVERITIES), words.severity),
    }
    for column, (name, (options, shown)) in zip(
        st.columns([2.5, 4, 3, 2]), lists.items(), strict=True
    ):
        # A filter from a link stays in force, and in view, even if nothing matches it.
        every = list(dict.fromkeys(["", *options, getattr(wanted, name)]))
        with column:
            view.choose(name, view.say(f"column.{name}"), every, shown, _outdated(wanted, name))
    st.session_state["search"] = wanted.text
    st.text_input(
        view.say("ui.search"),
        key="search",
        placeholder=view.say("ui.search"),
        label_visibility="collapsed",
        icon=":material/search:",
        on_change=lambda: view.set(text=st.session_state["search"], page=""),
    )
    if rest := scope.beyond_the_rule(run, words, wanted):
        wider = replace(EVERYTHING, **{name: getattr(wanted, name) for name in _LISTED})
        parts.row_with_link(" · ".join(rest), view.say("ui.show_all"), view.records_href(wider))


def _outdated(wanted: Selection, changed: str) -> list[str]:
    """Narrowing keeps all the rest. Only to swap a choice drops what belonged to the old one."""
    if not getattr(wanted, changed) or changed == "severity":
        return ["page"]
    return ["page", *_OF_ONE_RULE, *["element"] * (changed == "entity")]


def _page(view: View, wanted: Selection, count: int) -> None:
    pages, asked = ceil(count / PAGE_ROWS), view.parameter("page")
    page = parts.page_number(view, pages)
    found = list(view.run.findings(wanted, PAGE_ROWS, (page - 1) * PAGE_ROWS))
    findings.table(
        view,
        view.run,
        found,
        lambda each: view.records_href(wanted, page=asked, show=each.record),
        wanted,
    )
    if pages > 1:
        if (turned := st.pagination(pages, default=page, key=f"{wanted}{page}")) != page:
            view.go("records", **wanted.given, page=str(turned))
        parts.aside(view.say("ui.whole_download"))
