"""Requests to a user's server, by way of httpx: signing in, redirects, and when to try again."""

import logging
import re
import ssl
import weakref
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from itertools import count
from time import monotonic, sleep
from typing import TypeVar

import httpx
from socksio import SOCKSError

from keur.errors import QueryError, reason
from keur.messages import Parameter, message
from keur.stores import dialects
from keur.stores.certificates import trusting_context
from keur.stores.credentials import Credentials, without_user
from keur.stores.network import ANYWHERE, Network
from keur.stores.protocol import TooCostlyError
from keur.stores.proxies import proxy_for
from keur.system.cache import Cache

PAUSES = (0.5, 1.0, 3.0)
"""Seconds before each retry."""
LONGEST_PAUSE, LONGEST_PAUSE_IN_HARVEST = 120, 3600
TRIES_WHEN_LIMITED = 12
MOST_REDIRECTS = 8

NETWORK_ERRORS = (httpx.HTTPError, SOCKSError)
"""httpx lets the error through if what it took for a SOCKS proxy is something else."""

Result = TypeVar("Result")
RequestMaker = Callable[[str], httpx.Request]
"""Makes the request for an address, which a redirect may have changed."""

# httpx logs each address that it asks, and an address may hold a secret.
logging.getLogger("httpx").setLevel(logging.WARNING)


class TransientError(QueryError):
    """A fault that may well be over at the next try."""

    retry_after: float | None = None
    """The pause that the server asked for."""


def new_client(url: httpx.URL, timeout: float) -> httpx.Client:
    """For the server at an address. Plain HTTP is spared loading the certificates."""
    proxy = proxy_for(url)
    is_secure = "https" in (url.scheme, proxy and proxy.url.scheme)
    tls = trusting_context() if is_secure else ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    if proxy and proxy.url.scheme == "https":
        proxy.ssl_context = tls
    return httpx.Client(verify=tls, timeout=timeout, proxy=proxy, trust_env=False)


def get(url: str) -> httpx.Request:
    return httpx.Request("GET", url)


class Server:
    def __init__(
        self, url: str, credentials: Credentials, timeout: float, network: Network = ANYWHERE
    ) -> None:
        self.url, self.timeout = without_user(url), timeout
        self.answers_queries = False
        """An endpoint's time-out calls for a smaller query. Any other server is just asked
        again.
        """
        self._credentials, self._network = credentials, network
        self._sign_in = "bearer" if credentials.token else ""
        self._is_undecided = bool(credentials.user and not credentials.token)
        self._clients = Cache()
        self._not_before = 0.0

    def patiently(self, attempt: Callable[[], Result]) -> Result:
        """Tries again after a transient fault. A pause that the server asks for holds all
        threads.
        """
        longest = LONGEST_PAUSE if self.answers_queries else LONGEST_PAUSE_IN_HARVEST
        for tries in count():
            if (wait := self._not_before - monotonic()) > 0:
                sleep(wait)
            try:
                with self._explaining():
                    return attempt()
            except TransientError as error:
                most = len(PAUSES) if error.retry_after is None else TRIES_WHEN_LIMITED
                if tries >= most or (error.retry_after or 0) > longest:
                    raise
                pause = max(PAUSES[min(tries, len(PAUSES) - 1)], error.retry_after or 0)
                self._not_before = max(self._not_before, monotonic() + pause)
        raise AssertionError

    @contextmanager
    def open(self, make: RequestMaker = get, url: str = "") -> Iterator[httpx.Response]:
        """A successful response, with its body still unread.

        Redirects are followed here, because httpx would turn a query's POST into a GET, and because
        each new host must be one that is allowed.
        """
        request = make(url or self.url)
        for _ in range(MOST_REDIRECTS):
            with closing(self._send(request)) as response:
                target = response.next_request if response.has_redirect_location else None
                stays_here = target is not None and is_same_server(self.url, str(target.url))
                if self._is_undecided and not stays_here:
                    self._choose_sign_in(response)
                    request = make(url or self.url)
                elif target is not None:
                    self._require_allowed(str(target.url))
                    request = (
                        get(str(target.url))
                        if response.status_code == 303
                        else make(str(target.url))
                    )
                    request.headers["Accept"] = response.request.headers.get("Accept", "*/*")
                elif response.is_success or response.status_code == 304:
                    yield response
                    return
                else:
                    raise self._refusal(response)
        raise QueryError("answer.redirects")

    def quoted(self, words: str) -> str:
        return " ".join(self._credentials.scrubbed(words).split())[:200] or "–"

    def _choose_sign_in(self, response: httpx.Response) -> None:
        """The first request goes without a password, since Basic gives away what Digest keeps
        secret.

        Without a challenge the password is sent even so: a stranger may be shown part of the data.
        """
        offered = response.headers.get("WWW-Authenticate", "").lower()
        self._sign_in = "digest" if "digest " in offered else "basic"
        self._is_undecided = False

    def _require_allowed(self, target: str) -> None:
        # A host outside the list can only have been named by the installer, whose choice it is.
        if self._network.allows(self.url):
            self._network.require(target)

    def _send(self, request: httpx.Request) -> httpx.Response:
        request.headers["User-Agent"] = self._network.user_agent
        sign_in = self._sign_in if is_same_server(self.url, str(request.url)) else ""
        auth = None
        if sign_in == "digest":
            auth = httpx.DigestAuth(self._credentials.user, self._credentials.password)
        elif sign_in == "basic":
            request.headers["Authorization"] = f"Basic {self._credentials.basic}"
        elif sign_in == "bearer":
            request.headers["Authorization"] = f"Bearer {self._credentials.token}"
        url = request.url
        client = self._clients.cached((url.scheme, url.netloc), lambda: self._new_client(url))
        return client.send(request, stream=True, auth=auth)

    def _new_client(self, url: httpx.URL) -> httpx.Client:
        client = new_client(url, self.timeout)
        weakref.finalize(self, client.close)
        return client

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        try:
            yield
        except (TimeoutError, httpx.TimeoutException):
            raise TooCostlyError("answer.timeout", seconds=self.timeout) from None
        except (*NETWORK_ERRORS, httpx.InvalidURL, UnicodeError) as error:
            cause = root_cause(error)
            if isinstance(cause, ssl.SSLCertVerificationError):
                raise QueryError("answer.certificate", cause=cause.verify_message) from None
            if is_cut_off(error):
                raise TransientError("answer.broken") from None
            is_lost = isinstance(cause, ConnectionError | ssl.SSLEOFError)
            kind = (
                TransientError
                if is_lost or isinstance(error, httpx.RemoteProtocolError)
                else QueryError
            )
            raise kind("answer.unreachable", cause=self._with_proxy(reason(cause))) from None

    def _with_proxy(self, cause: str) -> Parameter:
        """A proxy that is down looks just like a server that is."""
        with suppress(httpx.InvalidURL, UnicodeError):
            if proxy := proxy_for(httpx.URL(self.url)):
                place = proxy.url.netloc.decode()
                return message("answer.by_proxy", cause=self.quoted(cause), proxy=place)
        return self.quoted(cause)

    def _refusal(self, response: httpx.Response) -> QueryError:
        status = response.status_code
        if status in (401, 403):
            return QueryError("answer.denied", status=str(status))
        if status == 407:
            return QueryError("answer.proxy_login")
        if status in (404, 405):
            return QueryError("answer.no_endpoint", status=str(status))
        body = next(response.iter_bytes(100_000), b"").decode(errors="replace")
        words = re.sub(r"<[^>]*>", " ", body)
        details: dict[str, Parameter] = {"status": str(status), "cause": self.quoted(words)}
        if self.answers_queries and dialects.says_too_costly(
            status, f"{response.reason_phrase} {words}"
        ):
            return TooCostlyError("answer.refused", **details)
        if status not in (429, 502, 503, 504):
            return QueryError("answer.refused", **details)
        error = TransientError("answer.refused", **details)
        error.retry_after = retry_after(response)
        return error


def root_cause(error: BaseException) -> BaseException:
    """httpx wraps the system's own error, which has the plainer words."""
    while (inner := error.__cause__ or error.__context__) and not isinstance(error, OSError):
        error = inner
    return error


def is_cut_off(error: BaseException) -> bool:
    return isinstance(error, httpx.RemoteProtocolError) and "complete message body" in str(error)


def is_same_server(first: str, second: str) -> bool:
    one, other = httpx.URL(first), httpx.URL(second)
    is_upgrade = other.scheme == "https" and one.port is None
    return one.netloc == other.netloc and (one.scheme == other.scheme or is_upgrade)


def retry_after(response: httpx.Response) -> float | None:
    """The seconds that a server asks to be left alone."""
    text = response.headers.get("Retry-After", "").strip()
    if text.isdecimal():
        return float(text)
    try:
        moment = parsedate_to_datetime(text)
    except (ValueError, TypeError):
        return None
    # The oldest of HTTP's three forms names no time zone, and means UTC.
    return (moment.replace(tzinfo=moment.tzinfo or UTC) - datetime.now(UTC)).total_seconds()


def media_type(response: httpx.Response) -> str:
    declared: str = response.headers.get("Content-Type", "text/plain")
    return declared.partition(";")[0].strip().lower()
