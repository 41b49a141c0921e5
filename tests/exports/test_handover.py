"""A segment's files hold all of its findings, and nothing of another segment."""

import io
import json
import zipfile
from pathlib import Path

import pytest

from keur.exports import FORMATS
from keur.runs.waivers import Waiver
from tests.support import EX, HOSTILE, exported, in_process, rows, run, turtle, workspace, write

PROFILE = f"""shapeID,target,propertyID,propertyLabel,mandatory,scheme,segment
Aggregation,{EX}Aggregation,{EX}supplier,supplier,TRUE,,TRUE
Object,{EX}Object,dct:title,title,TRUE,,
,,dct:language,language,FALSE,ISO 639-2,
"""
DATA = """
    :north rdfs:label "North Museum"@en, "Noordmuseum"@nl .
    :a1 a :Aggregation ; :supplier :north ; :about :north1, :north2, :shared .
    :a2 a :Aggregation ; :supplier "South Archive" ; :about :south1, :shared, <south 2> .
    :a3 a :Aggregation ; :supplier "West Library" ; :about :west1 .
    :north1 a :Object ; dct:language "nl" . :north2 a :Object ; dct:title "N" .
    :south1 a :Object ; dct:language "southern" . :shared a :Object .
    :west1 a :Object ; dct:title "W" . :stray a :Object ."""


@pytest.fixture
def checked():
    return run(turtle(DATA), write("p.csv", PROFILE), by=["supplier"])


def written(*options, status=0):
    assert in_process("export", "-o", "out", *options) == status
    return Path("out").read_bytes()


def as_text(content):
    if not content.startswith(b"PK"):
        return content.decode()
    with zipfile.ZipFile(io.BytesIO(content)) as book:
        return " ".join(book.read(name).decode() for name in book.namelist())


def test_no_format_gives_away_another_segment_or_a_path(checked):
    for form in FORMATS:
        text = as_text(written("--format", form, "--segment", "North Museum")).lower()
        for other in ("south", "west1", "west l", "stray", str(Path.cwd()).lower()):
            assert other not in text, form
        assert "north" in text, form


def test_the_figures_are_the_segments_own(checked):
    summary = json.loads(written("--format=json", "--segment", EX + "north"))
    assert (summary["records"], summary["conforming"], summary["score"]) == (4, 2, None)
    assert summary["entities"]["Object"] == {"records": 3, "conforming": 1}
    assert summary["segment"] == {"by": EX + "supplier", "value": EX + "north"}
    assert [each["conforming"] for each in summary["plan"]] == [2, 3]
    clean = written("--format=junit", "--segment", "West Library").decode()
    assert 'failures="0"' in clean.splitlines()[1]
    workspace().waivers.add(Waiver(record=EX + "shared", reason="Not theirs"))
    report = written("--format=html", "--segment", " noordMUSEUM").decode()
    assert "1 of 4 records has a violation." in report


def test_the_files_together_hold_every_finding_and_the_csv_names_its_segments(checked):
    assert in_process("export", "--per-segment", "-o", "new/folder") == 0
    parts = {each.name: rows(each.read_bytes()) for each in Path("new/folder").iterdir()}
    assert {name: len(found) for name, found in parts.items()} == {
        "North-Museum-findings.csv": 3,
        "South-Archive-findings.csv": 4,
        "West-Library-findings.csv": 0,
        "no-value-findings.csv": 1,
    }
    whole = rows(exported(checked))
    expected = [row | {"segment": each} for row in whole for each in row["segment"].split("; ")]
    assert sorted(str(row) for each in parts.values() for row in each) == sorted(map(str, expected))
    for form in ("csv", "records"):
        shared = next(row for row in rows(exported(checked, form)) if "shared" in row["record"])
        assert list(shared.items())[-1] == ("segment", f"South Archive; {EX}north")


def test_any_name_gets_a_file_of_its_own_in_the_folder():
    names = ["../up", "a/b", "A/B", "a b", "CON", "???", "é" * 300, "日本", HOSTILE]
    names += [f"Library {n}" for n in range(120)]
    lines = (
        f":a{n} a :Aggregation ; :supplier {json.dumps(name)} ; :about :o{n} . :o{n} a :Object ."
        for n, name in enumerate(names)
    )
    run(turtle("\n".join(lines)), write("p.csv", PROFILE), by=["supplier"])
    assert in_process("export", "--per-segment", "--format=iris", "-o", "out") == 0
    files = list(Path("out").iterdir())
    assert len({each.name.casefold() for each in files}) == len(names)
    assert {each.read_text() for each in files} == {f"{EX}o{n}\n" for n in range(len(names))}


def test_a_shared_blank_record_does_not_name_anothers_record_and_skipped_files_stay_named():
    data = """:north a :Aggregation ; :supplier "N" ; :about _:both . _:both a :Object .
        :south a :Aggregation ; :supplier "S" ; :about _:both, [ a :Object ; dct:date 1 ] ."""
    write("in/notes.txt", "No data")
    run(turtle(data, "in/data.ttl").parent, write("p.csv", PROFILE), by=["supplier"])
    assert sorted(row["owner"] for row in rows(written("--segment=S"))) == ["", EX + "south"]
    report = written("--segment=S", "--format=html").decode()
    assert "north" not in report
    assert "not catalogue data: in/notes.txt" in report


def test_the_profiles_own_segments_say_which_records_they_leave_out(capfd):
    checked = run(turtle(DATA), write("p.csv", PROFILE))
    assert "segment" not in rows(exported(checked))[0]
    summary = written("--format=markdown", "--segment", "North Museum").decode()
    assert "in no segment, and so are left out: Object" in summary
    assert "All records conform, of those that were checked." in summary
    assert "in no segment: Object" in capfd.readouterr().err


def test_mistakes_are_refused_with_their_remedy(capfd):
    run(turtle(DATA), write("p.csv", PROFILE), by=["supplier", "file"])
    remedies = {
        ("--segment", "North"): "such as “North Museum”.",
        ("--segment", ""): "has no segment",
        ("--per-segment",): "Name a folder",
        ("--per-segment", "-o", "p.csv"): "Name a folder",
        ("--per-segment", "-o", "out"): "which of the run's splits",
        ("--per-segment", "--segment", "x", "-o", "out"): "either --segment or",
        ("--by", "file"): 'give --by to "keur check"',
        ("--since", "2020-01-01"): "--format html",
        ("--format=html", "--since", "yesterday"): "is no date",
        ("--format=html", "--since", "2999-01-01"): "Give an earlier date",
    }
    for options, remedy in remedies.items():
        assert in_process("export", *options) == 2
        assert remedy in capfd.readouterr().err
    assert not Path("out").exists()
    assert in_process("export", "--per-segment", "--by=file", "-o", "out") == 0
