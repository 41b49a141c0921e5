"""When a dataset is due. It follows from the last run, so the scheduler keeps no state."""

import re
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import NamedTuple
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from cronsim import CronSim, CronSimError

from keur.files.settings import Table

RHYTHMS = {
    "never": "",
    "hour": "{minute} * * * *",
    "day": "{minute} {hour} * * *",
    "week": "{minute} {hour} * * {day}",
    "month": "{minute} {hour} {day} * *",
}
_SHORTHANDS = {
    "@hourly": "0 * * * *",
    "@daily": "0 0 * * *",
    "@weekly": "0 0 * * 0",
    "@monthly": "0 0 1 * *",
}


@dataclass(frozen=True)
class Timetable:
    cron: str
    zone: ZoneInfo

    def next_after(self, moment: datetime) -> datetime:
        # Times in one zone compare by the clock, which shows an hour twice in autumn.
        ticks = (tick.astimezone(UTC) for tick in CronSim(self.cron, moment.astimezone(self.zone)))
        return next(tick for tick in ticks if tick > moment)

    def due(self, last_run: datetime | None, now: datetime) -> datetime:
        """A dataset without a run is due at once."""
        return self.next_after(last_run) if last_run else now


def read_timetable(table: Table, key: str = "schedule") -> Timetable | None:
    cron, zone = table.text(key), table.text("timezone") or "UTC"
    try:
        timetable = Timetable(_SHORTHANDS.get(cron, cron), ZoneInfo(zone))
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise table.mistake("timezone", "bad_zone", zone=zone) from None
    if not cron:
        return None
    try:
        timetable.next_after(datetime.now(UTC))
    except (CronSimError, StopIteration) as error:
        raise table.mistake(key, "bad_schedule", text=cron, cause=str(error) or "–") from None
    return timetable


class Rhythm(NamedTuple):
    """A schedule in words. `day` is a weekday from Monday as 1, or a day of the month."""

    every: str = "never"
    hour: int = 6
    minute: int = 0
    day: int = 1

    @property
    def cron(self) -> str:
        return RHYTHMS[self.every].format(**self._asdict())


def rhythm_of(cron: str) -> Rhythm | None:
    """None for a schedule that only cron can say."""
    for every, form in RHYTHMS.items():
        pattern = re.sub(r"{(\w+)}", r"(?P<\1>\\d+)", form.replace("*", r"\*"))
        if found := re.fullmatch(pattern, cron):
            rhythm = Rhythm(every, **{name: int(text) for name, text in found.groupdict().items()})
            return rhythm._replace(day=rhythm.day or 7) if rhythm.day <= 28 else None
    return None
