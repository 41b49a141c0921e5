"""Asks a run's source for what the run does not hold, as the source is now."""

import tempfile
from pathlib import Path
from typing import NamedTuple

from keur import sparql
from keur.checks.labels import labels_of
from keur.rdf import Term, is_iri
from keur.runs.stored import StoredRun
from keur.stores.protocol import QueryError, Store
from keur.stores.source import Source, open_store

_NAMED = 500


class Statement(NamedTuple):
    property: str
    value: Term
    is_inverse: bool
    """The value points at the record."""


class Lookups:
    def __init__(self, source: Source) -> None:
        self._scratch = tempfile.TemporaryDirectory(prefix="keur-", ignore_cleanup_errors=True)
        self._store: Store = open_store(source, Path(self._scratch.name))

    def statements(self, record: str) -> list[Statement]:
        if not is_iri(record):
            raise QueryError("answer.unnamed")
        subjects = sparql.values("?record", [sparql.iri(record)])
        return sorted(
            Statement(name.text, value, template == "referrers")
            for template in ("statements", "referrers")
            for _, name, value in self._store.select(sparql.query(template, subjects=subjects))
        )

    def neighbours(self, run: StoredRun, iris: list[str]) -> list[tuple[str, str, str]]:
        """The entity, IRI and label of each of these that is a record."""
        named = [sparql.iri(each) for each in dict.fromkeys(iris) if is_iri(each)][:_NAMED]
        found = []
        for entity, pattern in run.queries.records.items() if named else ():
            among = sparql.lines(pattern, sparql.where(sparql.one_of("?record", named)))
            query = sparql.query("records", records=among)
            records = self._labelled(run, entity, query, sparql.values("?record", named))
            found += [(entity, record, label) for record, label in records]
        return found

    def lacking(self, run: StoredRun, entity: str, row: int) -> list[tuple[str, str]]:
        """The records without an element, with their labels."""
        query = run.queries.absent[entity][row]
        return self._labelled(run, entity, query, run.queries.records[entity])

    def _labelled(
        self, run: StoredRun, entity: str, query: str, scope: str
    ) -> list[tuple[str, str]]:
        labels = dict.fromkeys((record for (record,) in self._store.select(query)), "")
        for pattern in run.queries.labels[entity]:
            if unlabelled := {record for record, label in labels.items() if not label}:
                for record, text in labels_of(self._store, pattern, scope):
                    if record in unlabelled:
                        labels[record] = min(labels[record] or text, text)
        return sorted(("[]" if r.kind == "blank" else r.text, label) for r, label in labels.items())
