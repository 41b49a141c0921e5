"""The datasets with their schedule, and starting a check."""

import re
from datetime import UTC, datetime
from functools import partial

import streamlit as st

from keur.engine.execute import Job, execute_in_turn
from keur.errors import KeurError
from keur.exports import summary
from keur.messages import Message
from keur.monitor import scheduler, thresholds
from keur.monitor.config import Dataset
from keur.monitor.running import run_dataset
from keur.profiles.reading import load_profile
from keur.runs.stored import StoredRun
from keur.runs.turns import Progress, progress_of
from keur.runs.wording import Wording
from keur.ui import background, new_check, parts, waivers
from keur.ui.view import View, may_edit

_UPLOAD_FOLDER = re.compile(r"\S*uploads/[0-9a-f]{8}/(profile/)?")


def show(view: View) -> None:
    configured = view.config.datasets if view.config else {}
    names = list(dict.fromkeys([*configured, *view.datasets, *background.running()]))
    if any(dataset.timetable for dataset in configured.values()):
        is_alive = scheduler.is_alive(view.workspace)
        parts.notice(
            "good" if is_alive else "warning", view.say("ui.alive" if is_alive else "ui.not_alive")
        )
    for name in names:
        with st.container(border=True):
            _dataset(view, name, configured.get(name))
    if may_edit():
        st.subheader(view.say("ui.new_check"), anchor=False)
        try:
            if started := new_check.form(view):
                _follow(started)
        except KeurError as error:
            parts.notice("problem", parts.explained(error))
        if (followed := st.session_state.get("followed")) not in configured and followed:
            _outcome(view, followed)
    else:
        parts.notice("info", view.say("ui.read_only"))
    waivers.listing(view)


def _dataset(view: View, name: str, settings: Dataset | None) -> None:
    last = next(view.workspace.runs(name), None)
    is_running = background.is_running(name) or progress_of(view.workspace, name)
    left, right = st.columns([5, 1.2], vertical_alignment="center")
    with left, st.container(gap="xxsmall"):
        parts.text(name, "strong")
        if source := settings.source.public() if settings else last and last.manifest.source:
            parts.aside(_UPLOAD_FOLDER.sub("", ", ".join(source.locations[:5])))
        if last:
            _last_run(view, last, settings)
        if settings and settings.timetable:
            due, zone = scheduler.next_run(settings, view.workspace), settings.timetable.zone
            when = (
                f"{due.astimezone(zone):%Y-%m-%d %H:%M}"
                if due and due > datetime.now(UTC)
                else view.say("ui.due")
            )
            parts.text(
                view.say("ui.next_run", time=when, cron=settings.timetable.cron, zone=zone.key)
            )
    with right:
        can_run = may_edit() and (settings or (last and last.manifest.profile_sources))
        if can_run and st.button(
            view.say("ui.check_now"), key=f"run-{name}", disabled=bool(is_running)
        ):
            background.start(name, partial(_check_again, view, name, settings, last))
            _follow(name)
        if last:
            view.link(
                "overview", view.say("ui.open"), ":material/arrow_forward:", dataset=name, run=""
            )
    if is_running:
        _progress(view, name)
    elif settings and st.session_state.get("followed") == name:
        _outcome(view, name)


def _last_run(view: View, run: StoredRun, settings: Dataset | None) -> None:
    words = Wording(run.profile, view.language)
    parts.text(
        view.say(
            "ui.last_run",
            time=words.moment(run.manifest.started),
            verdict=summary.verdict(run, words),
        )
    )
    for problem in run.manifest.problems[:3]:
        parts.text(problem.text(view.language), "down")
    try:
        for each in thresholds.judge(run, settings.thresholds if settings else ()):
            key = "threshold.met" if each.is_met else "threshold.unmet"
            parts.text(view.say(key, text=each.text(words)), "up" if each.is_met else "down")
    except KeurError as error:
        parts.text(parts.explained(error), "down")


def _check_again(
    view: View, name: str, settings: Dataset | None, last: StoredRun | None
) -> StoredRun:
    if settings and view.config:
        return run_dataset(view.config, settings, view.workspace).run
    assert last
    profile = load_profile(last.manifest.profile_sources, last.manifest.vocabularies)
    return execute_in_turn(Job(name, last.manifest.source, profile), view.workspace)


def _follow(name: str) -> None:
    st.session_state["followed"] = name
    st.rerun()


@st.fragment(run_every=0.7)
def _progress(view: View, name: str) -> None:
    progress = progress_of(view.workspace, name)
    if progress is None and not background.is_running(name):
        st.rerun()
    stage, done, total = progress or Progress("waiting")
    st.progress(1.0 if stage == "saving" else done / (total or 1), view.say(f"stage.{stage}"))


def _outcome(view: View, name: str) -> None:
    outcome = background.outcome(name)
    if isinstance(outcome, Message):
        parts.notice("problem", _UPLOAD_FOLDER.sub("", outcome.text(view.language)))
    elif outcome:
        del st.session_state["followed"]
        view.go("overview", dataset=name, run="")
    else:
        parts.notice("info", view.say("ui.running"))
