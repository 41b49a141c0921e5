"""Where keur may go on the web, and how it introduces itself there."""

import os
from dataclasses import dataclass
from fnmatch import fnmatchcase
from urllib.parse import urlsplit

from keur.errors import QueryError
from keur.version import __version__


@dataclass(frozen=True)
class Network:
    """Runs store this with their source, so a new field needs a default."""

    hosts: tuple[str, ...] | None = None
    """The patterns of `source_hosts` in a shared installation. None allows any host."""
    contact: str = ""

    @property
    def user_agent(self) -> str:
        contact = " ".join((self.contact or os.environ.get("KEUR_CONTACT", "")).split())
        about = "; ".join(filter(None, ["linked-data quality checks", contact]))
        return f"keur/{__version__} ({about})".encode("ascii", "replace").decode()

    def allows(self, url: str) -> bool:
        return self.hosts is None or is_among(host_of(url), self.hosts)

    def require(self, url: str) -> None:
        if not self.allows(url):
            raise QueryError("answer.host_closed", host=host_of(url))


ANYWHERE = Network()


def host_of(url: str) -> str:
    try:
        return urlsplit(url).hostname or ""
    except ValueError:
        return ""


def is_among(name: str, patterns: tuple[str, ...]) -> bool:
    return any(fnmatchcase(name.lower(), pattern.lower()) for pattern in patterns)
