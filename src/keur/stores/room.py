"""Whether files fit in memory. They may take half of what is free, and else go to disk."""

from collections.abc import Sequence

from keur.files import text
from keur.files.gather import Document
from keur.system import machine

_MEMORY_PER_TRIPLE = 400
_MEMORY_PER_BYTE_AT_WORST = 100
"""A file of nothing but short lists of values takes this much more in memory than on disk."""


class OutOfRoomError(Exception):
    """The estimate was too low, so the load has to start again on disk."""


class Room:
    def __init__(self, documents: Sequence[Document]) -> None:
        allowed = machine.free_memory() // 2
        self._ceiling = machine.used_memory() + allowed
        size = sum(each.path.stat().st_size for each in documents)
        self.is_likely_enough = (
            sum(map(_estimated_triples, documents)) * _MEMORY_PER_TRIPLE <= allowed
        )
        self.is_surely_enough = size * _MEMORY_PER_BYTE_AT_WORST <= allowed

    def require_more(self) -> None:
        if machine.used_memory() > self._ceiling:
            raise OutOfRoomError


def _estimated_triples(document: Document) -> int:
    with document.path.open("rb") as file:
        head = file.read(text.CHUNK)
    bytes_per_triple = min(max(len(head) // (head.count(b"\n") + 1), 30), 120)
    return document.path.stat().st_size // bytes_per_triple
