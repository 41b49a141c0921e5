"""A table's rule that did not run allows no exit status 0, however the run is looked at."""

import json
from pathlib import Path

import pytest

import keur
from tests.support import exported, in_process, run, turtle, workspace, write

HEADER = "shapeID,target,propertyID,mandatory,scheme,valueConstraint,valueConstraintType,"
HEADER += "valueShape,unique,appliesIf\nBook,sdo:Book,sdo:name,TRUE,,,,,,\n"
# By name: the rows that keur cannot run, and a word by which it must name them.
ROWS = {
    "scheme": (",,sdo:genre,,Harbour genres,,,,,", "Harbour genres"),
    "constraint type": (",,sdo:genre,,,3,maxWords,,,", "maxWords"),
    "shape": (",,sdo:author,,,,,Writer,,", "Writer"),
    "no property": (",,,TRUE,,a|b,picklist,,,", "p.csv, row 3"),
    "no values": (",,sdo:genre,,,,picklist,,,", "row 3 (picklist)"),
    "nested unique": (
        ",,sdo:author,,,,,Person; Org,,\nPerson,,sdo:email,,,,,,TRUE,sdo:name\nOrg,,sdo:url,,,,,,,",
        "row 4 (Person)",
    ),
}
SOUND, FAULTY = ':a a sdo:Book ; sdo:name "A" .', ":a a sdo:Book ."


@pytest.mark.parametrize("name", ROWS)
def test_without_violations_there_is_no_verdict(name):
    rows, word = ROWS[name]
    checked = keur.check(turtle(SOUND), write("p.csv", HEADER + rows))
    assert (checked.status, checked.conforms) == ("incomplete", False)
    assert word in checked.problems[0]
    assert in_process("profile", "lint", "p.csv") == 1


@pytest.mark.parametrize("name", ROWS)
def test_violations_are_a_verdict_with_the_rule_beside_it(name):
    rows, word = ROWS[name]
    checked = run(turtle(FAULTY), write("p.csv", HEADER + rows))
    assert (checked.status, checked.exit_status, checked.problems) == ("complete", 1, ())
    assert word in json.loads(exported(checked, "json"))["coverage"]["unchecked_rules"][0]
    for form in ("html", "markdown", "junit", "shacl", "dqv"):
        assert word in exported(checked, form).decode().replace("\n# ", " ")


def test_waiving_the_last_violation_leaves_no_verdict():
    run(turtle(FAULTY), write("p.csv", HEADER + ROWS["scheme"][0]))
    assert in_process("waive", "add", "--check=missing", "--reason=Known") == 0
    waived = workspace().run("test")
    assert (waived.status, waived.exit_status, len(waived.problems)) == ("incomplete", 2, 1)


@pytest.mark.parametrize(("most", "status"), [(0, 1), (5, 2)])
def test_a_threshold_can_be_missed_but_not_met(most, status):
    turtle(FAULTY)
    write("p.csv", HEADER + ROWS["scheme"][0])
    dataset = '[datasets.a]\nsource = "data.ttl"\nprofile = "p.csv"\n'
    write("keur.toml", f"{dataset}[[datasets.a.thresholds]]\nmax_violations = {most}")
    assert in_process("run") == status


@pytest.mark.parametrize("joint", [" and ", " AND ", " && ", ", "])
def test_two_conditions_that_must_both_hold_are_refused(joint):
    profile = write("p.csv", f'{HEADER},,sdo:isbn,TRUE,,,,,,"sdo:name = A{joint}sdo:genre = B"')
    with pytest.raises(keur.KeurError, match=r"row 3: .* must both hold"):
        keur.check(turtle(SOUND), profile)


def test_a_value_with_and_in_it_is_one_value():
    profile = write("p.csv", f"{HEADER},,sdo:isbn,TRUE,,,,,,sdo:name = War and Peace: a novel")
    assert run(turtle(':a a sdo:Book ; sdo:name "War and Peace: a novel" .'), profile).count() == 1


@pytest.mark.parametrize(
    ("column", "cell", "status"),
    [
        ("uniqe", "TRUE", 2),
        ("mandatroy", "TRUE", 2),
        ("mandatroy", "", 0),
        ("minCuont", "1", 2),
        ("pattern", "^B", 2),
        ("Data type", "xsd:date", 2),
        ("Cardinality", "2..n", 2),
        ("mandatory,mandatory", "FALSE,TRUE", 2),
        ("mandatory,mandatory", "TRUE,true", 0),
        ("groupObligation", "M", 2),
        ("MARC", "245", 0),
    ],
)
def test_a_column_that_was_meant_as_a_rule(column, cell, status):
    profile = write(
        "p.csv", f"shapeID,target,propertyID,{column}\nBook,sdo:Book,sdo:name,{cell}\n,,,"
    )
    assert run(turtle(SOUND), profile).exit_status == status
    in_process("profile", "convert", profile, "--output=converted.xlsx")
    assert run(turtle(SOUND), "converted.xlsx").exit_status == status


def test_a_column_without_a_heading_is_named():
    profile = write("p.csv", "shapeID,target,,propertyID,,\nBook,sdo:Book,,sdo:name,TRUE,")
    (note,) = keur.check(turtle(SOUND), profile).notes
    assert "Column 5 has no heading" in note


@pytest.mark.parametrize("name", ROWS)
def test_converting_or_exporting_the_table_does_not_hide_the_rule(name):
    write("p.csv", HEADER + ROWS[name][0])
    in_process("profile", "convert", "p.csv", "--output=converted.csv")
    assert run(turtle(SOUND), "converted.csv").exit_status == 2
    in_process("profile", "export", "p.csv", "--output=shapes.ttl")
    assert "p.csv, row" in Path("shapes.ttl").read_text(encoding="utf-8")
