"""A dataset's schedule, in words."""

from datetime import UTC, datetime, time
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

import streamlit as st
from babel.dates import format_datetime, get_day_names

from keur.monitor import scheduler
from keur.monitor.config import Dataset
from keur.monitor.timetable import RHYTHMS, Rhythm, Timetable, rhythm_of
from keur.ui import parts
from keur.ui.forms import Edit
from keur.ui.view import View


def described(view: View, dataset: Dataset) -> str:
    timetable, due = dataset.timetable, scheduler.next_run(dataset, view.workspace)
    assert timetable and due
    when = moment(view, due, timetable.zone) if due > datetime.now(UTC) else view.say("ui.due")
    words = _in_words(view, timetable.cron)
    return view.say("ui.next_run", time=when, schedule=words)


def form(view: View, name: str) -> None:
    edit = Edit(view, ("datasets", name), ["schedule", "timezone"])
    say, dataset = view.say, view.config.dataset(name)
    timetable = dataset.timetable
    cron = timetable.cron if timetable else ""
    now = rhythm_of(cron) or Rhythm("cron")
    options = {each: say(f"rhythm.{each}") for each in RHYTHMS}
    options |= {"cron": _in_words(view, cron)} if now.every == "cron" else {}
    first, second, third, fourth = st.columns(4)
    index = list(options).index(now.every)
    every = first.selectbox(
        say("form.every"), list(options), index, options.__getitem__, edit.key("every")
    )
    zone = timetable.zone.key if timetable else st.context.timezone or "UTC"
    if every != "never":
        day = 1
        if every in ("week", "month"):
            days = _weekdays(view) if every == "week" else {n: str(n) for n in range(1, 29)}
            index = min(now.day, len(days)) - 1
            day = second.selectbox(
                say("form.day"), list(days), index, days.__getitem__, edit.key(f"{every}-day")
            )
        if every != "cron":
            clock = third.time_input(say("form.time"), time(now.hour, now.minute), edit.key("time"))
            cron = Rhythm(every, clock.hour, clock.minute, day).cron
        index = _zones().index(zone if zone in _zones() else "UTC")
        zone = fourth.selectbox(say("form.zone"), _zones(), index, key=edit.key("zone"))
        wanted, moments = Timetable(cron, ZoneInfo(zone)), [datetime.now(UTC)]
        for _ in range(3):
            moments.append(wanted.next_after(moments[-1]))
        times = tuple(_clock(view, each, wanted.zone) for each in moments[1:])
        parts.text(say("form.next_times", schedule=_in_words(view, cron), times=times))
    with st.container(horizontal=True, vertical_alignment="center"):
        is_saved = st.button(say("form.save_schedule"), f"save-{edit.key('')}")
        edit.mark_if_unsaved()
    if is_saved:
        if every == "never":
            # The dataset's report goes by the same time zone.
            cron, zone = "", edit.seen.get("timezone", "") if dataset.report else ""
        edit.save({"schedule": cron, "timezone": zone}, "schedule")


def _in_words(view: View, cron: str) -> str:
    if (rhythm := rhythm_of(cron)) is None:
        return view.say("rhythm.cron", cron=cron)
    return view.say(
        f"rhythm.every_{rhythm.every}",
        time=f"{rhythm.hour:02}:{rhythm.minute:02}",
        minute=rhythm.minute,
        day=_weekdays(view)[rhythm.day] if rhythm.every == "week" else rhythm.day,
    )


def _weekdays(view: View) -> dict[int, str]:
    return {index + 1: get_day_names(locale=view.language)[index] for index in range(7)}


def moment(view: View, when: datetime, zone: ZoneInfo) -> str:
    """A scheduled time. Every page gives it in the schedule's own zone, and names that."""
    return f"{_clock(view, when, zone)} ({zone.key})"


def _clock(view: View, when: datetime, zone: ZoneInfo) -> str:
    return format_datetime(when, "EEE yyyy-MM-dd HH:mm", zone, view.language)


@cache
def _zones() -> list[str]:
    return sorted(available_timezones())
