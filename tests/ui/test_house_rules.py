"""An editor changes rules where they see them, tries the changes, and saves them."""

from pathlib import Path

import pytest
from playwright.sync_api import expect

from keur.runs import figures, journal
from keur.runs.diff import Diff
from tests.servers.dashboard import press, settle
from tests.support import (
    HOSTILE,
    books,
    expanded,
    found,
    in_process,
    run,
    turtle,
    wait_for,
    workspace,
    write,
)
from tests.ui.driving import choose, double_click, downloaded, fill, push, sees, visit

pytestmark = pytest.mark.slow


def follow(page, row, link):
    press(page.get_by_role("row").filter(has_text=row).get_by_role("link", name=link).first)


def saved_run(page, dataset):
    before = workspace().run(dataset).id
    double_click(page, page.get_by_role("button", name="Save and check"))
    wait_for(lambda: workspace().run(dataset).id != before)
    sees(page, "House rules apply.")
    return workspace().run(dataset)


def test_washington_through_two_changes_and_the_trial_to_a_saved_profile(page, reference):
    source = reference / "catalogues/uw-marc2rda/records.ttl"
    write("keur.toml", f"[datasets.uw]\nsource = '{source}'\n")
    in_process("run")
    first = workspace().run("uw")

    visit(page, "elements", entity="Work", element=expanded("rdaw:P10365"))
    press(page.get_by_text("Change this rule"))
    choose(page, "Obligation", "not checked")
    fill(page, "Reason", "MARC has no such field")
    push(page, "Add to the changes")
    sees(page, "1 change to the house rules is not saved yet.")
    press(page.get_by_role("link", name="Profile"))
    follow(page, "creator agent of work", "Change")
    choose(page, "A fault is a", "warning")
    push(page, "Add to the changes")
    sees(page, "2 changes to the house rules are not saved yet.")
    push(page, "What would change")
    sees(page, "The verdict would be")
    tried = " ".join(page.locator(".st-key-unsaved-house-rules").inner_text().split())
    assert [each.id for each in workspace().runs("uw")] == [first.id]

    second = saved_run(page, "uw")
    counts, (conforming, works) = Diff(first, second).counts, figures.conformance(second, "Work")
    assert conforming > 0
    assert f"{figures.offenders(second)} of 978 records have a violation" in tried
    assert f"({conforming} of {works})" in tried
    assert (
        f"Unchanged {counts['unchanged']:,} Record gone 0 Rule changed {counts['rule_changed']}"
        in tried
    )
    assert len(list(workspace().runs("uw"))) == 2
    assert "extension plan (Work)" in journal.latest(workspace().path, 2)[1].change.text()
    assert "▲" not in page.get_by_test_id("stMain").inner_text()

    visit(page, "history")
    sees(page, "A dotted line marks where the rules changed")
    expect(page.get_by_role("row").filter(has_text="rules changed")).to_have_count(1)
    visit(page, "profile")
    row = page.get_by_role("row").filter(has_text="not checked, where the profile says mandatory")
    expect(row).to_contain_text("MARC has no such field")
    assert b"rdaw:P10365,extension plan,off" in downloaded(page, "The table of house rules")


def test_elements_are_added_and_a_rule_is_taken_back_without_any_settings(page):
    books()
    turtle(":a a sdo:Book ; sdo:inLanguage 'dut' ; sdo:genre 'poem' .")
    write("house.csv", "shapeID,propertyID,obligation\nBook,title,off")
    run("data.ttl", "books.csv", house_rules="house.csv")

    visit(page, "profile")
    follow(page, "sdo:genre", "Add")
    fill(page, "Allowed values", "novel\nshort story")
    fill(page, "Reason", HOSTILE)
    push(page, "Add to the changes")
    sees(page, "allowed values: novel, short story")
    press(page.get_by_text("Add an element"))
    settle(page)
    page.get_by_role("combobox", name="Element").fill("sdo:isbn")
    page.keyboard.press("Enter")
    choose(page, "Obligation", "recommended")
    push(page, "Add to the changes")
    follow(page, "title", "not checked")
    choose(page, "Obligation", "as in the profile")
    push(page, "Add to the changes")
    sees(page, "No house rule any more for Book, title.")

    checked = saved_run(page, "test")
    assert found(checked) == {
        (":a", "sdo:name", "missing"),
        (":a", "sdo:genre", "not_in_vocabulary"),
    }
    assert found(checked, "warning") == {(":a", "sdo:isbn", "missing")}
    (earlier,) = Path(".keur/house-rules/earlier").iterdir()
    assert earlier.read_text().endswith("Book,title,off")
    visit(page, "profile")
    sees(page, HOSTILE[:30])


def test_a_change_that_shapes_cannot_take_is_refused_at_once(page):
    shapes = (
        ":S sh:targetClass :Book ; sh:property [ sh:path :p ; sh:minCount 1 ; sh:hasValue 1 ] ."
    )
    run(turtle(":a a :Book ."), turtle(shapes + ":S sh:nodeKind sh:IRI .", "shapes.ttl"))
    visit(page, "profile")
    follow(page, "example.org/p", "Change")
    choose(page, "Obligation", "optional")
    push(page, "Add to the changes")
    sees(page, "the shapes also rule on it with sh:hasValue")
    choose(page, "Obligation", "not checked")
    push(page, "Add to the changes")
    push(page, "Undo")
    expect(page.get_by_role("button", name="Save and check")).to_have_count(0)
    assert not workspace().house_rules.exists()
