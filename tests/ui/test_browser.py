"""The dashboard in real Chromium."""

import os
import re
import shutil
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest
from playwright.sync_api import expect

from keur.sample.catalogue import Sample
from tests.drafting.test_drafting import catalogue
from tests.servers.dashboard import press, serving, settle
from tests.servers.fake import FakeEndpoint
from tests.support import (
    BOOKS,
    EX,
    HOSTILE,
    books,
    rows,
    run,
    turtle,
    wait_for,
    workspace,
    write,
)
from tests.ui.driving import PAGES, choose, downloaded, fill, push, sees, upload, visit


def test_from_a_chart_to_the_records_to_the_csv(page):
    planted = Sample(500).write(Path("sample.ttl"))
    run("sample.ttl")
    visit(page)
    labels = page.locator(".ytick text").all_text_contents()
    row = page.locator(".ytick text").nth(labels.index("Expression · language of expression"))
    label, bars = row.bounding_box(), page.locator(".barlayer").bounding_box()
    page.mouse.click(bars["x"] + 10, label["y"] + label["height"] / 2, delay=100)
    expected = {r for r, element, check in planted if element.endswith("P20006")}
    assert len(expected) > 50
    expect(page.get_by_role("heading", name=f"{len(expected)} findings")).to_be_visible()
    listed = rows(downloaded(page, "Findings (CSV)"))
    assert sorted(row["record"] for row in listed) == sorted(expected)
    assert {(row["element_label"], row["suggestion"]) for row in listed} == {
        ("language of expression", "dut")
    }
    assert len(rows(downloaded(page, "Records to fix"))) == len(expected)
    press(page.get_by_test_id("stPagination").get_by_role("button", name="Page 2"))
    page.wait_for_url("**page=2*")
    press(page.locator(".keur-list a").last)
    expect(page.get_by_role("heading", name="Linked records")).to_be_visible()
    expect(page.get_by_text("Suggestion: dut")).to_be_visible()


def test_a_bar_keeps_to_its_own_row(page):
    write("books.csv", BOOKS + ",,sdo:isbn,ISBN,TRUE,TRUE,\n")
    run(turtle(':a a sdo:Book ; sdo:inLanguage "dut" .'), "books.csv")
    visit(page, "elements")
    rows_at = [each.bounding_box()["y"] for each in page.locator(".ytick text").all()]
    heights = page.locator(".barlayer .point path").evaluate_all(
        "bars => bars.map(bar => bar.getBBox().height)"
    )
    assert 0 < max(heights) < abs(rows_at[1] - rows_at[0])


@pytest.mark.slow
def test_text_is_shown_as_typed_on_every_page(page):
    quoted = '"' + HOSTILE.replace('"', '""') + '"'
    profile = write(
        "hostile.csv", BOOKS.replace("\nBook,", f"\n{quoted},").replace("language", quoted)
    )
    for _ in range(2):
        run(books(a=(HOSTILE, HOSTILE)), profile, dataset=HOSTILE[:50])
    views = [(name, {}) for name in PAGES[:-1]] + [("records", {"show": EX + "a"})]
    for name, parameters in [*views, ("elements", {"element": "https://schema.org/inLanguage"})]:
        visit(page, name, **parameters)
        main = page.get_by_test_id("stMain")
        # The page for a trial has the dataset's name only in a field.
        assert name == "delivery" or HOSTILE[:38] in main.text_content(), name
        assert main.locator("img, strong, .katex, a[href='http://example.org']").count() == 0, name
    visit(page, "records", show=EX + "a")
    expect(page.get_by_role("heading", name=HOSTILE, exact=True)).to_be_visible()


@pytest.mark.slow
def test_uploading_data_and_a_profile(page):
    visit(page)
    expect(page.get_by_text("Nothing has been checked yet")).to_be_visible()
    press(page.get_by_role("link", name="Check a catalogue"))
    press(page.get_by_role("combobox", name="Profile"))
    press(page.get_by_role("option", name="Upload my own"))
    data = books(a=("A", "dut"), b=(None, "dut"))
    for at, file in ((1, "books.csv"), (0, write("broken.ttl", "<a> <b> ."))):
        upload(page, at, file)
    push(page, "Add and check")
    sees(page, "broken.ttl, line 1: syntax error")
    press(page.get_by_role("button", name="Remove broken.ttl"))
    upload(page, 0, data)
    push(page, "Add and check")
    expect(page.get_by_text("1 of 2 records has a violation.", exact=True)).to_be_visible()
    visit(page, "elements", element="https://schema.org/author")
    press(page.get_by_text("List the 2 records without"))
    assert [row["record_label"] for row in rows(downloaded(page, "All 2 records"))] == ["A", ""]


@pytest.mark.slow
def test_from_an_upload_without_a_profile_to_a_chart(page):
    visit(page, "data")
    choose(page, "Profile", "Draft one from the data")
    upload(page, 0, catalogue())
    push(page, "Add and check")
    sees(page, "6 of 130 records have a violation.")
    expect(page.locator(".barlayer .point").first).to_be_visible()
    visit(page, "profile")
    assert len(rows(downloaded(page, "Download the profile"))) == 7


@pytest.mark.slow
def test_a_run_without_records_offers_a_draft(page):
    visit(page, "data")
    upload(page, 0, catalogue())
    push(page, "Add and check")
    sees(page, "Classes seen: sdo:Book (100), sdo:Person (30)")
    push(page, "Draft one from the data")
    sees(page, "6 of 130 records have a violation.")


@pytest.mark.slow
def test_naming_an_endpoint(page, fuseki):
    Sample(10).write(Path("sample.ttl"))
    fuseki.hold(Path("sample.ttl"))
    visit(page, "data")
    choose(page, "Source", "An address")
    fill(page, "Address", fuseki.url)
    push(page, "Test the connection")
    sees(page, "This is a SPARQL endpoint with data")
    push(page, "Add and check")
    expect(page.get_by_role("heading", name="Overview")).to_be_visible()
    expect(page.locator(".keur-card").get_by_text("of 10 conform")).to_have_count(4)


@pytest.mark.slow
def test_check_now_shows_progress_and_then_the_change(page):
    run(books(a=(None, "dut"), b=("B", "dut")), "books.csv")
    with FakeEndpoint(books(a=("A", "dut"), b=("B", "nl"))) as endpoint:
        endpoint.respond = lambda request: endpoint.closing.wait() and request.send()
        write(
            "keur.toml",
            f'[datasets.test]\nsource="{endpoint.url}"\nprofile="books.csv"\nschedule="0 6 1 1 *"',
        )
        visit(page, "data")
        expect(page.get_by_text("The scheduler is not running")).to_be_visible()
        expect(page.get_by_text("-01-01 06:00 (UTC).")).to_be_visible()
        press(page.get_by_role("button", name="Check now"))
        expect(page.get_by_text("Opening the data")).to_be_visible()
        endpoint.closing.set()
        expect(page.get_by_title("The same as in the last run").first).to_be_visible()
    visit(page, "history")
    assert [row["record"] for row in rows(downloaded(page, "This list"))] == [EX + "b"]
    press(page.get_by_role("tab", name="Fixed"))
    assert [row["record"] for row in rows(downloaded(page, "This list"))] == [EX + "a"]
    visit(page, "records", show=EX + "b")
    expect(page.get_by_text("The source cannot give this now")).to_be_visible()


@pytest.mark.slow
def test_waiving_a_rule_and_taking_it_back(page):
    run(books(a=(None, "dut")), "books.csv")
    visit(page, "records")
    press(page.get_by_text("Waive a rule for all records"))
    page.get_by_role("textbox", name="Reason").fill("Titles come later")
    press(page.get_by_role("button", name="Waive", exact=True))
    expect(page.get_by_text("Waive a rule for all records")).to_have_count(0)
    visit(page)
    expect(page.get_by_text("All records conform, apart from waived findings.")).to_be_visible()
    visit(page, "data")
    press(page.get_by_role("button", name="Remove"))
    expect(page.get_by_role("button", name="Remove")).to_have_count(0)
    assert workspace().waivers.read() == []


@pytest.mark.slow
def test_runs_without_a_verdict_are_never_shown_as_conforming(page):
    with FakeEndpoint(books(a=("A", "dut"), b=(None, "dut"))) as endpoint:
        endpoint.respond = lambda r: r.send(500, b"too busy") if "MINUS" in r.query else r.send()
        incomplete = run(endpoint.url, "books.csv")
    empty = run("data.ttl")
    (run("data.ttl").folder / "manifest.json").write_text("{")
    for each, cause, names in ((incomplete, "too busy", PAGES[:6]), (empty, "Classes seen", [""])):
        for name in names:
            visit(page, name, run=each.id)
            text = page.get_by_test_id("stMain").text_content()
            assert cause in text and not re.search(r"(\d|records) conform", text)
    visit(page, "history")
    expect(page.get_by_text("it is damaged")).to_be_visible()


@pytest.mark.parametrize(
    ("name", "shown"),
    [
        ("", "2 of 2 records have a violation."),
        ("elements", "0 of 2"),
        ("records", "2 findings"),
        ("history", "What changed"),
    ],
)
@pytest.mark.slow
def test_a_page_whose_runs_are_pruned_under_it_shows_the_new_ones(page, name, shown):
    for _ in range(2):
        run(books(a=(None, "dut")), "books.csv")
    with paused_after_listing("test", lambda: page.goto(f"/{name}")):
        for _ in range(2):
            run(books(a=(None, "dut"), b=(None, "dut")), "books.csv")
        workspace().prune("test", 2)
    expect(page.get_by_text(shown).first).to_be_attached()
    settle(page)
    assert page.locator(".keur-notice, [data-testid=stException]").count() == 0


@pytest.mark.slow
def test_a_run_that_is_pruned_during_a_lookup_is_not_blamed_on_the_source(page):
    with FakeEndpoint(books(a=(None, "dut"))) as endpoint:
        run(endpoint.url, "books.csv")

        def replace_the_run(request):
            endpoint.respond = lambda request: request.send()
            run(books(a=("A", "dut")), "books.csv")
            workspace().prune("test", 1)
            request.send()

        endpoint.respond = replace_the_run
        visit(page, "records", show=EX + "a")
        expect(page.get_by_role("heading", name="Statements")).to_be_visible()
    expect(page.locator(".keur-notice.problem, .keur-notice.warning")).to_have_count(0)


@contextmanager
def paused_after_listing(dataset, start_reader):
    """The reader opens the oldest run last. Its manifest is a pipe, which makes the reader wait."""
    pipe = Path(".keur/runs", dataset, "0", "manifest.json")
    pipe.parent.mkdir()
    os.mkfifo(pipe)
    start_reader()

    def opened():
        with suppress(OSError):
            return os.open(pipe, os.O_WRONLY | os.O_NONBLOCK)

    with os.fdopen(wait_for(opened), "w"):
        shutil.rmtree(pipe.parent)
        yield


@pytest.mark.slow
def test_the_language_follows_the_browser_and_has_a_switch(page, site):
    run(books(a=(None, "dut")), "books.csv")
    dutch = site[2].new_page(base_url=site[1], locale="nl-NL")
    visit(dutch)
    expect(dutch.get_by_role("heading", name="Eerst oplossen")).to_be_visible()
    assert downloaded(dutch, "Bevindingen (CSV)").decode("utf-8-sig").startswith("entity;record;")
    press(dutch.get_by_role("combobox", name="Taal"))
    press(dutch.get_by_role("option", name="English"))
    expect(dutch.get_by_role("heading", name="Fix first")).to_be_visible()
    press(dutch.get_by_role("link", name="Show records").first)
    expect(dutch.get_by_role("heading", name="1 finding")).to_be_visible()
    dutch.close()


@pytest.mark.slow
def test_read_only_with_the_schedule_in_one_command(page, tmp_path):
    source = books(a=(None, "dut"))
    config = write(
        "keur.toml", f'[datasets.test]\nsource="{source}"\nprofile="books.csv"\nschedule="@monthly"'
    )
    with serving(tmp_path, f"--config={config}", "--read-only", "--schedule") as url:
        wait_for(workspace().datasets)
        other = page.context.browser.new_page(base_url=url)
        visit(other, "data")
        expect(other.get_by_text("The scheduler is running.")).to_be_visible()
        assert other.get_by_test_id("stMain").locator("button, input").count() == 0
        visit(other, "records")
        expect(other.get_by_role("heading", name="1 finding")).to_be_visible()
        expect(other.get_by_text("Waive")).to_have_count(0)
        other.close()
