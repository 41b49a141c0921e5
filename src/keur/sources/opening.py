"""Opens a source as a store. An address is asked what it is."""

import re
from contextlib import suppress
from pathlib import Path
from urllib.parse import urlsplit

from filelock import FileLock

from keur.errors import KeurError
from keur.files import limits
from keur.files.formats import SYNTAX_BY_SUFFIX
from keur.files.gather import starts_as_data
from keur.messages import Message, message
from keur.rdf import is_iri
from keur.sources.source import Source
from keur.sparql.queries import STATEMENT, Query
from keur.sparql.tree import RECORD, Select
from keur.stores.credentials import credentials_for, public_address
from keur.stores.embedded import EmbeddedStore
from keur.stores.protocol import QueryError, Store
from keur.system.disk import writing_to
from keur.system.progress import Progress, Report

_FILE_ENDINGS = (*SYNTAX_BY_SUFFIX, ".gz", ".bz2", ".xz", ".zip", ".tar", ".tgz")
_OAI_PARAMETER = re.compile(r"(^|&)(verb|metadataPrefix|set)=")
# These say nothing about what the address is, so that another guess would only mislead.
_NO_ANSWER = ("answer.unreachable", "answer.timeout", "answer.broken", "source.cut")
_HARVESTED = "harvest.xml"


def open_store(
    source: Source,
    scratch: Path,
    fetched: Path,
    report: Report | None = None,
    by_file: bool = False,
) -> Store:
    """`scratch` is an empty folder that lasts as long as the store is used.

    What is fetched is kept in `fetched`. Without a `report`, a kept copy is used as it is.
    """
    if not source.locations or (source.is_remote and len(source.locations) > 1):
        raise KeurError("source.one_kind")
    for graph in source.graphs:
        if not is_iri(graph):
            raise KeurError("source.bad_graph", graph=graph)
    contexts = {url: Path(file) for url, file in source.contexts.items()}
    store = EmbeddedStore(scratch, source.graphs)
    if not source.is_remote:
        for location in source.locations:
            if "://" in location:
                raise KeurError("endpoint.bad_address", url=public_address(location))
        store.read(list(map(Path, source.locations)), contexts, by_file)
        return store
    folder = fetched / source.key
    copy = next(folder.glob("[!.]*"), None) if report is None else None
    found = copy or find(source, folder, report or (lambda _: None))
    if isinstance(found, Path):
        if report:
            report(Progress("loading"))
        store.read([found], contexts, by_file, shown=public_address(source.locations[0]))
    elif by_file:
        raise KeurError("command.no_files")
    return store if isinstance(found, Path) else found


def find(source: Source, folder: Path, report: Report, only_ask: bool = False) -> Store | Path:
    """An endpoint, or the file that a dump or a repository was fetched to."""
    from keur.sources.download import not_fetched
    from keur.stores.endpoint import EndpointStore, require_address

    url = source.locations[0]
    require_address(url)
    address, endpoint = urlsplit(url), None
    is_file, is_repository = (
        address.path.lower().endswith(_FILE_ENDINGS),
        _OAI_PARAMETER.search(address.query),
    )
    if not is_file and not is_repository:
        endpoint = EndpointStore(url, source.graphs, source.variables, source.timeout)
        if not endpoint.may_be_something_else:
            return endpoint.opened()
    failure = None
    for fetch in [_harvest] * (not is_file) + [_download] * (not is_repository):
        try:
            with writing_to(folder):
                folder.mkdir(parents=True, exist_ok=True)
                with FileLock(folder / ".lock"):
                    folder.touch()
                    return fetch(source, folder, report, only_ask)
        except QueryError as error:
            if error.message.key in _NO_ANSWER:
                raise not_fetched(url, error) from None
            failure = error
    assert failure
    if endpoint:
        return endpoint.opened()
    raise not_fetched(url, failure)


def probe(source: Source, scratch: Path) -> Message:
    """What the source is, found out with as little work as can be."""
    if not source.is_remote:
        for path in map(Path, source.locations):
            if not path.exists():
                raise KeurError("file.missing", file=str(path))
        return message("source.is_files")
    found = find(source, scratch / "fetched", lambda _: None, only_ask=True)
    if isinstance(found, Path):
        return message("source.is_repository" if found.name == _HARVESTED else "source.is_dump")
    try:
        has_data = found.count(Query(Select((RECORD,), STATEMENT, limit=1)))
    except QueryError as error:
        url = public_address(source.locations[0])
        raise KeurError("endpoint.unusable", url=url, cause=error.message) from None
    if not has_data:
        raise KeurError("source.is_empty")
    return message("source.is_endpoint")


def copy_of(store: Store, source: Source, scratch: Path) -> Store:
    """An endpoint's statements in a store of keur's own."""
    from keur.stores.endpoint import EndpointStore

    assert isinstance(store, EndpointStore)
    copy = EmbeddedStore(scratch)
    try:
        copy.hold(store.everything())
    except QueryError as error:
        raise KeurError(
            "endpoint.unusable", url=public_address(source.locations[0]), cause=error.message
        ) from None
    copy.notes.append(message("run.copied"))
    return copy


def _harvest(source: Source, folder: Path, report: Report, only_ask: bool) -> Path:
    from keur.sources.download import not_fetched
    from keur.sources.harvest import Repository
    from keur.stores.http import Server

    url = source.locations[0]
    repository = Repository(
        Server(url, credentials_for(url, source.variables), source.timeout), report
    )
    try:
        if not only_ask:
            repository.harvest(folder / _HARVESTED)
    except QueryError as error:
        raise not_fetched(url, error) from None
    return folder / _HARVESTED


class _SeenEnoughError(Exception):
    pass


def _download(source: Source, folder: Path, report: Report, only_ask: bool) -> Path:
    from keur.sources.download import download, file_name
    from keur.stores.http import Server

    url = source.locations[0]
    file = folder / file_name(url)

    def is_wanted(start: bytes) -> bool:
        # An endpoint that cannot answer may still describe itself in RDF.
        is_data = (
            starts_as_data(start, file.suffix) and b"sparql-service-description" not in start[:5000]
        )
        if is_data and only_ask:
            raise _SeenEnoughError
        return is_data

    with suppress(_SeenEnoughError):
        server = Server(url, credentials_for(url, source.variables), source.timeout)
        download(server, file, report, limits.UNPACKED_BYTES, is_wanted)
    return file
