"""Requests through the proxies that the environment names, and around them."""

import socket
import socketserver
import threading
from contextlib import contextmanager

import httpx
import pytest

from keur.errors import KeurError
from keur.monitor.channels import Alert, Webhook
from keur.stores.proxies import proxy_for
from tests.servers import free_port
from tests.servers.site import Site
from tests.support import books, found, run

MISSING = {(":a", "sdo:name", "missing")}


@pytest.fixture
def site():
    with Site({"/c.ttl": books(a=(None, "dut")).read_text()}) as site:
        yield site


@pytest.mark.parametrize(
    ("exceptions", "url", "is_direct"),
    [
        ("[::1]", "http://[::1]:81/", True),
        ("[::1]", "http://127.0.0.1/", False),
        ("::1", "http://[::1]/", True),
        ("[::1]:81", "http://[::1]:82/", False),
        ("fe80::/10, 10.0.0.0/8", "http://10.1.2.3/", True),
        ("10.0.0.0/8", "http://11.1.2.3/", False),
        ("a.test Example.org", "https://data.example.org/", True),
        ("*.example.org", "https://example.org/", True),
        ("example.org", "https://notexample.org/", False),
        ("example.org:443", "https://example.org/", True),
        ("http://example.org/", "http://example.org/", True),
        ("a.test,*", "https://example.org/", True),
        (",,[,:,.", "https://example.org/", False),
    ],
)
def test_no_proxy(monkeypatch, exceptions, url, is_direct):
    monkeypatch.setenv("ALL_PROXY", "proxy.test:3128")
    monkeypatch.setenv("NO_PROXY", exceptions)
    assert (proxy_for(httpx.URL(url)) is None) == is_direct


@pytest.mark.parametrize("proxy", ["socks5://127.0.0.1:1", "socks4://127.0.0.1:1", "http://[x"])
def test_a_host_in_no_proxy_is_reached_whatever_the_proxy_is(site, monkeypatch, proxy):
    monkeypatch.setenv("ALL_PROXY", proxy)
    monkeypatch.setenv("NO_PROXY", "[::1],127.0.0.1")
    assert found(run(f"{site.base}/c.ttl", "books.csv")) == MISSING


def test_a_proxy_that_cannot_be_used_is_named_without_its_password(site, monkeypatch):
    place = f"127.0.0.1:{free_port()}"
    monkeypatch.setattr("keur.stores.http.PAUSES", (0,))
    for scheme, words in (("socks4", "ALL_PROXY cannot be used"), ("socks5", f"proxy {place}")):
        monkeypatch.setenv("ALL_PROXY", f"{scheme}://me:s3cret@{place}")
        for url in (site.url, f"{site.base}/c.ttl"):
            with pytest.raises(KeurError, match=words) as refusal:
                run(url, "books.csv")
            assert "s3cret" not in str(refusal.value)
        with pytest.raises(KeurError, match="webhook"):
            Webhook(site.url, "").send(Alert("Subject", "Text", {}))
    assert site.requests == []


def test_an_http_proxy_is_asked_for_the_whole_address(site, monkeypatch):
    with Site({f"{site.base}/c.ttl": site.pages["/c.ttl"]}) as proxy:
        monkeypatch.setenv("http_proxy", proxy.base)
        assert found(run(f"{site.base}/c.ttl", "books.csv")) == MISSING
    assert site.requests == []


def test_a_proxy_that_wants_a_login_says_so(site, monkeypatch):
    with Site() as proxy:
        proxy.respond = lambda request: request.send(407, b"")
        monkeypatch.setenv("http_proxy", proxy.base)
        with pytest.raises(KeurError, match="The proxy wants a login"):
            run(f"{site.base}/feed", "books.csv")


@contextmanager
def socks_proxy(handle):
    class Handler(socketserver.BaseRequestHandler):
        def handle(self):
            handle(self.request)

    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield f"socks5://127.0.0.1:{server.server_address[1]}"
        server.shutdown()


def test_a_socks_proxy(site, monkeypatch):
    ports = []

    def relay(client):
        client.recv(10)
        client.sendall(b"\5\0")
        ports.append(int.from_bytes(client.recv(100)[-2:]))
        client.sendall(b"\5\0\0\1" + bytes(6))
        with socket.create_connection(("127.0.0.1", site.server_port)) as server:
            server.sendall(client.recv(10_000))
            client.sendall(server.makefile("rb").read())

    with socks_proxy(relay) as address:
        monkeypatch.setenv("ALL_PROXY", address)
        assert found(run(f"{site.base}/c.ttl", "books.csv")) == MISSING
    assert ports == [site.server_port]
    with socks_proxy(lambda client: client.recv(10) and client.sendall(b"HTTP/1.1 400")) as address:
        monkeypatch.setenv("ALL_PROXY", address)
        with pytest.raises(KeurError, match="by way of the proxy"):
            run(f"{site.base}/c.ttl", "books.csv")
