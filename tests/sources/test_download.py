"""Dumps and profiles at an address."""

import gzip
import os
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

from keur.errors import KeurError
from keur.monitor.locate import tidy
from tests.servers.fake import FakeEndpoint
from tests.support import books, exported, run, workspace, write


@pytest.fixture
def site():
    """Python's own file server on the current folder, with the statuses that it gave."""
    statuses = []

    class Handler(SimpleHTTPRequestHandler):
        def log_request(self, code="-", size="-"):
            statuses.append(int(code))

    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=Path.cwd())) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}", statuses
        server.shutdown()


@pytest.mark.parametrize("name", ["dump.ttl.gz", "latest"])
def test_a_dump_is_fetched_once_and_again_when_it_changes(site, name):
    url, statuses = site
    dump = write(name, gzip.compress(books(a=(None, "dut")).read_bytes()))
    os.utime(dump, (10**9, 10**9))
    expected = exported(run("data.ttl", "books.csv"))
    for status in (200, 304):
        assert exported(run(f"{url}/{name}", "books.csv")) == expected
        assert statuses[-1] == status
    write(name, gzip.compress(books(a=("A", "dut")).read_bytes()))
    assert run(f"{url}/{name}", f"{url}/books.csv").exit_status == 0


def test_an_absent_dump_is_named(site):
    with pytest.raises(KeurError, match=r"absent\.nt"):
        run(f"{site[0]}/absent.nt")


def test_a_cut_download_is_no_verdict(monkeypatch):
    monkeypatch.setattr("keur.stores.http.PAUSES", (0,))
    whole = books(a=("A", "dut"), b=(None, "dut")).read_bytes()
    with FakeEndpoint() as server:
        server.respond = lambda r: r.send(body=whole[: whole.index(b":b a")], length=len(whole))
        with pytest.raises(KeurError, match=r"dump\.ttl"):
            run(f"{server.url}/dump.ttl", "books.csv")
    assert workspace().datasets() == []


def test_credentials_follow_no_redirect_to_another_server(monkeypatch):
    monkeypatch.setenv("KEUR_TOKEN", "secret")
    with FakeEndpoint() as first, FakeEndpoint() as other:
        first.respond = lambda r: r.send(302, b"", {"Location": f"{other.url}/dump.ttl"})
        data = books(a=("A", "dut")).read_bytes()
        other.respond = lambda r: r.send(body=data)
        assert run(f"{first.url}/dump.ttl", "books.csv").exit_status == 0
    sent = [{r.headers["Authorization"] for r in each.requests} for each in (first, other)]
    assert sent == [{"Bearer secret"}, {None}]


def test_copies_and_uploads_that_nothing_uses_are_pruned(site):
    books(a=("A", "dut"))
    run(f"{site[0]}/data.ttl", "books.csv")
    place = workspace()
    used = list(place.fetched.iterdir())
    unused = [
        write(each / "0123abcd/old.ttl", "").parent for each in (place.fetched, place.uploads)
    ]
    for folder in used + unused:
        os.utime(folder, (0, 0))
    tidy(place)
    assert [each.exists() for each in used + unused] == [True, False, False]
