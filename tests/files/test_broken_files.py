"""A run goes on past a file that it cannot read, uses nothing of it, and gives no verdict."""

import bz2
import gzip
import json
import lzma
from pathlib import Path

import pytest

from keur.errors import KeurError
from tests.support import BOOKS, EX, exported, found, in_process, run, turtle, workspace, write

BOOK = "https://schema.org/Book"
SOUND = ':a a sdo:Book ; sdo:name "A" ; sdo:inLanguage "dut" .'
# Were its first statements used, the sound record would have two titles.
SECOND_TITLE = f'<{EX}a> <https://schema.org/name> "Again" .\n'
BROKEN = {
    "syntax.ttl": (SECOND_TITLE + "<b> oops .", 2),
    "unclosed.nt": (SECOND_TITLE + f'<{EX}b> <{EX}p "x" .\n<{EX}c> <{EX}p> "y" .', 2),
    "latin.ttl": ((SECOND_TITLE + '\n<b> <p> "\xe9" .').encode("latin-1"), 3),
    "warned.xml": ("<br /><b>Warning</b>\n<?xml version='1.0'?><rdf:RDF/>", 1),
    "cut.xml": ("<?xml version='1.0'?>\n<rdf:RD", 2),
    "lines.jsonl": (
        json.dumps({"@context": {}, "@id": EX + "a", "https://schema.org/name": "Again"}) + "\n{",
        2,
    ),
}


def delivery(*names):
    turtle(SOUND, "delivery/sound.ttl")
    for name in names:
        write(f"delivery/{name}", BROKEN[name][0])
    return "delivery", write("books.csv", BOOKS)


@pytest.mark.parametrize("is_on_disk", [False, True])
def test_nothing_of_a_broken_file_is_used_and_each_is_named_with_its_line(is_on_disk, monkeypatch):
    if is_on_disk:
        monkeypatch.setattr("keur.system.machine.free_memory", lambda: 1)
    checked = run(*delivery(*BROKEN), by=["file"])
    assert (found(checked), checked.exit_status) == (set(), 2)
    summary = json.loads(exported(checked, "json"))
    assert {Path(each["file"]).name: each["line"] for each in summary["unreadable"]} == {
        name: line for name, (_, line) in BROKEN.items()
    }
    assert (summary["conforming"], summary["score"]) == (None, None)
    assert [each["value"] for each in summary["segments"]] == ["sound.ttl"]
    for form in ("html", "markdown", "junit"):
        text = exported(checked, form).decode()
        assert "6 files could not be read" in text
        assert "syntax.ttl, line 2" in text
        assert "conform." not in text


@pytest.mark.parametrize("packer", [bz2, gzip, lzma])
def test_every_stream_of_a_packed_file_is_read_or_the_file_is_broken(packer):
    first, second = (packer.compress(f"<{EX}{each}> a <{BOOK}> .".encode()) for each in "ab")
    profile = write("books.csv", BOOKS)
    assert run(write("whole", first + second + bytes(8)), profile).manifest.records == 2
    spoilt = second[:20] + bytes([second[20] ^ 255]) + second[21:]
    for rest in (spoilt, second[:-5], b"x" + second):
        with pytest.raises(KeurError, match="cannot be unpacked"):
            run(write("damaged", first + rest), profile)


def test_sound_xml_that_is_no_data_is_only_skipped():
    write("delivery/manifest.xml", "<manifest>" + "<file>é</file>" * 9000 + "</manifest>")
    assert run(*delivery()).exit_status == 0


def test_without_a_readable_file_or_with_a_wrong_path_there_is_no_run():
    _, profile = delivery("syntax.ttl")
    with pytest.raises(KeurError, match=r"syntax\.ttl, line 2"):
        run("delivery/syntax.ttl", profile)
    assert in_process("check", "delivery/sound.ttl", "mistyped.ttl", "--profile", profile) == 2
    assert workspace().datasets() == []


def test_what_needs_all_of_the_data_refuses_a_part(capfd):
    source, profile = delivery("syntax.ttl")
    run(source, profile)
    assert in_process("fix", "try", "-o", "corrected.ttl") == 2
    assert in_process("profile", "draft", source) == 2
    assert capfd.readouterr().err.count("syntax.ttl, line 2") == 2
    assert not Path("corrected.ttl").exists()
    linking = turtle(':x a sdo:Book ; sdo:name "X" ; sdo:inLanguage "dut" ; sdo:author :b .')
    checked = run(linking, profile, dataset="links", links=[f"{EX}={source}"])
    assert (found(checked), found(checked, "warning")) == (set(), set())
    assert "syntax.ttl, line 2" in exported(checked, "json").decode()
