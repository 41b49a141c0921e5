"""Fetches what a profile imports, and keeps a copy for the day that its server is down."""

import hashlib
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from keur.errors import KeurError
from keur.messages import Message, message
from keur.rdf import is_web_address
from keur.stores.network import ANYWHERE, Network


@dataclass(frozen=True)
class Imports:
    folder: Path
    network: Network = ANYWHERE

    def fetch(self, url: str) -> tuple[Path, Message | None]:
        """The local copy, with a note if it is an earlier one."""
        from keur.sources.download import download_rdf

        if not is_web_address(url):
            raise KeurError("source.not_on_the_web")
        self.network.require(url)
        folder = self.folder / hashlib.sha256(url.encode(errors="replace")).hexdigest()[:16]
        try:
            return download_rdf(url, folder, self.network), None
        except KeurError as error:
            copy = next(folder.glob("[!.]*"), None)
            if copy is None:
                raise
            day = datetime.fromtimestamp(copy.stat().st_mtime, UTC).date().isoformat()
            return copy, message("shapes.import_from_copy", day=day, cause=error.message)
