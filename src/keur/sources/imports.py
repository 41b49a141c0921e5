"""Fetches the parts of a profile that are on the web, and keeps a copy of each."""

import hashlib
import shutil
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from keur.errors import KeurError
from keur.messages import Message, message
from keur.rdf import is_web_address
from keur.stores.credentials import public_address
from keur.stores.network import ANYWHERE, Network
from keur.system.disk import replacing


@dataclass(frozen=True)
class Imports:
    folder: Path
    network: Network = ANYWHERE
    is_offline: bool = False
    """It fetches nothing, and gives the copies from the last check."""

    def fetch(self, url: str) -> tuple[Path, Message | None]:
        """What a profile imports. If its server is down, an earlier copy will do, with a note."""
        from keur.sources.download import download_rdf

        if not is_web_address(url):
            raise KeurError("source.not_on_the_web")
        self.network.require(url)
        if self.is_offline:
            return self._kept(url, url), None
        try:
            return download_rdf(url, self._folder_of(url), self.network), None
        except KeurError as error:
            copy = next(self._folder_of(url).glob("[!.]*"), None)
            if copy is None:
                raise
            day = datetime.fromtimestamp(copy.stat().st_mtime, UTC).date().isoformat()
            return copy, message("shapes.import_from_copy", day=day, cause=error.message)

    def fetch_own(self, url: str, scratch: Path) -> Path:
        """A profile itself, a vocabulary or house rules. A check never takes an earlier copy."""
        from keur.sources.download import download_small

        if self.is_offline:
            return self._kept(f"own {url}", url)
        fresh = download_small(url, scratch, self.network)
        with (
            replacing(self._folder_of(f"own {url}") / fresh.name) as copy,
            fresh.open("rb") as file,
        ):
            shutil.copyfileobj(file, copy)
        return fresh

    def _kept(self, key: str, url: str) -> Path:
        if (copy := next(self._folder_of(key).glob("[!.]*"), None)) is None:
            raise KeurError("delivery.no_copy", url=public_address(url))
        return copy

    def _folder_of(self, key: str) -> Path:
        return self.folder / hashlib.sha256(key.encode(errors="replace")).hexdigest()[:16]
