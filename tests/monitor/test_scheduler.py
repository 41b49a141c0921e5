import os
import signal
import subprocess
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

import pytest

from keur.monitor.scheduler import is_alive
from keur.monitor.timetable import Timetable
from keur.runs.locking import dataset_lock, progress_of
from tests.servers import free_port
from tests.servers.fake import FakeEndpoint
from tests.support import KEUR, books, command, run, wait_for, workspace, write

AMSTERDAM = ZoneInfo("Europe/Amsterdam")
EVERY_SECOND = "* * * * * *"


def settings(schedule, **sources):
    tables = (
        f'[datasets.{name}]\nsource = "{source}"\nprofile = "books.csv"\nschedule = "{schedule}"\n'
        for name, source in sources.items()
    )
    write("keur.toml", "".join(tables))


@contextmanager
def scheduler():
    with (
        Path("log").open("w") as log,
        subprocess.Popen([*KEUR, "schedule"], stdout=log, stderr=log) as process,
    ):
        try:
            wait_for(lambda: is_alive(workspace()))
            yield process
        finally:
            process.terminate()
    assert (process.returncode, is_alive(workspace())) == (0, False)
    assert "Traceback" not in Path("log").read_text()


def statuses(name):
    return [each.status for each in workspace().runs(name)]


def test_due_datasets_run_and_a_failure_does_not_stop_the_schedule(fuseki):
    fuseki.hold(books(a=(None, "dut")))
    settings(EVERY_SECOND, broken="absent.ttl", test=fuseki.url)
    with scheduler():
        assert "already running" in command("schedule").stderr
        wait_for(lambda: len(statuses("test")) >= 2 and len(statuses("broken")) >= 2)
    assert (set(statuses("test")), set(statuses("broken"))) == ({"complete"}, {"failed"})
    later, earlier, *_ = (each.manifest for each in workspace().runs("test"))
    assert earlier.started + timedelta(seconds=earlier.seconds) <= later.started
    assert workspace().run("test").count() == 1


def test_missed_runs_are_made_up_once():
    old = run(books(a=("A", "dut")), "books.csv").folder
    old.rename(old.with_name("20200101-000000-000000"))
    settings("0 0 1 1 *", test="data.ttl")
    with scheduler():
        wait_for(lambda: "ended" in Path("log").read_text())
        # A dataset that is added later shows that the scheduler has looked again.
        settings("0 0 1 1 *", test="data.ttl", added="data.ttl")
        wait_for(lambda: statuses("added"))
    assert Path("log").read_text().count("Checking test") == 1
    assert statuses("test") == ["complete", "complete"]


@pytest.fixture
def stalled():
    with FakeEndpoint(books(a=("A", "dut"))) as endpoint:
        endpoint.respond = lambda request: request.stall()
        settings("0 0 1 1 *", test=endpoint.url)
        yield endpoint


def test_sigterm_stops_a_run_in_progress_and_leaves_nothing(stalled):
    with scheduler():
        wait_for(lambda: stalled.requests)
        assert progress_of(workspace(), "test").stage == "loading"
    assert (statuses("test"), progress_of(workspace(), "test")) == ([], None)


def test_a_killed_run_is_recorded(stalled):
    with scheduler() as process:
        wait_for(lambda: stalled.requests)
        child = subprocess.check_output(["pgrep", "-P", str(process.pid)])
        os.kill(int(child), signal.SIGKILL)
        wait_for(lambda: statuses("test"))
    assert "status -9" in workspace().run("test").manifest.problems[0].text()


def test_another_process_does_not_overlap():
    settings(EVERY_SECOND, test=books(a=("A", "dut")))
    with dataset_lock(workspace(), "test", lambda _: None, wait=False):
        done = command("run")
    assert (done.returncode, statuses("test")) == (2, [])
    assert "being checked already" in done.stderr


@pytest.mark.parametrize("start", ["2027-03-27", "2027-10-30"], ids=["spring", "autumn"])
@pytest.mark.parametrize("delay", [0, 45])
def test_daylight_saving_neither_skips_nor_doubles_a_run(start, delay):
    timetable = Timetable("30 2 * * *", AMSTERDAM)
    first = datetime.fromisoformat(start).replace(tzinfo=AMSTERDAM).astimezone(UTC)
    last, days = first, []
    for minute in range(3 * 24 * 60 - 120):
        now = first + timedelta(minutes=minute)
        if (due := timetable.due(last, now)) + timedelta(minutes=delay) <= now:
            last = now
            days.append(due.astimezone(AMSTERDAM).day)
    assert len(days) == len(set(days)) == 3


def test_a_report_that_is_due_starts_a_run_without_a_schedule():
    books(a=("A", "dut"))
    mail = f'[alerts.email]\nhost = "127.0.0.1"\nport = {free_port()}\nfrom = "k@example.org"\n'
    people = 'recipients = ["a@example.org"]\nreport = "@monthly"'
    write("keur.toml", f'{mail}[datasets.a]\nsource = "data.ttl"\nprofile = "books.csv"\n{people}')
    with scheduler():
        wait_for(lambda: "a@example.org was not delivered" in Path("log").read_text())
    assert statuses("a") == ["complete"]
