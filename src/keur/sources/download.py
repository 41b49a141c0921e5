"""Fetches a file from the web: whole or not at all, and again only if it has changed."""

import re
import urllib.request
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import unquote, urlsplit

import msgspec

from keur.errors import KeurError
from keur.files import limits
from keur.stores.credentials import Credentials, Variables, credentials_for, public_address
from keur.stores.endpoint import require_address
from keur.stores.http import Server, chunks
from keur.stores.protocol import QueryError
from keur.system.disk import replacing
from keur.system.progress import Progress, Report

_ACCEPTED = (
    "text/turtle, application/n-triples, application/rdf+xml, application/ld+json, */*;q=0.5"
)
_SECONDS = 60


@dataclass(frozen=True)
class _Version:
    tag: str = ""
    modified: str = ""


def file_name(url: str) -> str:
    name = re.sub(r"[^\w.-]+", "_", unquote(urlsplit(url).path).rstrip("/").rpartition("/")[2])
    return name.lstrip(".")[-80:] or "data"


def download(
    server: Server, file: Path, report: Report, most: int, is_wanted: Callable[[bytes], bool] = bool
) -> None:
    """`is_wanted` sees the start of the file, and may refuse it."""
    state, known = file.with_name(".version"), _Version()
    with suppress(OSError, msgspec.DecodeError):
        known = msgspec.json.decode(state.read_bytes(), type=_Version) if file.exists() else known
    asked = {"Accept": _ACCEPTED, "If-None-Match": known.tag, "If-Modified-Since": known.modified}
    headers = {name: value for name, value in asked.items() if value}
    too_large = KeurError("source.too_large", url=public_address(server.url), limit=most // 10**6)

    def attempt() -> None:
        response = server.open(lambda url: urllib.request.Request(url, headers=headers))
        with response:
            if response.status == 304:
                return
            whole, done = response.length or 0, 0
            if whole > most:
                raise too_large
            if response.status == 206:
                raise QueryError("answer.broken")
            state.unlink(missing_ok=True)
            with replacing(file) as target:
                for chunk in server.guarded(chunks(response)):
                    if not done and not is_wanted(chunk):
                        raise QueryError(
                            "source.no_data", content_type=response.headers.get_content_type()
                        )
                    if (done := done + target.write(chunk)) > most:
                        raise too_large
                    report(Progress("fetching", 0, 0, done // 1000, whole // 1000))
            version = _Version(
                response.headers.get("ETag", ""), response.headers.get("Last-Modified", "")
            )
            with replacing(state) as target:
                target.write(msgspec.json.encode(version))

    server.patiently(attempt)


def download_small(url: str, folder: Path) -> Path:
    """A profile or a vocabulary. It is sent no credentials but those in its own address."""
    require_address(url)
    credentials: Credentials = credentials_for(url, Variables())
    file = folder / file_name(url)
    try:
        download(Server(url, credentials, _SECONDS), file, lambda _: None, limits.TABLE_BYTES)
    except QueryError as error:
        raise not_fetched(url, error) from None
    return file


def not_fetched(url: str, error: QueryError) -> KeurError:
    keys = {"answer.broken": "source.cut", "answer.no_endpoint": "source.absent"}
    cause = KeurError(keys.get(error.message.key, error.message.key), **error.message.parameters)
    return KeurError("endpoint.unusable", url=public_address(url), cause=cause.message)
