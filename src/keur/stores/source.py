"""Where a catalogue is, and how to open it as a store."""

import re
from dataclasses import dataclass, field, replace
from pathlib import Path

from keur.errors import KeurError
from keur.rdf import is_iri, is_web_address
from keur.stores.credentials import DEFAULT_VARIABLES, Variables, public_address
from keur.stores.protocol import Store

DEFAULT_TIMEOUT = 300.0
LONGEST_TIMEOUT = 86_400
_ENDING = re.compile(r"(?i)(?<=.)(\.\w+)?\.(gz|bz2)$|(?<=.)\.\w+$")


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
        if not self.locations:
            raise KeurError("source.one_kind")
        if self.is_endpoint:
            address = re.sub(r"^\w+://|[?#].*|:\d+", "", public_address(self.locations[0]))
            steps = [step for step in address.split("/") if step not in ("", "sparql", "query")]
            return _plain("-".join(steps))
        first = Path(self.locations[0]).absolute()
        named = first if len(self.locations) == 1 else first.parent
        return _plain(_ENDING.sub("", named.resolve().name))

    def require_apart(self, output: str) -> None:
        """A slip of the hand must not put a result in the place of the data."""
        if not self.is_endpoint and Path(output).resolve() in [
            Path(each).resolve() for each in self.locations
        ]:
            raise KeurError("source.is_output", file=output)

    def public(self) -> "Source":
        if self.is_endpoint:
            return replace(self, locations=tuple(map(public_address, self.locations)))
        return replace(
            self,
            locations=tuple(str(Path(each).absolute()) for each in self.locations),
            contexts={url: str(Path(file).absolute()) for url, file in self.contexts.items()},
        )


def _plain(name: str) -> str:
    """A name that is fit for a dataset, however odd or long."""
    short = "".join(filter(str.isprintable, name)).encode()[:60]
    return short.decode(errors="ignore").strip() or "data"


def open_store(source: Source, scratch: Path) -> Store:
    """`scratch` is an empty folder that lasts as long as the store is used."""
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
