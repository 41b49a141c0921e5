"""The datasets with their schedule, and starting a check."""

import streamlit as st

from keur.errors import KeurError
from keur.exports import summary
from keur.monitor import scheduler, thresholds
from keur.monitor.archiving import datasets_in
from keur.monitor.config import Dataset
from keur.runs import journal
from keur.runs.locking import progress_of
from keur.runs.stored import StoredRun
from keur.runs.wording import Wording
from keur.system.progress import Progress
from keur.ui import actions, archive, background, parts, waivers
from keur.ui.forms import explaining, schedule, source
from keur.ui.guard import may_edit
from keur.ui.view import View

_LOCATIONS = 5


def show(view: View) -> None:
    configured = view.config.datasets
    names = dict.fromkeys([*datasets_in(view.config, view.workspace), *background.running()])
    if any(dataset.timetables for dataset in configured.values()):
        is_alive = scheduler.is_alive(view.workspace)
        parts.notice(
            "good" if is_alive else "warning", view.say("ui.alive" if is_alive else "ui.not_alive")
        )
    for name in names:
        with st.container(border=True, key=f"dataset-{name}"), parts.explaining():
            _dataset(view, name, configured.get(name))
    if may_edit():
        st.subheader(view.say("ui.new_check"), anchor=False)
        with explaining(view):
            if added := source.add(view):
                start = actions.take_quick_look if added.wants_quick_look else actions.check
                start(added.config, view.workspace, added.name)
                _follow(added.name)
    else:
        parts.notice(
            "info", view.say("ui.viewer" if view.config.access.has_login else "ui.read_only")
        )
    waivers.listing(view)
    archive.listing(view)
    if changes := journal.latest(view.workspace.path, 50):
        with st.expander(view.say("ui.changes")):
            for time, by, change in changes:
                cells = [f"{time.astimezone():%Y-%m-%d %H:%M}", by, change.text(view.language)]
                parts.text(" · ".join(filter(None, cells)))


def _dataset(view: View, name: str, settings: Dataset | None) -> None:
    last = next(view.workspace.runs(name), None)
    is_running = background.is_running(name) or progress_of(view.workspace, name)
    left, right = st.columns([5, 1.2], vertical_alignment="center")
    with left, st.container(gap="xxsmall"):
        parts.text(name, "strong")
        if origin := settings.job.source.public() if settings else last and last.manifest.source:
            shown, rest = origin.locations[:_LOCATIONS], origin.locations[_LOCATIONS:]
            more = [view.say("plan.more", count=len(rest))] if rest else []
            parts.aside(parts.without_upload_folder(", ".join([*shown, *more])))
        if last:
            _last_run(view, last, settings, "ui.last_run")
        # A quick look must not hide how the last full check ended.
        if (
            last
            and last.status == "sample"
            and (full := next(view.workspace.full_runs(name), None))
        ):
            _last_run(view, full, settings, "sample.last_full")
        if settings and settings.timetable:
            parts.text(schedule.described(view, settings))
    with right:
        can_run = may_edit() and (settings or (last and last.manifest.job.profile))
        label = view.say("ui.check_now")
        if can_run and st.button(label, key=f"run-{name}", disabled=bool(is_running)):
            actions.check(view.config, view.workspace, name)
            _follow(name)
        if can_run and st.button(
            view.say("sample.button"),
            key=f"sample-{name}",
            help=view.say("sample.explained", count=actions.SAMPLED),
            disabled=bool(is_running),
        ):
            actions.take_quick_look(view.config, view.workspace, name)
            _follow(name)
        if may_edit():
            view.link("settings", view.say("ui.edit"), ":material/settings:", edit=name)
        if last:
            view.link(
                "overview", view.say("ui.open"), ":material/arrow_forward:", dataset=name, run=""
            )
    if is_running:
        _progress(view, name)
    elif st.session_state.get("followed") == name:
        _outcome(view, name)


def _last_run(view: View, run: StoredRun, settings: Dataset | None, opening: str) -> None:
    words = Wording(run.profile, view.language)
    parts.text(
        view.say(
            opening,
            time=words.moment(run.manifest.started),
            verdict=summary.verdict(run, words),
        )
    )
    for problem in (*run.problems[:3], *(background.undelivered(run) if may_edit() else ())):
        parts.text(parts.worded(problem), "down")
    for sentence in summary.losses(run.declines, words)[:3]:
        parts.text(sentence, "down")
    try:
        for each in thresholds.judge(run, settings.thresholds if settings else ()):
            key = "threshold.met" if each.is_met else "threshold.unmet"
            parts.text(view.say(key, text=each.text(words)), "up" if each.is_met else "down")
    except KeurError as error:
        parts.text(parts.explained(error), "down")


def _follow(name: str) -> None:
    st.session_state["followed"] = name
    st.rerun()


@st.fragment(run_every=0.7)
def _progress(view: View, name: str) -> None:
    progress = progress_of(view.workspace, name)
    if progress is None and not background.is_running(name):
        st.rerun()
    parts.progress(view, progress or Progress("waiting"))


def _outcome(view: View, name: str) -> None:
    run, problems = background.outcome(name) or background.Outcome(None)
    if run is None and problems:
        parts.notice("problem", *map(parts.worded, problems))
    elif run and run.status != "failed":
        view.go("overview", dataset=name, run="")
