"""Whether files fit in memory. They may take half of what is free, and else go to disk."""

import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from pyoxigraph import Quad

from keur.files import text
from keur.files.gather import Document
from keur.system import machine

_MEMORY_PER_TRIPLE = 400
_NO_MARK = bytes(set(range(256)) - set(b";,]\n"))
_LONG_COLLECTION = re.compile(rb"\([^()]{200,}")


class OutOfRoomError(Exception):
    """The estimate was too low, so the load has to start again on disk."""


class Room:
    """For Oxigraph, whose load can be watched. So a rough estimate will do."""

    def __init__(self, documents: Sequence[Document]) -> None:
        self._ceiling = machine.used_memory() + _allowed()
        self.is_likely_enough = (
            sum(map(_estimated_triples, documents)) * _MEMORY_PER_TRIPLE <= _allowed()
        )

    def watched(self, quads: Iterable[Quad]) -> Iterator[Quad]:
        for number, quad in enumerate(quads):
            if number % 10_000 == 0 and machine.used_memory() > self._ceiling:
                raise OutOfRoomError
            yield quad


def fits_sparq(file: Path, is_turtle: bool) -> bool:
    """Its load cannot be stopped, and ends the process if memory runs out. So unless the file is
    sure to fit, this goes through all of it and errs on the high side.
    """
    size = file.stat().st_size
    # At worst, a triple takes one byte of Turtle, or 14 of N-Triples.
    if size // (1 if is_turtle else 14) * _MEMORY_PER_TRIPLE <= _allowed():
        return True
    most = sum(_most_triples(each, is_turtle) for each in text.chunks_of_lines(file))
    return size + most * _MEMORY_PER_TRIPLE <= _allowed()


def _most_triples(chunk: bytes, is_turtle: bool) -> int:
    """In Turtle a statement ends in a mark, and each member of a collection takes two more."""
    if not is_turtle:
        return chunk.count(b"\n")
    marks = len(chunk.translate(None, _NO_MARK)) + chunk.count(b". ")
    return marks + 2 * sum(len(each.split()) for each in _LONG_COLLECTION.findall(chunk))


def _allowed() -> int:
    return machine.free_memory() // 2


def _estimated_triples(document: Document) -> int:
    with document.path.open("rb") as file:
        head = file.read(text.CHUNK)
    bytes_per_triple = min(max(len(head) // (head.count(b"\n") + 1), 30), 120)
    return document.path.stat().st_size // bytes_per_triple
