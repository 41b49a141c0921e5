"""The pages that say how bad it is, why, and what to fix first."""

import shutil

import pytest
from playwright.sync_api import expect

from keur.runs.waivers import Waiver
from keur.sample.catalogue import Sample
from tests.servers.dashboard import press, settle
from tests.support import EX, ROOT, books, rows, run, turtle, workspace, write
from tests.ui.driving import PAGES, downloaded, sees, visit

TABLE = """shapeID,target,propertyID,propertyLabel,mandatory,segment,note
Book,sdo:Book,sdo:name,title,TRUE,,As on the title page.
,,sdo:numberOfPages,extent,TRUE,,
,,sdo:provider,supplier,FALSE,TRUE,
"""


def supplied():
    """The e-books of one supplier lack their extent, as do a few other books."""
    lines = []
    for number in range(60):
        supplier = ["E-books", "Print", "Audio"][number % 3]
        lines.append(f':b{number} a sdo:Book ; sdo:provider "{supplier}" .')
        lines += [f':b{number} sdo:name "Title {number % 2}" .'] * (number > 4)
        lines += [f":b{number} sdo:numberOfPages 9 ."] * (supplier != "E-books" and number != 10)
    return run(turtle("\n".join(lines)), write("table.csv", TABLE))


def test_the_first_screen_holds_the_figures_and_the_chart(page):
    Sample(300).write(write("sample.ttl", ""))
    run("sample.ttl")
    page.set_viewport_size({"width": 1440, "height": 900})
    visit(page)
    for each in [
        *page.locator(".keur-card").all(),
        page.locator(".st-key-first-fix"),
        page.get_by_test_id("stPlotlyChart"),
    ]:
        expect(each).to_be_in_viewport(ratio=1)
    expect(page.locator(".keur-card").get_by_text("Score ")).to_have_count(4)
    page.set_viewport_size({"width": 1280, "height": 720})
    settle(page)
    assert len({each.bounding_box()["height"] for each in page.locator(".keur-card").all()}) == 1
    expect(page.locator(".st-key-first-fix")).to_be_in_viewport(ratio=1)


def test_from_the_first_screen_to_one_suppliers_records(page):
    supplied()
    visit(page)
    press(page.get_by_role("link", name="Segments"))
    press(page.get_by_title("E-books, extent: 100% (20 of 20)"))
    sees(page, "supplier: E-books")
    listed = {row["record"] for row in rows(downloaded(page, "Records to fix"))}
    assert listed == {f"{EX}b{number}" for number in range(0, 60, 3)}


def test_ticking_a_rule_shows_what_it_would_give(page):
    supplied()
    visit(page, "plan")
    sees(page, "36 of 60 conform now")
    sees(page, "91.7% (55 of 60) conform")
    press(page.get_by_test_id("stCheckbox").nth(1).locator("label"))
    sees(page, "39 of 60 with the ticked rules fixed")
    # The link keeps to its rule, though another one now comes before it or has gone.
    link = page.url
    workspace().waivers.add(Waiver(element="sdo:numberOfPages", reason="Later"))
    page.goto(link)
    sees(page, "60 of 60 with the ticked rules fixed")
    workspace().waivers.add(Waiver(element="sdo:name", record=EX + "b1", reason="Known"))
    page.goto(link.replace("fix=", "fix=2,"))
    sees(page, "1 rule that was ticked in this link is no longer in the plan.")


def test_an_element_shows_its_remark_values_and_query(page):
    supplied()
    visit(page, "elements", element="https://schema.org/name")
    sees(page, "The profile says: As on the title page.")
    expect(page.locator("td", has_text="Title 1")).to_be_attached()
    press(page.get_by_text("SPARQL", exact=True))
    expect(page.get_by_test_id("stCode")).to_contain_text("?record a sdo:Book")


def test_the_download_of_a_pruned_run_says_so(page):
    run(books(a=(None, "dut")), "books.csv")
    visit(page, "records")
    address = page.get_by_role("link", name="Findings (CSV)").get_attribute("href")
    run("data.ttl", "books.csv")
    workspace().prune("test", 1)
    answer = page.request.get(f"/{address}")
    assert (answer.status, "has just been removed" in answer.text()) == (410, True)


@pytest.mark.slow
def test_a_run_of_the_first_release_opens_on_every_page(page):
    shutil.copytree(ROOT / "tests/stored/format-1/workspace", ".keur")
    for name in PAGES[:7]:
        visit(page, name, dataset="sample")
        expect(page.locator(".keur-notice.problem")).to_have_count(0)
        if name in ("segments", "profile"):
            sees(page, "It needs a new run")
