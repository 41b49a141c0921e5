"""Fetches a dump, and all of its further pages if it has any."""

import hashlib
import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from urllib.parse import urlsplit

from keur.errors import KeurError, QueryError
from keur.files import limits, paging
from keur.rdf import is_web_address
from keur.sources.download import Download, Version, not_fetched
from keur.stores.credentials import public_address
from keur.system.progress import Progress

MOST_PAGES = 100_000
LARGEST_PAGE = 200 * 10**6
"""A larger file is taken for a whole dump, and is not read twice to look for a sequel."""


def fetch_pages(download: Download, first: Path, contexts: Mapping[str, Path]) -> list[Path]:
    """The files of all pages. A loop, a missing page or one on another host is an error."""
    files: list[Path] = []
    addresses, contents = [download.server.url], set[bytes]()
    hosts, size = {_host(download.server.url)}, 0
    for number, address in enumerate(addresses, 1):
        file = first if number == 1 else first.with_name(f"page-{number:06}-{first.name}")
        version = _fetch(download, file, address, number)
        files.append(file)
        size += file.stat().st_size
        if file.stat().st_size > LARGEST_PAGE and not version.next_page:
            continue
        if number == 1:
            hosts.add(_host(version.address))
        content = hashlib.sha256(file.read_bytes()).digest()
        sequels = [version.next_page] if version.next_page else _sequels(file, version, contexts)
        if content in contents or not set(sequels).isdisjoint(addresses):
            raise KeurError("source.page_loop", url=public_address(address))
        if foreign := [each for each in sequels if _host(each) not in hosts]:
            raise KeurError(
                "source.page_elsewhere",
                url=public_address(address),
                next=public_address(foreign[0]),
            )
        if number >= MOST_PAGES or size > limits.UNPACKED_BYTES:
            raise KeurError(
                "source.too_many_pages", url=public_address(addresses[0]), limit=MOST_PAGES
            )
        contents.add(content)
        addresses += sequels
    return files


def _fetch(download: Download, file: Path, address: str, number: int) -> Version:
    if number == 1:
        return download.fetch(file)
    download.report(Progress("paging", subject=str(number)))
    try:
        return replace(download, report=lambda _: None).fetch(file, address)
    except QueryError as error:
        raise not_fetched(address, error) from None


def _sequels(file: Path, version: Version, contexts: Mapping[str, Path]) -> list[str]:
    try:
        return paging.next_addresses(file, version.address, contexts)
    except KeurError:
        # Loading the page meets the same fault, and names it by its address.
        return []


def _host(address: str) -> str:
    """A site behind a proxy often links to itself with the other scheme, so that does not count."""
    try:
        place = urlsplit(address).netloc.lower()
    except ValueError:
        return ""
    return re.sub(r":(80|443)$", "", place) if is_web_address(address) else ""
