"""Serves downloads. Streamlit's own are held whole in memory, for anyone with their address."""

import hmac
import secrets
import tempfile
import threading
from collections import OrderedDict
from collections.abc import Callable, Iterator
from typing import BinaryIO, NamedTuple, cast
from urllib.parse import quote

from starlette.requests import Request
from starlette.responses import PlainTextResponse, Response, StreamingResponse

from keur.errors import KeurError, reason
from keur.messages import say
from keur.ui import guard

ROUTE = "download"
_MOST_OFFERS = 5000
_KEY = secrets.token_bytes(32)


class Offer(NamedTuple):
    file_name: str
    media_type: str
    write: Callable[[BinaryIO], object]
    language: str
    visitor: guard.Visitor
    dataset: str


_offers: OrderedDict[str, Offer] = OrderedDict()
_lock = threading.Lock()


def address_of(offer: Offer, content: str) -> str:
    """`content` tells the offer from others, so that drawing a page again adds none."""
    identity = repr((content, offer.file_name, offer.language, offer.visitor, offer.dataset))
    ticket = hmac.new(_KEY, identity.encode(), "sha256").hexdigest()
    with _lock:
        _offers[ticket] = offer
        _offers.move_to_end(ticket)
        if len(_offers) > _MOST_OFFERS:
            _offers.popitem(last=False)
    return f"{ROUTE}/{ticket}"


def send(request: Request) -> Response:
    offer = _offers.get(request.path_params["ticket"])
    if offer is None:
        return PlainTextResponse(say("en", "download.expired"), 410)
    proof = guard.proof_in(request.headers, request.cookies)
    try:
        is_theirs = hmac.compare_digest(proof.encode(), offer.visitor.proof.encode())
        if not (is_theirs and offer.visitor.may_see(offer.dataset)):
            return PlainTextResponse(say(offer.language, "access.not_yours"), 403)
        chunks = _chunks(offer)
        size = next(chunks).decode()
    except KeurError as error:
        return PlainTextResponse(offer.visitor.told(error).text(offer.language), 410)
    headers = {
        "Content-Disposition": f"attachment; filename*=utf-8''{quote(offer.file_name, safe='')}",
        "Content-Length": size,
        "Cache-Control": "no-store",
    }
    return StreamingResponse(chunks, media_type=offer.media_type, headers=headers)


def _chunks(offer: Offer) -> Iterator[bytes]:
    """The size, then the content. It is written in full first, so that no cut file is sent."""
    try:
        with tempfile.TemporaryFile(prefix="keur-") as file:
            offer.write(cast(BinaryIO, file))
            yield str(file.tell()).encode()
            file.seek(0)
            yield from iter(lambda: file.read(1 << 20), b"")
    except OSError as error:
        raise KeurError("file.unwritable", file=offer.file_name, cause=reason(error)) from None
