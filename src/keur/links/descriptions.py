"""What an authority says about its records, and what follows from that for a link.

This is the one place where that is read, whether it came from a dump, an endpoint or the web.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable

from keur.links.authority import DESCRIBED, Answer
from keur.links.spelling import spellings
from keur.messages import message, some
from keur.rdf import Triple, closure, in_both_schemes, is_iri
from keur.vocabulary import marks

LONGEST_CHAIN = 50
"""Of successors that keur asks about, one after another."""


class Descriptions:
    def __init__(self, prefix: str) -> None:
        self._prefixes = in_both_schemes(prefix)
        self.described: set[str] = set()
        self.with_content: set[str] = set()
        """The records that have more than a merge leaves behind."""
        self.same_as: dict[str, set[str]] = defaultdict(set)
        self.with_unnamed_successor: set[str] = set()
        """id.loc.gov gives a successor as a blank node if it has only its heading."""
        self._withdrawn: set[str] = set()
        self._replaced: dict[str, set[str]] = defaultdict(set)

    def read(self, statements: Iterable[Triple]) -> None:
        for subject, name, value in statements:
            if subject.kind != "iri":
                continue
            # Some authorities write an identifier as text.
            record, other = subject.text, value.text.strip()
            self.described.add(record)
            if name not in marks.LEFT_BY_A_MERGE:
                self.with_content.add(record)
            if (name, other) in marks.WITHDRAWN:
                self._withdrawn.add(record)
            elif value.kind == "blank" and name in marks.TO_SUCCESSOR:
                self.with_unnamed_successor.add(record)
            elif value.kind == "blank" or other == record:
                continue
            elif name in marks.TO_SUCCESSOR and is_iri(other):
                self._replaced[record].add(other)
            elif name in marks.TO_PREDECESSOR:
                self._replaced[other].add(record)
            elif name == marks.SAME_AS and self.is_own(other) and other not in spellings(record):
                self.same_as[record].add(other)

    def is_own(self, link: str) -> bool:
        return link.startswith(self._prefixes)

    def spelling_of(self, link: str) -> str | None:
        """The link as the authority writes it. None if that says nothing about it."""
        # Nearly all links are known as they are, and spelling each out would take seconds.
        if link in self.described:
            return link
        return next(
            (e for e in spellings(link) if e in self.described or e in self._replaced), None
        )

    def own_successors(self, links: Collection[str]) -> set[str]:
        """Those at any remove that this authority can be asked about, and its own spellings."""
        known = [each for each in map(self.spelling_of, links) if each]
        return set(filter(self.is_own, closure(known, self._successors))) - set(links)

    def has_successor(self, record: str) -> bool:
        return record in self._replaced

    def answer(self, link: str) -> Answer:
        written = self.spelling_of(link)
        if written is None:
            return Answer("dead", "undescribed")
        if self._is_current(written):
            return DESCRIBED if written == link else Answer("moved", "respelled", (written,))
        chain = closure([written], self._successors)
        ends = tuple(filter(self._is_current, chain))
        if not ends:
            return Answer("moved", "withdrawn")
        living = tuple(each for each in ends if each in self.described or not self.is_own(each))
        if not living:
            return Answer(
                "moved", "withdrawn", cause=message("links.unconfirmed", successors=some(ends))
            )
        # A record that was split has no one successor, even if only one of its parts is left.
        was_split = any(
            len(self._successors(each)) > 1 or each in self.with_unnamed_successor for each in chain
        )
        return Answer("moved", "replaced", living, not was_split and written == link)

    def _successors(self, record: str) -> list[str]:
        merged = () if record in self.with_content else self.same_as.get(record, ())
        return sorted({*self._replaced.get(record, ()), *merged})

    def _is_current(self, record: str) -> bool:
        return record not in self._withdrawn and not self._successors(record)
