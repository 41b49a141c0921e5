"""What is to be checked, and how."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from keur.links.authority import Authority
from keur.runs.record_url import RecordUrl
from keur.sources.source import Source
from keur.stores.protocol import Store
from keur.system import machine

if TYPE_CHECKING:
    from keur.profiles.model import Profile

MOST_WORKERS = 32
_ON_AN_ENDPOINT, _MOST_BY_DEFAULT = 2, 8


def usual_workers(store: Store) -> int:
    """An endpoint has other visitors. Files have this machine's cores to themselves."""
    return _ON_AN_ENDPOINT if store.is_remote else min(machine.cores(), _MOST_BY_DEFAULT)


@dataclass(frozen=True)
class Job:
    dataset: str
    source: Source
    profile: "Profile | Callable[[], Profile]"
    """A function is called while the source loads, which saves its time."""
    workers: int | None = None
    """How many queries run at once, if not `usual_workers`."""
    by: tuple[str, ...] = ()
    """The elements to split the results by, or `graph` or `file`."""
    record_url: RecordUrl | None = None
    links: tuple[Authority, ...] = ()
    on_open: Callable[[Store], object] = lambda _: None
