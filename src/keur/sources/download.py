"""Fetches a file from the web: whole or not at all, and again only if it has changed."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain
from pathlib import Path
from urllib.parse import unquote, urlsplit

import httpx
import msgspec

from keur.errors import KeurError, QueryError
from keur.files import limits
from keur.files.gather import starts_as_data
from keur.files.paging import resolved
from keur.messages import Message
from keur.sources.link_header import links_to
from keur.stores.credentials import Variables, credentials_for, public_address
from keur.stores.endpoint import require_address
from keur.stores.http import Server, media_type
from keur.stores.network import ANYWHERE, Network
from keur.system.disk import replacing, writing_to
from keur.system.progress import Progress, Report

_ACCEPTED = (
    "text/turtle, application/n-triples, application/rdf+xml, application/ld+json, */*;q=0.5"
)
_SECONDS = 60
_OPENING = 1 << 16
"""This many bytes tell what kind of file it is."""


@dataclass(frozen=True)
class Version:
    """What is kept beside a copy, so that the server can say that it has not changed."""

    tag: str = ""
    modified: str = ""
    address: str = ""
    """Where the redirects ended. Relative links start from there."""
    next_page: str = ""
    """From the header `Link: rel="next"`."""


@dataclass(frozen=True)
class Download:
    server: Server
    most_bytes: int
    report: Report = lambda _: None
    is_wanted: Callable[[bytes], bool] = lambda _: True
    """Sees the start of a file, and may refuse it."""

    def fetch(self, file: Path, url: str = "") -> Version:
        """Without a `url`, it fetches the server's own address."""
        return self.server.patiently(lambda: self._attempt(file, url))

    def _attempt(self, file: Path, url: str) -> Version:
        state = file.with_name(f".{file.name}.version")
        known = Version()
        if file.exists():
            with suppress(OSError, msgspec.DecodeError):
                known = msgspec.json.decode(state.read_bytes(), type=Version)
        asked = {
            "Accept": _ACCEPTED,
            "If-None-Match": known.tag,
            "If-Modified-Since": known.modified,
        }
        headers = {name: value for name, value in asked.items() if value}
        with self.server.open(partial(httpx.Request, "GET", headers=headers), url) as response:
            # These addresses may hold a secret, so they are kept only in memory.
            address = str(response.url)
            link = next(links_to("next", response.headers.get("Link", "")), "")
            next_page = resolved(link, address) if link else ""
            if response.status_code == 304 and known != Version():
                return replace(known, address=address, next_page=next_page)
            with writing_to(state):
                state.unlink(missing_ok=True)
            self._save(response, file)
        version = Version(
            response.headers.get("ETag", ""), response.headers.get("Last-Modified", "")
        )
        # A 304 need not repeat the link to the next page, so such a page is always fetched.
        if not next_page:
            with replacing(state) as target:
                target.write(msgspec.json.encode(version))
        return replace(version, address=address, next_page=next_page)

    def _save(self, response: httpx.Response, file: Path) -> None:
        whole, done = int(response.headers.get("Content-Length", 0)), 0
        self._require_room(whole)
        if response.status_code in (206, 304):
            raise QueryError("answer.broken")
        # A packed answer is kept as it comes: unpacking it later notices if it was cut off.
        chunks = response.iter_raw(_OPENING)
        opening = next(chunks, b"")
        if not self.is_wanted(opening):
            raise QueryError("source.no_data", content_type=media_type(response))
        with replacing(file) as target:
            for chunk in chain([opening], chunks):
                done += target.write(chunk)
                self._require_room(done)
                self.report(Progress("fetching", 0, 0, done // 1000, whole // 1000))

    def _require_room(self, size: int) -> None:
        if size > self.most_bytes:
            url = public_address(self.server.url)
            raise KeurError("source.too_large", url=url, limit=self.most_bytes // 10**6)


def file_name(url: str) -> str:
    name = re.sub(r"[^\w.-]+", "_", unquote(urlsplit(url).path).rstrip("/").rpartition("/")[2])
    return name.lstrip(".")[-80:] or "data"


def download_small(url: str, folder: Path, network: Network = ANYWHERE) -> Path:
    """Fetches a profile or a vocabulary."""
    return _fetch_one(url, folder, Download(_server(url, network), limits.TABLE_BYTES))


def download_rdf(url: str, folder: Path, network: Network) -> Path:
    """Fetches an ontology. A web page in its place must not replace an earlier copy."""
    is_rdf = partial(starts_as_data, suffix=Path(file_name(url)).suffix)
    return _fetch_one(
        url, folder, Download(_server(url, network), limits.IMPORT_BYTES, is_wanted=is_rdf)
    )


def _server(url: str, network: Network) -> Server:
    """It is sent no credentials but those in its own address."""
    require_address(url)
    return Server(url, credentials_for(url, Variables()), _SECONDS, network)


def _fetch_one(url: str, folder: Path, download: Download) -> Path:
    file = folder / file_name(url)
    try:
        download.fetch(file)
    except QueryError as error:
        raise not_fetched(url, error) from None
    return file


def not_fetched(url: str, error: QueryError) -> KeurError:
    keys = {"answer.broken": "source.cut", "answer.no_endpoint": "source.absent"}
    cause = Message(keys.get(error.message.key, error.message.key), error.message.parameters)
    return KeurError("endpoint.unusable", url=public_address(url), cause=cause)
