"""The requests that are refused before Streamlit sees them."""

from starlette.concurrency import run_in_threadpool
from starlette.datastructures import Headers
from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Receive, Scope, Send

from keur.errors import KeurError
from keur.files import limits
from keur.messages import say
from keur.stores.network import host_of
from keur.ui import guard


class KnownHosts:
    """Refuses other names for this server, by which any web page could reach it."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        access = guard.installed()
        if scope["type"] != "lifespan" and (access.hosts or guard.listens_on_loopback()):
            host = host_of(f"//{Headers(scope=scope).get('host', '')}")
            if not access.serves(host):
                if scope["type"] == "websocket":
                    return await send({"type": "websocket.close", "code": 1008})
                refusal = PlainTextResponse(say("en", "access.foreign_host", host=host), 403)
                return await refusal(scope, receive, send)
        return await self._app(scope, receive, send)


class SmallUploads:
    """Streamlit holds an upload in memory, and only the browser heeds a field's own limit."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http" and scope["method"] == "PUT":
            request = HTTPConnection(scope)
            length = request.headers.get("content-length", "")
            # The form around a file takes a little room too.
            is_small = length.isdecimal() and int(length[:20]) <= limits.DELIVERY_BYTES * 1.1
            if not (is_small or await run_in_threadpool(_is_editor, request)):
                text = say("en", "delivery.too_large", limit=limits.DELIVERY_BYTES // 10**6)
                return await PlainTextResponse(text, 413)(scope, receive, send)
        return await self._app(scope, receive, send)


def _is_editor(request: HTTPConnection) -> bool:
    try:
        return guard.sender_of(request).role == "editor"
    except KeurError:
        return False
