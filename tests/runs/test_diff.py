"""What is new and what is fixed, and what must not pass for either."""

import json
import shutil
from pathlib import Path

import pytest

from keur.errors import KeurError
from keur.runs.diff import LISTED, PREVIEW, Diff
from keur.runs.waivers import Waiver
from keur.sample.catalogue import Sample
from tests.servers.fake import FakeEndpoint
from tests.support import BOOKS, EX, books, command, rows, run, turtle, workspace, write

GOOD, NO_TITLE = ("A", "dut"), (None, "dut")


def state(**records):
    return run(books(**records), "books.csv")


def changes(*runs):
    diff = Diff(*runs) if runs else Diff.between(workspace(), "test", None, None)
    assert diff.new_violations == diff.counts["new"]
    return {change: count for change, count in diff.counts.items() if count}


def test_new_fixed_unchanged_and_removed():
    state(mended=NO_TITLE, same=NO_TITLE, gone=NO_TITLE, broken=GOOD)
    state(mended=GOOD, same=NO_TITLE, broken=NO_TITLE, added=NO_TITLE)
    done = command("diff", "--dataset=test", "--json", "--csv=changes.csv")
    assert json.loads(done.stdout).items() >= {"new": 2, "fixed": 1, "unchanged": 1}.items()
    listed = {
        (row["record"].removeprefix(EX), row["change"])
        for row in rows(Path("changes.csv").read_bytes())
    }
    assert listed == {("broken", "new"), ("added", "new"), ("mended", "fixed"), ("gone", "removed")}


def test_the_first_findings_are_the_start_of_the_whole_list():
    many = {f"b{number}": (None, "nl") for number in range(PREVIEW)}
    diff = Diff(state(mended=NO_TITLE, gone=NO_TITLE), state(mended=GOOD, **many))
    first = {change: diff.first_findings(change) for change in LISTED}
    assert first == {change: list(diff.findings(change))[:PREVIEW] for change in LISTED}
    assert list(map(len, first.values())) == [PREVIEW, 1, 1, 0]
    assert diff.counts["new"] == 2 * PREVIEW


def test_another_wrong_value_is_the_same_violation():
    state(a=("A", "nl"))
    state(a=("A", "Dutch"))
    assert changes() == {"unchanged": 1}


def test_any_two_runs_compare_even_if_those_between_are_pruned():
    first = state(early=NO_TITLE, late=NO_TITLE, gone=NO_TITLE)
    middle = state(early=GOOD, late=NO_TITLE, gone=GOOD)
    last = state(early=GOOD, late=GOOD)
    shutil.rmtree(middle.folder)
    assert changes(first, last) == changes(last, first) == {"fixed": 2, "removed": 1}


@pytest.mark.parametrize(
    "edit", [("title,TRUE", "title,FALSE"), ("Book,sdo:Book,sdo:name", "Book,sdo:Book,sdo:sku")]
)
def test_a_rule_that_left_the_profile_is_no_repair(edit):
    state(a=NO_TITLE)
    run("data.ttl", write("books.csv", BOOKS.replace(*edit)))
    assert "fixed" not in changes()
    assert changes()["rule_changed"] == 1


def test_an_incomplete_or_empty_run_is_no_baseline():
    first = state(a=NO_TITLE)
    empty = run(turtle(":x a :Other ."), "books.csv")
    with FakeEndpoint(books(a=NO_TITLE, b=GOOD)) as endpoint:
        endpoint.respond = lambda r: r.send(500, b"") if "MINUS" in r.query else r.send()
        incomplete = run(endpoint.url, "books.csv")
    assert (empty.status, incomplete.status) == ("empty", "incomplete")
    done = command("diff", "--dataset=test", "--json")
    assert (done.returncode, done.stdout) == (2, "")
    for other in (empty, incomplete):
        with pytest.raises(KeurError, match="no verdict"):
            Diff(first, other)
    state(a=NO_TITLE)
    assert changes() == {"unchanged": 1}


def test_a_waiver_is_no_repair():
    state(a=NO_TITLE)
    workspace().waivers.add(Waiver(check="missing", reason="Known"))
    state(a=NO_TITLE, b=NO_TITLE)
    assert changes() == {"waived": 2}


BLANKS = [
    '[] a sdo:Book ; sdo:name "A" .',
    '[] a sdo:Book ; sdo:name "B" ; sdo:inLanguage "nl" .',
    '[] a sdo:Book ; sdo:inLanguage "dut" ; sdo:author "one" .',
    "[] a sdo:Book .",
    "[] a sdo:Book .",
]


def test_blank_records_do_not_flap(server):
    books()
    run(turtle("\n".join(BLANKS)), "books.csv")
    for _ in range(2):
        server.hold(turtle("\n".join(reversed(BLANKS))))
        run(server.url, "books.csv")
        assert changes() == {"unchanged": 7}


def test_an_edited_blank_record_keeps_its_other_violations():
    books()
    run(turtle("\n".join(BLANKS)), "books.csv")
    run(turtle("\n".join(BLANKS).replace('"nl"', '"dut"').replace("one", "two")), "books.csv")
    assert changes() == {"fixed": 1, "unchanged": 6}


def test_the_sample_gives_its_planted_faults_and_their_changes(tmp_path):
    planted = []
    for number in (1, 4):
        planted.append(Sample(200, state=number).write(tmp_path / "sample.ttl"))
        findings = run("sample.ttl").findings()
        assert {
            (f.record, f.element, f.check) for f in findings if f.severity == "violation"
        } == planted[-1]
    text = (tmp_path / "sample.ttl").read_text(encoding="utf-8")
    left = planted[0] - planted[1]
    removed = sum(f"<{record}> a " not in text for record, _, _ in left)
    assert changes() == {
        "new": len(planted[1] - planted[0]),
        "unchanged": len(planted[0] & planted[1]),
        "fixed": len(left) - removed,
        "removed": removed,
    }
