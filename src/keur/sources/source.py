"""Where a catalogue is."""

import hashlib
import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path

from keur.errors import KeurError
from keur.rdf import is_iri, is_web_address
from keur.stores.credentials import DEFAULT_VARIABLES, Variables, public_address, without_user
from keur.stores.network import ANYWHERE, Network

DEFAULT_TIMEOUT = 300.0
LONGEST_TIMEOUT = 86_400
_ENDING = re.compile(r"(?i)(?<=.)(\.\w+)?\.(gz|bz2|xz)$|(?<=.)\.\w+$")


@dataclass(frozen=True)
class Source:
    """Files and folders, or one address. Runs store this, in its `public` form."""

    locations: tuple[str, ...]
    graphs: tuple[str, ...] = ()
    contexts: dict[str, str] = field(default_factory=dict)
    """Local copies of JSON-LD contexts, by their URL."""
    variables: Variables = DEFAULT_VARIABLES
    timeout: float = DEFAULT_TIMEOUT
    network: Network = ANYWHERE
    copy: str = ""
    """The `key` of the whole address, which the public form no longer gives."""

    @property
    def is_remote(self) -> bool:
        return any(map(is_web_address, self.locations))

    @property
    def name(self) -> str:
        """A name for the dataset, where the user gives none."""
        if not self.locations:
            raise KeurError("source.one_kind")
        if self.is_remote:
            address = re.sub(r"^\w+://|[?#].*|:\d+", "", public_address(self.locations[0]))
            steps = [step for step in address.split("/") if step not in ("", "sparql", "query")]
            return _plain("-".join(steps))
        first = Path(self.locations[0]).absolute()
        named = first if len(self.locations) == 1 else first.parent
        return _plain(_ENDING.sub("", named.resolve().name))

    @property
    def key(self) -> str:
        """Names the folder that a fetched copy is kept in. Every parameter counts, secret or
        not.
        """
        address = without_user(self.locations[0])
        return self.copy or hashlib.sha256(address.encode(errors="replace")).hexdigest()[:16]

    @property
    def files(self) -> list[str]:
        return [*([] if self.is_remote else self.locations), *self.contexts.values()]

    def paths(self) -> list[Path]:
        """Of a source that is not remote. An address such as `ftp://…` is refused."""
        for location in self.locations:
            if "://" in location:
                raise KeurError("endpoint.bad_address", url=public_address(location))
        return list(map(Path, self.locations))

    @property
    def context_files(self) -> dict[str, Path]:
        return {url: Path(file) for url, file in self.contexts.items()}

    def with_locations(self, change: Callable[[str], str]) -> "Source":
        contexts = {url: change(file) for url, file in self.contexts.items()}
        return replace(self, locations=tuple(map(change, self.locations)), contexts=contexts)

    def beside(self, *locations: str) -> "Source":
        """Another source that is read in the same way, but never with this one's credentials."""
        return Source(locations, (), self.contexts, Variables(), self.timeout, self.network)

    def public(self) -> "Source":
        """Without secrets, and with paths that hold in any folder."""
        return replace(
            self.with_locations(public_location), copy=self.key if self.is_remote else ""
        )


def public_location(location: str) -> str:
    """An address without its secrets, or a path in full."""
    if "://" in location:
        return public_address(location)
    path = Path(location)
    return str((path.expanduser() if path.parts[:1] == ("~",) else path).absolute())


def graph_name(text: str) -> str:
    if not is_iri(text):
        raise KeurError("source.bad_graph", graph=text)
    return text


def _plain(name: str) -> str:
    """A name that is fit for a dataset, however odd or long."""
    short = "".join(filter(str.isprintable, name)).encode()[:60]
    return short.decode(errors="ignore").strip() or "data"
