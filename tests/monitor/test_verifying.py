"""Testing a dataset's settings finds what its run would stumble over."""

import json
from pathlib import Path

import pytest
import tomlkit

from keur.errors import KeurError
from keur.monitor.config import read_config
from keur.monitor.verifying import verify
from tests.support import EX, books, exported, run, turtle, workspace, write

IN_A_GRAPH = ':g { :a a sdo:Book ; sdo:name "A" ; sdo:inLanguage "dut" }'


def verified(**settings):
    books(a=("A", "dut"))
    table = {"source": "data.ttl", "profile": "books.csv", **settings}
    write("keur.toml", tomlkit.dumps({"datasets": {"a": table}}))
    return verify(read_config(Path("keur.toml")).dataset("a"), workspace()).text()


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"source": "scan.pdf"}, "scan.pdf"),
        ({"source": "broken.ttl"}, "broken.ttl, line 1"),
        ({"source": ["data.ttl", "absent.ttl"]}, "absent.ttl does not exist"),
        ({"source": "nothing.ttl"}, "hold no statements"),
        ({"links": [f"{EX}=absent.ttl"]}, "absent.ttl does not exist"),
        ({"graphs": [EX + "g"]}, f"hold nothing, so check their spelling: {EX}g"),
        ({"source": "data.trig", "graphs": [EX + "g", EX + "h"]}, f"spelling: {EX}h.$"),
        ({"profile": "broken.ttl"}, "broken.ttl"),
        ({"thresholds": [{"entity": "Film", "min_conforming": 5}]}, "Use one of: Book"),
        ({"contexts": {EX: "absent.json"}}, "absent.json does not exist"),
        ({"by": ["colour"]}, "colour"),
    ],
)
def test_the_cause_is_named(settings, cause):
    write("scan.pdf", b"%PDF-1.7\n\xff\xfe")
    write("broken.ttl", "<a> <b> .")
    write("nothing.ttl", "# Nothing yet.\n")
    turtle(IN_A_GRAPH, "data.trig")
    with pytest.raises(KeurError, match=cause):
        verified(**settings)


def test_one_broken_file_among_others_is_named_and_lets_the_settings_pass():
    write("broken.ttl", "<a> <b> .")
    assert "broken.ttl, line 1" in verified(source=["data.ttl", "broken.ttl"])


def test_sound_settings_pass():
    turtle(IN_A_GRAPH, "data.trig")
    assert "can be read" in verified(source="data.trig", graphs=[EX + "g"])


def assert_names_the_empty_graph(source):
    with pytest.raises(KeurError, match=f"spelling: {EX}h.$"):
        verified(source=source, graphs=[EX + "g", EX + "h"])
    checked = run(source, "books.csv", graphs=[EX + "g", EX + "h"])
    assert json.loads(exported(checked, "json"))["coverage"]["empty_graphs"] == [EX + "h"]
    assert "All records conform, of those that were checked" in exported(checked, "html").decode()


def test_an_empty_graph_in_a_file_is_named():
    assert_names_the_empty_graph(str(turtle(IN_A_GRAPH, "data.trig")))


@pytest.mark.every_store
def test_an_empty_graph_on_a_server_is_named(server):
    server.hold(turtle(IN_A_GRAPH, "data.trig"))
    assert_names_the_empty_graph(server.url)
