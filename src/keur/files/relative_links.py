"""Links that a file wrote without a scheme. The parser has resolved them against its base."""

import re
from collections.abc import Sequence
from functools import cached_property

from keur.files import text
from keur.files.gather import Document


class RelativeLinks:
    def __init__(self, documents: Sequence[Document] = ()) -> None:
        self._documents = documents

    def as_written(self, link: str) -> str | None:
        """None for a link that was written in full."""
        if not link.startswith("file:") or link in self._written_in_full:
            return None
        if link.partition("#")[0] in self._bases:
            return "".join(link.partition("#")[1:])
        folders = (link[: slash.end()] for slash in re.finditer("/", link))
        folder = max((each for each in folders if each in self._bases), key=len, default="file:")
        return link.removeprefix(folder)

    @cached_property
    def _bases(self) -> set[str]:
        bases = {each.base for each in self._documents}
        return bases | {base[: base.rfind("/") + 1] for base in bases}

    @cached_property
    def _written_in_full(self) -> set[str]:
        chunks = (chunk for each in self._documents for chunk in text.chunks_of_lines(each.path))
        found = (link for chunk in chunks for link in re.findall(rb'file:/[^"\'<>]*', chunk))
        return {link.decode(errors="replace") for link in found}
