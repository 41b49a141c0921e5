"""Records that have the same key, and so may describe one thing."""

import hashlib
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import islice, product
from typing import NamedTuple

from keur.constraints.base import DatasetConstraint, Graph, Rows
from keur.constraints.labels import name_of
from keur.constraints.results import FocusResult, ValidationResult
from keur.messages import Message, message, some
from keur.rdf import Term
from keur.rdf.keys import key_of_text
from keur.sparql.paths import Path
from keur.system.grouping import grouped

MOST_KEYS = 1000
"""Of one record. It has a key for each combination of its values."""
_MOST_NAMED = 5
_NO_VALUE = Term("literal", "")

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
        for same in grouped(self._keyed(rows), smallest=2):
            members = {record: tuple(values) for _, record, *values in same}
            yield same[0][0].text, members

    def _keyed(self, rows: Rows) -> Iterator[tuple[str, tuple[Term, ...]]]:
        """Each key of each record. `grouped` carries only terms, so numbers and keys are terms."""
        stated = (
            (f"{record.kind} {record.text}", (record, Term("literal", f"{part} {rank}"), value))
            for part, each in enumerate(self.parts)
            for rank, path in enumerate(each.paths)
            for record, value in rows(path)
            if value.kind != "blank"
        )
        for own in grouped(stated):
            by_place = defaultdict(list)
            for _, place, value in own:
                by_place[place.text].append(value)
            options = (self._options(part, by_place) for part in range(len(self.parts)))
            for combination in islice(product(*options), MOST_KEYS):
                key = "\n".join(text for text, _ in combination)
                yield key, (Term("literal", key), own[0][0], *(value for _, value in combination))

    def _options(self, index: int, by_place: dict[str, list[Term]]) -> list[tuple[str, Term]]:
        """A record's keys for one part, each with the first of the values that have it."""
        part = self.parts[index]
        for rank in range(len(part.paths)):
            values = sorted(by_place[f"{index} {rank}"], reverse=True)
            if keys := {key: each for each in values if (key := self._key(each, part))}:
                return sorted(keys.items())
        return [("", _NO_VALUE)] if part.is_optional else []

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
