"""Real servers: their caps, their graphs and their passwords."""

from contextlib import closing
from pathlib import Path

import pytest

from keur.engine.lookups import Lookups, Record
from keur.errors import KeurError
from tests.engine.cases import Case
from tests.servers.fake import FakeEndpoint
from tests.servers.fuseki import Fuseki
from tests.support import EX, books, command, exported, found, run, turtle, write

SECRET = "s3cret-Pa55"


def assert_is_nowhere(secret, done):
    stored = b"".join(file.read_bytes() for file in Path(".keur").rglob("*") if file.is_file())
    assert secret not in done.stdout + done.stderr
    assert secret.encode() not in stored


@pytest.mark.slow
def test_more_findings_than_virtuosos_cap_give_the_same_csv(server):
    data = books(**{f"b{number}": (f"Één {number}", None) for number in range(10_500)})
    blanks = "".join(f'[] a sdo:Book ; sdo:name "Blank {number}" .\n' for number in range(10_100))
    write(data, data.read_text(encoding="utf-8") + blanks)
    server.hold(data)
    remote = run(server.url, "books.csv")
    assert (remote.status, remote.count()) == ("complete", 20_600)
    assert exported(remote) == exported(run(data, "books.csv"))


@pytest.mark.parametrize("place", ["file", "fuseki", "virtuoso"])
def test_graph_scope(place, request):
    books()
    source = turtle(
        """:one { :a a sdo:Book ; sdo:inLanguage "dut" }
        :two { :a sdo:name "A" }
        :three { :b a sdo:Book }""",
        "data.trig",
    )
    if place != "file":
        server = request.getfixturevalue(place)
        server.hold(source)
        source = server.url
    assert {record for record, _, _ in found(run(source, "books.csv"))} == {":b"}
    assert found(run(source, "books.csv", graphs=(EX + "one",))) == {(":a", "sdo:name", "missing")}
    assert run(source, "books.csv", graphs=(EX + "one", EX + "two")).exit_status == 0
    nothing = run(source, "books.csv", graphs=(EX + "mistyped",))
    assert nothing.status == "empty"
    assert EX + "three" in nothing.manifest.problems[1].text()


def test_a_record_is_looked_up_in_its_source(server):
    server.hold(Case("warnings").file)
    checked = run(server.url)
    lookups = Lookups(checked, Path("fetched"))
    linked = [each.value.text for each in lookups.statements(EX + "good")]
    assert lookups.neighbours(linked) == [("Expression", EX + "expression", "")]
    assert lookups.lacking("Manifestation", 2) == [Record(EX + "noClass", "A")]


@pytest.mark.parametrize("scheme", ["basic", "digest"])
def test_a_password_from_the_environment(fuseki, tmp_path, monkeypatch, scheme):
    users = write("users", f"reader: {SECRET}\n")
    with closing(Fuseki(tmp_path, f"--passwd={users}", f"--auth={scheme}")) as locked:
        with pytest.raises(KeurError, match="KEUR_PASSWORD"):
            run(locked.url)
        monkeypatch.setenv("KEUR_USER", "reader")
        monkeypatch.setenv("KEUR_PASSWORD", "wrong")
        with pytest.raises(KeurError, match="refuses access"):
            run(locked.url)
        monkeypatch.setenv("KEUR_PASSWORD", SECRET)
        done = command("check", locked.url)
    assert "no records were found" in done.stdout
    assert_is_nowhere(SECRET, done)


def test_a_bearer_token_is_sent_and_never_shown(monkeypatch):
    monkeypatch.setenv("KEUR_TOKEN", SECRET)
    with FakeEndpoint(books(a=(None, "dut"), b=("B", "dut"))) as endpoint:
        endpoint.respond = lambda r: (
            r.send(500, SECRET.encode()) if "MINUS" in r.query else r.send()
        )
        done = command("check", endpoint.url, "--profile=books.csv")
    assert {each.headers["Authorization"] for each in endpoint.requests} == {f"Bearer {SECRET}"}
    assert "HTTP 500: ***" in done.stderr
    assert_is_nowhere(SECRET, done)


@pytest.mark.parametrize(
    "address", ["http://reader:{secret}@{rest}", "http://{rest}?apikey={secret}"]
)
def test_a_secret_in_the_address_is_never_shown(address):
    with FakeEndpoint(books(a=("A", "dut"))) as endpoint:
        url = address.format(secret=SECRET, rest=endpoint.url.removeprefix("http://"))
        done = command("check", url, "--profile=books.csv", "--json")
    assert done.returncode == 0
    assert_is_nowhere(SECRET, done)


@pytest.mark.parametrize("variables", [["KEUR_TOKEN"], ["KEUR_USER", "KEUR_PASSWORD"]])
def test_credentials_do_not_follow_a_redirect_to_another_server(monkeypatch, variables):
    for name in variables:
        monkeypatch.setenv(name, SECRET)
    with FakeEndpoint() as first, FakeEndpoint(books(a=("A", "dut"))) as other:
        first.respond = lambda request: request.send(307, b"", {"Location": other.url})
        assert run(first.url, "books.csv").exit_status == 0
    assert any(each.headers["Authorization"] for each in first.requests)
    assert {each.headers["Authorization"] for each in other.requests} == {None}


def test_only_queries_are_ever_sent():
    with FakeEndpoint(Case("warnings").file) as endpoint:
        assert run(endpoint.url).status == "complete"
    assert {each.body.partition(b"=")[0] for each in endpoint.requests} == {b"query"}
