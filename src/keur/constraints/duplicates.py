"""Records that have the same key, and so may describe one thing."""

import hashlib
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, product
from operator import getitem
from typing import NamedTuple

from keur.constraints.base import DatasetConstraint, Graph, Rows
from keur.constraints.labels import name_of
from keur.constraints.results import FocusResult, ValidationResult
from keur.messages import Message, message, some
from keur.rdf import Term, literal
from keur.rdf.keys import key_of_text
from keur.sparql.paths import Path
from keur.system import tuning
from keur.system.grouping import grouped

MOST_KEYS = 1000
"""Of one record. It has a key for each combination of its values."""
_MOST_NAMED = 5
_NO_VALUE = literal("")

Group = dict[Term, tuple[Term, ...]]
"""The records with one key, each with the values that give it that key."""


class KeyPart(NamedTuple):
    paths: tuple[Path, ...]
    """The first of them that gives a record a value is the one that counts."""
    by_language: bool = False
    is_optional: bool = False
    """Records that lack it are alike in it. Without any other part, a record has no key."""


@dataclass(frozen=True, eq=False)
class DistinctKeys(DatasetConstraint):
    parts: tuple[KeyPart, ...]

    check = "possible_duplicate"

    def validate(self, path: Path, rows: Rows, graph: Graph) -> Iterator[FocusResult]:
        for key, group in _without_those_inside_another(dict(self.groups(rows))):
            for record, detail in naming_the_others(group, key, graph):
                pairs = zip(group[record], self.parts, strict=True)
                texts = [value.text for value, part in pairs if not part.is_optional]
                listing = " · ".join(texts) if len(texts) > 1 else ""
                yield record, ValidationResult(group[record][0], detail=detail, listing=listing)

    def key_of(self, text: str) -> str:
        return key_of_text(text)

    def groups(self, rows: Rows) -> Iterator[tuple[str, Group]]:
        for same in grouped(self._keyed(rows), 2, tuning.KEYS_IN_MEMORY):
            key = "\n".join(map(self._key, same[0][1:], self.parts))
            yield key, {row[0]: row[1:] for row in same}

    def _keyed(self, rows: Rows) -> Iterator[tuple[str, tuple[Term, ...]]]:
        """Each key of each record, with the record and the values that make the key."""
        # Only terms can be grouped, so each path goes by a term.
        marks = [
            [literal(f"{n}.{rank}") for rank in range(len(each.paths))]
            for n, each in enumerate(self.parts)
        ]
        stated = (
            (record.kind + record.text, (mark, record, value))
            for part, own in zip(self.parts, marks, strict=True)
            for path, mark in zip(part.paths, own, strict=True)
            for record, value in rows(path)
            if value.kind != "blank"
        )
        for of_record in grouped(stated, in_memory=tuning.KEYS_IN_MEMORY):
            options = [
                self._options(*each, of_record) for each in zip(self.parts, marks, strict=True)
            ]
            for keys in islice(product(*options), MOST_KEYS):
                yield "\n".join(keys), (of_record[0][1], *map(getitem, options, keys))

    def _options(
        self, part: KeyPart, marks: Sequence[Term], rows: Sequence[tuple[Term, ...]]
    ) -> dict[str, Term]:
        """A record's keys for one part, each with the first of the values that have it."""
        for mark in marks:
            found: dict[str, Term] = {}
            for value in sorted(value for own, _, value in rows if own == mark):
                if key := self._key(value, part):
                    found.setdefault(key, value)
            if found:
                return found
        return {"": _NO_VALUE} if part.is_optional else {}

    def _key(self, value: Term, part: KeyPart) -> str:
        """That of a link sorts last, since a text shows better why records were paired."""
        if value.kind == "iri":
            return f"~{value.text}"
        key = self.key_of(value.text)
        return key and (f" {key}@{value.language}" if part.by_language else f" {key}")


def _without_those_inside_another(groups: dict[str, Group]) -> Iterator[tuple[str, Group]]:
    """Records may share several keys, and are told so once."""
    kept: dict[Term, list[Group]] = defaultdict(list)
    for key, group in sorted(groups.items(), key=lambda each: (-len(each[1]), each[0])):
        larger = min((kept[record] for record in group), key=len)
        if not any(group.keys() <= other.keys() for other in larger):
            for record in group:
                kept[record].append(group)
            yield key, group


def naming_the_others(
    records: Collection[Term], key: str, graph: Graph
) -> Iterator[tuple[Term, Message]]:
    """For each of some records that share a key, a sentence with the first few of the others.

    The sentence also carries an id for the group, by which a run's findings are grouped again.
    """
    names = {record: name_of(record, graph) for record in records}
    first = sorted(records, key=names.__getitem__)[: _MOST_NAMED + 2]
    group = hashlib.sha256(key.encode(errors="replace")).hexdigest()[:12]
    for record in records:
        others = some((names[each] for each in first if each != record), _MOST_NAMED)
        yield (
            record,
            message("detail.shared_with", count=len(names) - 1, others=others, group=group),
        )
