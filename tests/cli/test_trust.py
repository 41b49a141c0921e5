"""Status 0 is only for data that was checked, and no output replaces an input."""

import os
from pathlib import Path

import pytest

from tests.support import BOOKS, EX, books, command, in_process, run, turtle, write

GOOD = ':a a sdo:Book ; sdo:name "A" ; sdo:inLanguage "dut" .'
NEEDS_NAME = "sh:property [ sh:path sdo:name ; sh:minCount 1 ]"
SOUND_SHAPE = f":S sh:targetClass sdo:Book ; {NEEDS_NAME} ."
UNCHECKED_DATA = {
    "only prefixes": ("", []),
    "a class in another case": (":a a sdo:book .", []),
    "a class written as text": (':a a "https://schema.org/Book" .', []),
    "a graph that is not there": (GOOD, ["--graph", EX + "none"]),
}
UNCHECKED_SHAPES = {
    "no target": f":S a sh:NodeShape ; {NEEDS_NAME} .",
    "a target that matches nothing": f":S sh:targetClass sdo:Film ; {NEEDS_NAME} .",
    "a script": SOUND_SHAPE + ':S sh:js [ sh:jsFunctionName "f" ] .',
    "a query as a target": SOUND_SHAPE + f':T sh:target [ sh:select "" ] ; {NEEDS_NAME} .',
    "a rule that adds statements": SOUND_SHAPE + ":S sh:rule [ a sh:TripleRule ] .",
    "a broken query": SOUND_SHAPE + ':S sh:sparql [ sh:select "SELECT $this {" ] .',
    "no shapes at all": GOOD,
    "only a deactivated shape": SOUND_SHAPE + ":S sh:deactivated true .",
    "a pattern with a typo": SOUND_SHAPE + ':S sh:property [ sh:path sdo:name ; sh:pattern "(" ] .',
}


@pytest.mark.parametrize("name", UNCHECKED_DATA)
def test_data_that_no_shape_reaches(name):
    (body, options), profile = UNCHECKED_DATA[name], write("books.csv", BOOKS)
    assert in_process("check", turtle(GOOD), "--profile", profile) == 0
    assert in_process("check", turtle(body), "--profile", profile, *options) == 2


@pytest.mark.parametrize("name", UNCHECKED_SHAPES)
def test_shapes_that_were_not_all_run(name):
    assert in_process("check", turtle(GOOD), "--profile", turtle(SOUND_SHAPE, "s.ttl")) == 0
    shapes = turtle(UNCHECKED_SHAPES[name], "s.ttl")
    assert in_process("check", turtle(GOOD), "--profile", shapes) == 2


@pytest.mark.parametrize(
    ("slip", "words"),
    [
        ("sh:property [ sh:path sdo:author ; sh:mincount 1 ]", "sh:mincount"),
    ],
)
def test_a_slip_in_the_shapes_stands_beside_the_verdict(slip, words):
    shapes = turtle(f"{SOUND_SHAPE} :S {slip} .", "s.ttl")
    done = command("check", turtle(GOOD), "--profile", shapes)
    assert (done.returncode, words in " ".join(done.stderr.split())) == (0, True)


def test_a_clean_verdict_names_what_it_leaves_out():
    done = command(
        "check",
        turtle(GOOD + ":b a sdo:Film . :c a sdo:Film ."),
        "--profile",
        write("b.csv", BOOKS),
    )
    assert (done.returncode, "Film: 2" in done.stdout) == (0, True)


@pytest.mark.parametrize(
    "lost",
    [
        ':b a "https://schema.org/Book" .',
        ":b <https://www.w3.org/1999/02/22-rdf-syntax-ns#type> sdo:Book .",
        ":b a [ rdfs:label 'Book' ] .",
        ":b sdo:isbn '1' .",
    ],
)
def test_a_clean_verdict_names_records_that_have_lost_their_class(lost):
    shapes = turtle(SOUND_SHAPE, "s.ttl")
    assert run(turtle(GOOD + ":a sdo:about :c . :c rdfs:label 'C' ."), shapes).manifest.notes == ()
    (note,) = run(turtle(GOOD + lost), shapes).manifest.notes
    assert f"{EX}b" in note.text()


def test_a_shape_is_not_used_by_being_a_target_class():
    shapes = turtle(f"{SOUND_SHAPE} sdo:Book a sh:NodeShape ; sh:closed true .", "s.ttl")
    assert "has no target" in run(turtle(GOOD), shapes).manifest.notes[0].text()


def test_rows_or_records_that_a_parser_would_drop_are_refused():
    table = write("p.csv", BOOKS + ',,sdo:isbn,"ISBN,FALSE\n,,sdo:about,subject,TRUE\n')
    assert "quotation mark" in command("check", turtle(GOOD), "--profile", table).stderr
    twice = (
        '{"@context": {"@vocab": "https://schema.org/"}, "@graph": [{"@type": "Book"}], '
        '"@graph": []}'
    )
    assert "twice" in command("check", write("d.jsonld", twice)).stderr


@pytest.mark.parametrize("victim", ["data.ttl", "tables/books.csv", "c.json", "v.ttl", "keur.toml"])
def test_no_name_for_an_input_is_taken_as_output(victim):
    books(a=(None, "nl"))
    write("tables/books.csv", BOOKS)
    write("c.json", '{"@context": {}}')
    write("keur.toml", '[datasets.a]\nsource = "data.ttl"\n')
    turtle(":x a sdo:Person .", "v.ttl")
    before = Path(victim).read_bytes()
    Path("soft").symlink_to(victim)
    Path("here").symlink_to(".")
    os.link(victim, "hard")
    check = [
        "check",
        "data.ttl",
        "--profile=tables",
        f"--context={EX}c=c.json",
        "--vocabulary=v.ttl",
    ]
    assert in_process(*check, "--csv=findings.csv") == 1
    for name in (victim, "soft", "hard", f"here/{victim}", f"tables/../{victim}"):
        assert in_process(*check, f"--csv={name}") == 2
        assert in_process("export", f"--output={name}") == 2
    assert Path(victim).read_bytes() == before


@pytest.mark.parametrize("encoding", ["ascii", "cp1252", "cp437"])
def test_a_console_that_lacks_some_characters(encoding):
    arguments = ["check", books(a=("Ω", "nl")), "--profile=books.csv", "--lang=nl"]
    settings = {"env": os.environ | {"PYTHONIOENCODING": encoding}, "errors": "replace"}
    assert command(*arguments, **settings).returncode == 1
    assert "Ω" in command(*arguments, "--csv=-", **settings).stdout
