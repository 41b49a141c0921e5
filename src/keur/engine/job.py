"""What is to be checked, and how."""

from collections.abc import Callable
from dataclasses import dataclass

from keur.links.authority import Authority
from keur.profiles.model import Profile
from keur.runs.record_url import RecordUrl
from keur.sources.source import Source
from keur.stores.protocol import Store

DEFAULT_WORKERS = 2
MOST_WORKERS = 32


@dataclass(frozen=True)
class Job:
    dataset: str
    source: Source
    profile: Profile | Callable[[], Profile]
    """A function is called while the source loads, which saves its time."""
    workers: int = DEFAULT_WORKERS
    by: tuple[str, ...] = ()
    """The elements to split the results by, or `graph` or `file`."""
    record_url: RecordUrl | None = None
    links: tuple[Authority, ...] = ()
    on_open: Callable[[Store], object] = lambda _: None
