"""The Fixes page."""

import pytest
from playwright.sync_api import expect

from keur.fixing import effects
from keur.runs import journal
from keur.runs.selection import Selection
from tests.fixing.test_trial import decide
from tests.servers.dashboard import press
from tests.support import HOSTILE, books, expanded, rows, run, turtle, workspace, write
from tests.ui.driving import choose, double_click, downloaded, fill, push, sees, visit

pytestmark = pytest.mark.slow


def decide_on(page, row):
    press(page.get_by_role("row").filter(has_text=row).get_by_role("link", name="Decide").first)


def test_washington_through_a_guess_a_replacement_and_a_fill_to_corrected_data(page, reference):
    before = run(reference / "catalogues/uw-marc2rda/records.ttl")
    visit(page)
    press(page.get_by_role("link", name="Mend in bulk"))
    decide_on(page, "mode of issuance")
    choose(page, "The value for these records", "single unit")
    push(page, "Fill")
    sees(page, "Fixes that follow from decisions: 348.")
    decide_on(page, "uwlswd.mkjn-bp10#d")
    page.get_by_role("combobox", name="Replace it by").fill("text")
    press(page.get_by_role("option", name="text file"))
    push(page, "Replace")
    sees(page, "Fixes that follow from decisions: 413.")
    page.get_by_role("combobox", name="Element").fill("identifier")
    press(page.get_by_role("option", name="identifier for manifestation"))
    decide_on(page, "9780521453518")
    push(page, "Accept")
    sees(page, "Fixes that follow from decisions: 414.")
    push(page, "Try the fixes")
    sees(page, "No violation is new.")
    tried = " ".join(page.locator(".st-key-all-fixes").inner_text().split())

    assert len(rows(downloaded(page, "Old and new values"))) == 867 + 414
    assert b'"9780521453518" "9780521453516"' in downloaded(page, "Repair file")
    push(page, "Corrected data")
    after = run(write("corrected.ttl", downloaded(page, "Turtle")), dataset="after")
    old, left = (effects.count(each, "violation") for each in (before, after))
    assert f"Violations {old - left:,} {left:,} 0" in tried
    assert after.count(Selection(element=expanded("rdam:P30003"))) == 0
    assert after.count(Selection(check="bad_isbn")) == 0
    assert "single unit" in journal.latest(workspace().path, 3)[-1].change.text()


def test_a_rejected_value_is_kept_in_the_form_and_a_decision_can_be_taken_back(page):
    run(books(a=(None, "Duth"), b=("B", "Englsh"), c=("C", HOSTILE)), "books.csv")
    visit(page, "fixes")
    decide_on(page, HOSTILE[:12])
    fill(page, "Replace it by", "no language")
    push(page, "Replace")
    sees(page, "would break this rule")
    expect(page.get_by_role("textbox", name="Replace it by")).to_have_value("no language")
    fill(page, "Replace it by", "French")
    push(page, "Replace")
    sees(page, "by “fre” in “language”")
    double_click(page, page.get_by_role("button", name="Accept all"))
    sees(page, "Fixes that follow from decisions: 3.")
    push(page, "Try the fixes")
    sees(page, "3 fixes were tried")
    double_click(page, page.get_by_role("button", name="Remove"))
    assert [each.action for each in workspace().decisions.read()] == ["replace"]
    expect(page.get_by_text("fixes were tried")).to_have_count(0)


def test_each_number_leads_to_its_records(page):
    run(
        turtle(
            ":a a rdac:C10007 ; rdam:P30001 'boek' . :b a rdac:C10007 ; rdam:P30001 'boek', 'x' ."
        )
    )
    visit(page, "fixes")
    decide_on(page, "boek")
    choose(page, "Replace it by", "audio belt")
    push(page, "Replace")
    press(page.get_by_role("row").filter(has_text="decided").get_by_role("link", name="2"))
    sees(page, "2 findings in 2 records")


def test_a_typed_term_is_kept_and_a_decision_is_taken_back_where_it_was_made(page):
    run(turtle(":a a rdac:C10007 ; rdam:P30001 'boek ' . [] a rdac:C10007 ; rdam:P30001 'boek ' ."))
    visit(page, "fixes")
    decide_on(page, "“boek ”")
    # Someone else decides while this form is open.
    decide(workspace().run("test"), "replace", "rdam:P30001", "boek ", "sheet", "Manifestation")
    fill(page, "Or type a value", "volume")
    push(page, "Replace")
    sees(page, "It takes the place of this one")
    sees(page, "The repair file leaves out 1 of these fixes")
    press(page.get_by_role("row").filter(has_text="decided").get_by_role("link", name="Change"))
    choose(page, "Replace it by", "audio belt")
    fill(page, "Or type a value", "card")
    push(page, "Replace")
    sees(page, "Empty one of the two")
    assert [each.new.text for each in workspace().decisions.read()] == ["volume"]
    press(page.locator(".st-key-fix-form").get_by_role("button", name="Remove"))
    sees(page, "Removed the decision")
    assert workspace().decisions.read() == []


def test_the_form_names_the_other_guesses_that_accepting_takes(page):
    carriers = {"a": "online resuorce", "b": "online resuorce", "c": "volumme"}
    run(turtle("".join(f":{n} a rdac:C10007 ; rdam:P30001 '{e}' . " for n, e in carriers.items())))
    visit(page, "fixes")
    decide_on(page, "computer")
    sees(page, "these guesses for other records: unmediated (rdamt:1007) (1 record)")
    push(page, "Accept")
    sees(page, "Fixes that follow from decisions: 3.")


def test_beside_the_menu_of_a_small_window_each_row_shows_its_link(page):
    run(books(a=("A", "Duth")), "books.csv")
    page.set_viewport_size({"width": 800, "height": 900})
    visit(page, "fixes")
    expect(page.get_by_role("link", name="Decide")).to_be_in_viewport(ratio=1)
