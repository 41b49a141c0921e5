"""Faults that a real server cannot be made to show, from a fake one in front of a real store."""

import json
import signal
import subprocess
import threading

import pytest

from keur.errors import KeurError
from tests.servers import free_port
from tests.servers.fake import FakeEndpoint
from tests.support import KEUR, books, command, exported, found, run, wait_for, workspace

RECORDS = {f"b{number}": (None, f"x{number}") for number in range(60)}
# Were there no title at all, no query would be needed to find those that lack one.
TITLED = {"titled": ("A", "dut")}


def is_title_rule(request):
    return "MINUS" in request.query and "schema.org/name" in request.query


@pytest.fixture
def endpoint(monkeypatch):
    monkeypatch.setattr("keur.stores.http.PAUSES", (0, 0, 0))
    with FakeEndpoint(books(**RECORDS, **TITLED)) as server:
        yield server


@pytest.mark.parametrize("headers", [{}, {"X-SPARQL-MaxRows": "7"}], ids=["silent", "announced"])
def test_a_row_cap_is_paged_around(endpoint, headers):
    def capped(request):
        answer = json.loads(request.answer)
        del answer["results"]["bindings"][7:]
        request.send(body=json.dumps(answer).encode(), headers=headers)

    endpoint.respond = capped
    checked = run(endpoint.url, "books.csv")
    assert (checked.status, checked.count()) == ("complete", 120)
    assert exported(checked) == exported(run("data.ttl", "books.csv"))


def more_rows(request):
    answer = json.loads(request.answer)
    answer["results"]["bindings"] *= 2
    request.send(body=json.dumps(answer).encode())


def no_rows(request):
    empty = b'{"head":{"vars":[]},"results":{"bindings":[]}}'
    request.send(body=request.answer if "COUNT(" in request.query else empty)


FAULTS = {
    "partial by status": (lambda request: request.send(206), "partial answer"),
    "partial by header": (lambda r: r.send(headers={"X-SQL-State": "S1TAT"}), "partial answer"),
    "more than counted": (more_rows, "counted 60 rows but gave 120"),
    "silently no rows": (no_rows, "counted 60 rows but gave 0"),
    "cut short": (lambda r: r.send(body=r.answer[:-9], length=len(r.answer)), "cut off"),
    "cut without a length": (lambda r: r.send(body=r.answer[:-3]), "cut off"),
    "error after the rows": (lambda r: r.send(body=r.answer + b"\n## Query cancelled"), "cut off"),
    "login page": (
        lambda r: r.send(body=b"<form>", headers={"Content-Type": "text/html"}),
        "login",
    ),
    "server error": (lambda request: request.send(500, b"out of memory"), "out of memory"),
    "always unavailable": (lambda request: request.send(503, b""), "HTTP 503"),
    "always reset": (lambda request: request.reset(), "cannot be reached"),
    "silence": (lambda request: request.stall(), "within 1 second"),
    "a trickle": (lambda request: request.stall(trickle=True), "within 1 second"),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_fails_its_rule_and_no_other(endpoint, fault):
    respond, cause = FAULTS[fault]
    endpoint.respond = lambda request: (
        respond(request) if is_title_rule(request) else request.send()
    )
    checked = run(endpoint.url, "books.csv", timeout=1)
    (failed,) = [rule for rule in checked.rules if rule.outcome == "failed"]
    assert (failed.id, checked.status, checked.exit_status) == (
        "Book/name/missing",
        "incomplete",
        2,
    )
    assert cause in failed.cause.text()
    assert found(checked) == {
        (f":{name}", "sdo:inLanguage", "not_in_vocabulary") for name in RECORDS
    }
    (entity,) = checked.manifest.entities
    assert (checked.conforming(entity), entity.present) == (None, (1, 61, 0))
    assert sum(map(is_title_rule, endpoint.requests)) <= 5


def test_no_single_failing_query_leaves_the_run_complete_and_wrong(endpoint):
    whole = run(endpoint.url, "books.csv", dataset="whole")
    for number, query in enumerate({request.query for request in endpoint.requests}):
        endpoint.respond = lambda r, query=query: (
            r.send(500, b"no") if r.query == query else r.send()
        )
        checked = run(endpoint.url, "books.csv", dataset=str(number))
        if checked.status != "incomplete":
            assert exported(checked) == exported(whole), query
            assert checked.entity("Book").present == whole.entity("Book").present


@pytest.mark.parametrize(
    "fault",
    [
        lambda request: request.reset(),
        lambda request: request.send(502, b""),
        lambda request: request.send(503, b""),
        lambda request: request.send(429, b"", {"Retry-After": "0"}),
    ],
)
def test_a_passing_fault_is_retried(endpoint, fault):
    faults = [fault, fault]
    endpoint.respond = lambda r: faults.pop()(r) if faults and is_title_rule(r) else r.send()
    checked = run(endpoint.url, "books.csv")
    assert (faults, checked.status, checked.count()) == ([], "complete", 120)


def test_retry_after_is_waited_for(endpoint, monkeypatch):
    pauses = []
    monkeypatch.setattr("keur.stores.http.sleep", pauses.append)
    endpoint.respond = lambda r: r.send() if pauses else r.send(503, b"", {"Retry-After": "7"})
    assert run(endpoint.url, "books.csv").status == "complete"
    assert round(pauses[0]) == 7


def test_a_query_that_took_too_long_is_not_repeated(endpoint):
    endpoint.respond = lambda r: r.send(429, b"timed out") if is_title_rule(r) else r.send()
    assert run(endpoint.url, "books.csv").status == "incomplete"
    asked = [each.query for each in endpoint.requests if is_title_rule(each)]
    assert len(set(asked)) == len(asked) > 1


def test_a_login_page_everywhere_gives_no_verdict(endpoint):
    endpoint.respond = FAULTS["login page"][0]
    done = command("check", endpoint.url, "--json")
    assert (done.returncode, json.loads(done.stdout)["status"]) == (2, "incomplete")
    assert "login page" in done.stderr


def test_an_unreachable_endpoint_is_named(endpoint):
    url = f"http://127.0.0.1:{free_port()}/sparql"
    with pytest.raises(KeurError, match=f"{url}.*Check the address"):
        run(url)
    assert workspace().datasets() == []


@pytest.mark.parametrize("workers", [1, 3])
def test_the_number_of_queries_at_once_is_a_setting(endpoint, workers):
    assert (
        command("check", endpoint.url, "--profile=books.csv", f"--workers={workers}").returncode
        == 1
    )
    assert 1 <= endpoint.most_at_once <= workers


def test_ctrl_c_does_not_wait_for_a_query(endpoint):
    stalled = threading.Event()

    def respond(request):
        if is_title_rule(request):
            stalled.set()
            request.stall()
        request.send()

    endpoint.respond = respond
    arguments = [*KEUR, "check", endpoint.url, "--profile=books.csv"]
    # A shell's background job ignores Ctrl-C, and would pass that on to keur.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    with subprocess.Popen(arguments, stderr=subprocess.PIPE) as process:
        try:
            wait_for(stalled.is_set)
            process.send_signal(signal.SIGINT)
            assert (process.wait(60), process.stderr.read()) == (130, b"")
        finally:
            process.kill()
    assert workspace().datasets() == []
    assert list((workspace().path / "tmp").iterdir()) == []
