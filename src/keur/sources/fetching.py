"""Asks an address what it is, and fetches it if it is a dump or a repository."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlsplit

from filelock import FileLock

from keur.errors import QueryError
from keur.files import limits
from keur.files.formats import SYNTAX_BY_SUFFIX
from keur.files.gather import starts_as_data
from keur.messages import Message
from keur.sources.download import Download, file_name, not_fetched
from keur.sources.harvest import Repository
from keur.sources.pages import fetch_pages
from keur.sources.source import Source
from keur.stores.credentials import credentials_for
from keur.stores.endpoint import EndpointStore, require_address
from keur.stores.http import Server
from keur.system.disk import writing_to
from keur.system.progress import Report

HARVESTED = "harvest.xml"
_FILE_ENDINGS = (*SYNTAX_BY_SUFFIX, ".gz", ".bz2", ".xz", ".zip", ".tar", ".tgz")
_OAI_PARAMETER = re.compile(r"(^|&)(verb|metadataPrefix|set)=")
_SRU_PARAMETER = re.compile(r"(^|&)(operation=searchRetrieve|recordSchema=)")
# These say nothing about what the address is, so that another guess would only mislead.
_NO_ANSWER = (
    "answer.unreachable",
    "answer.bad_proxy",
    "answer.proxy_login",
    "answer.timeout",
    "answer.broken",
    "source.cut",
    "answer.host_closed",
)


class Copy(NamedTuple):
    """The files that a dump or a repository was fetched to."""

    files: list[Path]
    notes: Sequence[Message] = ()
    unreadable: Sequence[Message] = ()


class _SeenEnoughError(Exception):
    pass


@dataclass(frozen=True)
class Fetching:
    source: Source
    folder: Path
    report: Report = lambda _: None
    only_asks: bool = False
    """Whether to stop as soon as it is clear what the address is."""

    def endpoint_or_copy(self) -> EndpointStore | Copy:
        source, url = self.source, self.source.locations[0]
        require_address(url)
        address, endpoint = urlsplit(url), None
        is_file = address.path.lower().endswith(_FILE_ENDINGS) or _SRU_PARAMETER.search(
            address.query
        )
        is_repository = _OAI_PARAMETER.search(address.query)
        if not is_file and not is_repository:
            endpoint = EndpointStore(
                url, source.graphs, source.variables, source.timeout, source.network
            )
            if not endpoint.may_be_something_else:
                return endpoint.opened()
        guesses = []
        if is_repository or not is_file:
            guesses.append(self._harvest)
        if is_file or not is_repository:
            guesses.append(self._download)
        failures = []
        for fetch in guesses:
            try:
                return self._in_folder(fetch)
            except QueryError as error:
                if error.message.key in _NO_ANSWER:
                    raise not_fetched(url, error) from None
                failures.append(error)
        if endpoint:
            return endpoint.opened()
        raise not_fetched(url, failures[-1])

    def _in_folder(self, fetch: Callable[[], Copy]) -> Copy:
        with writing_to(self.folder):
            self.folder.mkdir(parents=True, exist_ok=True)
            with FileLock(self.folder / ".lock"):
                self.folder.touch()
                copy = fetch()
                # An earlier copy may have had more pages.
                for file in set(self.folder.glob("[!.]*")) - set(copy.files):
                    file.unlink()
                return copy

    def _server(self) -> Server:
        source, url = self.source, self.source.locations[0]
        return Server(url, credentials_for(url, source.variables), source.timeout, source.network)

    def _harvest(self) -> Copy:
        repository = Repository(self._server(), self.report)
        try:
            if not self.only_asks:
                repository.harvest(self.folder / HARVESTED)
        except QueryError as error:
            raise not_fetched(self.source.locations[0], error) from None
        return Copy([self.folder / HARVESTED], repository.notes, repository.unreadable)

    def _download(self) -> Copy:
        file = self.folder / file_name(self.source.locations[0])

        def is_wanted(start: bytes) -> bool:
            # An endpoint that cannot answer may still describe itself in RDF.
            is_data = (
                starts_as_data(start, file.suffix)
                and b"sparql-service-description" not in start[:5000]
            )
            if is_data and self.only_asks:
                raise _SeenEnoughError
            return is_data

        download = Download(self._server(), limits.UNPACKED_BYTES, self.report, is_wanted)
        try:
            return Copy(fetch_pages(download, file, self.source.context_files))
        except _SeenEnoughError:
            return Copy([file])
