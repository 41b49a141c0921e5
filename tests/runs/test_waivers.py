import json
from concurrent.futures import ProcessPoolExecutor
from datetime import timedelta
from multiprocessing import get_context
from pathlib import Path

import pytest

from keur.errors import KeurError
from keur.runs.waivers import Waiver, WaiverFile, today
from tests.support import EX, HOSTILE, books, command, found, rows, run, workspace, write


@pytest.fixture(autouse=True)
def checked(in_own_folder):
    return run(books(a=(None, "dut"), b=(None, "nl")), "books.csv")


def latest():
    return workspace().run("test")


def test_a_waived_rule_stays_visible_and_stops_counting_without_a_query():
    Path("data.ttl").unlink()
    done = command("waive", "add", "--element=title", "--reason=Titles come later")
    assert "covers 2 findings" in done.stdout
    assert [row["severity"] for row in rows(command("export").stdout)] == [
        "waived",
        "waived",
        "violation",
    ]
    (brief,) = json.loads(command("runs", "--json").stdout)
    assert brief["entities"] == {"Book": {"records": 2, "conforming": 1}}
    command("waive", "add", f"--record={EX}b", "--check=not_in_vocabulary", "--reason=Known")
    assert latest().exit_status == 0
    first = workspace().waivers.read()[0].id
    assert first in command("waive", "list").stdout
    command("waive", "remove", first)
    assert (latest().exit_status, len(found(latest()))) == (1, 2)


def test_a_waiver_holds_through_its_last_day(monkeypatch):
    last_day = today()
    workspace().waivers.add(Waiver(check="missing", reason="Until then", until=last_day))
    assert len(found(latest(), "waived")) == 2
    monkeypatch.setattr("keur.runs.waivers.today", lambda: last_day + timedelta(1))
    assert found(latest(), "waived") == set()


def test_a_waiver_keeps_to_its_dataset_and_record():
    workspace().waivers.add(Waiver("other", check="missing", reason="Elsewhere"))
    workspace().waivers.add(Waiver("test", check="missing", record=EX + "a", reason="Here"))
    assert found(latest(), "waived") == {(":a", "sdo:name", "missing")}


def test_a_file_edited_by_hand_keeps_its_comments():
    text = "# Agreed in March\r\n[[waiver]]\r\nelement = 'sdo:name'\r\nreason = 'Eén keer'\r\n"
    file = write(".keur/waivers.toml", text.encode("cp1252"))
    workspace().waivers.add(Waiver(record=HOSTILE + "\0'", reason=HOSTILE + "\n"))
    assert "# Agreed in March" in file.read_text(encoding="utf-8")
    assert [each.reason for each in workspace().waivers.read()] == ["Eén keer", HOSTILE]
    assert len(found(latest(), "waived")) == 2


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("[[waiver]\n", "not valid TOML"),
        ("[[waiver]]\nreason = 'All'\n", "cover every finding"),
        (
            "[[waiver]]\ncheck = 'missing'\nrecrod = 'x'\nreason = 'A'\n",
            r"waiver\[1\].recrod.*record",
        ),
        ("[[waiver]]\ncheck = 'missing'\nreason = 'A'\nuntil = 'soon'\n", "must be a date"),
    ],
)
def test_a_mistake_in_the_file_is_named_and_the_file_is_kept(text, problem):
    file = write(".keur/waivers.toml", text)
    with pytest.raises(KeurError, match=problem):
        workspace().waivers.add(Waiver(check="missing", reason="More"))
    assert file.read_text() == text


@pytest.mark.parametrize(
    "slip", ["--element=titel", "--entity=Work", "--check=absent", "--until=2001-01-01"]
)
def test_a_slip_on_the_command_line_adds_nothing(slip):
    assert command("waive", "add", "--record=x", slip, "--reason=Why").returncode == 2
    assert workspace().waivers.read() == []


def add_many(path, writer):
    for number in range(25):
        WaiverFile(path).add(Waiver(record=f"{writer}{number}", reason="Both at once"))


def test_two_writers_lose_none():
    path = workspace().waivers.path
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        list(pool.map(add_many, [path, path], "ab"))
    assert len(set(workspace().waivers.read())) == 50


@pytest.mark.parametrize("left_behind", ["", "waiver = []\n"])
def test_a_block_can_be_added_by_hand_after_the_last_waiver_has_gone(left_behind):
    file, waiver = workspace().waivers, Waiver(check="missing", reason="Later")
    file.add(waiver)
    file.remove(waiver.id)
    assert "waiver" not in file.path.read_text()
    file.path.write_text(f'{left_behind}[[waiver]]\ncheck = "missing"\nreason = "Later"\n')
    assert file.read() == [waiver]


def test_a_waiver_keeps_the_id_that_it_had_in_format_3():
    assert Waiver("books", element="sdo:name", reason="Later").id == "8c84c37f"
