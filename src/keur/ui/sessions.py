"""What Streamlit's login lacks: an end on the server, and the way back to the page asked for."""

from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from urllib.parse import quote, unquote, urlsplit

import httpx
from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from keur.errors import KeurError, reason
from keur.monitor.access import Login
from keur.monitor.locate import dashboard_workspace
from keur.stores.http import NETWORK_ERRORS, new_client, root_cause
from keur.system.disk import replacing

_RETURN_COOKIE = "keur_return"
_RETURN_SECONDS, _PROVIDER_SECONDS = 900, 10


def end(subject: str, began: float) -> None:
    """Ends a login, and any earlier one of the same person that a forgotten tab may hold.

    Both times are the provider's, so the clock of this server does not matter.
    """
    if not has_ended(subject, began):
        with replacing(_file(subject)) as file:
            file.write(str(began).encode())


def has_ended(subject: str, began: float) -> bool:
    with suppress(FileNotFoundError, NotADirectoryError):
        return began <= float(_file(subject).read_bytes())
    return False


def _file(subject: str) -> Path:
    return dashboard_workspace().path / "logins" / sha256(subject.encode()).hexdigest()[:32]


def require_provider(login: Login) -> None:
    """Streamlit would answer with a bare "Authentication error", on a page without a way back."""
    try:
        with new_client(httpx.URL(login.metadata_url), _PROVIDER_SECONDS) as client:
            answer = client.get(login.metadata_url)
        cause = "" if b"authorization_endpoint" in answer.content else f"HTTP {answer.status_code}"
    except (*NETWORK_ERRORS, httpx.InvalidURL) as error:
        cause = reason(root_cause(error))
    if cause:
        raise KeurError("access.provider_down", issuer=login.issuer, cause=cause)


class WayBack:
    """Notes from which page a login starts, and leads there when the provider has answered."""

    def __init__(self, app: ASGIApp, address: str) -> None:
        self._app, self._origin = app, "{0.scheme}://{0.netloc}".format(urlsplit(address))

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def amended(message: Message) -> None:
            if message["type"] == "http.response.start":
                self._amend(HTTPConnection(scope), MutableHeaders(scope=message))
            await send(message)

        await self._app(scope, receive, amended if scope["type"] == "http" else send)

    def _amend(self, request: HTTPConnection, answer: MutableHeaders) -> None:
        cookie = f"{_RETURN_COOKIE}={{}}; Max-Age={{}}; Path=/; HttpOnly; SameSite=Lax"
        if request.url.path.endswith("/auth/login"):
            page = request.headers.get("referer", "").removeprefix(self._origin)
            answer.append("set-cookie", cookie.format(quote(page, safe=""), _RETURN_SECONDS))
        elif request.url.path.endswith("/oauth2callback") and "location" in answer:
            page = unquote(request.cookies.get(_RETURN_COOKIE, ""))
            # With the origin in front, no cookie can lead to another site.
            if page.startswith("/") and page.isascii() and page.isprintable():
                answer["location"] = self._origin + page
            answer.append("set-cookie", cookie.format("", 0))
