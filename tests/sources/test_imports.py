"""`owl:imports`: from files at hand, from the web, and from an earlier copy."""

from pathlib import Path

import pytest

import keur
from keur.errors import KeurError
from tests.servers.site import Site
from tests.support import EX, command, in_process, turtle, write

SHAPE = ":S sh:targetClass :Document ; sh:property [ sh:path :title ; sh:minCount 1 ] ."


@pytest.fixture
def site():
    with Site() as site:
        site.pages["/one"] = turtle(
            f"<{site.base}/one> owl:imports <{site.base}/two> . {SHAPE}"
        ).read_text()
        site.pages["/two"] = turtle(
            f"<{site.base}/two> owl:imports <{site.base}/one> . :Map rdfs:subClassOf :Document ."
        ).read_text()
        turtle(
            f":main owl:imports <{site.base}/one> . :T sh:targetNode :m ; sh:nodeKind sh:IRI .",
            "shapes.ttl",
        )
        turtle(":m a :Map .")
        yield site


def test_without_the_option_nothing_is_fetched_and_one_line_names_it(site):
    (note,) = keur.check("data.ttl", "shapes.ttl").notes
    assert "1 import was not followed" in note and "--imports" in note
    assert site.requests == []


def test_imports_are_followed_through_a_cycle_and_kept_for_a_bad_day(site):
    assert command("check", "data.ttl", "--profile=shapes.ttl", "--imports").returncode == 1
    assert site.paths == ["/one", "/two"]
    site.pages = {"/one": (200, "<!doctype html><html>Down</html>", {})}
    again = keur.check("data.ttl", "shapes.ttl", imports=True)
    assert list(again.findings.record) == [EX + "m"]
    assert "its copy of" in again.notes[0]


def test_the_profile_commands_follow_imports_too(site):
    assert in_process("profile", "queries", "shapes.ttl", "--imports") == 0
    assert "Document-title-missing.rq" in [each.name for each in Path("keur-queries").iterdir()]
    for name in ("lint", "convert", "export"):
        assert in_process("profile", name, "rdanl", "--imports") == 0


def test_an_import_that_fails_with_no_copy_gives_no_verdict(site):
    del site.pages["/two"]
    with pytest.raises(KeurError, match=r"import .*/two failed"):
        keur.check("data.ttl", "shapes.ttl", imports=True)


def test_settings_follow_imports_only_to_allowed_hosts(site):
    settings = '[datasets.a]\nsource = "data.ttl"\nprofile = "shapes.ttl"\nimports = true\n'
    write("keur.toml", settings + '[dashboard]\nsource_hosts = ["data.example.org"]\n')
    assert ("source_hosts" in command("run").stderr, site.requests) == (True, [])
    write("keur.toml", settings)
    assert command("run").returncode == 1


def test_an_import_never_opens_a_local_file():
    turtle(f":main owl:imports <{turtle(SHAPE, 'other.ttl').as_uri()}> .", "shapes.ttl")
    with pytest.raises(KeurError, match="no http or https address"):
        keur.check(turtle(":m a :Document ."), "shapes.ttl", imports=True)
