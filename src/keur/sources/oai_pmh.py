"""Asks an OAI-PMH repository for one page of an answer."""

import codecs
import re
from collections.abc import Sequence
from typing import NamedTuple, cast
from urllib.parse import parse_qs, urlencode, urlsplit

import httpx

from keur.errors import KeurError, QueryError
from keur.files import envelopes, limits, xml
from keur.files.text import encoding_of
from keur.stores.credentials import public_address
from keur.stores.http import Server, TransientError, get, media_type

LARGEST_PAGE = 500 * 10**6
MENDED = "\ufdd0"
"""Stands for a control character that XML does not allow. Unicode keeps it free for such use."""
_CONTROL = re.compile(
    r"[\x00-\x08\x0b\x0c\x0e-\x1f]|&#(?:0*(?:[0-8]|1[124-9]|2\d|3[01])|x0*(?:[0-8bBcCeEfF]|1[\da-fA-F]));"
)
_OWN_PARAMETERS = (
    "verb",
    "set",
    "metadataPrefix",
    "from",
    "until",
    "resumptionToken",
    "identifier",
)
_OPENING = 10_000
_ILLEGAL = "keur.illegal"
# A byte that cannot be decoded becomes a character that XML forbids, so its record is named.
codecs.register_error(_ILLEGAL, lambda error: ("\uffff", cast(UnicodeDecodeError, error).end))


class Page(NamedTuple):
    envelope: xml.Reader
    records: list[xml.Record]
    broken: Sequence[envelopes.BrokenRecord] = ()
    refusal: KeurError | None = None
    """Why it could not be read with the broken records in it."""

    @property
    def token(self) -> str:
        return "".join(self.envelope.texts["resumptionToken"])


class OaiClient:
    def __init__(self, server: Server) -> None:
        self._server, self._bytes = server, 0
        self.name = public_address(server.url)
        self.given = parse_qs(urlsplit(server.url).query)
        """The parameters in the user's address."""

    def page(self, **arguments: str) -> Page:
        return self._server.patiently(lambda: self._parsed(self._body(arguments)))

    def _body(self, arguments: dict[str, str]) -> bytes:
        def request(url: str) -> httpx.Request:
            address = urlsplit(url)
            own = {k: v for k, v in parse_qs(address.query).items() if k not in _OWN_PARAMETERS}
            return get(address._replace(query=urlencode({**own, **arguments}, True)).geturl())

        body = bytearray()
        with self._server.open(request) as response:
            for chunk in response.iter_bytes(_OPENING):
                if not body and b"OAI-PMH" not in chunk.replace(b"\0", b""):
                    raise QueryError("source.no_data", content_type=media_type(response))
                body += chunk
                self._bytes += len(chunk)
                if len(body) > LARGEST_PAGE or self._bytes > limits.UNPACKED_BYTES:
                    raise KeurError("source.too_large", url=self.name, limit=LARGEST_PAGE // 10**6)
        return bytes(body)

    def _parsed(self, body: bytes) -> Page:
        try:
            content = _CONTROL.sub(MENDED, body.decode(encoding_of(body[:200]), errors=_ILLEGAL))
        except LookupError:
            raise KeurError(
                "file.unknown_encoding", file=self.name, encoding=encoding_of(body[:200])
            ) from None
        page = content.encode()
        try:
            return Page(*envelopes.read(page, self.name))
        except KeurError as error:
            is_whole = re.search(r"OAI-PMH>\s*(<!--.*-->\s*)?$", content[-2000:], re.DOTALL)
            if error.message.key == "file.syntax" and not is_whole:
                raise TransientError("source.cut") from None
            rest, broken = envelopes.without_broken_records(page, self.name)
            if not broken:
                raise
            return Page(*envelopes.read(rest, self.name), broken, error)
