"""Asks other people's servers politely, and never lets the data choose a local address.

A link comes from the data, and a redirect from whoever runs its server. Neither may lead keur into
the network that it runs in. So a name is resolved first, refused if it has a private address, and
then contacted at the very address that was checked.
"""

import ipaddress
import socket
import threading
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, field
from time import monotonic, sleep

import httpx
from protego import Protego

from keur.errors import KeurError, QueryError, reason
from keur.messages import Message, message
from keur.stores.http import NETWORK_ERRORS, new_client, retry_after, root_cause
from keur.stores.network import Network
from keur.stores.proxies import proxy_for
from keur.system.cache import Cache

SECONDS_BETWEEN_REQUESTS = 0.25
TIMEOUT = 15
TRIES_WHEN_LIMITED = 3
LONGEST_PAUSE = 120
FAILURES_BEFORE_GIVING_UP = 5
_LARGEST_ROBOTS_FILE = 512_000
_ROBOT = "keur"
# JSON-LD comes last, because it often needs a context from elsewhere.
_ACCEPTED = (
    "text/turtle, application/n-triples;q=0.9, application/rdf+xml;q=0.9, "
    "application/ld+json;q=0.6, */*;q=0.5"
)

Room = Callable[[httpx.Response], int]
"""Sees the status and the headers, and says how many bytes of the body to read."""


class UnansweredError(KeurError):
    """Nothing is known about a link."""


@dataclass
class _Host:
    client: httpx.Client
    address: str
    lock: threading.Lock = field(default_factory=threading.Lock)
    gap: float = field(default_factory=lambda: SECONDS_BETWEEN_REQUESTS)
    not_before: float = 0
    failures: int = 0
    last_failure: Message | None = None


class Visitor:
    """Requests for the links under one prefix. It sends no credentials and keeps no cookies."""

    def __init__(self, prefix: str, network: Network) -> None:
        self._named, self._network = httpx.URL(prefix), network
        self._known = Cache()
        self._clients: list[httpx.Client] = []

    def close(self) -> None:
        for client in self._clients:
            client.close()

    def may_visit(self, url: httpx.URL) -> bool:
        robots = self._known.cached(("robots", url.scheme, url.netloc), lambda: self._robots(url))
        if isinstance(robots, Message):
            raise UnansweredError.of([robots])
        return robots.can_fetch(str(url), _ROBOT)

    def visit(self, url: httpx.URL, room: Room) -> tuple[httpx.Response, bytes]:
        if not self.may_visit(url):
            raise UnansweredError("links.robots")
        return self._request(url, room)

    def _robots(self, url: httpx.URL) -> Protego | Message:
        """By RFC 9309, a site without the file allows all, and one that fails allows nothing."""
        place = url.join("/robots.txt")
        try:
            for _ in range(5):
                response, body = self._request(place, lambda _: _LARGEST_ROBOTS_FILE)
                if not response.has_redirect_location:
                    break
                place = place.join(response.headers["Location"])
        except UnansweredError as error:
            return error.message
        if response.status_code >= 500:
            return message("links.status", status=f"{response.status_code}, robots.txt")
        robots = Protego.parse(body.decode("utf-8-sig", "replace") if response.is_success else "")
        host = self._host(url)
        host.gap = max(host.gap, min(robots.crawl_delay(_ROBOT) or 0, LONGEST_PAUSE))
        return robots

    def _request(self, url: httpx.URL, room: Room) -> tuple[httpx.Response, bytes]:
        host = self._host(url)
        with host.lock:
            if host.last_failure and host.failures >= FAILURES_BEFORE_GIVING_UP:
                raise UnansweredError.of([host.last_failure])
            try:
                answer = self._patiently(host, url, room)
            except UnansweredError as error:
                host.failures, host.last_failure = host.failures + 1, error.message
                raise
            host.failures = 0
            return answer

    def _patiently(self, host: _Host, url: httpx.URL, room: Room) -> tuple[httpx.Response, bytes]:
        for tries in range(TRIES_WHEN_LIMITED):
            sleep(max(host.not_before - monotonic(), 0))
            host.not_before = monotonic() + host.gap
            response, body = self._send(host, url, room)
            if response.status_code == 407:
                raise QueryError("answer.proxy_login")
            pause = retry_after(response) if response.status_code in (429, 503) else None
            if response.status_code != 429 and pause is None:
                return response, body
            if (pause or 0) > LONGEST_PAUSE:
                # The host has asked to be left alone for longer than a run should wait.
                host.failures = FAILURES_BEFORE_GIVING_UP
                break
            host.not_before = monotonic() + max(
                host.gap * 4**tries if pause is None else pause, host.gap
            )
        raise UnansweredError("links.status", status=str(response.status_code))

    def _send(self, host: _Host, url: httpx.URL, room: Room) -> tuple[httpx.Response, bytes]:
        headers = {
            "Host": url.netloc.decode(),
            "User-Agent": self._network.user_agent,
            "Accept": _ACCEPTED,
        }
        direct = url.copy_with(host=host.address, userinfo=b"", fragment=None)
        request = httpx.Request(
            "GET", direct, headers=headers, extensions={"sni_hostname": url.raw_host.decode()}
        )
        try:
            with closing(host.client.send(request, stream=True)) as response:
                return response, _start_of(response, room(response))
        except httpx.TimeoutException:
            raise UnansweredError("links.timeout", seconds=TIMEOUT) from None
        except NETWORK_ERRORS as error:
            raise UnansweredError(
                "links.unreachable", cause=reason(root_cause(error))[:200]
            ) from None

    def _host(self, url: httpx.URL) -> _Host:
        def opened() -> _Host:
            address = self._checked_address(url)
            self._clients.append(client := new_client(url, TIMEOUT))
            return _Host(client, address)

        return self._known.cached((url.scheme, url.netloc), opened)

    def _checked_address(self, url: httpx.URL) -> str:
        if url.scheme not in ("http", "https") or not url.host:
            raise UnansweredError("links.malformed")
        if not self._network.allows(str(url)):
            raise UnansweredError("answer.host_closed", host=url.host)
        name = url.raw_host.decode()
        if (url.host, url.port) == (self._named.host, self._named.port):
            return name
        try:
            found = [
                str(each[4][0]) for each in socket.getaddrinfo(name, None, type=socket.SOCK_STREAM)
            ]
        except (OSError, UnicodeError) as error:
            raise UnansweredError("links.unreachable", cause=reason(error)) from None
        if not all(map(is_public, found)):
            raise UnansweredError("links.local", host=url.netloc.decode())
        # A proxy looks the name up itself, and would refuse a bare address.
        return name if proxy_for(url) else min(found, key=lambda each: ":" in each)


def _start_of(response: httpx.Response, most_bytes: int) -> bytes:
    """A server that trickles must not hold up the run."""
    body, deadline = bytearray(), monotonic() + TIMEOUT
    for chunk in response.iter_bytes() if most_bytes else ():
        body += chunk
        if len(body) >= most_bytes:
            break
        if monotonic() > deadline:
            raise httpx.ReadTimeout("")
    return bytes(body[:most_bytes])


def is_public(address: str) -> bool:
    found = ipaddress.ip_address(address)
    found = getattr(found, "ipv4_mapped", None) or found
    return found.is_global and not found.is_multicast
