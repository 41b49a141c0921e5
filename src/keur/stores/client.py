"""One SELECT over HTTP: a whole answer within the deadline, or an error that says why not."""

import re
import ssl
import urllib.request
from datetime import UTC, datetime
from email.message import Message as Headers
from email.utils import parsedate_to_datetime
from http.client import HTTPException, HTTPResponse, IncompleteRead
from time import monotonic, sleep
from urllib.error import HTTPError, URLError
from urllib.parse import urljoin, urlsplit

from SPARQLWrapper import JSON, POST, SPARQLWrapper

from keur.errors import reason
from keur.messages import Parameter
from keur.stores.credentials import Credentials, without_user
from keur.stores.protocol import QueryError
from keur.stores.results import Rows
from keur.threads import in_background

PAUSES = (0.5, 1.0, 3.0)
"""Seconds before each retry."""
LONGEST_PAUSE = 120
_PASSING_STATUSES = (502, 503, 504)
_REDIRECTS = (301, 302, 303, 307, 308)


class _PassingError(QueryError):
    retry_after: float | None = None


class _Select(SPARQLWrapper):
    def _parseQueryType(self, query: str) -> str:
        # SPARQLWrapper guesses from keywords, and can take a comment for an update.
        return "SELECT"

    def request(self, query: str) -> urllib.request.Request:
        self.setMethod(POST)
        self.setOnlyConneg(True)
        self.setQuery(query)
        if "/repositories/" in self.endpoint:
            # GraphDB and RDF4J would add the very types that a range check tests.
            self.addParameter("infer", "false")
        return self._createRequest()


class Client:
    def __init__(self, url: str, credentials: Credentials, timeout: float) -> None:
        self._url = without_user(url)
        self._credentials = credentials
        self._timeout = timeout
        self._scheme = "bearer" if credentials.token else "unknown" if credentials.user else ""
        self._tls = ssl.create_default_context()

    def ask(self, query: str) -> Rows:
        for pause in PAUSES:
            try:
                return self._within_deadline(query)
            except _PassingError as error:
                if (error.retry_after or 0) > LONGEST_PAUSE:
                    raise
                sleep(max(pause, error.retry_after or 0))
        return self._within_deadline(query)

    def _within_deadline(self, query: str) -> Rows:
        deadline = monotonic() + self._timeout
        try:
            return in_background(lambda: self._exchange(query, deadline)).result(self._timeout)
        except TimeoutError:
            raise QueryError("answer.timeout", seconds=self._timeout) from None
        except IncompleteRead:
            raise _PassingError("answer.broken") from None
        except (OSError, HTTPException, ValueError) as error:
            cause = error.reason if isinstance(error, URLError) else error
            if isinstance(cause, TimeoutError):
                raise QueryError("answer.timeout", seconds=self._timeout) from None
            if isinstance(cause, ssl.SSLCertVerificationError):
                raise QueryError("answer.certificate", cause=cause.verify_message) from None
            words = reason(cause) if isinstance(cause, BaseException) else str(cause)
            is_passing = isinstance(cause, ConnectionError | HTTPException | ssl.SSLEOFError)
            kind = _PassingError if is_passing else QueryError
            raise kind("answer.unreachable", cause=self._quoted(words)) from None

    def _exchange(self, query: str, deadline: float) -> Rows:
        url = self._url
        for _ in range(8):
            trusted = _is_same_server(self._url, url)
            response = self._send(url, query, self._scheme if trusted else "")
            with response:
                status, headers = response.status or 0, response.headers
                if status in _REDIRECTS and headers["Location"]:
                    url = urljoin(url, headers["Location"])
                    # A server may add a slash to the path, and then still be signed in to.
                    if self._scheme != "unknown" or _is_same_server(self._url, url):
                        continue
                if self._scheme == "unknown":
                    # Basic would give away a password that Digest keeps secret. Without a
                    # challenge it is sent even so: a stranger may be shown part of the data.
                    offered = " ".join(headers.get_all("WWW-Authenticate", [])).lower()
                    self._scheme = "digest" if "digest " in offered else "basic"
                    url = self._url
                    continue
                if isinstance(response, HTTPError):
                    raise self._refusal(
                        status, headers, response.read(2000) if response.fp else b""
                    )
                return _read(response, deadline)
        raise QueryError("answer.redirects")

    def _send(self, url: str, query: str, scheme: str) -> HTTPResponse | HTTPError:
        request = _Select(url, returnFormat=JSON, agent="keur").request(query)
        # This opener follows no redirect and opens no file, and no other thread shares it.
        opener = urllib.request.OpenerDirector()
        opener.add_handler(urllib.request.ProxyHandler())
        opener.add_handler(urllib.request.HTTPHandler())
        opener.add_handler(urllib.request.HTTPSHandler(context=self._tls))
        opener.add_handler(urllib.request.UnknownHandler())
        opener.add_handler(urllib.request.HTTPErrorProcessor())
        opener.add_handler(urllib.request.HTTPDefaultErrorHandler())
        if scheme == "digest":
            passwords = urllib.request.HTTPPasswordMgrWithDefaultRealm()
            passwords.add_password(None, url, self._credentials.user, self._credentials.password)
            opener.add_handler(urllib.request.HTTPDigestAuthHandler(passwords))
        elif scheme == "basic":
            request.add_header("Authorization", f"Basic {self._credentials.basic}")
        elif scheme == "bearer":
            request.add_header("Authorization", f"Bearer {self._credentials.token}")
        try:
            response: HTTPResponse = opener.open(request, timeout=self._timeout)
        except HTTPError as error:
            return error
        return response

    def _refusal(self, status: int, headers: Headers | None, body: bytes) -> QueryError:
        if status in (401, 403):
            return QueryError("answer.denied", status=str(status))
        if status in (404, 405):
            return QueryError("answer.no_endpoint", status=str(status))
        words = re.sub(r"<[^>]*>", " ", body.decode(errors="replace"))
        details: dict[str, Parameter] = {"status": str(status), "cause": self._quoted(words)}
        retry_after = _seconds(headers["Retry-After"] if headers else None)
        # QLever answers 429 when a query takes too long; that is not worth repeating.
        if status in _PASSING_STATUSES or (status == 429 and retry_after is not None):
            error = _PassingError("answer.refused", **details)
            error.retry_after = retry_after
            return error
        return QueryError("answer.refused", **details)

    def _quoted(self, words: str) -> str:
        return " ".join(self._credentials.scrubbed(words).split())[:200] or "–"


def _read(response: HTTPResponse, deadline: float) -> Rows:
    if response.status == 206 or response.headers["X-SQL-State"]:
        raise QueryError("answer.partial")
    content_type = response.headers.get_content_type()
    if not content_type.endswith(("+json", "/json")):
        raise QueryError("answer.not_results", content_type=content_type)
    chunks = []
    while chunk := response.read1(1 << 20):
        chunks.append(chunk)
        if monotonic() > deadline:
            raise TimeoutError
    if response.length:
        raise IncompleteRead(b"")
    return Rows(b"".join(chunks))


def _is_same_server(first: str, second: str) -> bool:
    one, other = urlsplit(first), urlsplit(second)
    is_upgrade = other.scheme == "https" and one.port is None
    return one.netloc.lower() == other.netloc.lower() and (one.scheme == other.scheme or is_upgrade)


def _seconds(retry_after: str | None) -> float | None:
    if retry_after is None:
        return None
    if retry_after.strip().isdecimal():
        return float(retry_after)
    try:
        return (parsedate_to_datetime(retry_after) - datetime.now(UTC)).total_seconds()
    except (ValueError, TypeError):
        return None
