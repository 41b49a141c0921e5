"""Finds out what to call the records with findings, and which earlier offenders remain."""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice

from keur import sparql
from keur.checks.labels import labels_of
from keur.rdf import Term, is_iri
from keur.runs import manifest, sql
from keur.runs.spool import Spool, key_of
from keur.runs.stored import StoredRun
from keur.stores.protocol import Store

BY_LABEL, BY_CONTENT = "_:t", "_:c"
_BATCH = 2000
_IS_BLANK = "starts_with(record, '_:')"


@dataclass(frozen=True)
class Records:
    """The records of one entity in an open store."""

    store: Store
    spool: Spool
    entity: str
    pattern: str
    count: int

    @property
    def _own(self) -> str:
        return f"entity = {sql.text(self.entity)}"

    def label_offenders(self, label_patterns: Iterable[str], earlier: StoredRun | None) -> None:
        """Also trace the offenders of an earlier run, to tell a repair from a removal."""
        offenders = f"SELECT DISTINCT entity, record FROM found WHERE {self._own}"
        sought = self._sought(earlier)
        anyone_blank = f"SELECT 1 FROM ({offenders} UNION ALL {sought}) WHERE {_IS_BLANK} LIMIT 1"
        has_blanks = bool(list(self.spool.ask(anyone_blank)))
        blanks = sparql.lines(self.pattern, "FILTER(isBlank(?record))")
        for pattern in label_patterns:
            unlabelled = f"FROM ({offenders}) ANTI JOIN labels USING (entity, record)"
            scopes = self._scopes(unlabelled, blanks if has_blanks else "")
            found = (row for scope in scopes for row in labels_of(self.store, pattern, scope))
            self._keep_first_labels((self.entity, key_of(record), text) for record, text in found)
        if has_blanks:
            self.spool.take("names", [self.spool.write(self._blank_names(blanks))])
        if earlier:
            self._trace(sought, offenders)

    def _sought(self, earlier: StoredRun | None) -> str:
        files = (
            [earlier.folder / name for name in (manifest.FINDINGS, manifest.TRACED)]
            if earlier
            else []
        )
        tables = list(map(sql.parquet, files)) or ["(FROM traced LIMIT 0)"]
        parts = (f"SELECT DISTINCT entity, record FROM {each} WHERE {self._own}" for each in tables)
        return f"({' UNION '.join(parts)})"

    def _scopes(self, table: str, blanks: str) -> Iterator[str]:
        """Patterns that together bind ?record to at least the records in a table."""
        iris = f"SELECT record FROM ({table}) WHERE NOT {_IS_BLANK}"
        ((wanted,),) = self.spool.ask(f"SELECT count(*) FROM ({iris})")
        if wanted > max(self.count / 4, _BATCH):
            yield self.pattern
            return
        records = (record for (record,) in self.spool.ask(iris))
        while batch := list(islice(records, _BATCH)):
            if not all(map(is_iri, batch)):
                yield self.pattern
                return
            yield sparql.values("?record", [f"<{record}>" for record in batch])
        if blanks:
            yield blanks

    def _keep_first_labels(self, rows: Iterable[tuple[str, str, str]]) -> None:
        if file := self.spool.write(rows):
            self.spool.take("candidates", [file])
            self.spool.execute("""
                INSERT INTO labels SELECT entity, record, min(label)
                FROM candidates ANTI JOIN labels USING (entity, record) GROUP BY ALL;
                TRUNCATE candidates""")

    def _blank_names(self, blanks: str) -> Iterator[tuple[str, str, str]]:
        """Names that last from run to run and from store to store, as a store's own do not."""
        labelled = f"SELECT record, label FROM labels WHERE {self._own} AND {_IS_BLANK}"
        labels = dict(self.spool.ask(labelled))
        uses = Counter(labels.values())
        contents: dict[str, int] = defaultdict(int)
        for template in ("statements", "referrers"):
            for node, link, value in self.store.select(sparql.query(template, subjects=blanks)):
                contents[key_of(node)] += int(_digest(template, link.text, _lasting(value)), 16)
        taken: Counter[str] = Counter()
        for record, content in contents.items():
            label = labels.get(record, "")
            if uses[label] == 1:
                name = BY_LABEL + _digest(self.entity, label)
            else:
                name = BY_CONTENT + _digest(self.entity, label, str(content))
            taken[name] += 1
            yield self.entity, record, name + (f"-{taken[name]}" if taken[name] > 1 else "")

    def _trace(self, sought: str, offenders: str) -> None:
        doubtful = f"FROM {sought} ANTI JOIN ({offenders}) USING (entity, record)"
        queries = (
            sparql.query("records", records=sparql.lines(*dict.fromkeys([scope, self.pattern])))
            for scope in self._scopes(doubtful, "")
        )
        present = (row for query in queries for row in self.store.select(query))
        rows = ((self.entity, key_of(record), "") for (record,) in present)
        self.spool.take("candidates", [self.spool.write(rows)])
        self.spool.execute(f"""
            INSERT INTO traced FROM {sought} WHERE record IN (
                SELECT record FROM candidates UNION ALL SELECT name FROM names WHERE {self._own}
            );
            TRUNCATE candidates""")


def _lasting(value: Term) -> str:
    """Stores relabel blank nodes, and rewrite numbers and dates."""
    return "" if value.kind == "blank" or value.datatype else value.text


def _digest(*texts: str) -> str:
    return hashlib.sha256("\n".join(texts).encode()).hexdigest()[:12]
