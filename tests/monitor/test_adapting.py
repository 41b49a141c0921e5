"""Changing a dataset's house rules, as the dashboard does."""

import tomllib
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter

from keur.errors import KeurError
from keur.monitor import adapting
from keur.monitor.config import read_config
from keur.profiles.house.writing import Edit, as_picklist
from keur.profiles.tables.sheets import write_workbook
from tests.support import HOSTILE, books, found, run, workspace, write

SETTINGS = '# Ours\n[datasets.books]\nsource = "data.ttl"\nprofile = "books.csv"\n'
WITH_TABLE = SETTINGS + 'house_rules = "{}"\n'


def edit(name, **cells):
    return Edit("Book", f"https://schema.org/{name}", cells, f"sdo:{name}", name)


def save(*edits, seen=None):
    workspace().path.mkdir(exist_ok=True)
    config = read_config(Path("keur.toml"))
    if seen is None:
        seen = adapting.proposed(config.dataset("books"), workspace(), edits).rules_before
    return adapting.save(config, workspace(), "books", edits, seen, ",")


def rules(saved):
    found = saved.job.load_profile(workspace().imports).house_rules
    return {each.element.rpartition("/")[2]: each for each in found}


def test_a_first_change_makes_the_table_and_names_it_in_the_settings():
    books(a=(None, "dut"))
    write("keur.toml", SETTINGS + "[dashboard]\nsource_folders = []\n")
    saved = save(edit("name", obligation="O", note="Later"))
    location = tomllib.loads(Path("keur.toml").read_text())["datasets"]["books"]["house_rules"]
    assert (location, saved.earlier) == (".keur/house-rules/books.csv", None)
    assert Path(location).read_text("utf-8-sig").splitlines() == [
        "shapeID,propertyID,description,obligation,note",
        "Book,sdo:name,name,O,Later",
    ]
    assert found(run("data.ttl", "books.csv", house_rules=location)) == set()


def test_a_table_of_ones_own_keeps_its_other_cells_and_the_old_one_is_kept():
    books()
    write("keur.toml", WITH_TABLE.format("house.csv"))
    text = "Onze regels\nEntiteit;Element;Verplicht;Wie\nBook;title;nee;Één\n;language;nee;Twee\n"
    before = write("house.csv", text.encode("cp1252")).read_bytes()
    saved = save(edit("name", obligation="", mandatory=""), edit("inLanguage", severity="Warning"))
    assert Path("house.csv").read_text("utf-8-sig").splitlines() == [
        "Onze regels;;;;",
        "Entiteit;Element;Verplicht;Wie;severity",
        "Book;language;nee;Twee;Warning",
    ]
    assert saved.earlier.read_bytes() == before
    assert save(edit("author", obligation="M")).earlier != saved.earlier


@pytest.mark.parametrize("name", ["house.csv", "house.xlsx"])
def test_text_stays_text_in_the_table_and_comes_back_as_it_was_typed(name):
    books()
    write("keur.toml", WITH_TABLE.format(name))
    with write(name, b"shapeID,propertyID,obligation\n").open("r+b") as file:
        if name.endswith("xlsx"):
            write_workbook([["shapeID", "propertyID", "obligation"]], file)
    values = ["-1", "a, b; =c", 'x|"y"']
    listed = {"valueConstraintType": "picklist", "valueConstraint": as_picklist(values)}
    save(edit("name", **listed, note=HOSTILE))
    listed["valueConstraint"] = as_picklist(["two words"])
    saved = rules(save(edit("author", **listed, note="a\x0bb")))
    assert (saved["name"].allowed, saved["name"].note) == (tuple(values), {"en": HOSTILE})
    assert saved["author"].allowed == ("two words",)
    if name.endswith("xlsx"):
        cells = (cell for row in openpyxl.load_workbook(name).active for cell in row)
        assert "f" not in {cell.data_type for cell in cells}
    else:
        assert "'=1+1" in Path(name).read_text("utf-8-sig")


def test_an_added_element_that_is_switched_off_leaves_the_table():
    books()
    write("keur.toml", SETTINGS)
    assert rules(save(edit("isbn", obligation="M")))["isbn"].is_added
    assert rules(save(edit("isbn", obligation="off"))) == {}


@pytest.mark.parametrize(
    ("more", "change", "says"),
    [
        ("", edit("name", severity="Loud"), '^severity cannot be "Loud"'),
        (
            'thresholds = [{ min_present = 9, element = "title" }]',
            edit("name", obligation="off"),
            "title",
        ),
    ],
)
def test_a_change_that_would_stop_the_next_run_is_not_saved(more, change, says):
    books()
    write("keur.toml", WITH_TABLE.format("house.csv") + more)
    before = write("house.csv", "shapeID,propertyID,obligation\n").read_bytes()
    with pytest.raises(KeurError, match=says):
        save(change)
    assert Path("house.csv").read_bytes() == before


def test_nothing_is_saved_over_what_someone_else_has_changed_meanwhile():
    books()
    write("keur.toml", SETTINGS)
    theirs = save(edit("name", obligation="O"))
    with pytest.raises(KeurError, match="meanwhile"):
        save(edit("name", obligation="off"), seen=())
    assert rules(theirs)["name"].cells == {"obligation": "O"}


def test_a_workbook_with_formulas_is_left_alone():
    books()
    write("keur.toml", WITH_TABLE.format("house.xlsx"))
    with xlsxwriter.Workbook("house.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_column(0, 0, ["propertyID", "title"])
        sheet.write(0, 1, "obligation")
        sheet.write_formula(1, 1, '=LOWER("OFF")', None, "off")
    with pytest.raises(KeurError, match="has formulas"):
        save(edit("author", obligation="M"))
