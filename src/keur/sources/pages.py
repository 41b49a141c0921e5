"""Fetches a dump, and all of its further pages if it has any."""

import hashlib
import re
from collections.abc import Mapping
from contextlib import suppress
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
    waiting, contents = [download.server.url], set[bytes]()
    known, branches = {download.server.url}, set[str]()
    hosts, size = {_host(download.server.url)}, 0
    for number, address in enumerate(waiting, 1):
        file = first if number == 1 else first.with_name(f"page-{number:06}-{first.name}")
        version = _fetch(download, file, address, number)
        size += file.stat().st_size
        if file.stat().st_size > LARGEST_PAGE and not version.next_page:
            files.append(file)
            continue
        if number == 1:
            hosts.add(_host(version.address))
        content = hashlib.sha256(file.read_bytes()).digest()
        if content in contents and address in branches:
            # A tree may lead back to a page by another address.
            continue
        sequels = _sequels(file, version, contexts)
        if content in contents or any(e in known and e not in branches for e in sequels.following):
            raise KeurError("source.page_loop", url=public_address(address))
        known.update([version.address, *sequels.aliases])
        new = [e for e in dict.fromkeys(sequels.following + sequels.branches) if e not in known]
        if foreign := [each for each in new if _host(each) not in hosts]:
            raise KeurError(
                "source.page_elsewhere",
                url=public_address(address),
                next=public_address(foreign[0]),
            )
        if number >= MOST_PAGES or size > limits.UNPACKED_BYTES:
            raise KeurError(
                "source.too_many_pages", url=public_address(waiting[0]), limit=MOST_PAGES
            )
        files.append(file)
        contents.add(content)
        known.update(new)
        branches.update(set(new) - set(sequels.following))
        waiting += new
    return files


def _fetch(download: Download, file: Path, address: str, number: int) -> Version:
    if number == 1:
        return download.fetch(file)
    download.report(Progress("paging", subject=str(number)))
    try:
        return replace(download, report=lambda _: None).fetch(file, address)
    except QueryError as error:
        raise not_fetched(address, error) from None


def _sequels(file: Path, version: Version, contexts: Mapping[str, Path]) -> paging.Sequels:
    sequels = paging.Sequels()
    # Loading the page meets the same fault, and names it by its address.
    with suppress(KeurError):
        sequels = paging.sequels_of(file, version.address, contexts)
    # A page may name its next one in both ways, and need not spell the address the same.
    return replace(sequels, following=[version.next_page]) if version.next_page else sequels


def _host(address: str) -> str:
    """A site behind a proxy often links to itself with the other scheme, so that does not count."""
    try:
        place = urlsplit(address).netloc.lower()
    except ValueError:
        return ""
    return re.sub(r":(80|443)$", "", place) if is_web_address(address) else ""
