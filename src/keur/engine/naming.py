"""Finds out what to call the records with findings, and which earlier offenders remain."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from itertools import zip_longest
from pathlib import Path as File
from typing import NamedTuple

from keur.engine.blank_names import BlankNames
from keur.engine.query_plan import QueryPlan
from keur.engine.staging import StagingArea, key_of
from keur.evaluation.batches import can_name, in_batches
from keur.evaluation.records import Records, Way
from keur.evaluation.session import Session
from keur.profiles.model import Entity, Profile
from keur.rdf import Term, is_iri
from keur.runs import manifest, sql
from keur.runs.findings import LASTING_NAME
from keur.runs.record_url import RecordUrl
from keur.runs.stored import StoredRun
from keur.sparql import paths, queries, targets, tree
from keur.sparql.paths import NOWHERE, Path
from keur.sparql.tree import RECORD, Filter, GraphPattern, call
from keur.stores.protocol import Solution
from keur.system import tuning
from keur.system.threads import in_parallel

_IS_BLANK = "starts_with(record, '_:')"
_IS_TEXT = """starts_with(record, '"')"""

Selecting = Callable[[queries.Query], Iterable[Solution]]
_Question = tuple[str, Path, GraphPattern]
"""An entity's name, one of its label paths, and some of its records."""


def label_paths(entity: Entity, session: Session) -> tuple[Path, ...]:
    def may_give_text(path: Path) -> bool:
        steps = path.steps[:-1] if isinstance(path, paths.Sequence) else ()
        through_nodes = all(session.survey.kinds(step) - {"literal", "empty"} for step in steps)
        return path != NOWHERE and "literal" in session.survey.kinds(path) and through_nodes

    return tuple(dict.fromkeys(filter(may_give_text, map(session.as_used, entity.label_paths))))


def labels_of(
    query_rows: Selecting, path: Path, records: GraphPattern
) -> Iterator[tuple[Term, str]]:
    query = queries.labels(records, paths.pattern(path))
    return ((record, value.text) for record, value in query_rows(query) if value.text.strip())


def _offenders(entity: Entity) -> str:
    """The entity's records that have a finding, as a query on the staging area."""
    return f"SELECT DISTINCT entity, record FROM found WHERE entity = {sql.text(entity.name)}"


class _Records(NamedTuple):
    """An entity that has records with findings, in this run or in the earlier one."""

    entity: Entity
    members: Records
    pattern: GraphPattern
    has_blanks: bool

    @property
    def blanks(self) -> GraphPattern:
        return tree.join(self.pattern, Filter(call("isBlank", RECORD)))


class Naming:
    def __init__(
        self,
        way: Way,
        profile: Profile,
        plan: QueryPlan,
        staging: StagingArea,
        workers: int,
    ) -> None:
        session, self._takes_shortcuts, self._workers = way.session, way.takes_shortcuts, workers
        self._session, self._profile, self._plan, self._staging = session, profile, plan, staging
        self._blank_names = BlankNames(session, profile)

    def name(self, earlier: StoredRun | None) -> None:
        """Also trace the offenders of an earlier run, to tell a repair from a removal."""
        known = "FROM traced LIMIT 0"
        if earlier:
            known = f"""SELECT entity, {LASTING_NAME} AS record FROM {earlier.stored}
                UNION SELECT '', owner FROM {earlier.stored}
                WHERE owner != '' UNION FROM {sql.parquet(earlier.folder / manifest.TRACED)}"""
        self._staging.execute(f"CREATE TABLE sought AS {known}")
        to_name = list(self._entities_to_name())
        self._label(to_name)
        with_blanks = (each for each in to_name if each.has_blanks)
        named = in_parallel(self._name_blanks, with_blanks, self._workers)
        self._staging.take("names", [file for _, file in named])
        if earlier:
            self._trace_all(to_name)

    def add_urls(self, template: RecordUrl) -> None:
        """Gives each record with a finding the address at which it can be edited."""
        for entity, members in zip(self._profile.all_entities, self._plan.all_members, strict=True):
            # A blank record is edited as part of its owner.
            owners = dict(
                self._staging.query_rows(
                    f"""SELECT record, if({_IS_BLANK}, coalesce(owner, ''), record)
                FROM ({_offenders(entity)}) LEFT JOIN names USING (entity, record)"""
                )
            )
            values = {
                name: self._first_values(name, members, owners)
                for name in template.elements
                if owners
            }
            urls = (
                (
                    entity.name,
                    record,
                    template.filled(
                        owner, {name: own.get(record, "") for name, own in values.items()}
                    ),
                )
                for record, owner in owners.items()
            )
            self._staging.take("urls", [self._staging.write(urls)])

    def _first_values(
        self, element: str, members: Records, records: Collection[str]
    ) -> dict[str, str]:
        names = self._profile.element_set.spellings(self._profile.elements_called(element))
        found: dict[str, str] = {}
        for record, value in members.rows(paths.link(*names)):
            if (key := key_of(record)) in records and value.kind != "blank":
                found[key] = min(found.get(key, value.text), value.text)
        return found

    def _entities_to_name(self) -> Iterator[_Records]:
        has_blanks = dict(
            self._staging.query_rows(
                f"""SELECT entity, bool_or({_IS_BLANK})
                FROM (SELECT entity, record FROM found UNION ALL FROM sought) GROUP BY entity"""
            )
        )
        for entity, members in zip(self._profile.all_entities, self._plan.all_members, strict=True):
            if members.size and entity.name in has_blanks:
                pattern = self._session.pattern_of(members.targets)
                yield _Records(entity, members, pattern, has_blanks[entity.name])

    def _label(self, to_name: Sequence[_Records]) -> None:
        """Tries each entity's first label path, then its second on the records left, and so on."""

        def questions(label_round: Sequence[Path | None]) -> Iterator[_Question]:
            for each, path in zip(to_name, label_round, strict=True):
                if path is not None:
                    offenders = _offenders(each.entity)
                    unlabelled = f"FROM ({offenders}) ANTI JOIN labels USING (entity, record)"
                    blanks = each.blanks if each.has_blanks else None
                    for records in self._patterns(unlabelled, each, blanks):
                        yield each.entity.name, path, records

        all_paths = (label_paths(each.entity, self._session) for each in to_name)
        for label_round in zip_longest(*all_paths):
            files = in_parallel(self._fetch_labels, questions(label_round), self._workers)
            self._keep_first_labels([file for _, file in files if file])

    def _patterns(
        self, table: str, among: _Records | None, blanks: GraphPattern | None
    ) -> Iterator[GraphPattern]:
        """Patterns that together bind ?record to at least the records in a table."""
        iris = f"SELECT record FROM ({table}) WHERE NOT {_IS_BLANK} AND NOT {_IS_TEXT} ORDER BY ALL"

        def records() -> Iterator[str]:
            return (record for (record,) in self._staging.query_rows(iris))

        if among:
            most = max(among.members.size // 4, tuning.ALWAYS_NAMED_OFFENDERS)
            if not (self._takes_shortcuts and can_name(records(), most)):
                yield among.pattern
                return
        yield from in_batches(self._session.store, filter(is_iri, records()))
        if blanks:
            yield blanks

    def _fetch_labels(self, question: _Question) -> File | None:
        entity, path, records = question
        with self._session.step("names"):
            found = labels_of(self._session.select, path, records)
            return self._staging.write((entity, key_of(record), text) for record, text in found)

    def _keep_first_labels(self, files: list[File]) -> None:
        if files:
            self._staging.take("candidates", files)
            self._staging.execute("""
                INSERT INTO labels SELECT entity, record, min(record_label)
                FROM candidates ANTI JOIN labels USING (entity, record) GROUP BY ALL;
                TRUNCATE candidates""")

    def _name_blanks(self, records: _Records) -> File | None:
        name = records.entity.name
        labels = self._staging.query_rows(
            f"SELECT record, record_label FROM labels "
            f"WHERE entity = {sql.text(name)} AND {_IS_BLANK}"
        )
        offenders = {each for each in self._staging.offenders(name) if each.startswith("_:")}
        with self._session.step("names"):
            nodes = self._blank_nodes(records)
            rows = self._blank_names.rows(name, nodes, records.blanks, dict(labels), offenders)
            return self._staging.write(rows)

    def _blank_nodes(self, records: _Records) -> list[Term]:
        """No pattern finds exactly the blank nodes of a list, since a query cannot name them."""
        if (listed := targets.listed_nodes(records.members.targets)) is not None:
            return [each for each in listed if each.kind == "blank"]
        return [node for (node,) in self._session.select(queries.records(records.blanks))]

    def _trace_all(self, to_name: Sequence[_Records]) -> None:
        for each in to_name:
            name = each.entity.name
            doubtful = f"""FROM (FROM sought WHERE entity = {sql.text(name)})
                ANTI JOIN ({_offenders(each.entity)}) USING (entity, record)"""
            self._trace(name, doubtful, each)
        # The owners of blank records are sought without an entity.
        self._trace("", "FROM sought WHERE entity = ''", None)

    def _trace(self, entity: str, doubtful: str, among: _Records | None) -> None:
        if not list(self._staging.query_rows(f"FROM ({doubtful}) LIMIT 1")):
            present_rows: Iterable[Term] = ()
        elif among and (
            targets.listed_nodes(among.members.targets) is not None
            or list(self._staging.query_rows(f"FROM ({doubtful}) WHERE {_IS_TEXT} LIMIT 1"))
        ):
            present_rows = among.members
        else:
            present = among.pattern if among else tree.described(RECORD)
            asked = [
                queries.records(tree.join(*dict.fromkeys([each, present])))
                for each in self._patterns(doubtful, among, None)
            ]
            present_rows = (record for query in asked for (record,) in self._session.select(query))
        own = f"entity = {sql.text(entity)}"
        self._staging.take(
            "candidates", [self._staging.write((entity, key_of(each), "") for each in present_rows)]
        )
        self._staging.execute(f"""
            INSERT INTO traced FROM sought WHERE {own} AND record IN (
                SELECT record FROM candidates UNION ALL SELECT name FROM names WHERE {own}
            );
            TRUNCATE candidates""")
