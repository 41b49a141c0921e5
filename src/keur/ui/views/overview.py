"""How good is the catalogue, and what do we fix first?"""

from html import escape

import streamlit as st

from keur.exports import overview, summary
from keur.runs import corrections, figures, groups, marks
from keur.runs.priorities import Fix, Priorities
from keur.runs.selection import EVERYTHING, Selection
from keur.ui import cards, charts, downloads, parts
from keur.ui.view import View

_FIRST_CARDS = 5
_SENTENCES = 6


def show(view: View) -> None:
    run = view.run
    shown, perfect = _with_cards(view, overview.entity_names(run))
    first = shown[: _FIRST_CARDS - (len(shown) > _FIRST_CARDS)]
    with st.container(gap="xxsmall"):
        cards.show(cards.of_entity(view, name) for name in first)
        if run.status == "complete" and first:
            _key(view)
    if fixes := Priorities(run).plan():
        with st.container(key="first-fix"):
            sentence = view.say("ui.first_fix", step=summary.step(run, fixes[0], view.words))
            parts.row_with_records(view, sentence, fixes[0].selection)
    _chart(view)
    cards.show(cards.of_entity(view, name) for name in shown[len(first) :])
    if perfect:
        key = "ui.all_conform_so_far" if run.unenforced else "ui.all_conform"
        sizes = {name: view.words.number(figures.records(run, name) or 0) for name in perfect}
        listed = tuple(f"{view.words.entity(name)} ({size})" for name, size in sizes.items())
        parts.text(view.say(key, entities=listed), "up")
    _caveats(view)
    if fixes:
        _plan(view, fixes)
    else:
        _sentences(view, "violation")
    _fixes(view)
    _sentences(view, "warning")
    _sentences(view, "waived")
    st.subheader(view.say("ui.hand_on"), anchor=False)
    downloads.offer(view, EVERYTHING, "html", "xlsx", "csv")


def _with_cards(view: View, names: list[str]) -> tuple[list[str], list[str]]:
    """Those that get a card, and those that need none. Of many, the worst come first."""
    if len(names) <= _FIRST_CARDS:
        return names, []

    def standing(name: str) -> list[float]:
        shares = (
            measure(view.run, name) or (0, 1) for measure in (figures.conformance, figures.score)
        )
        return [part / whole for part, whole in shares]

    perfect = [name for name in names if standing(name)[0] == 1]
    return sorted((name for name in names if name not in perfect), key=standing), perfect


def _key(view: View) -> None:
    colours = "".join(
        f'<span><i class="spread-{index}"></i>{name}</span>'
        for index, name in enumerate(["0", "1", "2", view.say("ui.more")])
    )
    st.html(
        f'<p class="keur aside keur-key">{view.say("ui.spread")}{colours}</p>'
        f'<p class="keur aside">{escape(view.say("ui.score_in_short"))}</p>'
    )


def _chart(view: View) -> None:
    if not (bars := overview.all_bars(view.run)):
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        parts.text(view.say("ui.by_element"), "strong", width="content")
        parts.text(view.say("ui.click_bar"), "aside", width="content")
        is_long = len(bars) > overview.MOST_BARS
        shows_all = is_long and st.toggle(view.say("ui.all_bars", count=len(bars)))
    charts.show(
        charts.violations(view, bars if shows_all else overview.longest(bars)), "violations"
    )


def _caveats(view: View) -> None:
    """What the verdict does not cover. What is for the profile's author is on the Profile page."""
    run, words = view.run, view.words
    of_data = [parts.worded(each) for each in run.manifest.notes if not summary.is_for_author(each)]
    if said := [*summary.links(run, words), *summary.coverage(run, words), *of_data]:
        parts.notice("warning", *said)
    if count := len(run.manifest.notes) - len(of_data):
        view.link("profile", view.say("ui.profile_notes", count=count), ":material/arrow_forward:")


def _plan(view: View, fixes: list[Fix]) -> None:
    st.subheader(view.say("heading.violation"), anchor=False)
    with st.container(gap="xsmall"):
        for fix in fixes[:_SENTENCES]:
            parts.row_with_records(view, summary.step(view.run, fix, view.words), fix.selection)
        view.link("plan", view.say("ui.whole_plan", count=len(fixes)), ":material/arrow_forward:")


def _sentences(view: View, severity: str) -> None:
    wanted = Selection(severity=severity)
    if not (found := marks.by_rule(view.run, wanted)):
        return
    st.subheader(view.say(f"heading.{severity}"), anchor=False)
    with st.container(gap="xsmall"):
        for each in found[:_SENTENCES]:
            parts.row_with_records(view, summary.part(each, view.words), each.mark.selection)
        if len(found) > _SENTENCES:
            rest = view.say("ui.more_rules", count=len(found) - _SENTENCES)
            parts.row_with_link(rest, view.say("ui.show_all"), view.records_href(wanted))


def _fixes(view: View) -> None:
    if groups.has_changes(view.run, EVERYTHING):
        certain, decided, _ = corrections.count(view.run)
        sentence = view.say("fix.summary", certain=certain, decided=decided)
        parts.row_with_link(sentence, view.say("fix.to_page"), view.href("fixes"))
