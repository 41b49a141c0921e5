"""Finds the text in a list that is most like another, however long the list is."""

from bisect import bisect
from collections.abc import Iterable

_NEIGHBOURS = 100


class Likeness:
    def __init__(self, texts: Iterable[str]) -> None:
        self._forward = sorted(texts)
        self._backward = sorted(each[::-1] for each in self._forward)

    def nearest(self, text: str) -> str:
        """Empty if none is much like it."""
        # Most runs have nothing to suggest, and need not wait for this import.
        from rapidfuzz import fuzz, process

        found = process.extractOne(text, self._candidates(text), scorer=fuzz.ratio, score_cutoff=80)
        return found[0] if found and abs(len(found[0]) - len(text)) <= 1 + len(text) // 4 else ""

    def _candidates(self, text: str) -> list[str]:
        """A slip leaves a text's start or its end as it was, and so its place in one order."""
        if len(self._forward) <= 10 * _NEIGHBOURS:
            return self._forward
        same_end = (each[::-1] for each in _around(text[::-1], self._backward))
        return [*_around(text, self._forward), *same_end]


def _around(text: str, ordered: list[str]) -> list[str]:
    place = bisect(ordered, text)
    return ordered[max(place - _NEIGHBOURS, 0) : place + _NEIGHBOURS]
