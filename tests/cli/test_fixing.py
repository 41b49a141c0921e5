"""`keur fix`."""

import json
import os
import tomllib
from pathlib import Path

import pytest

from keur.runs.priorities import Priorities
from keur.runs.waivers import Waiver
from tests.support import (
    EX,
    HOSTILE,
    books,
    expanded,
    exported,
    found,
    in_process,
    rows,
    run,
    short,
    turtle,
    workspace,
    write,
)

CATALOGUE = """
:a a rdac:C10007 ; rdam:P30011 '[1967]' ; rdam:P30001 'boek' .
:b a rdac:C10007 ; rdam:P30011 '[1968]' ; rdam:P30001 :local ; rdam:P30003 'single unit' ."""


def add(*arguments):
    return in_process("fix", "add", *arguments)


def suggestions():
    listed = rows(exported(workspace().run("test")))
    return {
        (short(e["record"]), e["value"]): short(e["suggestion"])
        for e in listed
        if "decided" in e["message"]
    }


def test_decisions_become_suggestions_and_change_no_verdict(capsys):
    before = run(turtle(CATALOGUE))
    assert add("--element=date of publication", "--accept", "--from=[1967]") == 0
    assert add("--element=rdam:P30001", "--from=boek", "--to=volume") == 0
    assert add("--element=carrierType", f"--from=<{EX}local>", "--to=online resource") == 0
    assert add("--element=modeOfIssuance", "--fill=single unit", "--entity=manifestation") == 0
    assert capsys.readouterr().out.count("It covers 1 finding") == 4
    decided = {(":a", "[1967]"): "1967", (":a", "boek"): "volume", (":a", ""): "rdami:1001"}
    decided[":b", EX + "local"] = "rdact:1018"
    assert suggestions() == decided
    now = workspace().run("test")
    assert (found(now), now.totals) == (found(before), before.totals)
    assert {short(e.element): e.repaired for e in Priorities(now).plan() if e.repaired} == {
        "rdam:P30001": 2,
        "rdam:P30003": 1,
    }
    assert {
        (short(e["record"]), e["old"], short(e["new"])) for e in rows(exported(now, "fixes"))
    } == {(*key, new) for key, new in decided.items()}

    run(turtle(CATALOGUE.replace(":a a", ":c a")))
    assert {record for record, _ in suggestions()} == {":b", ":c"}
    run("data.ttl", dataset="other")
    assert "decided" not in exported(workspace().run("other")).decode()


def test_decisions_are_listed_replaced_removed_and_archived(capsys):
    run(turtle(CATALOGUE))
    add("--element=dateOfPublication", "--accept")
    add("--element=dateOfPublication", "--from=[1967]", "--to=1966")
    add("--element=dateOfPublication", "--from=[1967]", "--to=1965")
    assert suggestions() == {(":a", "[1967]"): "1965", (":b", "[1968]"): "1968"}
    first, second = tomllib.loads(Path(".keur/fixes.toml").read_text())["fix"]
    assert (second["from"], second["text"], "when" in first, "by" in first) == (
        "[1967]",
        "1965",
        True,
        True,
    )
    capsys.readouterr()
    in_process("fix", "list")
    accepted, replaced = workspace().decisions.read()
    assert f"{replaced.id}  test     Replace “[1967]” by “1965”" in capsys.readouterr().out
    assert in_process("fix", "remove", replaced.id) == 0
    assert in_process("fix", "remove", replaced.id) == 2
    in_process("archive", "add", "--dataset=test")
    assert workspace().decisions.read() == []
    in_process("archive", "restore", next(Path(".keur/archive").iterdir()).name)
    assert workspace().decisions.read() == [accepted]


@pytest.mark.parametrize(
    ("rule", "typed", "written"),
    [
        ("sh:datatype xsd:gYear", "1967", '"1967"^^xsd:gYear'),
        ("sh:or ([ sh:datatype xsd:date ] [ sh:datatype xsd:gYear ])", "1967", '"1967"^^xsd:gYear'),
        ("sh:languageIn ('nl')", "boek", '"boek"@nl'),
        ("sh:datatype rdf:langString", '"boek"@nl', '"boek"@nl'),
        ("sh:nodeKind sh:IRI", "dct:Agent", "dct:Agent"),
        ("sh:in (:open :closed)", "Open access", ":open"),
        ("sh:in (:open :closed)", "Closed", ":closed"),
        ("sh:class :Licence", EX + "open", ":open"),
        ("sh:nodeKind sh:Literal", EX + "open", ":open"),
        ("sh:minLength 1", HOSTILE[1:], HOSTILE[1:]),
        ("sh:class :Licence", EX + "closed", None),
        ("sh:datatype xsd:gYear", "soon", None),
        ("sh:datatype xsd:gYear", '"1967"^^xsd:foo', None),
        ("sh:nodeKind sh:IRI", "some words", None),
        ("sh:datatype rdf:langString", "boek", None),
    ],
)
def test_a_new_value_gets_the_form_that_the_rule_asks_for_or_is_refused(
    rule, typed, written, capsys
):
    shapes = f":S sh:targetClass :Book ; sh:property [ sh:path :p ; sh:minCount 1 ; {rule} ] ."
    shapes = turtle(shapes + " :open rdfs:label 'open access' .", "shapes.ttl")
    run(turtle(":a a :Book . :open a :Licence ."), shapes)
    assert add("--element=p", f"--fill={typed}") == (0 if written else 2)
    if written:
        assert suggestions() == {(":a", ""): written}
        assert in_process("fix", "try", "--json") == 0
        assert json.loads("{" + capsys.readouterr().out.partition("\n{")[2])["left"] == 0
    else:
        said = capsys.readouterr().err
        assert "would break this rule" in said
        assert ("@nl" in said) == ("langString" in rule)
        assert workspace().decisions.read() == []


@pytest.mark.parametrize(
    ("arguments", "says"),
    [
        ("--element=carrierType", "Say what is to be done"),
        ("--element=carrierType --accept --fill=volume", "Say what is to be done"),
        ("--element=carrierType --to=volume", "Say what is to be done"),
        ("--element=carrierType --fill=", "is empty"),
        ("--element=carier --accept", "no element"),
        ("--element=carrierType --from=boek --to=volumme", "Is volume meant?"),
        ("--element=dateOfPublication --from=[1967] --to=soon", "would break this rule"),
        ("--element=noteOnManifestation --fill=none", "cannot be filled"),
        ('--element=dateOfPublication --from=[1967] --to="1967"^^xsd:date', "no valid xsd:date"),
        ("--element=carrierType --fill=<http://a|b>", "is no valid one"),
        ('--element=carrierType --fill="boek"^^nope:code', "is no valid one"),
    ],
)
def test_what_cannot_be_decided_is_refused(arguments, says, capsys):
    run(turtle(CATALOGUE))
    assert add(*arguments.split()) == 2
    assert says in capsys.readouterr().err


@pytest.mark.parametrize(
    ("block", "says"),
    [
        ('action = "mend"', "fix[1].action"),
        ('action = "replace"\ntext = "a"', "needs from"),
        ('action = "fill"\nlink = "no link"', "no IRI"),
    ],
)
def test_a_mistake_in_the_file_is_named(block, says, capsys):
    run(books(a=("A", "xx")), "books.csv")
    write(".keur/fixes.toml", f'[[fix]]\ndataset = "test"\nelement = "language"\n{block}')
    assert in_process("fix", "try") == 2
    assert says in capsys.readouterr().err


def test_a_waived_finding_is_not_fixed_and_a_decision_moves_no_waiver():
    run(books(a=("A", "Duth"), b=("B", "xx")), "books.csv")
    language = expanded("sdo:inLanguage")
    workspace().waivers.add(Waiver("test", element=language, suggestion="dut", reason="Known"))
    add("--element=language", "--from=Duth", "--to=eng")
    add("--element=language", "--from=xx", "--to=dut")
    now = workspace().run("test")
    assert {record for record, *_ in found(now)} == {":b"}
    assert [each["old"] for each in rows(exported(now, "fixes"))] == ["xx"]


def test_the_corrected_file_is_refused_once_the_source_has_changed(capsys):
    file = books(a=("A", "nl"))
    run(file, "books.csv")
    content, times = file.read_bytes(), file.stat()
    assert in_process("fix", "try", "-o", file) == 2
    file.touch()
    assert in_process("fix", "try", "-o", "out.ttl") == 0
    assert "Violations  1       0     0" in capsys.readouterr().out
    assert file.read_bytes() == content
    file.write_bytes(content.replace(b"'A'", b"'B'"))
    os.utime(file, ns=(times.st_atime_ns, times.st_mtime_ns))
    assert in_process("fix", "try", "-o", "later.ttl") == 2
    assert "has changed since the run" in capsys.readouterr().err
    assert not Path("later.ttl").exists()
    assert len(list(workspace().runs("test"))) == 1


def test_corrected_data_is_not_written_into_the_folder_of_its_source(capsys):
    Path("export").mkdir()
    books(a=("A", "nl")).rename("export/data.ttl")
    run("export", "books.csv")
    assert in_process("fix", "try", "-o", "export/corrected.ttl") == 2
    assert "would lie in the source" in capsys.readouterr().err
    assert not Path("export/corrected.ttl").exists()


def test_a_decision_covers_only_the_findings_that_no_other_has_taken(capsys):
    run(turtle(CATALOGUE))
    add("--element=dateOfPublication", "--from=[1967]", "--to=1966")
    add("--element=dateOfPublication", "--from=[1967]", "--to=1965")
    assert "takes the place of this one: Replace “[1967]” by “1966”" in capsys.readouterr().out
    add("--element=dateOfPublication", "--accept")
    assert "It covers 1 finding" in capsys.readouterr().out


def test_a_value_is_found_in_either_unicode_form():
    run(books(a=("A", "cre\u0301ole"), b=("B", "cr\u00e9ole")), "books.csv")
    add("--element=language", "--from=cr\u00e9ole", "--to=hat")
    assert list(suggestions().values()) == ["hat", "hat"]


@pytest.mark.parametrize("order", [1, -1])
def test_a_new_value_cannot_be_one_that_is_replaced(order, capsys):
    shapes = """:S sh:targetClass :Book ; sh:property [ sh:path :p ; sh:minLength 2 ],
        [ sh:path :p ; sh:minLength 3 ; sh:severity sh:Warning ] ."""
    run(turtle(":a a :Book ; :p 'x' . :b a :Book ; :p 'xx' ."), turtle(shapes, "shapes.ttl"))
    first, second = [("--from=y", "--to=xx"), ("--from=xx", "--to=xxx")][::order]
    assert (add("--element=p", *first), add("--element=p", *second)) == (0, 2)
    assert "both a new value and one that is replaced" in capsys.readouterr().err


def test_an_empty_text_can_be_replaced_and_no_other_value_with_it():
    shapes = ":S sh:targetClass :Book ; sh:property [ sh:path :p ; sh:in ('novel') ] ."
    run(turtle(":a a :Book ; :p '', 'x' . :b a :Book ; :p ' ' ."), turtle(shapes, "shapes.ttl"))
    assert add("--element=p", "--from=", "--to=novel") == 0
    assert suggestions() == {(":a", ""): "novel"}
    assert in_process("fix", "try", "-o", "out.ttl") == 0
    assert {each.value for each in run("out.ttl", "shapes.ttl").findings()} == {"x", " "}
