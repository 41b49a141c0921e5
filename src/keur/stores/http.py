"""Requests to a user's server: credentials, redirects, retries and rate limits."""

import re
import ssl
import urllib.request
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from http.client import HTTPException, HTTPResponse, IncompleteRead
from itertools import count
from time import monotonic, sleep
from typing import TypeVar, cast
from urllib.error import HTTPError, URLError
from urllib.parse import urljoin, urlsplit

from keur.errors import reason
from keur.messages import Parameter
from keur.stores import dialects
from keur.stores.credentials import Credentials, without_user
from keur.stores.protocol import QueryError, TooCostlyError
from keur.version import __version__

PAUSES = (0.5, 1.0, 3.0)
"""Seconds before each retry."""
LONGEST_PAUSE = 120
TRIES_WHEN_LIMITED = 12
AGENT = f"keur/{__version__} (linked-data quality checks)"
_REDIRECTS = (301, 302, 303, 307, 308)
Result = TypeVar("Result")


class TransientError(QueryError):
    """Worth another try."""

    retry_after: float | None = None
    is_rate_limit = False


class Server:
    def __init__(self, url: str, credentials: Credentials, timeout: float) -> None:
        self.url, self.timeout = without_user(url), timeout
        self._credentials = credentials
        self._scheme = "bearer" if credentials.token else "unknown" if credentials.user else ""
        self._tls = ssl.create_default_context() if self.url.lower().startswith("https") else None
        self._not_before = 0.0

    def patiently(self, attempt: Callable[[], Result]) -> Result:
        """Try again after a passing fault. A pause that the server asks for holds all threads."""
        for tries in count():
            if (wait := self._not_before - monotonic()) > 0:
                sleep(wait)
            try:
                with self._explaining():
                    return attempt()
            except TransientError as error:
                most = TRIES_WHEN_LIMITED if error.is_rate_limit else len(PAUSES)
                if tries >= most or (error.retry_after or 0) > LONGEST_PAUSE:
                    raise
                pause = max(PAUSES[min(tries, len(PAUSES) - 1)], error.retry_after or 0)
                self._not_before = max(self._not_before, monotonic() + pause)
        raise AssertionError

    def open(self, request: Callable[[str], urllib.request.Request]) -> HTTPResponse:
        """`request` makes the request for an address, which a redirect may have changed."""
        url = self.url
        for _ in range(8):
            asked = request(url)
            response = self._send(asked, self._scheme if _is_same_server(self.url, url) else "")
            status, headers = response.status or 0, response.headers
            if status in _REDIRECTS and headers["Location"]:
                url = urljoin(asked.full_url, headers["Location"])
                # A server may add a slash to the path, and then still be signed in to.
                if self._scheme != "unknown" or _is_same_server(self.url, url):
                    response.close()
                    continue
            if self._scheme == "unknown":
                # Basic would give away a password that Digest keeps secret. Without a
                # challenge it is sent even so: a stranger may be shown part of the data.
                offered = " ".join(headers.get_all("WWW-Authenticate", [])).lower()
                self._scheme, url = "digest" if "digest " in offered else "basic", self.url
                response.close()
            elif isinstance(response, HTTPError) and status != 304:
                with response:
                    raise self._refusal(response)
            else:
                return cast(HTTPResponse, response)
        raise QueryError("answer.redirects")

    def guarded(self, content: Iterator[bytes]) -> Iterator[bytes]:
        """For a reader that writes to disk, and must tell the network's errors from its own."""
        with self._explaining():
            yield from content

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        try:
            yield
        except IncompleteRead:
            raise TransientError("answer.broken") from None
        except (OSError, HTTPException, ValueError) as error:
            cause = error.reason if isinstance(error, URLError) else error
            if isinstance(cause, TimeoutError):
                raise TooCostlyError("answer.timeout", seconds=self.timeout) from None
            if isinstance(cause, ssl.SSLCertVerificationError):
                raise QueryError("answer.certificate", cause=cause.verify_message) from None
            words = reason(cause) if isinstance(cause, BaseException) else str(cause)
            is_passing = isinstance(cause, ConnectionError | HTTPException | ssl.SSLEOFError)
            kind = TransientError if is_passing else QueryError
            raise kind("answer.unreachable", cause=self.quoted(words)) from None

    def _send(self, request: urllib.request.Request, scheme: str) -> HTTPResponse | HTTPError:
        request.add_header("User-Agent", AGENT)
        # This opener follows no redirect and opens no file, and no other thread shares it.
        opener = urllib.request.OpenerDirector()
        opener.add_handler(urllib.request.ProxyHandler())
        opener.add_handler(urllib.request.HTTPHandler())
        if request.type == "https":
            opener.add_handler(urllib.request.HTTPSHandler(context=self._tls))
        opener.add_handler(urllib.request.UnknownHandler())
        opener.add_handler(urllib.request.HTTPErrorProcessor())
        opener.add_handler(urllib.request.HTTPDefaultErrorHandler())
        if scheme == "digest":
            passwords = urllib.request.HTTPPasswordMgrWithDefaultRealm()
            passwords.add_password(
                None,
                request.full_url.partition("?")[0],
                self._credentials.user,
                self._credentials.password,
            )
            opener.add_handler(urllib.request.HTTPDigestAuthHandler(passwords))
        elif scheme == "basic":
            request.add_header("Authorization", f"Basic {self._credentials.basic}")
        elif scheme == "bearer":
            request.add_header("Authorization", f"Bearer {self._credentials.token}")
        try:
            response: HTTPResponse = opener.open(request, timeout=self.timeout)
        except HTTPError as error:
            return error
        return response

    def _refusal(self, response: HTTPError) -> QueryError:
        status = response.code
        if status in (401, 403):
            return QueryError("answer.denied", status=str(status))
        if status in (404, 405):
            return QueryError("answer.no_endpoint", status=str(status))
        body = response.read(100_000).decode(errors="replace") if response.fp else ""
        words = re.sub(r"<[^>]*>", " ", body)
        details: dict[str, Parameter] = {"status": str(status), "cause": self.quoted(words)}
        if dialects.says_too_costly(status, f"{response.reason} {words}"):
            return TooCostlyError("answer.refused", **details)
        if status not in (429, 502, 503):
            return QueryError("answer.refused", **details)
        error = TransientError("answer.refused", **details)
        error.retry_after = _seconds(response.headers["Retry-After"] if response.headers else None)
        error.is_rate_limit = status == 429 and error.retry_after is not None
        return error

    def quoted(self, words: str) -> str:
        return " ".join(self._credentials.scrubbed(words).split())[:200] or "–"


def chunks(response: HTTPResponse) -> Iterator[bytes]:
    while chunk := response.read1(1 << 20):
        yield chunk
    if response.length:
        raise IncompleteRead(b"")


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
