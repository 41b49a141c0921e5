"""The options of a check in the form, and a rule that did not run beside the verdict."""

import tomllib
from pathlib import Path

import pytest

from tests.servers.dashboard import press
from tests.support import books, run, wait_for, write
from tests.ui.driving import fill, push, sees, visit

pytestmark = pytest.mark.slow


def saved():
    return tomllib.loads(Path("keur.toml").read_text())["datasets"]["books"]


def test_the_form_saves_each_kind_of_option_and_leaves_the_rest(page):
    books(a=("A", "dut"))
    write("context.json", '{"@context": {}}')
    before = {"source": "data.ttl", "profile": "books.csv", "timeout": 60}
    write(
        "keur.toml", '[datasets.books]\nsource = "data.ttl"\nprofile = "books.csv"\ntimeout = 60\n'
    )
    visit(page, "settings", edit="books")
    fill(page, "Queries at once", "3")
    fill(page, "Local copies of JSON-LD contexts", "https://example.org/context=context.json")
    press(page.get_by_text("Take shortcuts"))
    push(page, "Save the source")
    wait_for(lambda: saved() != before)
    contexts = {"https://example.org/context": "context.json"}
    assert saved() == {**before, "workers": 3, "shortcuts": False, "contexts": contexts}

    visit(page, "settings", edit="books")
    press(page.get_by_text("Take shortcuts"))
    fill(page, "Queries at once", "many")
    push(page, "Save the source")
    sees(page, "Queries at once: Give a number")
    fill(page, "Queries at once", "")
    push(page, "Save the source")
    wait_for(lambda: "shortcuts" not in saved())
    assert saved() == {**before, "contexts": contexts}


def test_a_rule_that_did_not_run_stands_beside_the_verdict(page):
    data = books(a=(None, "dut"))
    profile = write(
        "genres.csv", Path("books.csv").read_text() + ",,sdo:genre,genre,,,Our genres\n"
    )
    run(data, profile)
    visit(page)
    sees(page, "1 of 1 records has a violation.")
    sees(page, "1 rule of the profile was not checked: genres.csv, row 5 (Our genres)")
    run(books(a=("A", "dut")), profile)
    visit(page)
    sees(page, "No verdict: the run is incomplete")
    sees(page, "row 5 (Our genres)")
