"""Every button does what it says, also when it is pressed twice or the world has moved on."""

import re
import tomllib
from pathlib import Path

import pytest
from playwright.sync_api import expect

from keur.runs.archive import Archive
from keur.runs.waivers import Waiver
from tests import servers
from tests.servers.dashboard import press, settle
from tests.support import EX, books, in_process, run, turtle, wait_for, workspace, write
from tests.ui.driving import choose, double_click, fill, push, sees, upload, visit

pytestmark = pytest.mark.slow
DATASET = '[datasets.{}]\nsource = "data.ttl"\nprofile = "books.csv"\n'
MAIL = """[alerts.email]
host = "127.0.0.1"
port = {}
from = "k@example.org"
to = ["t@example.org"]
"""


def saved():
    return tomllib.loads(Path("keur.toml").read_text())


def with_datasets(*names, more=""):
    books(a=(None, "dut"), b=("B", "dut"))
    write("keur.toml", "".join(map(DATASET.format, names)) + more)
    for name in names:
        run("data.ttl", "books.csv", dataset=name)


def test_a_double_click_removes_one_dataset_and_it_can_be_restored(page):
    with_datasets("a", "b", "c")
    visit(page, "settings", edit="a")
    push(page, "Remove this dataset")
    sees(page, "Remove the dataset a?")
    double_click(page, page.get_by_role("button", name="Move it to the archive"))
    sees(page, "There is no dataset a.")
    assert list(saved()["datasets"]) == workspace().datasets() == ["b", "c"]
    in_process("archive", "add", "--dataset=b")
    press(page.get_by_role("link", name="To the datasets and the archive"))
    double_click(page, page.get_by_role("button", name="Restore"))
    wait_for(lambda: workspace().datasets() == ["b", "c"])
    push(page, "Delete for good")
    sees(page, "Delete the dataset a for good?")
    push(page, "Yes, delete it")
    wait_for(lambda: not Archive(workspace()).entries())
    assert sorted(saved()["datasets"]) == ["b", "c"]


def test_a_double_click_removes_one_waiver_and_one_run(page):
    with_datasets("a")
    kept = workspace().run("a")
    run("data.ttl", "books.csv", dataset="a")
    for reason in ("One", "Two"):
        workspace().waivers.add(Waiver("a", check="missing", reason=reason))
    visit(page, "data")
    double_click(page, page.get_by_role("button", name="Remove"))
    assert [each.reason for each in workspace().waivers.read()] == ["Two"]
    visit(page, "history")
    push(page, "Remove a run")
    double_click(page, page.get_by_role("button", name="Move it to the archive"))
    assert [each.id for each in workspace().runs("a")] == [kept.id]


def test_a_confirmation_keeps_to_what_it_named_when_a_new_run_arrives(page):
    for size in (30, 2):
        named = run(books(**{f"b{n}": ("B", "dut") for n in range(size)}), "books.csv")
    visit(page)
    push(page, "Accept the loss")
    newer = run("data.ttl", "books.csv")
    push(page, "Yes, accept it")
    sees(page, "has been checked again meanwhile")
    visit(page, "history")
    push(page, "Remove a run")
    newest = run("data.ttl", "books.csv")
    push(page, "Move it to the archive")
    (entry,) = wait_for(Archive(workspace()).entries)
    assert named.id < entry.run == newer.id < newest.id == workspace().run("test").id


def test_a_waiver_is_the_one_that_was_shown_also_after_someone_else_waived(page):
    run(books(a=(None, "dut"), b=("B", "xx"), c=("C", "yy")), "books.csv")
    visit(page, "records")
    press(page.get_by_text("Waive a rule for all records"))
    choose(page, "Rule", "Missing")
    fill(page, "Reason", "Mine")
    workspace().waivers.add(Waiver("test", check="not_in_vocabulary", reason="Theirs"))
    push(page, "Waive")
    sees(page, "Waived 1 finding.")
    stored = [(each.check, each.reason) for each in workspace().waivers.read()]
    assert stored == [("not_in_vocabulary", "Theirs"), ("missing", "Mine")]


def test_the_settings_are_those_of_the_dataset_in_the_url(page):
    with_datasets("a", "b")
    visit(page, "settings", dataset="a")
    choose(page, "Dataset", "b")
    page.wait_for_url("**edit=b*")
    page.go_back()
    push(page, "Remove this dataset")
    sees(page, "Remove the dataset a?")
    visit(page, "settings", dataset="gone")
    sees(page, "There is no dataset gone.")


def test_nothing_lands_in_another_dataset_when_this_one_has_gone(page):
    with_datasets("a", "b")
    visit(page, "records", dataset="a")
    press(page.get_by_text("Waive a rule for all records"))
    page.get_by_role("textbox", name="Reason").fill("Later")
    in_process("archive", "add", "--dataset=a")
    push(page, "Waive")
    sees(page, "There is no dataset a here")
    expect(page.get_by_text("Waive a rule for all records")).to_have_count(0)
    assert workspace().waivers.read() == []
    in_process("archive", "restore", Archive(workspace()).entries()[0].id)
    visit(page, "settings", dataset="b")
    in_process("archive", "add", "--dataset=b")
    push(page, "Add the threshold")
    sees(page, "There is no dataset b.")
    assert "thresholds" not in Path("keur.toml").read_text()


def test_a_form_saves_what_it_shows_and_loses_no_other_edit(page):
    with_datasets("a", more=MAIL.format(2525))
    write("new.ttl", Path("data.ttl").read_text())
    visit(page, "settings")
    fill(page, "Address of the endpoint", "new.ttl")
    fill(page, "Recipients", "")
    fill(page, "Limit", "120")
    push(page, "Add the threshold")
    sees(page, "Thresholds: Use a number from 0 to 100. Nothing was saved.")
    fill(page, "Limit", "99.5")
    push(page, "Add the threshold")
    sees(page, "Lowest % conforming: 99.5")
    expect(page.get_by_text("These changes are not saved yet.")).to_have_count(1)
    push(page, "Save the source")
    wait_for(lambda: saved()["datasets"]["a"]["source"] == "new.ttl")
    expect(page.get_by_text("These changes are not saved yet.")).to_have_count(0)
    push(page, "Save the mail settings")
    wait_for(lambda: "to" not in saved()["alerts"]["email"])
    assert saved()["alerts"]["email"] == {
        "host": "127.0.0.1",
        "port": 2525,
        "from": "k@example.org",
    }
    assert saved()["datasets"]["a"]["thresholds"] == [{"min_conforming": 99.5}]


def test_saving_checks_the_profile_and_asks_before_it_drops_a_login(page):
    login = 'password_env = "WORD"\nthresholds = [{entity = "Book", min_conforming = 5}]\n'
    with_datasets("a", more=login)
    before = saved()
    write("new.ttl", Path("data.ttl").read_text())
    write("films.csv", Path("books.csv").read_text().replace("Book", "Film"))
    visit(page, "settings")
    sees(page, "A login is stored for this address.")
    fill(page, "Address of the profile", "films.csv")
    push(page, "Save the source")
    sees(page, "Thresholds: ")
    fill(page, "Address of the profile", "books.csv")
    fill(page, "Address of the endpoint", "new.ttl")
    push(page, "Save the source")
    sees(page, "keur never sends it to a new one")
    assert saved() == before
    press(page.get_by_text("Drop the stored login", exact=True))
    press(page.get_by_text("Links, the cataloguing system"))
    upload(page, 0, turtle(":p a sdo:Person .", "people.ttl"))
    fill(page, "The prefix of the links", EX)
    push(page, "Save the source")
    after = wait_for(lambda: saved() != before and saved()["datasets"]["a"])
    assert (after["source"], "password_env" in after) == ("new.ttl", False)
    assert after["links"][0].startswith(EX + "=") and after["links"][0].endswith("people.ttl")


def test_a_quick_look_shows_margins_and_leads_to_its_records(page):
    full = run(
        books(**{f"b{n}": ("A" if n % 5 else None, "dut") for n in range(1500)}), "books.csv"
    )
    visit(page, "data")
    push(page, "Quick look")
    sees(page, "1,000 of 1,500 checked")
    sees(page, "95% sure: ")
    offenders = workspace().run("test").totals.distinct_offenders
    press(page.locator(".keur-card a"))
    sees(page, f"{offenders} findings")
    sees(page, f"Quick look: {offenders} of the 1,000 sampled records have a violation.")
    visit(page, "plan")
    press(page.get_by_role("link", name="To the last full check"))
    expect(page).to_have_url(re.compile(f"run={full.id}"))
    visit(page, "data")
    sees(page, "Last full check: ")
    upload(page, 0, turtle(":w a rdac:C10001 .", "new.ttl"))
    push(page, "Add and take a quick look")
    sees(page, "No margin: all were checked")


def test_check_now_opens_its_own_dataset_and_tells_of_an_alert_that_failed(page, site):
    with_datasets("a", "b", more=MAIL.format(servers.free_port()))
    books(a=(None, "dut"), b=(None, "dut"))
    visit(page, "data", dataset="b")
    press(page.get_by_role("button", name="Check now").first)
    sees(page, "2 of 2 records have a violation.")
    sees(page, "was not delivered")
    settle(page)
    assert page.url.endswith("/?dataset=a")
    assert "a: The alert by email" in next(site[0].glob("server-*.log")).read_text()
    page.go_back()
    settle(page)
    expect(page.get_by_role("heading", name="Data", exact=True)).to_be_visible()
    choose(page, "Language", "Nederlands")
    sees(page, "Nu controleren")
