"""Finds out which segments each record is in: by an element's values, by graph or by file."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from keur.constraints.labels import LABEL_PROPERTIES
from keur.engine.query_plan import QueryPlan
from keur.engine.staging import key_of
from keur.errors import KeurError
from keur.evaluation.records import Records
from keur.evaluation.session import Session
from keur.profiles.model import Profile
from keur.rdf import Term, iri, is_iri, literal
from keur.runs import manifest
from keur.runs.segments import BY_FILE, BY_GRAPH, by_origin
from keur.sparql import paths, queries, targets, tree
from keur.sparql.paths import NOWHERE, Path
from keur.stores.protocol import Solution


class Member(NamedTuple):
    """A record in a segment, or the store's count of a segment's records."""

    entity: str
    by: str
    segment: str
    record: str | None = None
    term: str | None = None
    """The value in full. The same text in two languages is one segment, but counts twice."""
    counted: int = 0


@dataclass
class Segmenting:
    entity: int
    by: str
    path: Path = NOWHERE

    def rows(
        self, entity: str, records: Records, session: Session, offenders: Iterable[str] | None
    ) -> Iterator[Member]:
        """The store counts the segments, where it can. Then only some records are listed: the
        offenders, and those in several segments, which must not be counted twice.

        Without `offenders`, all records are listed.
        """
        pairs: Iterable[Solution]
        if self.by in (BY_FILE, BY_GRAPH):
            pairs = self._origins(records, session)
        elif offenders is not None and (counted := records.counted_values(self.path, offenders)):
            for value, count in counted.counts:
                yield Member(entity, self.by, _segment_of(value), counted=count)
            pairs = counted.rows
        else:
            pairs = records.rows(self.path)
        for record, value in pairs:
            yield Member(entity, self.by, _segment_of(value), key_of(record), key_of(value))

    def _origins(self, records: Records, session: Session) -> Iterable[Solution]:
        if self.by == BY_FILE:
            files = getattr(session.store, "subjects_by_file", {})
            nodes = set(records)
            return (
                (record, literal(name)) for name, own in files.items() for record in own & nodes
            )
        described = tree.Graph(tree.VALUE, tree.described(tree.RECORD))
        return session.select(queries.values(described, targets.each_once(records.targets)))


def _segment_of(value: Term) -> str:
    return "[]" if value.kind == "blank" else value.text


def resolved(profile: Profile, wanted: Sequence[str]) -> list[str]:
    """What to split the results by: the elements that a person means, `graph` or `file`."""
    found = []
    for text in wanted:
        named = [by_origin(text)] if by_origin(text) else profile.elements_called(text)
        if not named:
            raise KeurError("command.unknown_segment", name=text)
        found += named
    return list(dict.fromkeys(found or profile.segments))


def labels_in_data(
    session: Session, segments: Iterable[manifest.Segment]
) -> dict[str, dict[str, str]]:
    """The labels that the data itself gives to the links that segments are named after."""
    link = session.as_used(paths.Link(LABEL_PROPERTIES[:2]))
    nodes = sorted({iri(each.value) for each in segments if is_iri(each.value)})
    labels: dict[str, dict[str, str]] = defaultdict(dict)
    for batch in session.store.batches(nodes) if link != NOWHERE else ():
        for node, label in sorted(
            session.select(queries.labels(tree.Values(tree.RECORD, batch), paths.pattern(link)))
        ):
            labels[node.text].setdefault(label.language[:2] or "en", label.text)
    return dict(labels)


def segmentings(profile: Profile, plan: QueryPlan, wanted: Sequence[str]) -> Iterator[Segmenting]:
    """An element splits the entities that have a row for it, or else those that use it."""
    for by in wanted:
        own = {
            index: presence.stated
            for index, entity in enumerate(profile.entities)
            for element, presence in zip(entity.elements, entity.presence, strict=True)
            if element.iri == by
        }
        link = paths.Link(profile.element_set.all_spellings([by]))
        if not own:
            using = [
                index
                for index, each in enumerate(plan.members)
                if each.counts and each.counts.as_used(link) != NOWHERE
            ]
            own = dict.fromkeys(using or range(len(plan.members)), link)
        for index, path in own.items():
            if plan.members[index].size:
                yield Segmenting(index, by, paths.Without(path, "empty"))
