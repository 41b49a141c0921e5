"""A removed dataset or run is kept until someone deletes it, and nothing new inherits from it."""

import os
from pathlib import Path

import pytest

from keur.errors import KeurError
from keur.monitor import archiving, locate
from keur.monitor.config import read_config
from keur.runs.archive import Archive
from keur.runs.locking import dataset_lock
from keur.runs.waivers import Waiver
from tests.support import books, exported, in_process, run, workspace, write

SETTINGS = """# Ours.
[datasets.a]
source = "data.ttl"
profile = "books.csv"
password_env = "WORD"

[[datasets.a.thresholds]]
min_conforming = 10

[datasets.b]
source = "data.ttl"
"""


@pytest.fixture
def checked():
    books(**{f"b{n}": (None, "dut") for n in range(30)})
    write("keur.toml", SETTINGS)
    in_process("run", "a")
    workspace().waivers.add(Waiver("a", check="missing", reason="Later"))
    workspace().waivers.add(Waiver(check="too_many", reason="For all"))
    return workspace().run("a")


def settings():
    return read_config(Path("keur.toml"))


def entry_ids():
    return [each.id for each in Archive(workspace()).entries()]


def test_a_dataset_comes_back_whole(checked, capsys):
    findings, written = exported(checked), settings().written
    assert in_process("archive", "add", "--dataset=a") == 0
    assert (workspace().datasets(), list(settings().datasets)) == ([], ["b"])
    assert [each.reason for each in workspace().waivers.read()] == ["For all"]
    assert in_process("archive", "add", "--dataset=a") == 2
    (entry,) = entry_ids()
    capsys.readouterr()
    assert in_process("archive", "list") == 0 and entry in capsys.readouterr().out
    assert in_process("archive", "restore", entry) == 0
    assert (exported(workspace().run("a")), settings().written) == (findings, written)
    assert (entry_ids(), in_process("archive", "restore", entry)) == ([], 2)
    assert "# Ours." in Path("keur.toml").read_text()


def test_a_new_dataset_of_the_same_name_starts_afresh(checked):
    in_process("archive", "add", "--dataset=a")
    new = run(books(a=(None, "dut")), "books.csv", dataset="a")
    assert (new.declines, new.exit_status, len(list(workspace().runs("a")))) == ((), 1, 1)
    with pytest.raises(KeurError, match="another dataset a"):
        archiving.restore(settings(), workspace(), entry_ids()[0])


def test_deleting_for_good_leaves_nothing(checked):
    in_process("archive", "add", "--dataset=a", f"--run={checked.id}")
    in_process("archive", "add", "--dataset=a")
    dataset, one_run = entry_ids()
    assert in_process("archive", "restore", one_run) == 2
    assert in_process("archive", "delete", dataset) == 0
    assert list(Path(".keur/archive").iterdir()) == []
    assert settings().written == {"datasets": {"b": {"source": "data.ttl"}}}


def test_a_run_can_be_taken_out_of_the_history_and_put_back(checked):
    wrong = run(books(a=("A", "dut")), "books.csv", dataset="a")
    in_process("archive", "add", "--dataset=a", f"--run={wrong.id}")
    assert workspace().run("a").id == checked.id
    in_process("archive", "restore", *entry_ids())
    assert [each.id for each in workspace().runs("a")] == [wrong.id, checked.id]


def test_nothing_is_removed_during_a_check(checked):
    with (
        dataset_lock(workspace(), "a", lambda _: None, True),
        pytest.raises(KeurError, match="being checked"),
    ):
        archiving.remove_dataset(settings(), workspace(), "a")
    assert (entry_ids(), workspace().datasets()) == ([], ["a"])


def test_the_settings_of_another_workspace_are_left_alone(checked):
    in_process("check", "data.ttl", "--profile=books.csv", "--dataset=a", "--workspace=other")
    assert in_process("archive", "add", "--dataset=a", "--workspace=other") == 0
    assert Path("keur.toml").read_text() == SETTINGS


def test_an_upload_is_kept_for_as_long_as_the_archive_needs_it():
    upload = write(".keur/uploads/0123abcd/data.ttl", books(a=("A", "dut")).read_text())
    os.utime(upload.parent, (0, 0))
    run(upload, "books.csv")
    for command, is_kept in (("add", True), ("delete", False)):
        in_process("archive", command, *(entry_ids() or ["--dataset=test"]))
        locate.tidy(workspace())
        assert upload.exists() == is_kept
