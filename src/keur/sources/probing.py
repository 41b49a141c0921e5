"""Finds out whether a source can be checked, with far less work than a run."""

from itertools import islice
from pathlib import Path

from keur.errors import KeurError, QueryError
from keur.files.gather import Document, Gatherer
from keur.files.load import quads
from keur.messages import Message, message, some
from keur.sources.fetching import HARVESTED, Copy, Fetching
from keur.sources.source import Source
from keur.sparql.queries import STATEMENT, Query
from keur.sparql.tree import RECORD, Select
from keur.stores.credentials import public_address

_STATEMENTS_IN_ALL, _FEWEST_OF_A_FILE = 300_000, 100


def probe(source: Source, scratch: Path) -> Message:
    """Says what the source is, or raises a `KeurError` with the reason that a run would fail."""
    for file in source.context_files.values():
        if not file.is_file():
            raise KeurError("file.missing", file=str(file))
    if not source.is_remote:
        return _of_files(source, scratch)
    found = Fetching(source, scratch / "fetched", only_asks=True).endpoint_or_copy()
    if isinstance(found, Copy):
        is_harvested = found.files[0].name == HARVESTED
        return message("source.is_repository" if is_harvested else "source.is_dump")
    try:
        empty = found.empty_graphs()
        has_data = found.count(Query(Select((RECORD,), STATEMENT, limit=1)))
    except QueryError as error:
        url = public_address(source.locations[0])
        raise KeurError("endpoint.unusable", url=url, cause=error.message) from None
    if empty:
        raise KeurError("coverage.graphs", graphs=some(empty))
    if not has_data:
        raise KeurError("source.is_empty")
    return message("source.is_endpoint")


def _of_files(source: Source, scratch: Path) -> Message:
    """Reads the start of each file, and goes on for as long as a graph has not been seen."""
    gatherer = Gatherer(scratch)
    gatherer.gather(source.paths())
    documents, problems, unseen = gatherer.documents, gatherer.problems, set(source.graphs)
    readable = len(documents)
    share, statements = max(_STATEMENTS_IN_ALL // (len(documents) or 1), _FEWEST_OF_A_FILE), 0
    for document in documents:
        try:
            statements += _read_start(document, source, share, unseen)
        except KeurError as error:
            problems.append(error.message)
            readable -= document.syntax != "envelope"
    if problems and (not readable or any(each.key == "file.missing" for each in problems)):
        raise KeurError.of(problems)
    if problems:
        return message("source.is_partly_readable", problems=some(problems, 5))
    if not statements:
        raise KeurError("file.no_statements", files=some(each.name for each in documents))
    if unseen:
        raise KeurError("coverage.graphs", graphs=some(sorted(unseen)))
    return message("source.is_files")


def _read_start(document: Document, source: Source, most: int, unseen: set[str]) -> int:
    """Returns how many statements it has read, and takes their graphs out of `unseen`."""
    has_graphs = document.syntax in ("trig", "nquads", "jsonld")
    found, count = quads(document, source.context_files), 0
    while batch := list(islice(found, _FEWEST_OF_A_FILE)):
        count += len(batch)
        if unseen and has_graphs:
            unseen -= {getattr(each.graph_name, "value", "") for each in batch}
        if count >= most and not (unseen and has_graphs):
            break
    return count
