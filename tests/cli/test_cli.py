"""What scripts rely on: exit statuses, standard output, and the Python interface."""

import json
import os
import pty
import re
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest
import typer

import keur
from keur.cli import app_for
from tests.support import BOOKS, KEUR, ROOT, books, command, rows, turtle, workspace, write


@pytest.mark.parametrize(("title", "status"), [("A", 0), (None, 1)])
def test_json_and_exit_status(title, status):
    done = command("check", books(a=(title, "dut")), "--profile", "books.csv", "--json")
    result = json.loads(done.stdout)
    assert (done.returncode, done.stderr, result["status"]) == (status, "", "complete")
    assert result["entities"] == {"Book": {"records": 1, "conforming": 1 - status}}


def test_warnings_alone_conform():
    done = command(
        "check",
        turtle(":a a sdo:Book ; sdo:name 'A', '' ; sdo:inLanguage 'dut' ."),
        "--profile",
        write("p.csv", BOOKS),
    )
    assert (done.returncode, "Warnings" in done.stdout) == (0, True)


def test_csv_on_standard_output_is_all_that_is_there():
    done = command(
        "check",
        books(a=("Één", "nl")),
        "--profile=books.csv",
        "--csv",
        "-",
        env={**os.environ, "LC_ALL": "C"},
    )
    assert [(row["record_label"], row["suggestion"]) for row in rows(done.stdout)] == [
        ("Één", "dut")
    ]


def test_the_summary_says_what_to_fix_first():
    done = command(
        "check",
        books(a=(None, "nl"), b=("B", "nl")),
        "--profile=books.csv",
        env={**os.environ, "PYTHONIOENCODING": "ascii"},
    )
    assert "Fix first\n  “language” is not from its term list in 2 Book records." in done.stdout
    assert "1 of 2 conform" in done.stdout
    assert "Replace “nl” by “dut” in “language”: fixes 2 records (certain)." in done.stdout


def test_a_terminal_shows_progress():
    screen, terminal = pty.openpty()
    arguments = [*KEUR, "check", books(a=("A", "dut")), "--profile=books.csv"]
    shown = b""
    with subprocess.Popen(
        arguments, stdout=subprocess.DEVNULL, stderr=terminal, env={**os.environ, "TERM": "xterm"}
    ):
        os.close(terminal)
        with suppress(OSError):
            while chunk := os.read(screen, 4096):
                shown += chunk
    os.close(screen)
    assert b"Saving the run" in shown


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("check absent.ttl", "absent.ttl does not exist"),
        ("check books.csv", "not in a format that keur reads"),
        ("check data.ttl --profile=rdanll", "cordata, isbdm, rdanl"),
        ("check data.ttl", "Classes seen: sdo:Book"),
        ("check data.ttl http://127.0.0.1:1/sparql", "either files and folders, or one endpoint"),
        ("check data.ttl --graph=main", "no IRI"),
        ("check data.ttl --csv=data.ttl", "would be overwritten"),
        ("check data.ttl --profile=books.csv --csv=data.ttl/out.csv", "cannot be written"),
        ("check data.ttl --workspace=books.csv", "cannot be written"),
        ("check data.ttl --csv=- --json", "both write to standard output"),
        ("diff --dataset=data", "There are no runs"),
        ("export --format=pdf", "Use one of: csv"),
        ("run", "keur.toml does not exist"),
        ("demo --folder=.", "holds other files"),
    ],
)
def test_bad_input_gives_status_2_and_a_remedy(arguments, words):
    before = books(a=("A", "dut")).read_bytes()
    done = command(*arguments.split())
    assert done.returncode == 2
    assert words in done.stderr
    assert Path("data.ttl").read_bytes() == before


def test_export_takes_filters_by_name():
    command("check", books(a=(None, "nl")), "--profile=books.csv")
    assert command("export", "--entity=book", "--element=title", "-o", "out.csv").returncode == 0
    assert [row["check"] for row in rows(Path("out.csv").read_bytes())] == ["missing"]


@pytest.mark.slow
def test_the_demo_has_a_history():
    assert command("demo", "--no-serve").returncode == 0
    assert "Generated sample data" in Path(".keur-demo/sample.ttl").read_text(encoding="utf-8")[:30]
    asked = ("--config=.keur-demo/keur.toml", "--json", "--dataset")
    changes = json.loads(command("diff", *asked, "generated-sample").stdout)
    assert len(json.loads(command("diff", *asked, "generated-supplier").stdout)["loss"]) == 4
    (links,) = json.loads(command("runs", *asked, "generated-sample").stdout)[0]["links"].values()
    assert min(links["sound"], links["dead"], links["moved"]) > 0
    assert min(changes["new"], changes["fixed"], changes["unchanged"]) > 0


def test_python_gives_what_the_command_gives():
    checked = keur.check(books(a=(None, "nl"), b=("B", "dut")), "books.csv")
    assert (checked.status, checked.conforms, checked.problems) == ("complete", False, [])
    assert checked.findings.to_dict("records") == rows(command("export").stdout)
    assert checked.entities.to_dict("records") == [
        {"entity": "Book", "records": 2, "conforming": 1}
    ]
    assert list(checked.completeness["present"]) == [1, 2, 0]
    assert set(checked.rules["outcome"]) == {"passed", "violated", "nothing to check"}
    assert workspace().run("data").id == checked.id
    with pytest.raises(keur.KeurError, match="does not exist"):
        keur.check(["absent.ttl"])
    assert keur.__all__ == ["KeurError", "Run", "__version__", "check"]


def test_every_command_and_option_is_documented():
    def names(group, path):
        for name, each in group.commands.items():
            yield f"{path} {name}"
            yield from (option.opts[0] for option in each.params if option.opts[0].startswith("-"))
            yield from names(each, f"{path} {name}") if hasattr(each, "commands") else ()

    page = (ROOT / "docs/commands.md").read_text(encoding="utf-8")
    assert [
        name for name in names(typer.main.get_command(app_for()), "keur") if name not in page
    ] == []


def test_help_names_no_python_type_for_a_flag():
    assert all(
        "bool" not in command(*name, "--help").stdout
        for name in (["check"], ["profile", "lint"], ["waive", "list"])
    )


def test_the_tutorial_does_what_it_says():
    """Its files are written, its commands are run, and each output is held against the page."""
    page = (ROOT / "docs/tutorial.md").read_text(encoding="utf-8")
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    outputs = 0
    for name, kind, content in re.findall(
        r"(?s)(?:`([\w.]+)`[^`]*?:\n\n)?```(\w+)\n(.*?)```", page
    ):
        if kind == "sh":
            done = subprocess.run(
                content, shell=True, capture_output=True, text=True, env=os.environ | {"PATH": path}
            )
            assert done.returncode < 2, done.stderr
        elif kind == "text":
            outputs += 1
            assert " ".join(content.split()) in " ".join(done.stdout.split())
        else:
            write(name, content)
    assert outputs == 5


def test_the_command_can_start_to_load_before_the_engine_is_imported():
    code = "import sys, keur.cli; keur.cli.app_for('check'); print(*sys.modules)"
    imported = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "keur.stores.embedded" in imported
    assert {"keur.constraints", "keur.exports", "httpx", "rdflib"}.isdisjoint(imported)
