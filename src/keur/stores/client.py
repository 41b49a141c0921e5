"""One SELECT over HTTP: a whole answer within the deadline, or an error that says why not."""

import re
from contextlib import suppress
from time import monotonic
from urllib.parse import parse_qsl, urlencode, urlsplit

import httpx

from keur.errors import QueryError
from keur.stores import dialects
from keur.stores.credentials import Credentials
from keur.stores.http import Server, TransientError, media_type
from keur.stores.network import ANYWHERE, Network
from keur.stores.protocol import TooCostlyError
from keur.stores.results import Rows
from keur.stores.sparqlwrapper import post_request
from keur.system.threads import in_background

LONGEST_ADDRESS = 8000

_OPENING = 2000
"""This many bytes tell whether an answer is SPARQL results."""
_RESULTS = re.compile(rb'^{\s*("(head|results)"|$)|<sparql\b')
_ACCEPTED = "application/sparql-results+json, application/sparql-results+xml;q=0.8, */*;q=0.1"


class Client:
    def __init__(
        self, url: str, credentials: Credentials, timeout: float, network: Network = ANYWHERE
    ) -> None:
        self._server = Server(url, credentials, timeout, network)
        self._server.answers_queries = True
        self.dialect = dialects.by_address(url)
        self.uses_get = self.is_fuseki = False

    def select(self, query: str) -> Rows:
        def within_deadline() -> Rows:
            timeout = self._server.timeout
            deadline = monotonic() + timeout
            return in_background(lambda: self._exchange(query, deadline)).result(timeout)

        return self._server.patiently(within_deadline)

    def _exchange(self, query: str, deadline: float) -> Rows:
        with self._server.open(lambda url: self._request(url, query)) as response:
            self.is_fuseki = "Fuseki-Request-Id" in response.headers
            return _read(response, deadline)

    def _request(self, url: str, query: str) -> httpx.Request:
        if self.uses_get:
            # SPARQLWrapper would break an address that has parameters of its own.
            address = urlsplit(url)
            own = dict(parse_qsl(address.query, keep_blank_values=True))
            parameters = urlencode({**own, **self.dialect.parameters, "query": query}, safe=":/,")
            whole = address._replace(query=parameters).geturl()
            if len(whole) > LONGEST_ADDRESS:
                raise TooCostlyError("answer.too_long", limit=LONGEST_ADDRESS)
            request = httpx.Request("GET", whole)
        else:
            request = post_request(url, query, self.dialect.parameters)
        request.headers["Accept"] = _ACCEPTED
        return request


def _read(response: httpx.Response, deadline: float) -> Rows:
    if response.status_code == 206 or response.headers.get("X-SQL-State"):
        raise TooCostlyError("answer.partial")
    body, is_cut = bytearray(), False
    try:
        for chunk in response.iter_bytes():
            is_start = len(body) < _OPENING <= len(body) + len(chunk)
            body += chunk
            if is_start:
                _require_results(body, response)
            if monotonic() > deadline:
                raise TimeoutError
    except httpx.RemoteProtocolError:
        is_cut = True
    _require_results(body, response)
    if not is_cut:
        with suppress(QueryError):
            return Rows(body)
    # A store that runs out of time in mid-answer says so after its last row.
    ending = body[max(body.rfind(b'"value"'), 0) :][:20_000].decode(errors="replace")
    kind = TooCostlyError if dialects.says_too_costly(200, ending) else TransientError
    raise kind("answer.broken")


def _require_results(body: bytearray, response: httpx.Response) -> None:
    """Servers label results in many ways, so the content decides."""
    opening = body[:_OPENING].lstrip(b"\xef\xbb\xbf \t\r\n")
    if opening and "sparql-results" not in media_type(response) and not _RESULTS.search(opening):
        raise QueryError("answer.not_results", content_type=media_type(response))
