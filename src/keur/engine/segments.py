"""Finds out which segments each record is in: by an element's values, by graph or by file."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain
from pathlib import Path as File

from keur.constraints.labels import LABEL_PROPERTIES
from keur.engine import splits
from keur.engine.segment_tables import Member, SegmentTables, Split
from keur.engine.staging import StagingArea, key_of
from keur.evaluation.batches import can_name
from keur.evaluation.records import Records, Way
from keur.evaluation.session import Session
from keur.profiles.model import Profile
from keur.rdf import TYPE, Term, iri, is_iri, literal
from keur.runs import manifest
from keur.runs.segments import ALL_ENTITIES, BY_FILE, BY_GRAPH, UNNAMED
from keur.sparql import paths, queries, targets, tree
from keur.sparql.paths import NOWHERE, Path
from keur.sparql.tree import ANYTHING, VALUE, Filter, call
from keur.stores.protocol import Solution


class Segmenting:
    """What a person chooses splits every entity. The profile's own choice splits only those that
    have the element, since following all links would slow down every check.
    """

    def __init__(
        self,
        profile: Profile,
        members: Sequence[Records],
        way: Way,
        staging: StagingArea,
        chosen: Sequence[str],
    ) -> None:
        self._profile, self._members, self._way = profile, members, way
        self._session, self._staging, self._is_chosen = way.session, staging, bool(chosen)
        self.names = list(chosen or profile.segments)
        self.tables = SegmentTables(staging)

    def split_by(self, by: str) -> None:
        """Any thread may do this, each for another name."""
        own, rows = self._own_paths(by), splits.rows_for(self._profile, by)
        heirs = {index for index in own if self._takes_from_links(by, index, own[index], rows)}
        records = [self._members[index] for index in own]
        together = self._way.count_together(records) if len(own) > 1 else 0
        overlap = 0 < together < sum(each.size for each in records)
        found = [Split(ALL_ENTITIES, by, together)] if overlap else []
        listed = []
        for index, path in own.items():
            name, size = self._profile.entities[index].name, self._members[index].size
            is_heir = index in heirs
            found.append(Split(name, by, size, is_heir))
            listed.append(self._rows(by, index, path, lists_all=overlap or is_heir))
        sources = self._sources(by) if heirs else None
        links = self._links(by, heirs) if sources else None
        self.tables.add(found, self._staging.write(chain(*listed)), sources, links)

    def _own_paths(self, by: str) -> dict[int, Path]:
        """The entities to split, by their position, each with the way to its own values."""
        rows, general = splits.rows_for(self._profile, by), splits.path_of(self._profile, by)
        return {
            index: paths.Without(rows.get(index, general), "empty")
            for index, records in enumerate(self._members)
            if records.size and (self._is_chosen or index in rows)
        }

    def _takes_from_links(self, by: str, index: int, path: Path, rows: Mapping[int, Path]) -> bool:
        """None of its records has the element, or the profile gives that to other classes.

        In the second case a few may have it all the same, by mistake. Those keep their own value.
        """
        if by in (BY_FILE, BY_GRAPH) or not self._is_chosen:
            return False
        records = self._members[index]
        is_class = any(isinstance(each, targets.InstancesOf) for each in records.targets)
        return (is_class and bool(rows) and index not in rows) or not records.count_having(path)

    def _rows(self, by: str, index: int, path: Path, lists_all: bool) -> Iterator[Member]:
        """The store counts the segments, where it can. Then only some records are listed: the
        offenders, and those in several segments, which must not be counted twice.
        """
        entity, records = self._profile.entities[index].name, self._members[index]
        offenders = self._staging.offenders
        pairs: Iterable[Solution]
        if by in (BY_FILE, BY_GRAPH):
            pairs = self._origins(by, records)
        elif (
            not lists_all
            and can_name(offenders(entity), records.size // 4)
            and (counted := records.counted_values(path, offenders(entity)))
        ):
            for value, count in counted.counts:
                yield Member(entity, by, self._segment_of(value), counted=count)
            pairs = counted.rows
        else:
            pairs = records.rows(path)
        for record, value in pairs:
            yield Member(entity, by, self._segment_of(value), key_of(record), key_of(value))
        if lists_all:
            yield from (Member(entity, by, None, key_of(record)) for record in records)

    def _origins(self, by: str, records: Records) -> Iterable[Solution]:
        if by == BY_FILE:
            files = getattr(self._session.store, "subjects_by_file", {})
            nodes = set(records)
            return (
                (record, literal(name)) for name, own in files.items() for record in own & nodes
            )
        described = tree.Graph(VALUE, tree.described(tree.RECORD))
        return self._session.select(queries.values(described, targets.each_once(records.targets)))

    def _sources(self, by: str) -> File | None:
        """Every node that has a value itself, also one that the profile does not check."""
        found = self._pairs(paths.Without(splits.path_of(self._profile, by), "empty"))
        return self._staging.write(
            (by, key_of(node), self._segment_of(value)) for node, value in found
        )

    def _links(self, by: str, heirs: Iterable[int]) -> list[File | None]:
        """Beside all links, two kinds of statement count as one. Those that the path follows
        backwards lead to the nodes on its way, and a text is a record if a shape targets it.
        """
        backwards = (
            each
            for each in paths.parts(splits.path_of(self._profile, by))
            if isinstance(each, paths.Inverse)
        )
        to_texts = {
            each.path
            for index in heirs
            for each in self._members[index].targets
            if isinstance(each, targets.ValuesOf) and not each.only_nodes
        }
        is_text = Filter(call("isLiteral", VALUE))
        pairs = chain(*map(self._pairs, backwards), *(self._pairs(e, is_text) for e in to_texts))
        own = self._staging.write((by, key_of(start), key_of(end)) for start, end in pairs)
        return [own, self._session.cached("all links", self._all_links)]

    def _all_links(self) -> File | None:
        """One scan, whatever the data's shape. A query for each way would grow with every hub."""
        is_link = call("!", call("isLiteral", VALUE))
        is_no_class = call("!=", tree.PROPERTY, iri(TYPE))
        query = queries.values(
            queries.STATEMENT, ANYTHING, Filter(call("&&", is_link, is_no_class))
        )
        found = self._session.select(query)
        return self._staging.write(("", key_of(start), key_of(end)) for start, end in found)

    def _pairs(self, path: Path, condition: tree.GraphPattern = ANYTHING) -> Iterable[Solution]:
        if (used := self._session.as_used(path)) == NOWHERE:
            return ()
        return self._session.select(queries.values(paths.pattern(used), ANYTHING, condition))

    def _segment_of(self, value: Term) -> str:
        """A text is the same segment in any language, and a blank node goes by its label."""
        if value.kind != "blank":
            return value.text
        return self._session.cached("labels of blanks", self._labels_of_blanks).get(value, UNNAMED)

    def _labels_of_blanks(self) -> dict[Term, str]:
        is_labelled = call("&&", call("isBlank", tree.RECORD), call("isLiteral", VALUE))
        found = self._pairs(
            paths.Without(paths.Link(LABEL_PROPERTIES), "empty"), Filter(is_labelled)
        )
        return {node: label.text for node, label in sorted(found, reverse=True)}


def labels_in_data(
    session: Session, segments: Iterable[manifest.Segment]
) -> dict[str, dict[str, str]]:
    """The labels that the data itself gives to the links that segments are named after."""
    nodes = sorted({iri(each.value) for each in segments if is_iri(each.value)})
    labels: dict[str, dict[str, str]] = defaultdict(dict)
    # A label proper goes before a name or a title.
    for names in (LABEL_PROPERTIES[:2], LABEL_PROPERTIES[2:]):
        link = session.as_used(paths.Link(names))
        for batch in session.store.batches(nodes) if link != NOWHERE else ():
            query = queries.labels(tree.Values(tree.RECORD, batch), paths.pattern(link))
            for node, label in sorted(session.select(query)):
                labels[node.text].setdefault(label.language[:2] or "en", label.text)
        nodes = [each for each in nodes if each.text not in labels]
    return dict(labels)
