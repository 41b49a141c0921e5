"""A real store behind the limits and faults of a public endpoint."""

import json
import re
import threading
from collections import Counter
from pathlib import Path
from random import Random

import pytest
from pyoxigraph import parse

import keur
from keur.rdf import TYPE, iri, literal
from keur.sample.catalogue import Sample
from keur.sparql import queries, tree
from keur.stores.credentials import Variables
from keur.stores.endpoint import EndpointStore
from tests.servers.fake import FakeEndpoint
from tests.support import books, exported, found, in_process, run, turtle, write

ODD_RECORDS = """
<https://example.org/untyped> rdam:P30156 "No class" .
[] a rdac:C10007 ; rdam:P30156 "Blank" .
"""


@pytest.fixture(autouse=True)
def no_pauses(monkeypatch):
    monkeypatch.setattr("keur.stores.http.PAUSES", (0, 0, 0))


@pytest.fixture
def catalogue():
    file = Path("sample.ttl")
    Sample(25, faultiness=3).write(file)
    return write(file, file.read_text(encoding="utf-8") + ODD_RECORDS)


def assert_same(remote, local):
    assert [each.text() for each in remote.manifest.problems] == []
    assert exported(remote).splitlines() == exported(local).splitlines()
    assert [(e.records, e.present, e.applicable) for e in remote.manifest.entities] == [
        (e.records, e.present, e.applicable) for e in local.manifest.entities
    ]


@pytest.mark.every_store
def test_a_store_gives_the_findings_of_the_file(server, catalogue):
    server.hold(catalogue)
    assert_same(run(server.url, timeout=30), run(catalogue))


def test_only_get_and_only_xml(fuseki, catalogue):
    def respond(request):
        if request.command == "POST" or len(request.path) > 8000:
            return request.send(405, b"")
        return request.send(body=request.relayed("xml"), headers={"Content-Type": "text/xml"})

    fuseki.hold(catalogue)
    with FakeEndpoint(upstream=fuseki.url) as proxy:
        proxy.respond = respond
        assert_same(run(proxy.url), run(catalogue))
    assert [each.command for each in proxy.requests].count("POST") == 1
    assert all(each.headers["User-Agent"].startswith("keur/") for each in proxy.requests)


def test_json_under_another_name():
    with FakeEndpoint(books(a=(None, "nl"))) as endpoint:
        endpoint.respond = lambda r: r.send(headers={"Content-Type": "application/javascript"})
        assert_same(run(endpoint.url, "books.csv"), run("data.ttl", "books.csv"))


def cost(request, triples):
    """The statements that a query must look at. Naming its subjects or properties bounds that."""
    named = re.findall(r"VALUES \?(record|property) {([^}]*)}", request.query)
    bounds = [
        sum(count for term, count in triples[kind].items() if term in listed)
        for kind, listed in named
    ]
    bounds += map(int, re.findall(r"LIMIT (\d+)", request.query))
    used = (count for name, count in triples["property"].items() if name in request.query)
    is_scan = "?record ?property ?value" in request.query
    return min([sum(triples["property"].values()) if is_scan else sum(used), *bounds])


@pytest.mark.parametrize("share", [2, 30])
@pytest.mark.slow
def test_queries_that_cost_too_much_are_split(fuseki, catalogue, share):
    if share > 2:
        # No query can name a blank record, so those make one part, which this limit would stop.
        write(catalogue, catalogue.read_text(encoding="utf-8").rpartition("[] a")[0])
    triples = {"record": Counter(), "property": Counter()}
    for each in parse(path=catalogue):
        triples["record"][str(each.subject)] += 1
        triples["property"][str(each.predicate)] += 1
    limit, stopped = triples["property"].total() / share, []

    def respond(request):
        if cost(request, triples) <= limit:
            return request.send()
        stopped.append(request.query)
        return request.send(503, b"Query timed out")

    fuseki.hold(catalogue)
    with FakeEndpoint(upstream=fuseki.url) as proxy:
        proxy.respond = respond
        assert_same(run(proxy.url), run(catalogue))
    assert stopped and len(stopped) == len(set(stopped))


@pytest.mark.parametrize("refusal", [(503, b"Query timed out"), (500, b"Too many arguments")])
def test_batches_grow_to_what_the_store_can_do(refusal, monkeypatch):
    monkeypatch.setattr("keur.stores.splitting.FIRST_BATCH", 2)
    # How long a batch takes must not decide a test.
    monkeypatch.setattr("keur.stores.splitting.monotonic", lambda: 0)
    data, sizes = books(**{f"b{n}": ("A" if n % 7 else None, "dut") for n in range(600)}), []

    def respond(request):
        if "MINUS" not in request.query or "/name" not in request.query:
            return request.send()
        listed = re.search(r"VALUES \?record {([^}]*)}", request.query)
        if not listed:
            return request.send(503, b"Query timed out")
        sizes.append(listed[1].count("<"))
        return request.send(*refusal) if sizes[-1] > 100 else request.send()

    with FakeEndpoint(data) as endpoint:
        endpoint.respond = respond
        assert_same(run(endpoint.url, "books.csv"), run(data, "books.csv"))
    assert 64 in sizes and len(sizes) < 40 and sum(each > 100 for each in sizes) == 1


def test_windows_grow_again_after_a_slow_spell(monkeypatch):
    monkeypatch.setattr("keur.stores.splitting.FIRST_WINDOW", 400)
    monkeypatch.setattr("keur.stores.splitting.monotonic", lambda: 0)
    data, offsets = books(**{f"b{n}": ("A" if n % 7 else None, "dut") for n in range(600)}), []

    def respond(request):
        window = re.search(r"LIMIT (\d+)\s+OFFSET (\d+)", request.query)
        is_scan = re.search(r"{\s*\?record \?property \?value", request.query)
        if not is_scan or not re.search(r"(GROUP BY|DISTINCT) \?property", request.query):
            return request.send()
        if window:
            offsets.append(int(window[2]))
        is_too_large = window and offsets[-1] == offsets[0] and int(window[1]) > 3
        is_whole = not re.search("LIMIT 400|OFFSET|VALUES", request.query)
        return request.send(503, b"Query timed out") if is_too_large or is_whole else request.send()

    with FakeEndpoint(data) as endpoint:
        endpoint.respond = respond
        assert_same(run(endpoint.url, "books.csv"), run(data, "books.csv"))
    assert 10 < len(offsets) < 60


def test_no_windows_are_tried_if_the_first_key_is_out_of_reach():
    stopped = []

    def respond(request):
        is_survey = re.search(r"(BY|DISTINCT|SELECT) \?property", request.query)
        if not is_survey and not re.search(r"LIMIT (?!1\b|10000\b)", request.query):
            return request.send()
        stopped.append(request.query)
        return request.send(503, b"Query timed out")

    with FakeEndpoint(books(a=("A", "dut"))) as endpoint:
        endpoint.respond = respond
        assert run(endpoint.url, "books.csv").status != "complete"
    assert any("LIMIT 1" in each for each in stopped)
    assert not any("LIMIT 50000" in each for each in stopped)


def test_a_query_that_lists_its_values_is_not_split_because_a_scan_was():
    with FakeEndpoint(books(a=("A", "dut"), b=("B", "dut"))) as endpoint:
        endpoint.respond = lambda r: (
            r.send(503, b"Query timed out")
            if "/name" in r.query and "VALUES" not in r.query
            else r.send()
        )
        store = EndpointStore(endpoint.url, (), Variables(), 60)
        titled = tree.Triple(tree.RECORD, iri("https://schema.org/name"), tree.VALUE)
        typed = tree.Triple(tree.RECORD, iri(TYPE), tree.Var("class"))
        assert len(list(store.select(queries.values(titled, typed)))) == 2
        listed = tree.join(tree.Values(tree.VALUE, (literal("A"),)), titled)
        endpoint.requests.clear()
        assert len(list(store.select(queries.values(listed, typed)))) == 1
        assert not any("VALUES ?record" in each.query for each in endpoint.requests)


def fewer_rows(request):
    answer = json.loads(request.answer)
    rows = answer["results"]["bindings"]
    del rows[len(rows) // 2 :]
    request.send(body=json.dumps(answer).encode())


def lower_counts(request):
    def lower(found):
        return b'"%d"' % (int(found[1]) // 2)

    request.send(body=re.sub(rb'"(\d+)"', lower, request.answer))


FAULTS = [
    fewer_rows,
    lower_counts,
    lambda request: request.send(body=request.answer[:-20]),
    lambda request: request.send(206),
    lambda request: request.reset(),
    lambda request: request.send(429, b"", {"Retry-After": "0"}),
    lambda request: request.send(503, b"Query timed out"),
]


@pytest.mark.parametrize("seed", range(4))
def test_with_random_faults_a_run_is_exact_or_incomplete(seed):
    data = books(**{f"b{n}": ("A" if n % 3 else None, "dut" if n % 4 else "nl") for n in range(20)})
    expected, random, lock = run(data, "books.csv"), Random(seed), threading.Lock()

    def respond(request):
        with lock:
            fault = random.choice(FAULTS) if random.random() < 0.06 else None
        fault(request) if fault else request.send()

    with FakeEndpoint(data) as endpoint:
        endpoint.respond = respond
        runs = [run(endpoint.url, "books.csv", dataset=str(each)) for each in range(8)]
    for each in runs:
        if each.status != "incomplete":
            assert_same(each, expected)
    assert "complete" in {each.status for each in runs}


def test_an_interrupted_run_goes_on_from_its_finished_rules():
    def goes_down(request):
        is_late = any("MINUS" in each.query for each in endpoint.requests)
        request.reset() if is_late else request.send()

    with FakeEndpoint(books(a=("A", "nl"), b=("B", None))) as endpoint:
        write(
            "books.csv",
            "shapeID,target,propertyID,mandatory,valueConstraint\nBook,sdo:Book,sdo:name,,B\n,,sdo:inLanguage,TRUE,\n",
        )
        endpoint.respond = goes_down
        assert (
            keur.check(endpoint.url, "books.csv", dataset="test", workers=1).status == "incomplete"
        )
        endpoint.respond = lambda request: request.send()
        endpoint.requests.clear()
        resumed = run(endpoint.url, "books.csv")
    assert re.search(
        r"1 of its rules are from \d{4}-\d\d-\d\d \d\d:\d\d", resumed.manifest.notes[0].text()
    )
    assert not any('"A"' in each.query for each in endpoint.requests)
    assert_same(resumed, run("data.ttl", "books.csv"))


@pytest.mark.parametrize("is_waived", [False, True])
def test_a_resumed_run_asks_again_before_it_says_that_all_conforms(is_waived):
    def goes_down(request):
        asked = (each.query for each in endpoint.requests)
        is_late = any("Each value once" in each and "inLanguage" in each for each in asked)
        request.reset() if is_late else request.send()

    with FakeEndpoint(books(a=("B", "xxx" if is_waived else "dut"))) as endpoint:
        header = "shapeID,target,propertyID,valueConstraint\n"
        write("books.csv", header + "Book,sdo:Book,sdo:name,B\n,,sdo:inLanguage,dut\n")
        endpoint.respond = goes_down
        assert run(endpoint.url, "books.csv", workers=1).status == "incomplete"
        if is_waived:
            assert in_process("waive", "add", "--element=sdo:inLanguage", "--reason=Old") == 0
        # This edit keeps all the counts.
        endpoint.store.update('DELETE { ?s ?p "B" } INSERT { ?s ?p "X" } WHERE { ?s ?p "B" }')
        endpoint.respond = lambda request: request.send()
        resumed = run(endpoint.url, "books.csv")
    assert found(resumed) == {(":a", "sdo:name", "not_in_vocabulary")}
    assert resumed.manifest.notes == ()


def test_a_run_that_ended_is_not_resumed_after_an_edit_that_keeps_the_counts():
    with FakeEndpoint(books(a=(None, "xxx"), b=("B", "dut"))) as endpoint:
        endpoint.respond = lambda r: r.send(500, b"no") if "MINUS" in r.query else r.send()
        assert run(endpoint.url, "books.csv").status == "incomplete"
        endpoint.store.update('DELETE { ?s ?p "xxx" } INSERT { ?s ?p "eng" } WHERE { ?s ?p "xxx" }')
        endpoint.respond = lambda request: request.send()
        assert found(run(endpoint.url, "books.csv")) == {(":a", "sdo:name", "missing")}


def test_a_store_that_changes_during_the_run_is_noted():
    with FakeEndpoint(books(a=(None, "dut"), b=("B", "dut"))) as endpoint:

        def respond(request):
            if "MINUS" in request.query:
                endpoint.store.update("INSERT DATA { <urn:a> <urn:b> 1 }")
            request.send()

        endpoint.respond = respond
        notes = run(endpoint.url, "books.csv").manifest.notes
    assert "run.store_changed" in [each.key for each in notes]


def test_blank_labels_that_last_for_one_answer_only():
    books()
    data = turtle('[] a sdo:Book ; sdo:name "A" . [] a sdo:Book ; sdo:inLanguage "nl" .')

    def relabelled(request):
        answer, labels = json.loads(request.answer), {}
        for cell in (cell for row in answer["results"]["bindings"] for cell in row.values()):
            if cell["type"] == "bnode":
                cell["value"] = labels.setdefault(cell["value"], f"b{len(labels)}")
        request.send(body=json.dumps(answer).encode())

    with FakeEndpoint(data) as endpoint:
        endpoint.respond = relabelled
        assert_same(run(endpoint.url, "books.csv"), run(data, "books.csv"))
