"""`keur check --trial`."""

import json
from pathlib import Path

from keur.runs.diff import Diff
from keur.runs.waivers import Waiver
from tests.support import EX, books, in_process, rows, workspace, write

CHECK = ("check", "data.ttl", "--profile=books.csv")


def stored_files():
    return {path: path.read_bytes() for path in Path(".keur").rglob("*") if path.is_file()}


def test_a_trial_stores_nothing_and_has_the_figures_of_the_run_that_follows(capsys):
    books(a=(None, "dut"), b=("B", "xx"), c=("C", "dut"), d=(None, "dut"))
    in_process(*CHECK)
    workspace().waivers.add(Waiver("data", record=EX + "d", reason="Known"))
    books(a=("A", "dut"), b=("B", "xx"), c=(None, "dut"), d=(None, "dut"))
    write("house.csv", "shapeID,propertyID,obligation\nBook,sdo:inLanguage,off")
    changed, before = (*CHECK, "--house-rules=house.csv", "--json"), stored_files()
    capsys.readouterr()

    assert in_process(*changed, "--trial", "--csv=found.csv") == 1
    trial = json.loads(capsys.readouterr().out)
    assert stored_files() == before
    assert [trial["trial"][each] for each in ("new", "fixed", "rule_changed", "waived")] == [1] * 4
    assert (trial["run"], trial["trial"]["from"]) == (None, workspace().run("data").id)
    assert len(rows(Path("found.csv").read_bytes())) == 2

    in_process(*changed)
    real = json.loads(capsys.readouterr().out)
    assert real.keys() - {"run", "started", "seconds"} == {
        k for k in real if trial[k] == real[k]
    } - {
        "started",
        "seconds",
    }
    assert Diff.between(workspace(), "data", None, None).counts.items() <= trial["trial"].items()


def test_a_trial_says_what_would_change_in_words(capsys):
    books(a=(None, "dut"), b=("B", "dut"))
    in_process(*CHECK)
    write("house.csv", "shapeID,propertyID,obligation\nBook,sdo:name,off")
    capsys.readouterr()
    assert in_process(*CHECK, "--house-rules=house.csv", "--trial") == 0
    told = capsys.readouterr()
    lines = [" ".join(each.split()) for each in told.out.splitlines()]
    assert {"Rule changed 1", "Book 50% (1 of 2) 100% (2 of 2)", "Book: title 1 0"} <= set(lines)
    assert "nothing was stored" in told.err


def test_a_first_trial_makes_no_workspace_and_says_that_it_compares_with_nothing(capsys):
    books(a=("A", "dut"))
    assert in_process(*CHECK, "--trial") == 0
    assert "no complete run to compare with" in capsys.readouterr().out
    assert not Path(".keur").exists()


def test_a_dataset_from_the_settings_is_tried_with_its_thresholds(capsys):
    books(a=(None, "dut"))
    settings = '[datasets.books]\nsource = "data.ttl"\nprofile = "books.csv"\n'
    settings += 'thresholds = [{ element = "title", max_violations = 0 }]\n'
    write("keur.toml", settings)
    assert in_process("run") == 1
    before = stored_files()
    write("keur.toml", settings + 'house_rules = "house.csv"')
    write("house.csv", "shapeID,propertyID,obligation,propertyLabel\nBook,title,O,Titel")
    assert in_process("run", "--trial") == 0
    write("house.csv", "shapeID,propertyID,obligation\nBook,title,off")
    assert in_process("run", "--trial") == 2
    assert "because of the house rule in house.csv, row 2" in capsys.readouterr().err
    assert stored_files() == before
