"""Finds out what to call the records with findings, and which earlier offenders remain."""

import hashlib
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator
from functools import partial
from itertools import islice
from pathlib import Path as File

from keur.catalogue.scope import Scope
from keur.catalogue.session import Session
from keur.catalogue.values import PathValues
from keur.engine.owners import Owners
from keur.engine.plan import QueryPlan
from keur.engine.staging import StagingArea, key_of
from keur.profiles.model import Entity, Profile
from keur.rdf import Term, iri, is_iri
from keur.runs import manifest, sql
from keur.runs.findings import BY_CONTENT, BY_LABEL
from keur.runs.record_url import RecordUrl
from keur.runs.stored import StoredRun
from keur.sparql import paths, queries, tree
from keur.sparql.paths import NOWHERE, Path
from keur.sparql.queries import STATEMENT
from keur.sparql.tree import RECORD, Filter, GraphPattern, call
from keur.stores.protocol import Solution
from keur.system.threads import in_parallel

_ALWAYS_NAMED = 2000
_IS_BLANK = "starts_with(record, '_:')"
_IS_TEXT = """starts_with(record, '"')"""

Selecting = Callable[[queries.Query], Iterable[Solution]]


def label_paths(entity: Entity, session: Session) -> tuple[Path, ...]:
    def may_give_text(path: Path) -> bool:
        steps = path.steps[:-1] if isinstance(path, paths.Sequence) else ()
        through_nodes = all(session.survey.kinds(step) - {"literal", "empty"} for step in steps)
        return path != NOWHERE and "literal" in session.survey.kinds(path) and through_nodes

    return tuple(dict.fromkeys(filter(may_give_text, map(session.narrowed, entity.label_paths))))


def labels_of(
    query_rows: Selecting, path: Path, records: GraphPattern
) -> Iterator[tuple[Term, str]]:
    query = queries.labels(records, paths.pattern(path))
    return ((record, value.text) for record, value in query_rows(query) if value.text.strip())


class Naming:
    def __init__(
        self,
        session: Session,
        profile: Profile,
        plan: QueryPlan,
        staging: StagingArea,
        workers: int,
    ) -> None:
        self._workers = workers
        self._session, self._profile, self._plan, self._staging = session, profile, plan, staging
        self._owners = Owners(session, profile)

    def name(self, earlier: StoredRun | None) -> None:
        """Also trace the offenders of an earlier run, to tell a repair from a removal."""
        known = "FROM traced LIMIT 0"
        if earlier:
            known = f"""SELECT entity, record FROM {earlier.stored} UNION SELECT '', owner
                FROM {earlier.stored}
                WHERE owner != '' UNION FROM {sql.parquet(earlier.folder / manifest.TRACED)}"""
        self._staging.execute(f"CREATE TABLE sought AS {known}")
        for entity, members in zip(self._profile.entities, self._plan.members, strict=True):
            if members.records:
                self._name(entity, Scope.of(self._session, members.targets), members.records)
        self._trace(
            "",
            "FROM sought WHERE entity = ''",
            Scope.of(self._session, None),
            tree.described(RECORD),
            None,
        )

    def add_urls(self, template: RecordUrl) -> None:
        """Gives each record with a finding the address at which it can be edited."""
        for entity, members in zip(self._profile.entities, self._plan.members, strict=True):
            offenders = (
                f"SELECT DISTINCT entity, record FROM found WHERE entity = {sql.text(entity.name)}"
            )
            # A blank record is edited as part of its owner.
            owners = dict(
                self._staging.query_rows(
                    f"""SELECT record, if({_IS_BLANK}, coalesce(owner, ''), record)
                FROM ({offenders}) LEFT JOIN names USING (entity, record)"""
                )
            )
            scope = Scope.of(self._session, members.targets)
            values = {
                name: self._first_values(name, scope, owners)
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

    def _first_values(self, element: str, scope: Scope, records: Collection[str]) -> dict[str, str]:
        names = self._profile.element_set.spellings(self._profile.elements_called(element))
        path = self._session.narrowed(paths.link(*names))
        found: dict[str, str] = {}
        for record, value in PathValues.of(scope, path).rows() if path != NOWHERE else ():
            if (key := key_of(record)) in records and value.kind != "blank":
                found[key] = min(found.get(key, value.text), value.text)
        return found

    def _name(self, entity: Entity, scope: Scope, count: int) -> None:
        own = f"entity = {sql.text(entity.name)}"
        offenders, sought = (
            f"SELECT DISTINCT entity, record FROM found WHERE {own}",
            f"FROM sought WHERE {own}",
        )
        has_blanks = bool(
            list(
                self._staging.query_rows(
                    f"SELECT 1 FROM ({offenders} UNION ALL {sought}) WHERE {_IS_BLANK} LIMIT 1"
                )
            )
        )
        blanks = tree.join(scope.pattern, Filter(call("isBlank", RECORD)))
        for path in label_paths(entity, self._session):
            unlabelled = f"FROM ({offenders}) ANTI JOIN labels USING (entity, record)"
            scopes = list(self._scopes(unlabelled, scope, count, blanks if has_blanks else None))
            files = in_parallel(
                partial(self._fetch_labels, entity.name, path), scopes, self._workers
            )
            self._keep_first_labels([file for _, file in files if file])
        if has_blanks:
            self._staging.take(
                "names", [self._staging.write(self._blank_names(entity.name, blanks))]
            )
        doubtful = f"FROM ({sought}) ANTI JOIN ({offenders}) USING (entity, record)"
        self._trace(entity.name, doubtful, scope, scope.pattern, count)

    def _scopes(
        self, table: str, scope: Scope, count: int | None, blanks: GraphPattern | None
    ) -> Iterator[GraphPattern]:
        """Patterns that together bind ?record to at least the records in a table."""
        iris = f"SELECT record FROM ({table}) WHERE NOT {_IS_BLANK} AND NOT {_IS_TEXT} ORDER BY ALL"
        ((wanted,),) = self._staging.query_rows(f"SELECT count(*) FROM ({iris})")
        if count and wanted > max(count / 4, _ALWAYS_NAMED):
            yield scope.pattern
            return
        records = (record for (record,) in self._staging.query_rows(iris))
        while some := list(islice(records, 50_000)):
            if count and not all(map(is_iri, some)):
                yield scope.pattern
                return
            batches = self._session.store.batches([iri(each) for each in some if is_iri(each)])
            yield from (tree.Values(RECORD, batch) for batch in batches)
        if blanks:
            yield blanks

    def _fetch_labels(self, entity: str, path: Path, records: GraphPattern) -> File | None:
        with self._session.step("names"):
            found = labels_of(self._session.select, path, records)
            return self._staging.write((entity, key_of(record), text) for record, text in found)

    def _keep_first_labels(self, files: list[File]) -> None:
        if files:
            self._staging.take("candidates", files)
            self._staging.execute("""
                INSERT INTO labels SELECT entity, record, min(label)
                FROM candidates ANTI JOIN labels USING (entity, record) GROUP BY ALL;
                TRUNCATE candidates""")

    def _blank_names(self, entity: str, blanks: GraphPattern) -> Iterator[tuple[str, ...]]:
        """Names that last from run to run and from store to store, as a store's own do not."""
        labels = dict(
            self._staging.query_rows(
                f"""SELECT record, label FROM labels
                WHERE entity = {sql.text(entity)} AND {_IS_BLANK}"""
            )
        )
        uses = Counter(labels.values())
        contents = {
            node: sum(
                int(_digest("referrers", link, _lasting(parent)), 16)
                for parent, link in self._owners.referrers.get(node, ())
            )
            for (node,) in self._session.select(queries.records(blanks))
        }
        for node, link, value in self._session.select(queries.statements(STATEMENT, blanks)):
            part = int(_digest("statements", link.text, _lasting(value)), 16)
            contents[node] = contents.get(node, 0) + part
        owners = self._owners.of(contents)
        taken: Counter[str] = Counter()
        for node in sorted(contents, key=owners.__getitem__):
            label = labels.get(key_of(node), "")
            if uses[label] == 1:
                name = BY_LABEL + _digest(entity, label)
            else:
                name = BY_CONTENT + _digest(entity, label, str(contents[node]))
            taken[name] += 1
            yield (
                entity,
                key_of(node),
                name + (f"-{taken[name]}" if taken[name] > 1 else ""),
                *owners[node],
            )

    def _trace(
        self, entity: str, doubtful: str, scope: Scope, present: GraphPattern, count: int | None
    ) -> None:
        if not list(self._staging.query_rows(f"FROM ({doubtful}) LIMIT 1")):
            present_rows: Iterable[Term] = ()
        elif scope.named is not None or list(
            self._staging.query_rows(f"FROM ({doubtful}) WHERE {_IS_TEXT} LIMIT 1")
        ):
            present_rows = scope.nodes()
        else:
            asked = [
                queries.records(tree.join(*dict.fromkeys([each, present])))
                for each in self._scopes(doubtful, scope, count, None)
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


def _lasting(value: Term) -> str:
    """Stores relabel blank nodes, and rewrite numbers and dates."""
    return "" if value.kind == "blank" or value.datatype else value.text


def _digest(*texts: str) -> str:
    return hashlib.sha256("\n".join(texts).encode()).hexdigest()[:12]
