"""Opens a source as a store. What needs the network is imported late, to keep a file's run
quick.
"""

from pathlib import Path

from keur.errors import KeurError, QueryError
from keur.files.gather import Document, Gatherer
from keur.messages import message, some
from keur.sources.source import Source
from keur.stores.credentials import public_address
from keur.stores.embedded import EmbeddedStore
from keur.stores.protocol import Store
from keur.system.progress import Progress, Report


def open_store(
    source: Source,
    scratch: Path,
    fetched: Path,
    report: Report | None = None,
    by_file: bool = False,
    takes_shortcuts: bool = True,
    by_graph: bool = False,
) -> Store:
    """`scratch` is an empty folder that lasts as long as the store is used.

    What is fetched is kept in `fetched`. Without a `report`, a kept copy is used as it is.
    Files that cannot be read are left out, as long as there are others: see `Store.unreadable`.
    """
    if not source.locations or (source.is_remote and len(source.locations) > 1):
        raise KeurError("source.one_kind")
    store = EmbeddedStore(scratch, source.graphs, takes_shortcuts, by_graph)
    if source.is_remote:
        return _open_address(source, store, fetched, report, by_file)
    store.read(source.paths(), source.context_files, by_file)
    return store


def documents_of(source: Source, scratch: Path, fetched: Path) -> list[Document]:
    """A source's files, or the copy that was kept of it. There are none for an endpoint."""
    gatherer = Gatherer(scratch)
    if not source.is_remote:
        gatherer.gather(source.paths())
    elif kept := _kept(source, fetched):
        gatherer.gather(kept, public_address(source.locations[0]))
    if gatherer.problems:
        raise KeurError.of(gatherer.problems)
    return gatherer.documents


def _kept(source: Source, fetched: Path) -> list[Path]:
    return sorted((fetched / source.key).glob("[!.]*"))


def _open_address(
    source: Source, store: EmbeddedStore, fetched: Path, report: Report | None, by_file: bool
) -> Store:
    from keur.sources.fetching import Copy, Fetching
    from keur.sources.pages import LARGEST_PAGE

    folder = fetched / source.key
    kept = _kept(source, fetched) if report is None else []
    found = (
        Copy(kept)
        if kept
        else Fetching(source, folder, report or (lambda _: None)).endpoint_or_copy()
    )
    if not isinstance(found, Copy):
        if by_file:
            raise KeurError("command.no_files")
        return found
    if report:
        report(Progress("loading"))
    store.read(found.files, source.context_files, by_file, public_address(source.locations[0]))
    store.notes += found.notes
    store.unreadable += found.unreadable
    if len(found.files) > 1 and all(each.stat().st_size <= LARGEST_PAGE for each in found.files):
        # Every pointer has been followed, whatever the pages call themselves.
        store.unread_pages = []
    return store


def copy_of(store: Store, source: Source, scratch: Path) -> Store:
    """An endpoint's statements in a store of keur's own."""
    from keur.stores.endpoint import EndpointStore

    assert isinstance(store, EndpointStore)
    copy = EmbeddedStore(scratch)
    try:
        copy.hold(store.everything())
        if empty := store.empty_graphs():
            copy.notes.append(message("coverage.graphs", graphs=some(empty)))
    except QueryError as error:
        raise KeurError(
            "endpoint.unusable", url=public_address(source.locations[0]), cause=error.message
        ) from None
    copy.notes.append(message("run.copied"))
    return copy
