"""Stored runs survive kills, full disks, damage and upgrades."""

import json
import os
import resource
import shutil
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from random import Random
from unittest.mock import patch

import pytest

from keur.cli import history
from keur.errors import KeurError
from keur.exports import FORMATS
from keur.runs.diff import Diff
from keur.runs.selection import Selection
from keur.runs.stored import StoredRun
from keur.runs.workspace import Workspace
from keur.sample.catalogue import Sample
from tests.support import (
    KEUR,
    ROOT,
    books,
    command,
    exported,
    in_process,
    rows,
    run,
    turtle,
    wait_for,
    workspace,
)


def assert_all_whole(expected):
    place = workspace()
    assert {exported(each) for each in place.runs("test")} == {expected}
    assert place.skipped == {}


@pytest.mark.slow
def test_a_kill_at_any_moment_leaves_only_whole_runs():
    data = books(**{f"b{number}": (None, "nl") for number in range(3000)})
    first = run(data, "books.csv")
    expected, random, scratch = exported(first), Random(20), Path(".keur/tmp")
    killed = 0
    for _ in range(20):
        before = set(scratch.iterdir())
        arguments = [*KEUR, "check", data, "--profile=books.csv", "--dataset=test"]
        with subprocess.Popen(
            arguments, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        ) as process:
            wait_for(lambda: set(scratch.iterdir()) - before)  # noqa: B023
            time.sleep(random.uniform(0, 1.1) * first.manifest.seconds)
            process.kill()
        killed += process.returncode == -9
        assert_all_whole(expected)
    assert killed
    for folder in scratch.iterdir():
        os.utime(folder, (0, 0))
    run(data, "books.csv")
    assert list(scratch.iterdir()) == []


@pytest.mark.parametrize("room", [0, 300, 2000, 3500])
def test_a_failed_write_loses_nothing(room):
    expected = exported(run(books(**{f"b{n}": (None, "nl") for n in range(30)}), "books.csv"))
    done = command(
        *("check", "data.ttl", "--profile=books.csv", "--dataset=test"),
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)),
    )
    assert done.returncode == 2
    assert "cannot be written" in done.stderr
    assert len(list(workspace().runs("test"))) == 1
    assert_all_whole(expected)


def test_runs_are_read_while_others_are_written_and_pruned():
    expected = exported(run(books(a=(None, "nl")), "books.csv"))

    def write_and_prune():
        for _ in range(12):
            run("data.ttl", "books.csv")
            workspace().prune("test", 2)

    with ThreadPoolExecutor() as pool:
        writing, reads = pool.submit(write_and_prune), 0
        while not writing.done():
            place = workspace()
            for each in place.runs("test"):
                try:
                    assert exported(each) == expected
                    reads += 1
                except KeurError as error:
                    assert error.message.key == "run.pruned"
            assert place.skipped == {}
        writing.result()
    assert reads
    assert len(list(workspace().runs("test"))) == 2


def test_a_comparison_names_the_run_that_was_pruned():
    before, after = (run(books(a=(None, code)), "books.csv") for code in ("nl", "dut"))
    diff = Diff(before, after)
    workspace().prune("test", 1)
    for read in (
        lambda: diff.counts,
        lambda: diff.findings("new"),
    ):
        with pytest.raises(KeurError, match=f"{before.id} has just been removed"):
            list(read())


def test_a_comparison_names_the_run_that_is_damaged():
    before, after = (run(books(a=(None, "nl")), "books.csv") for _ in range(2))
    overwritten(before.folder)
    with pytest.raises(KeurError, match=f"{before.id}: it is damaged"):
        assert Diff(before, after).counts


def test_runs_that_replace_the_listed_ones_are_found():
    data = books(a=(None, "nl"))
    run(data, "books.csv")
    replacements = []

    def replacing(*arguments, **options):
        if not replacements:
            replacements.append(None)
            replacements[0] = run(data, "books.csv").id
            workspace().prune("test", 1)
        return StoredRun(*arguments, **options)

    with patch("keur.runs.workspace.StoredRun", replacing):
        assert [each.id for each in workspace().runs("test")] == replacements


def test_the_list_of_runs_leaves_out_one_that_is_pruned_meanwhile(capsys):
    for _ in range(2):
        run(books(a=(None, "nl")), "books.csv")
    kept, pruned = workspace().runs("test")
    workspace().prune("test", 1)
    with patch.object(Workspace, "runs", return_value=[kept, pruned]):
        history.runs()
    listed = capsys.readouterr().out
    assert kept.id in listed and pruned.id not in listed


def test_failures_never_push_out_the_last_complete_runs():
    complete = [run(books(a=("A", "dut")), "books.csv").id for _ in range(3)]
    empty = [run(turtle(":x a :Other ."), "books.csv").id for _ in range(3)]
    workspace().prune("test", 2)
    assert sorted(each.id for each in workspace().runs("test")) == complete[1:] + empty[1:]


def newer(folder):
    (folder / "manifest.json").write_text('{"format_version": 99}')


def overwritten(folder):
    file = folder / "findings.parquet"
    file.write_bytes(b"x" * file.stat().st_size)


@pytest.mark.parametrize(
    "damage",
    [
        newer,
        overwritten,
        lambda folder: (folder / "manifest.json").write_text('{"format_version": 1, "data'),
        lambda folder: (folder / "manifest.json").unlink(),
        lambda folder: (folder / "findings.parquet").write_bytes(b"PAR1"),
        lambda folder: (folder / "profile.json").unlink(),
    ],
)
def test_a_damaged_or_newer_run_is_named_and_skipped(damage):
    good, bad = (run(books(a=(None, "nl")), "books.csv") for _ in range(2))
    damage(bad.folder)
    done = command("runs", "--json")
    assert [each["run"] for each in json.loads(done.stdout)] == [good.id]
    assert bad.id in done.stderr
    assert ("newer keur" in done.stderr) == (damage is newer)
    assert run("data.ttl", "books.csv").status == "complete"
    workspace().prune("test", 1)
    assert bad.folder.exists()


@pytest.mark.parametrize("name", ["..", "../up", "a/b", ".hidden", "één [1]*", "it's=x"])
def test_any_name_stays_inside_the_workspace(name, monkeypatch):
    folder = Path("odd [a]* it's x=1").absolute()
    folder.mkdir()
    monkeypatch.chdir(folder)
    checked = run(books(a=(None, "dut")), "books.csv", dataset=name)
    assert checked.folder.parent.parent == folder / ".keur" / "runs"
    assert (workspace().datasets(), len(rows(exported(checked)))) == ([name], 1)


@pytest.mark.parametrize("folder", ["format-2", "format-3", "format-4", "format-5"])
def test_a_workspace_of_a_later_format_opens_whole(folder):
    """The folder was written by a release, and must never be made again."""
    stored = ROOT / "tests" / "stored" / folder
    shutil.copytree(stored, "copy")
    place = Workspace(Path("copy/workspace"))
    for name in ("table", "shapes"):
        (kept,) = place.runs(name)
        expected = rows((stored / f"{name}.csv").read_bytes())
        columns = expected[0].keys() - {"message", "element_label"}
        assert [{c: row[c] for c in columns} for row in rows(exported(kept))] == [
            {c: row[c] for c in columns} for row in expected
        ]
        summary, then = (
            json.loads(each)
            for each in (exported(kept, "json"), (stored / f"{name}.json").read_bytes())
        )
        assert all(summary[key] == then[key] != [] for key in ("entities", "plan", "segments"))
        assert all(exported(kept, form, language) for form in FORMATS for language in ("en", "nl"))
        place_given = ["--workspace=copy/workspace", f"--dataset={name}"]
        assert in_process("export", "--per-segment", "-o", name, *place_given) == 0
        handed = {row["record"] for each in Path(name).iterdir() for row in rows(each.read_bytes())}
        split = {each["entity"] for each in then["segments"]}
        assert handed == {row["record"] for row in expected if row["entity"] in split}
        command("run", name, "--config=copy/keur.toml")
        changes = Diff.between(place, name, None, None).counts
        assert {kind for kind, count in changes.items() if count} == {"unchanged", "waived"}


def test_the_job_of_an_older_run_is_put_together_again():
    shutil.copytree(ROOT / "tests/stored/format-3/workspace", "copy")
    job = Workspace(Path("copy")).run("table").manifest.job
    assert job.locations == [
        f"/srv/library/{each}" for each in ("books.ttl", "profile.csv", "books.ttl")
    ]
    assert (job.by, job.workers, job.shortcuts) == (("https://schema.org/bookFormat",), None, True)
    assert job.record_url.template == "https://catalogue.example.org/{id}"


def test_a_workspace_of_format_1_opens_whole():
    """The folder was written by the first release, and must never be made again."""
    stored = ROOT / "tests" / "stored" / "format-1"
    shutil.copytree(stored, "copy")
    place = Workspace(Path("copy/workspace"))
    later, earlier = place.runs("sample")
    columns = ("record", "record_label", "element", "check", "severity", "value", "suggestion")
    actual, expected = rows(exported(later)), rows((stored / "findings.csv").read_bytes())
    assert [[row[c] for c in columns] for row in actual] == [
        [row[c] for c in columns] for row in expected
    ]
    assert (
        Diff(earlier, later).counts.items()
        >= json.loads((stored / "diff.json").read_text()).items()
    )
    assert all(exported(later, form, language) for form in FORMATS for language in ("en", "nl"))
    (failed,) = place.runs("broken")
    assert "absent.ttl does not exist" in failed.manifest.problems[0].text()
    Sample(30, state=3).write(Path("copy/sample.ttl"))
    assert command("run", "sample", "--config=copy/keur.toml").returncode == 0
    changes = Diff.between(place, "sample", None, None).counts
    assert (changes["new"], changes["fixed"], changes["rule_changed"]) == (0, 0, 0)
    assert changes["waived"] == later.count(Selection(severity="waived")) > 0
