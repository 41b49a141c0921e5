"""A quick look gives its records the findings that a full check gives them, and claims no more."""

import json
import re
from collections import Counter
from datetime import UTC, datetime
from pathlib import Path
from random import Random
from xml.etree import ElementTree

import pytest

import keur
from keur.catalogue.survey import ANY_CATALOGUE
from keur.engine import sampling
from keur.engine.launch import execute_when_free
from keur.evaluation.session import Session
from keur.evaluation.shortcuts.planner import Planner
from keur.exports import FORMATS, summary
from keur.monitor.config import read_config
from keur.monitor.standing import standings
from keur.rdf import TYPE, iri
from keur.runs.margins import estimate
from keur.runs.options import job_from
from keur.runs.wording import Wording
from keur.sample.catalogue import Sample
from keur.sparql.targets import InstancesOf
from keur.stores.embedded import EmbeddedStore
from tests.engine.cases import NAMES, Case
from tests.profiles.shacl import test_random_shapes as at_random
from tests.servers.fake import FakeEndpoint
from tests.support import (
    EX,
    books,
    exported,
    found,
    in_process,
    only_to_compare,
    run,
    turtle,
    workspace,
    write,
)
from tests.ways import both_engines, on_engine

BLANK_TITLES = """:T sh:targetClass :Title ; sh:property [ sh:path :main ; sh:minCount 1 ] ,
  [ sh:path ( :script :code ) ; sh:in ( "Latn" ) ] ."""
MISSPELT_VOLUME = "https://rdaregistry.info/termList/RDACarrierType/1049"
OWN_QUERY = """:S sh:targetClass :Book ; sh:sparql [ sh:select '''SELECT $this WHERE {
  $this <http://example.org/by>/<http://example.org/died> ?year FILTER(?year < 1900) }''' ] ."""


def quick_look(source, profile="rdanl", size=1000, **options):
    job = job_from("test", [str(source)], {"profile": [str(profile)], **options})
    return execute_when_free(job, workspace(), sample=size)


def sampled(look):
    """Each entity with each of the records that were chosen for it."""
    ways = look.queries.entities.items()
    return {(name, n.text) for name, own in ways for each in own.targets for n in each.nodes}


def assert_agrees(look, full):
    """A blank record has no name to be chosen by, so those count only where all were chosen."""
    assert (look.status, look.problems) == ("sample", ())
    assert [e.population for e in look.manifest.entities] == [
        e.records for e in full.manifest.entities
    ]
    whole = {e.name for e in look.manifest.entities if e.population == e.records}
    unchecked, chosen = {each.id for each in look.rules if each.cause}, sampled(look)

    def findings(checked):
        return Counter(
            (rule.id, name, e.record_label, e.owner, e.element, e.severity, e.value, e.detail)
            for e in checked.findings()
            for rule in [checked.rules[e.rule]]
            # Blank records that nothing tells apart are numbered in any order.
            for name in [re.sub(r"^(_:\w+)-\d+$", r"\1", e.record)]
            if rule.id not in unchecked and (e.entity in whole or (e.entity, e.record) in chosen)
        )

    assert findings(look) == findings(full)
    for own, other in zip(look.manifest.entities, full.manifest.entities, strict=True):
        assert own.name not in whole or own.present == other.present


@pytest.fixture(autouse=True)
def without_the_queries_of_rules():
    with only_to_compare():
        yield


@pytest.mark.parametrize("name", NAMES)
def test_on_the_cases(name):
    case, size = Case(name), [3, 1000][NAMES.index(name) % 2]
    with on_engine(both_engines()[0]):
        assert_agrees(quick_look(case.file, case.profile, size), run(case.file, case.profile))


@pytest.mark.parametrize("seed", range(8))
def test_on_random_shapes(seed):
    random = Random(seed)
    data = turtle(at_random.data(random).replace("_:x", ["_:x", ":x"][seed % 2]))
    shapes = turtle(at_random.shapes(random), "shapes.ttl")
    with on_engine(both_engines()[0]):
        assert_agrees(quick_look(data, shapes, [1000, 1][seed % 2]), run(data, shapes))


def test_a_server_gives_the_same_sample_and_is_never_scanned(server, monkeypatch):
    monkeypatch.setattr(sampling, "MOST_SEARCHED", 500)
    Sample(120).write(data := Path("sample.ttl"))
    server.hold(data)
    with FakeEndpoint(upstream=server.url) as proxy:
        look = quick_look(proxy.url, size=20)
    assert_agrees(look, run(data))
    assert sampled(look) == sampled(quick_look(data, size=20)) and len(sampled(look)) == 80
    scans = [
        each.query
        for each in proxy.requests
        if re.search(r"\?\w+ \?property \?\w+", each.query)
        and not re.search(r"VALUES \?record|LIMIT (1|501|10000)\b", each.query)
    ]
    assert scans == []
    assert [each.key for each in look.manifest.gaps] == ["sample.no_untyped"]


def titles(count):
    lines = (
        f":b{n} :title [ a :Title ; {':main 1 ;' * (n % 2)} :script [ :code 'x{n}' ] ] ."
        for n in range(count)
    )
    return turtle("\n".join(lines)), turtle(BLANK_TITLES, "shapes.ttl")


def assert_titles_are_judged_right(look):
    by_owner = Counter(each.owner for each in look.findings())
    assert len(by_owner) == 10 and look.manifest.entities[0].population == 100
    assert by_owner == {each: 2 - int(each.removeprefix(EX + "b")) % 2 for each in by_owner}


def test_the_same_blank_records_of_a_file_are_chosen_each_time():
    data, shapes = titles(100)
    looks = []
    for engine in both_engines():
        with on_engine(engine):
            looks.append(quick_look(data, shapes, 10))
    assert exported(looks[0]) == exported(looks[1])
    assert_titles_are_judged_right(looks[0])


def test_blank_records_on_a_server(server):
    data, shapes = titles(100)
    server.hold(data)
    assert_titles_are_judged_right(quick_look(server.url, shapes, 10))


def test_a_blank_record_without_statements_keeps_its_name_and_owner():
    data = turtle(":a a :Book ; :title [ :script [] ] . :b :note [ :code 1 ] .")
    script = ":S sh:targetObjectsOf :script ; sh:property [ sh:path :code ; sh:minCount 1 ] ."
    shapes = turtle(script, "shapes.ttl")
    assert_agrees(look := quick_look(data, shapes), run(data, shapes))
    assert [each.owner for each in look.findings()] == [EX + "a"]


def test_an_authors_query_sees_all_of_the_source(fuseki):
    data = turtle(":a a :Book ; :by :x . :b a :Book ; :by :y . :x :died 1850 . :y :died 1950 .")
    fuseki.hold(data)
    for source in (data, fuseki.url):
        look = quick_look(source, turtle(OWN_QUERY, "shapes.ttl"))
        assert {record for record, *_ in found(look)} == {":a"}


@pytest.mark.parametrize("size", [40, 1000])
def test_an_authors_query_is_also_put_to_blank_records(server, size):
    lines = (
        f":o{n} :has {book} . {book} a :Book ; :by :p{n} . :p{n} :died {1850 + n % 3 * 40} ."
        for n in range(150)
        for book in [f"_:b{n}" if n % 2 else f":b{n}"]
    )
    data, shapes = turtle("\n".join(lines)), turtle(OWN_QUERY, "shapes.ttl")
    server.hold(data)
    for source in (data, server.url):
        look = quick_look(source, shapes, size)
        assert not any(each.cause for each in look.rules)
        assert {bool(each.owner) for each in look.findings()} == {False, True}
        assert_agrees(look, run(data, shapes))


def test_a_rule_about_all_records_is_named_as_unchecked(capfd):
    data = turtle(":a a :Book ; :id 1 . :b a :Book ; :id 1 .")
    profile = write("p.csv", f"shapeID,target,propertyID,unique\nBook,{EX}Book,{EX}id,TRUE\n")
    assert in_process("check", data, "--profile", profile, "--sample=5", "--json") == 2
    result = json.loads(capfd.readouterr().out)
    assert result["coverage"]["unchecked_rules"] == ["Book · id · shared with another record"]
    assert [each["outcome"] for each in result["rules"] if each["cause"]] == ["failed"]
    assert b"100%, from 2 of 2; 1 rule left out" in exported(
        next(workspace().runs(workspace().datasets()[0])), "html"
    )


def test_what_the_command_and_python_give(capfd):
    data = books(**{f"b{n}": ("A title" if n % 4 else None, "dut") for n in range(200)})
    assert in_process("check", data, "--profile=books.csv", "--sample=50", "--json") == 1
    result = json.loads(capfd.readouterr().out)
    book = result["entities"]["Book"]
    assert (result["status"], result["conforming"], result["score"]) == ("sample", None, None)
    assert (book["records"], book["sampled"], book["conforming"]) == (200, 50, None)
    assert book["estimate"]["share"] == 1 - result["findings"]["violation"] / 50
    assert book["estimate"]["low"] < 0.75 < book["estimate"]["high"]
    look = keur.check(data, "books.csv", sample=50)
    assert look.entities["estimate"].tolist() == [book["estimate"]]
    with pytest.raises(keur.KeurError, match="sample"):
        keur.check(data, "books.csv", sample=0)


def test_it_is_never_clean_in_any_format():
    look = quick_look(books(a=("A", "dut")), "books.csv")
    assert (look.status, look.exit_status) == ("sample", 2)
    for name, form in FORMATS.items():
        assert form.can_write(look) != form.needs_verdict
        assert form.needs_verdict or b"All records conform" not in exported(look, name)
    assert b"Quick look" in exported(look, "html")
    cases = ElementTree.fromstring(exported(look, "junit")).findall(".//testcase")
    assert {each[0].tag for each in cases} == {"error", "skipped"}


@pytest.mark.parametrize("words", [["try"], ["add", "--element=title", "--fill=Untitled"]])
def test_mending_needs_a_full_check(words, capfd):
    quick_look(books(a=(None, "dut")), "books.csv")
    assert in_process("fix", *words) == 2
    assert "Run a full check first" in " ".join(capfd.readouterr().err.split())


@pytest.mark.parametrize("name", ["pico", "bibframe-monograph"])
def test_on_published_shapes(reference, name):
    data, shapes = (reference / "shacl" / name / each for each in ("data", "shapes"))
    assert_agrees(quick_look(data, shapes), run(data, shapes))


def test_it_changes_nothing_about_how_a_dataset_stands():
    data = books(**{f"b{n}": (None, "dut") for n in range(40)})
    full = run(data, "books.csv")
    looks = [quick_look(data, "books.csv", 2) for _ in range(2)]
    assert not looks[0].declines
    config = read_config(write("keur.toml", ""))
    assert standings(config, workspace(), datetime.now(UTC))[0].run.id == full.id
    assert workspace().last_started("test") == full.manifest.started
    later = run(data, "books.csv")
    assert (workspace().baseline(later).id, later.declines) == (full.id, ())
    workspace().prune("test", 2)
    assert [each.id for each in workspace().runs("test")] == [later.id, looks[1].id, full.id]


def test_a_sample_that_could_not_be_checked_gives_no_estimate():
    with FakeEndpoint(books(a=("A", "dut"))) as endpoint:
        endpoint.respond = lambda r: r.send(400, b"No") if EX + "a" in r.query else r.send()
        look = quick_look(endpoint.url, "books.csv")
    words = Wording(look.profile, "en")
    assert (look.exit_status, bool(look.problems)) == (2, True)
    assert summary.conformance(look, look.manifest.entities[0], words) == "no verdict"


def test_none_of_its_fixes_is_certain():
    data = turtle(f":a a rdac:C10007 ; rdam:P30001 <{MISSPELT_VOLUME}> .")
    full, look = (
        [e for e in each.findings() if e.suggestion] for each in (run(data), quick_look(data))
    )
    assert [each.suggestion for each in full] == [each.suggestion for each in look]
    assert any(each.certain for each in full) and not any(each.certain for each in look)


def test_the_margins_hold_the_true_share_over_200_seeds():
    """The faulty records have neighbouring IRIs, as those of one bad delivery have."""
    hits = 0
    for seed in range(200):
        random, store = Random(seed), EmbeddedStore()
        size = random.randrange(120, 400)
        nodes = [iri(f"{EX}{seed}/{number:04}") for number in range(size)]
        sound = set(nodes[: round(size * random.choice([0.02, 0.5, 0.9, 0.99, random.random()]))])
        store.add((each, TYPE, iri(EX + "Book")) for each in nodes)
        sampler = sampling.Sampler(Planner(Session(ANY_CATALOGUE, store)), 40)
        chosen, population, _ = sampler.sample((InstancesOf((EX + "Book",)),))
        assert (len(chosen), population) == (40, size)
        _, low, high = estimate(len(sound.intersection(chosen)), 40, population)
        assert high - low < 0.33
        hits += low <= len(sound) / size <= high
    assert hits >= 180


def test_the_margins_are_those_of_the_textbook():
    """Newcombe (1998) gives these for 81 of 263, by the same method."""
    assert estimate(81, 263, 10**12)[1:] == pytest.approx((0.2535, 0.3682), abs=1e-4)
    assert estimate(7, 10, 10) == (0.7, 0.7, 0.7)
    assert estimate(10, 10, 11).low == 10 / 11
