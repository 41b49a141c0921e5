"""A figure leads to just its records, a record can be told, and all of it fits the screen."""

import io
import re
import zipfile

import pytest
from playwright.sync_api import expect

from keur.sample.catalogue import Sample
from tests.runs.test_counting import AGENTS, TWO_CLASSES, TWO_TARGETS
from tests.servers.dashboard import press, settle
from tests.support import EX, books, rows, run, turtle, workspace, write
from tests.ui.driving import PAGES, choose, click_bar, downloaded, fill, push, sees, visit
from tests.ui.test_priorities import supplied

pytestmark = pytest.mark.slow


def has_heading(page, name):
    expect(page.get_by_role("heading", name=name, exact=True)).to_be_visible()


def test_a_colour_of_a_bar_gives_its_own_records_and_back_gives_the_chart(page):
    shapes = ":S sh:targetClass :B ; sh:property [ sh:path :p ; sh:maxCount 1 ; sh:minLength 2 ] ."
    data = ':a a :B ; :p "x", "y" . :b a :B ; :p "x" . :c a :B ; :p "y" .'
    run(turtle(data), turtle(shapes, "shapes.ttl"))
    for name, trace, heading in [
        ("", 0, "1 finding in 1 record"),
        ("", 1, "2 findings in 2 records"),
        ("", 2, "5 findings in 3 records"),
        ("elements", -1, "2 findings in 2 records"),
    ]:
        visit(page, name)
        start = page.url
        click_bar(page, trace)
        has_heading(page, heading)
        assert len(rows(downloaded(page, "Findings (CSV)"))) == int(heading[0])
        page.go_back()
        has_heading(page, name.capitalize() or "Overview")
        settle(page)
        assert page.url == start
        expect(page.get_by_test_id("stPlotlyChart")).to_be_visible()
    click_bar(page, -1)
    has_heading(page, "2 findings in 2 records")


def test_a_figure_leads_to_its_own_records_after_a_newer_run(page):
    for follow in (click_bar, lambda page: press(page.get_by_role("link", name="2 to fix"))):
        run(books(a=(None, "dut"), b=(None, "dut"), c=("C", "dut")), "books.csv")
        visit(page)
        run(books(a=(None, "dut"), b=("B", "dut"), c=("C", "dut")), "books.csv")
        follow(page)
        has_heading(page, "2 findings in 2 records")
        press(page.get_by_role("link", name="There is a newer run"))
        has_heading(page, "1 finding in 1 record")


def test_a_blank_record_without_an_owner_shows_all_of_its_statements(page):
    own = "".join(f'; :a{n} "{n}" ' for n in range(8))
    data = f'[] a :Book {own}; :shelf "S-42" ; :part [ :size 3 ] . [] a :Book ; :title "Other" .'
    checked = run(turtle(data), turtle(TWO_CLASSES, "shapes.ttl"))
    visit(page, "records", show=next(checked.findings()).record)
    sees(page, "S-42")
    sees(page, "[ size: 3 ]")


def test_narrowing_keeps_the_segment_and_so_does_a_waiver(page):
    supplied()
    visit(page, "segments")
    press(page.get_by_title("E-books, any violation"))
    has_heading(page, "22 findings in 20 records")
    choose(page, "Element", "title")
    has_heading(page, "2 findings in 2 records")
    press(page.get_by_text("Waive a rule for these records"))
    fill(page, "Reason", "The supplier sends them later")
    for day, refusal in {"2001-01-01": "has passed", "soon": "is no date"}.items():
        fill(page, "Last day", day)
        push(page, "Waive")
        sees(page, refusal)
    assert workspace().waivers.read() == []
    fill(page, "Last day", "2999-01-01")
    push(page, "Waive")
    sees(page, "The supplier sends them later · until 2999-01-01")
    waived = [
        each.record for each in workspace().run("test").findings() if each.severity == "waived"
    ]
    assert waived == [EX + "b0", EX + "b3"]
    visit(page, "records", show=EX + "b0")
    sees(page, "The supplier sends them later · until 2999-01-01")
    push(page, "Remove")
    expect(page.get_by_role("button", name="Remove")).to_have_count(0)
    assert workspace().waivers.read() == []


def test_segments_open_on_all_entities_and_each_is_handed_over(page):
    data = turtle(""":a a :Book ; :by "North" ; :about :b . :b a :Thing .
        :c a :Book ; :by "South" ; :title "C" .""")
    run(data, turtle(TWO_CLASSES, "shapes.ttl"), by=[EX + "by", "dct:publisher"])
    visit(page, "segments")
    sees(page, "No record has “dct:publisher”")
    sees(page, "from the nearest records that link to them")
    assert [row["segment"] for row in rows(downloaded(page, "Findings (CSV)"))] == ["North"] * 2
    assert b"2 of 2 records have a violation" in downloaded(page, "Report (HTML)")
    with zipfile.ZipFile(io.BytesIO(downloaded(page, "Workbooks (zip)"))) as archive:
        assert sorted(archive.namelist()) == ["North-findings.xlsx", "South-findings.xlsx"]
    press(page.get_by_title("North, any violation: 100% (2 of 2)"))
    has_heading(page, "2 findings in 2 records")


def test_a_folded_shape_is_one_card_and_its_blank_record_can_be_told(page):
    run(turtle(AGENTS), turtle(TWO_TARGETS, "shapes.ttl"))
    visit(page)
    sees(page, "1 of 2 records has a violation.")
    expect(page.locator(".keur-card .title")).to_have_text(["Other shapes"])
    expect(page.locator(".ytick")).to_have_text(
        [re.compile("Agent · name: must be"), "Agent · Use a link"]
    )
    click_bar(page, bar=1)
    has_heading(page, "1 finding in 1 record")
    press(page.get_by_text("Waive a rule for all records"))
    fill(page, "Reason", "Known")
    push(page, "Waive")
    sees(page, "Known · without an end")
    visit(page)
    sees(page, "1 of 2 records has a violation.")
    press(page.get_by_role("link", name="1 to fix"))
    press(page.locator(".keur-list.stacked a"))
    sees(page, "born: 1901; name: n")
    sees(page, "[ born: 1901; name: n ]")


def test_history_follows_the_chosen_run_and_counts_its_list(page):
    good = books(a=("A", "dut")).read_text()
    states = [good, good + ':a sdo:inLanguage "x1", "x2" .', good]
    first, middle, last = (run(write("data.ttl", each), "books.csv") for each in states)
    visit(page, "history", run=middle.id)
    expect(page.locator(".keur-card").first).to_have_text("New1")
    sees(page, "2 findings in 1 record")
    visit(page, "history", **{"from": last.id, "to": first.id})
    sees(page, "“From” must be an earlier run")


@pytest.mark.parametrize(("width", "language"), [(390, "en"), (1280, "nl")])
def test_no_page_is_wider_than_the_screen(page, width, language):
    for name in ("one", "one", "other"):
        Sample(60).write(write("sample.ttl", ""))
        run("sample.ttl", dataset=name)
    page.set_viewport_size({"width": width, "height": 800})
    cut = """all => all.filter(each => each.scrollWidth > each.clientWidth + 1)
        .map(each => each.textContent.slice(0, 60))"""
    for name in ("datasets", *PAGES[:-1]):
        visit(page, name, lang=language, dataset="one")
        assert page.locator("[data-testid=stMain], .stacked, .keur-card").evaluate_all(cut) == [], (
            name
        )
        expect(page.locator("html")).to_have_attribute("lang", language)


def test_on_a_telephone_the_bars_are_wide_and_the_sidebar_makes_way(page):
    run(books(a=(None, "dut")), "books.csv")
    page.set_viewport_size({"width": 390, "height": 800})
    visit(page, "records")
    press(page.get_by_test_id("stExpandSidebarButton"))
    press(page.get_by_role("link", name="Overview"))
    expect(page.get_by_test_id("stSidebar")).to_have_attribute("data-collapsed", "true")
    expect(page.locator(".annotation", has_text="title")).to_be_visible()
    settle(page)
    assert page.locator(".barlayer .point path").first.bounding_box()["width"] > 195
