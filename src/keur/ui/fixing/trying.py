"""All fixes together: how many there are, what they would do, and the files that make them."""

from pathlib import PurePath

import streamlit as st

from keur.exports import fixes
from keur.files.writing import FORMAT_BY_ENDING
from keur.fixing.outcome import Outcome
from keur.runs import corrections
from keur.runs.selection import EVERYTHING
from keur.ui import actions, downloads, parts, tables
from keur.ui.background import Attempt
from keur.ui.guard import may_edit
from keur.ui.view import View


def show(view: View) -> None:
    run = view.run
    certain, decided, left_out = corrections.count(run)
    with st.container(border=True, key="all-fixes"):
        parts.text(view.say("fix.summary", certain=certain, decided=decided), "strong")
        if not certain + decided:
            return
        # A trial counts only for the fixes that it made.
        identity = (run.folder, run.table)
        tried, trial = st.session_state.get("fix_trial", (None, None))
        trial = trial if tried == identity else None

        def try_out() -> str:
            st.session_state["fix_trial"] = identity, actions.try_fixes(view.workspace, run)
            return ""

        with st.container(horizontal=True):
            if may_edit():
                is_busy = bool(trial and not trial.is_done)
                label = view.say("fix.try")
                st.button(
                    label,
                    on_click=parts.carry_out,
                    args=[try_out],
                    type="primary",
                    disabled=is_busy,
                )
            for name in ("repair", "fixes"):
                downloads.button(view, EVERYTHING, name)
            if may_edit() and run.manifest.source_fingerprint:
                _corrected_data(view)
        if left_out:
            parts.aside(view.say("fix.left_out", count=left_out))
        if trial:
            _trial(view, trial)


def _corrected_data(view: View) -> None:
    """Only an editor gets it, since it is the whole catalogue."""
    run, usual = view.run, PurePath(view.run.manifest.source.locations[0]).suffix.lower()
    with st.popover(view.say("fix.corrected")):
        parts.aside(view.say("fix.corrected_explained"))
        for ending in sorted(FORMAT_BY_ENDING, key=lambda each: each != usual):
            name, syntax = f"{view.dataset}-corrected{ending}", FORMAT_BY_ENDING[ending]
            write = actions.corrected_data(view.workspace, run, name)
            content = f"{run.id} {[each.id for each in run.decisions]}"
            label = f"{syntax.name} ({ending})"
            parts.download(view, label, name, syntax.media_type, write, content, type="tertiary")


def _trial(view: View, trial: Attempt[Outcome]) -> None:
    if not trial.is_done:
        parts.follow(view, trial)
        return
    with parts.explaining():
        outcome, words = trial.result(), view.words
        tone = {0: "good", 1: "problem"}.get(outcome.exit_status, "warning")
        parts.notice(tone, fixes.verdict(outcome, words))
        heading, *rows = fixes.tallies(outcome, words)
        columns = dict(zip(("name", "mended", "left", "new"), map(str, heading), strict=True))
        st.html(tables.as_html(view, columns, rows))
        for remark in fixes.remarks(outcome, words):
            parts.text(remark)
