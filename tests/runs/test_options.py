"""One description of a check serves the command, Python, keur.toml, the form and the manifest."""

import inspect
import re
from dataclasses import fields, replace
from pathlib import Path

import pytest
import tomlkit

import keur
from keur.messages import catalogue
from keur.monitor.config import config_of
from keur.runs.job import Job
from keur.runs.options import OF_THE_SOURCE, OPTIONS
from keur.ui import actions, background
from tests.servers import free_port
from tests.support import EX, ROOT, books, in_process, turtle, wait_for, workspace, write

# For each option, a value that is not its default.
GIVEN = {
    "profile": ["books.csv"],
    "house_rules": "house.csv",
    "graphs": [EX + "graph"],
    "by": ["language"],
    "vocabularies": ["terms.ttl"],
    "links": [f"{EX}person/=people.ttl"],
    "record_url": "https://example.org/edit/{id}",
    "contexts": {EX + "context": "context.json"},
    "workers": 3,
    "timeout": 12.5,
    "duplicates": True,
    "imports": True,
    "shortcuts": False,
}


@pytest.fixture
def inputs():
    books()
    turtle(":graph { :a a sdo:Book }", "data.trig")
    turtle(":term a skos:Concept ; skos:prefLabel 'term' .", "terms.ttl")
    turtle(":p a sdo:Person .", "people.ttl")
    write("house.csv", "shapeID,propertyID,obligation\nBook,sdo:name,O")
    write("context.json", '{"@context": {}}')


def as_arguments(option, value):
    if option.kind == "switch":
        return [option.flag]
    if option.kind == "pairs":
        value = map("=".join, value.items())
    is_repeated = option.kind in ("texts", "pairs")
    return [f"{option.flag}={each}" for each in (value if is_repeated else [value])]


def test_every_way_to_ask_for_a_check_stores_the_same_job(inputs, monkeypatch):
    assert GIVEN.keys() == OPTIONS.keys()
    typed = [each for key, value in GIVEN.items() for each in as_arguments(OPTIONS[key], value)]
    in_process("check", "data.trig", "--dataset=books", *typed)
    keur.check("data.trig", dataset="books", **GIVEN)
    write("keur.toml", tomlkit.dumps({"datasets": {"books": {"source": "data.trig", **GIVEN}}}))
    in_process("run")
    # The dashboard checks a dataset that is not in the settings as it was checked last time.
    monkeypatch.setattr(actions, "require_editor", lambda: "")
    actions.check(config_of(Path("none.toml"), {}), workspace(), "books")
    assert wait_for(lambda: background.outcome("books")).run.status == "complete"

    jobs = [each.manifest.job for each in workspace().runs("books")]
    # Only keur.toml names the variables that hold a dataset's credentials.
    job, *others = (replace(each, source=replace(each.source, variables=None)) for each in jobs)
    assert others == [job] * 3
    for key, option in OPTIONS.items():
        assert getattr(job.source if key in OF_THE_SOURCE else job, key) != option.default
    assert all(Path(each).is_absolute() for each in job.locations)


def test_every_field_of_a_job_is_an_option():
    own = {each.name for each in fields(Job)} - {"dataset", "source"}
    assert own | set(OF_THE_SOURCE) == OPTIONS.keys()


def test_python_takes_the_options_and_nothing_else():
    others = {"source", "dataset", "workspace", "language", "sample"}
    assert inspect.signature(keur.check).parameters.keys() - others == OPTIONS.keys()


def test_the_form_has_words_for_every_option():
    in_main_part = {"profile", "graphs", "vocabularies"}
    assert {f"form.{key}" for key in OPTIONS.keys() - in_main_part} <= catalogue("en").keys()


def test_the_docs_list_every_option_with_its_key():
    text = (ROOT / "docs/commands.md").read_text(encoding="utf-8")
    listed = re.findall(r"(?m)^\| `(--[\w-]+) ?(.*?)` \| `([a-z_]+)` \|", text)
    assert {(flag, metavar.replace("\\", ""), key) for flag, metavar, key in listed} == {
        (each.flag, each.metavar, each.key) for each in OPTIONS.values()
    }


def test_a_run_that_could_not_start_keeps_no_password_from_any_address():
    address = f"http://name:s3cret@127.0.0.1:{free_port()}/"
    given = {
        "source": address,
        "profile": address,
        "vocabularies": address,
        "house_rules": address,
        "links": f"{EX}={address}",
    }
    write("keur.toml", tomlkit.dumps({"datasets": {"books": given}}))
    assert in_process("run") == 2
    files = list(workspace().run("books").folder.iterdir())
    assert [each.name for each in files if b"s3cret" in each.read_bytes()] == []


@pytest.mark.parametrize(
    ("key", "value"),
    [
        *(("timeout", each) for each in ("300", float("inf"), -1)),
        *(("workers", each) for each in ("2", 1.5)),
        *(("shortcuts", "false"), ("by", [1]), ("contexts", ["a=b"]), ("record_url", 3)),
        *(("dataset", 3), ("source", "")),
    ],
)
def test_python_refuses_a_value_of_the_wrong_kind_and_stores_nothing(key, value):
    with pytest.raises(keur.KeurError, match=f"this value for {key}"):
        keur.check(**{"source": books(a=("A", "dut")), "profile": "books.csv", key: value})
    assert workspace().datasets() == []
