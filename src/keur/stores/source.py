"""Where a catalogue is, and how to open it as a store."""

import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from urllib.parse import urlsplit

from keur.errors import KeurError, reason
from keur.rdf import is_iri, is_web_address
from keur.stores.credentials import DEFAULT_VARIABLES, Variables, public_address
from keur.stores.protocol import Store
from keur.threads import in_background

DEFAULT_TIMEOUT = 300.0


@dataclass(frozen=True)
class Source:
    """Files and folders, or one endpoint. Runs store this, in its `public` form."""

    locations: tuple[str, ...]
    graphs: tuple[str, ...] = ()
    contexts: dict[str, str] = field(default_factory=dict)
    """Local copies of JSON-LD contexts, by their URL."""
    variables: Variables = DEFAULT_VARIABLES
    timeout: float = DEFAULT_TIMEOUT

    @property
    def is_endpoint(self) -> bool:
        return any(map(is_web_address, self.locations))

    @property
    def name(self) -> str:
        """A name for the dataset, where the user gives none."""
        if self.is_endpoint:
            address = urlsplit(public_address(self.locations[0]))
            steps = [step for step in address.path.split("/") if step not in ("sparql", "query")]
            return "-".join(filter(None, [address.hostname, *steps]))
        first = Path(self.locations[0]).absolute()
        named = first if len(self.locations) == 1 else first.parent
        return re.sub(r"(?i)(?<=.)(\.\w+)?\.(gz|bz2)$|(?<=.)\.\w+$", "", named.resolve().name) or "data"

    def public(self) -> "Source":
        if self.is_endpoint:
            return replace(self, locations=tuple(map(public_address, self.locations)))
        return replace(
            self,
            locations=tuple(str(Path(each).absolute()) for each in self.locations),
            contexts={url: str(Path(file).absolute()) for url, file in self.contexts.items()},
        )


@contextmanager
def opened(source: Source) -> Iterator[Store]:
    try:
        scratch = tempfile.TemporaryDirectory(prefix="keur-", ignore_cleanup_errors=True)
    except OSError as error:
        raise KeurError("file.unwritable", file="TMPDIR", cause=reason(error)) from None
    with scratch:
        # Loading cannot be interrupted, but waiting for it can.
        yield in_background(lambda: open_store(source, Path(scratch.name))).result()


def open_store(source: Source, scratch: Path) -> Store:
    if not source.locations or (source.is_endpoint and len(source.locations) > 1):
        raise KeurError("source.one_kind")
    for graph in source.graphs:
        if not is_iri(graph):
            raise KeurError("source.bad_graph", graph=graph)
    if source.is_endpoint:
        from keur.stores.endpoint import EndpointStore

        return EndpointStore(source.locations[0], source.graphs, source.variables, source.timeout)
    from keur.stores.embedded import EmbeddedStore

    for location in source.locations:
        if "://" in location:
            raise KeurError("endpoint.bad_address", url=public_address(location))
    contexts = {url: Path(file) for url, file in source.contexts.items()}
    return EmbeddedStore(list(map(Path, source.locations)), scratch, source.graphs, contexts)
