"""One SELECT over HTTP: a whole answer within the deadline, or an error that says why not."""

import re
import urllib.request
from http.client import HTTPResponse, IncompleteRead
from time import monotonic
from urllib.parse import parse_qsl, urlencode, urlsplit

from SPARQLWrapper import POST, SPARQLWrapper

from keur.stores import dialects
from keur.stores.credentials import Credentials
from keur.stores.http import Server, TransientError, chunks
from keur.stores.protocol import QueryError, TooCostlyError
from keur.stores.results import Rows
from keur.system.threads import in_background

LONGEST_ADDRESS = 8000
_RESULTS = re.compile(rb'^{\s*("(head|results)"|$)|<sparql\b')
_ACCEPTED = "application/sparql-results+json, application/sparql-results+xml;q=0.8, */*;q=0.1"


class _Select(SPARQLWrapper):
    def _parseQueryType(self, query: str) -> str:
        # SPARQLWrapper guesses from keywords, and can take a comment for an update.
        return "SELECT"

    def request(self, query: str, parameters: dict[str, str]) -> urllib.request.Request:
        self.setMethod(POST)
        self.setOnlyConneg(True)
        self.setQuery(query)
        for name, value in parameters.items():
            self.addParameter(name, value)
        return self._createRequest()


class Client:
    def __init__(self, url: str, credentials: Credentials, timeout: float) -> None:
        self._server = Server(url, credentials, timeout)
        self.dialect = dialects.by_address(url)
        self.uses_get = False

    def select(self, query: str) -> Rows:
        def within_deadline() -> Rows:
            timeout = self._server.timeout
            deadline = monotonic() + timeout
            return in_background(lambda: self._exchange(query, deadline)).result(timeout)

        return self._server.patiently(within_deadline)

    def _exchange(self, query: str, deadline: float) -> Rows:
        with self._server.open(lambda url: self._request(url, query)) as response:
            return _read(response, deadline)

    def _request(self, url: str, query: str) -> urllib.request.Request:
        if self.uses_get:
            # SPARQLWrapper would break an address that has parameters of its own.
            address = urlsplit(url)
            own = dict(parse_qsl(address.query, keep_blank_values=True))
            parameters = urlencode({**own, **self.dialect.parameters, "query": query}, safe=":/,")
            request = urllib.request.Request(address._replace(query=parameters).geturl())
            if len(request.full_url) > LONGEST_ADDRESS:
                raise TooCostlyError("answer.too_long", limit=LONGEST_ADDRESS)
        else:
            request = _Select(url).request(query, self.dialect.parameters)
        request.add_header("Accept", _ACCEPTED)
        return request


def _read(response: HTTPResponse, deadline: float) -> Rows:
    if response.status == 206 or response.headers["X-SQL-State"]:
        raise TooCostlyError("answer.partial")
    body = bytearray()
    try:
        for chunk in chunks(response):
            if not body and not _may_be_results(chunk, response.headers.get_content_type()):
                raise QueryError(
                    "answer.not_results", content_type=response.headers.get_content_type()
                )
            body += chunk
            if monotonic() > deadline:
                raise TimeoutError
        return Rows(body)
    except (IncompleteRead, QueryError) as error:
        if isinstance(error, QueryError) and error.message.key != "answer.broken":
            raise
        # A store that runs out of time in mid-answer says so after its last row.
        ending = body[max(body.rfind(b'"value"'), 0) :][:20_000].decode(errors="replace")
        kind = TooCostlyError if dialects.says_too_costly(200, ending) else TransientError
        raise kind("answer.broken") from None


def _may_be_results(start: bytes, content_type: str) -> bool:
    """Servers label results in many ways, so the content decides."""
    opening = start.lstrip(b"\xef\xbb\xbf \t\r\n")
    return "sparql-results" in content_type or not opening or bool(_RESULTS.search(opening[:2000]))
