"""Every value belongs to one surveyed kind, and an odd one is judged and never waved through."""

import json

import pytest

from keur.engine.surveying import new_way, take_survey
from keur.profiles.reading import load_profile
from keur.rdf import RDF
from keur.runs.selection import Selection
from keur.sources.opening import open_store
from keur.sources.source import Source
from tests.servers.fake import FakeEndpoint
from tests.support import EX, run, turtle, write

SHAPES = ":S sh:targetSubjectsOf :p ; sh:property [ sh:path :p ; {} ] ."


def xml(element):
    return write(
        "data.rdf",
        f'<rdf:RDF xmlns:rdf="{RDF}" xmlns="{EX}"><A '
        f'rdf:about="{EX}a" xml:lang="nl">{element}</A></rdf:RDF>',
    )


def json_ld(value):
    return write("data.jsonld", json.dumps({"@id": EX + "a", EX + "p": value}))


ODD = {
    "empty language": lambda: xml('<p xml:lang="">x</p>'),
    "empty language in JSON-LD": lambda: json_ld({"@value": "x", "@language": ""}),
    "malformed language": lambda: xml('<p xml:lang="nl_NL">x</p>'),
    "malformed language in Turtle": lambda: turtle(':a :p "x"@nederlandse .'),
    "direction": lambda: turtle(':a :p "x"@nl--ltr .'),
    "tagged text without a tag": lambda: turtle(':a :p "x"^^rdf:langString .'),
    "malformed datatype": lambda: turtle(':a :p "x"^^<a b> .'),
    "triple term": lambda: turtle(":a :p <<( :a :q 1 )>> ."),
    "malformed IRI": lambda: turtle(":a :p <http://example.org/a b> ."),
    "null character": lambda: turtle(':a :p "\\u0000x" .'),
}


@pytest.mark.parametrize("name", ODD)
def test_an_odd_value_is_counted_once_and_fails_what_it_does_not_meet(name, tmp_path):
    file = ODD[name]()
    for constraint in (
        "sh:nodeKind sh:BlankNode",
        'sh:in ( "y" )',
        'sh:pattern "^y"',
        'sh:languageIn ( "fr" )',
    ):
        checked = run(file, turtle(SHAPES.format(constraint), "shapes.ttl"))
        violations = checked.count(Selection(severity="violation"))
        assert (checked.status, violations) == ("complete", 1), constraint
    profile = load_profile("shapes.ttl")
    way = new_way(profile, open_store(Source((str(file),)), tmp_path, tmp_path))
    take_survey(way, profile, 1)
    assert sum(way.session.survey.properties[EX + "p"].values()) == 1


@pytest.mark.parametrize("name", ["empty language", "empty language in JSON-LD"])
def test_an_empty_language_is_no_language(name):
    shapes = turtle(SHAPES.format('sh:datatype xsd:string ; sh:hasValue "x"'), "shapes.ttl")
    assert run(ODD[name](), shapes).exit_status == 0


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("malformed language", "nl_nl"),
        ("malformed language in Turtle", "nederlandse"),
        ("triple term", "triple terms"),
    ],
)
def test_an_odd_value_is_named(name, said):
    (note,) = run(ODD[name](), turtle(SHAPES.format("sh:minCount 1"), "shapes.ttl")).manifest.notes
    assert said in note.text()


def test_a_store_that_keeps_an_empty_language_has_it_judged():
    with FakeEndpoint() as endpoint:
        endpoint.store.load(path=ODD["empty language"](), lenient=True)
        assert (
            run(endpoint.url, turtle(SHAPES.format('sh:pattern "^y"'), "shapes.ttl")).count() == 1
        )
