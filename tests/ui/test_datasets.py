"""Lost data, and all datasets at a glance, in real Chromium."""

import json
from datetime import UTC, datetime, timedelta

import pytest
from playwright.sync_api import expect

from keur.monitor.config import read_config
from keur.monitor.standing import standings
from tests.runs.test_loss import PROFILE, export
from tests.servers.dashboard import press
from tests.servers.fake import FakeEndpoint
from tests.support import books, in_process, run, wait_for, workspace, write
from tests.ui.driving import choose, push, sees, visit

SETTINGS = '[datasets.nightly]\nsource = "data.ttl"\nprofile = "p.csv"\n'


@pytest.mark.slow
def test_from_a_shrunken_export_to_the_alert(page):
    alerts = []
    with FakeEndpoint() as hook:
        hook.respond = lambda request: (
            alerts.append(json.loads(request.body)),
            request.send(200, b""),
        )
        write("p.csv", PROFILE)
        write("keur.toml", f'{SETTINGS}[alerts.webhook]\nurl = "{hook.url}"\n')
        export(1000, 1000)
        assert in_process("run") == 0
        export(100, 100)
        visit(page, "data")
        push(page, "Check now")
        sees(page, "Data lost: Book went from 1,000 records to 100.")
        wait_for(lambda: alerts)
        visit(page, "history")
        sees(page, "Data lost: Book went from 1,000 records to 100.")
        assert in_process("run") == 0
        visit(page, "datasets")
        sees(page, "Book: 1,000 → 100")
        visit(page)
        sees(page, "Data lost: Book went from 1,000 records to 100.")
        assert "▲" not in page.get_by_test_id("stMain").text_content()
        push(page, "Accept the loss")
        push(page, "Yes, accept it")
        expect(page.get_by_text("Data lost")).to_have_count(0)
        assert in_process("run") == 0
        visit(page)
        expect(page.get_by_text("Data lost")).to_have_count(0)
    assert [[event["kind"] for event in each["events"]] for each in alerts] == [["data_lost"]]


@pytest.mark.slow
def test_datasets_are_listed_worst_first_and_compared(page):
    good, bad = ("A", "dut"), (None, "dut")
    run(books(a=good, b=good), "books.csv", dataset="sound")
    for second in (good, bad):
        run(books(a=good, b=second), "books.csv", dataset="<b>worse</b>")
    visit(page, "datasets")
    listed, compared = page.locator(".keur-list").all()
    expect(listed.locator("tr").nth(1).locator("> *")).to_contain_text(
        ["<b>worse</b>", "violations", "(1 of 2)▼ 50", "75%▼ 25", "1"]
    )
    expect(compared.locator("tr").nth(1).locator(".filled")).to_contain_text(["50%", "100%"])
    choose(page, "Measure", "Records without a violation")
    expect(compared.locator("tr").nth(3).locator(".filled")).to_contain_text(["100%", "100%"])
    press(page.get_by_role("link", name="sound"))
    expect(page.get_by_role("heading", name="Overview")).to_be_visible()
    sees(page, "sound · ")


def test_a_schedule_that_was_missed_is_overdue():
    write("p.csv", PROFILE)
    config = read_config(write("keur.toml", SETTINGS + 'schedule = "@daily"\n'))
    run(export(1, 1), "p.csv", dataset="nightly")
    moments = (datetime.now(UTC) + timedelta(hours=hours) for hours in (0, 25))
    assert [standings(config, workspace(), now)[0].is_overdue for now in moments] == [False, True]
