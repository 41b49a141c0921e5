"""Stores that differ from the standard. QLever, GraphDB and Neptune are mimicked, not run."""

import threading

import pyoxigraph
import pytest

from tests.servers.fake import FakeEndpoint
from tests.servers.others import BlazegraphTriples
from tests.support import BOOKS, books, exported, found, run, turtle, write


def test_a_store_that_stops_a_query_in_silence_is_not_taken_for_clean():
    """GraphDB answers such a query as if nothing matched."""

    def respond(request):
        if "COUNT(DISTINCT ?value)" not in request.query:
            request.send()
            return
        nothing = pyoxigraph.Store().query(request.query)
        request.send(body=nothing.serialize(format=pyoxigraph.QueryResultsFormat.JSON))

    write("books.csv", BOOKS)
    with FakeEndpoint(
        turtle(':a a sdo:Book ; sdo:name "A", "B" ; sdo:inLanguage "dut" .')
    ) as endpoint:
        endpoint.respond = respond
        checked = run(endpoint.url, "books.csv")
    assert checked.status == "incomplete"
    assert "throw-QueryEvaluationException-on-timeout" in checked.manifest.problems[0].text()


def test_qlevers_numbers_are_not_accused_and_it_gets_no_same_term():
    def respond(request):
        if "sameterm" in request.query.lower():
            request.send(400, b'Built-in function "sameterm" not yet implemented')
            return
        request.send(
            body=request.answer.replace(b"#integer", b"#int").replace(b"#double", b"#decimal")
        )

    shapes = """:S sh:targetClass :A ;
        sh:property [ sh:path :n ; sh:datatype xsd:integer ; sh:in ( 1 ) ],
        [ sh:path :x ; sh:datatype xsd:double ] ."""
    table = (
        "shapeID,target,propertyID,mandatory,valueShape,ordered\n"
        "A,<urn:A>,<urn:p>,TRUE,B,LIST\nB,,<urn:q>,TRUE,,\n"
    )
    with FakeEndpoint(
        turtle(':a a :A ; :n 1 ; :x 1.5e0 . :b a :A ; :n "1" . :c a <urn:A> ; <urn:p> ( :d ) .')
    ) as endpoint:
        endpoint.respond = respond
        assert {
            record for record, _, _ in found(run(endpoint.url, turtle(shapes, "shapes.ttl")))
        } == {":b"}
        assert found(run(endpoint.url, write("table.csv", table))) == {(":d", "urn:q", "missing")}


def test_neptunes_time_limit_leads_to_batches():
    def respond(request):
        is_whole = "MINUS" in request.query and "VALUES" not in request.query
        request.send(*(500, b'{"code":"TimeLimitExceededException"}') if is_whole else ())

    with FakeEndpoint(books(a=(None, "dut"), b=("B", "dut"))) as endpoint:
        endpoint.respond = respond
        checked = run(endpoint.url, "books.csv")
    assert (checked.status, found(checked)) == ("complete", {(":a", "sdo:name", "missing")})


def test_see_other_is_followed_with_get():
    answers = []

    def respond(request):
        if request.path.startswith("/answer/"):
            request.send(200 if request.command == "GET" else 405, answers[int(request.path[8:])])
            return
        with lock:
            answers.append(request.answer)
            place = f"/answer/{len(answers) - 1}"
        request.send(303, b"", {"Location": place})

    lock = threading.Lock()
    with FakeEndpoint(books(a=(None, "dut"))) as endpoint:
        endpoint.respond = respond
        assert found(run(endpoint.url, "books.csv")) == {(":a", "sdo:name", "missing")}


def assert_repaired(server):
    server.hold(books(a=("A", "nl"), b=(None, "dut")))
    checked = run(server.url, "books.csv")
    assert found(checked) == {
        (":a", "sdo:inLanguage", "not_in_vocabulary"),
        (":b", "sdo:name", "missing"),
    }
    server.update(exported(checked, "repair").decode())
    assert found(run(server.url, "books.csv")) == {(":b", "sdo:name", "missing")}


def test_blazegraph_in_triples_mode_is_checked_and_repaired(started):
    server = started(BlazegraphTriples)
    assert_repaired(server)
    assert run(server.url).status == "empty"


def test_the_repair_file_runs_on_virtuoso(virtuoso):
    assert_repaired(virtuoso)


def test_a_store_that_keeps_a_boolean_as_written_is_believed():
    """Fuseki does so in memory, though not in TDB2."""
    shapes = ':S sh:targetClass :A ; sh:property [ sh:path :p ; sh:in ( "1"^^xsd:boolean ) ] .'
    with FakeEndpoint(turtle(":a a :A ; :p true .")) as endpoint:
        endpoint.respond = lambda r: r.send(body=r.answer.replace(b'"true"', b'"1"'))
        assert run(endpoint.url, turtle(shapes, "shapes.ttl")).exit_status == 0


@pytest.mark.parametrize(
    ("status", "words", "has_verdict"),
    [
        (400, "Parse error", True),
        (501, "", True),
        (500, "GRAPH is not supported", True),
        (500, "Disk failure", False),
        (500, "The GRAPH query timed out", False),
    ],
)
def test_a_store_that_refuses_any_graph(status, words, has_verdict):
    with FakeEndpoint(books(a=(None, "dut"))) as store:
        store.respond = lambda r: r.send(status, words.encode()) if "GRAPH" in r.query else r.send()
        checked = run(store.url, "books.csv")
    assert (checked.status == "complete") == has_verdict
    if has_verdict:
        assert found(checked) == {(":a", "sdo:name", "missing")}
        assert "refuses a query with GRAPH" in checked.manifest.notes[0].text()
