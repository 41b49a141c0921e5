"""Asks a run's source for what the run does not hold, as the source is now."""

import tempfile
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from keur.catalogue.survey import ANY_CATALOGUE
from keur.constraints.cardinality import MinCount
from keur.engine.descriptions import Descriptions
from keur.engine.naming import label_paths, labels_of
from keur.engine.owners import Owner, Owners
from keur.engine.surveying import new_way, take_survey
from keur.errors import QueryError
from keur.evaluation.records import Records
from keur.evaluation.session import Session
from keur.evaluation.shortcuts.planner import PlannedRecords, Planner
from keur.profiles.model import Profile
from keur.profiles.reading import load_profile
from keur.rdf import Term, iri, is_iri
from keur.runs.manifest import EntityPaths
from keur.runs.stored import StoredRun
from keur.runs.wording import Wording
from keur.sources.opening import open_store
from keur.sparql import paths, queries, targets, tree
from keur.sparql.paths import NOWHERE
from keur.sparql.queries import STATEMENT
from keur.stores.protocol import number

COMMONEST = 15


class Statement(NamedTuple):
    property: str
    value: Term
    is_inverse: bool
    """The value points at the record."""
    description: str
    """Of a value that is a blank node."""


class Record(NamedTuple):
    iri: str
    """Empty for a blank node, whose label describes it."""
    label: str
    owner: Owner = Owner()


def entity_paths(
    profile: Profile, records: Sequence[Records], session: Session
) -> dict[str, EntityPaths]:
    return {
        entity.name: EntityPaths(
            members.targets,
            tuple(session.as_used(each.path) for each in entity.presence),
            tuple(session.as_used(each.stated) for each in entity.presence),
            label_paths(entity, session),
        )
        for entity, members in zip(profile.all_entities, records, strict=True)
    }


class Lookups:
    def __init__(self, run: StoredRun, fetched: Path) -> None:
        self._run = run
        self._scratch = tempfile.TemporaryDirectory(prefix="keur-", ignore_cleanup_errors=True)
        self._store = open_store(run.manifest.source, Path(self._scratch.name), fetched)
        self._session = Session(ANY_CATALOGUE, self._store)
        self._descriptions = Descriptions(self._session, Wording(run.profile, "en").labels)

    @property
    def is_usable(self) -> bool:
        return not self._store.is_lost

    def statements(self, record: str) -> list[Statement]:
        if not is_iri(record):
            raise QueryError("answer.unnamed")
        named = tree.Values(tree.RECORD, (iri(record),))
        found = [
            (name.text, value, pattern is not STATEMENT)
            for pattern in (STATEMENT, tree.Triple(tree.VALUE, tree.PROPERTY, tree.RECORD))
            for _, name, value in self._store.select(queries.statements(pattern, named))
        ]
        ends = (iri(record), tree.RECORD)
        near = tree.union(tree.Triple(a, tree.Var("link"), b) for a, b in (ends, ends[::-1]))
        described = self._described([value for _, value, _ in found], near)
        return sorted(Statement(*each, described.get(each[1], "")) for each in found)

    def statements_of_blank(self, entity: str, label: str) -> list[Statement]:
        """No query can name a blank node. So this is of the one record that has this label or
        description, and empty if none has, or several.
        """
        records = self._each_record(entity)
        told = self._stated_by_blanks(records)
        labels = self._labels(entity, told, records)
        fitting = [
            own
            for node, own in told.items()
            if label == (labels[node] or self._descriptions.of(own))
        ]
        if len(fitting) != 1:
            return []
        names = sorted({name for name, value in fitting[0] if value.kind == "blank"})
        near = tree.stated(tree.Var("above"), names, tree.RECORD)
        described = self._described([value for _, value in fitting[0]], near)
        return sorted(
            Statement(name, value, False, described.get(value, "")) for name, value in fitting[0]
        )

    def neighbours(self, iris: list[str]) -> list[tuple[str, str, str]]:
        """The entity, IRI and label of each of these that is a record."""
        found = []
        for batch in self._store.batches(
            [iri(each) for each in dict.fromkeys(iris) if is_iri(each)]
        )[:1]:
            named = tree.Values(tree.RECORD, batch)
            for entity in (name for name, ways in self._ways.items() if ways.targets):
                rows = self._store.select(
                    queries.records(tree.join(named, self._each_record(entity)))
                )
                labels = self._labels(entity, (record for (record,) in rows), named)
                found += sorted((entity, record.text, label) for record, label in labels.items())
        return found

    def lacking(self, entity: str, row: int) -> list[Record]:
        """The records without an element."""
        own = self._ways[entity]
        scope = Planner(Session(ANY_CATALOGUE, self._store)).scope(own.targets)
        found = PlannedRecords(scope).results(own.present[row], MinCount(1))
        labels = self._labels(entity, (record for record, _ in found), scope.pattern)
        described = self._described(labels, scope.pattern)
        entities = {name: ways.targets for name, ways in self._ways.items()}
        owners = Owners(self._session, entities, str).of(described) if described else {}
        return sorted(
            Record("", label or described[record], owners[record])
            if record in described
            else Record(record.text, label)
            for record, label in labels.items()
        )

    def commonest(self, entity: str, row: int) -> list[tuple[Term, int]]:
        path = self._ways[entity].stated[row]
        if path == NOWHERE or not self._ways[entity].targets:
            return []
        rows = self._store.select(
            queries.commonest(paths.pattern(path), self._each_record(entity), COMMONEST)
        )
        return sorted(
            ((value, number(records)) for value, records in rows),
            key=lambda each: (-each[1], each[0]),
        )

    @cached_property
    def linked_sites(self) -> list[tuple[str, int]]:
        """The sites that the data links to and does not describe itself, with their distinct
        links.
        """
        rows = (
            (site.text, number(links)) for site, links in self._store.select(queries.linked_sites())
        )
        return sorted(rows, key=lambda each: (-each[1], each[0]))

    @cached_property
    def _ways(self) -> dict[str, EntityPaths]:
        """The first release stored these as text, so for its runs they are worked out again."""
        if ways := self._run.queries.entities:
            return ways
        profile = load_profile(self._run.manifest.job.profile, self._run.manifest.job.vocabularies)
        sizes = [
            [(each.name, len(each.elements)) for each in own.entities]
            for own in (profile, self._run.profile)
        ]
        if sizes[0] != sizes[1]:
            raise QueryError("ui.needs_new_run")
        way = new_way(profile, self._store)
        return entity_paths(profile, take_survey(way, profile, 2), way.session)

    def _each_record(self, entity: str) -> tree.GraphPattern:
        return targets.each_once(self._ways[entity].targets)

    def _described(self, nodes: Iterable[Term], among: tree.GraphPattern) -> dict[Term, str]:
        """For those of the nodes that are blank."""
        blanks = [each for each in nodes if each.kind == "blank"]
        told = self._stated_by_blanks(among) if blanks else {}
        return {node: self._descriptions.of(told.get(node, ())) for node in blanks}

    def _stated_by_blanks(self, among: tree.GraphPattern) -> dict[Term, set[tuple[str, Term]]]:
        told = defaultdict(set)
        blanks = tree.filtered(among, tree.call("isBlank", tree.RECORD))
        for node, name, value in self._store.select(queries.statements(STATEMENT, blanks)):
            told[node].add((name.text, value))
        return told

    def _labels(
        self, entity: str, records: Iterable[Term], among: tree.GraphPattern
    ) -> dict[Term, str]:
        labels = dict.fromkeys(records, "")
        for path in self._ways[entity].labels:
            if unlabelled := {record for record, label in labels.items() if not label}:
                for record, text in labels_of(self._store.select, path, among):
                    if record in unlabelled:
                        labels[record] = min(labels[record] or text, text)
        return labels
