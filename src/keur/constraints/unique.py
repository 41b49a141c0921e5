"""No two records of an entity share a value."""

import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from keur.catalogue.session import Namer
from keur.catalogue.survey import Survey
from keur.catalogue.values import PathValues
from keur.constraints.base import Constraint, FocusResult, ShaclShape, ValidationResult
from keur.constraints.isbn import isbn_13, rough_isbn
from keur.messages import Message, message
from keur.rdf import SH, Term, iri
from keur.sparql import paths, queries, tree
from keur.sparql.paths import NOWHERE, Path
from keur.sparql.targets import InstancesOf, Targets
from keur.sparql.tree import RECORD, VALUE, Expression, Form, GraphPattern, Select, Var, call
from keur.stores.protocol import Solution, TooCostlyError
from keur.system import tuning
from keur.system.grouping import grouped


@dataclass(frozen=True, eq=False)
class Unique(Constraint):
    among: Targets
    holds: str = ""
    """With `isbn` or `identifier`, an ISBN is the same however it is written."""
    only_isbns: bool = False
    check = "not_unique"
    caveat = "unique"

    def can_fail(self, at: PathValues) -> bool:
        return at.path != NOWHERE

    def find(self, at: PathValues) -> Iterator[FocusResult]:
        if not self.can_fail(at):
            return
        keyed = ((key, row) for row in self._possible_duplicates(at) if (key := self._key(row[1])))
        for rows in grouped(keyed, smallest=2):
            if (others := len({record for record, _ in rows}) - 1) > 0:
                detail = message("detail.shared", count=others)
                yield from (
                    (record, ValidationResult(value, detail=detail)) for record, value in rows
                )

    def _possible_duplicates(self, at: PathValues) -> Iterator[Solution]:
        """The rows that may hold a duplicate. The store finds them by a key that is coarser
        than `_key`.
        """
        if at.is_walked:
            return at.rows()
        key = rough_isbn(VALUE) if self.holds or self.only_isbns else _rough_text(VALUE)
        key = call("COALESCE", call("IF", call("isBlank", VALUE), "", key), "")
        try:
            shared = [
                each
                for (each,) in islice(
                    at.session.select(queries.shared_keys(at.stated, at.only_records, key)),
                    tuning.REMEMBERED_ROWS,
                )
            ]
        except TooCostlyError:
            return at.rows()
        if not shared:
            return iter(())
        if len(shared) == tuning.REMEMBERED_ROWS or len(at.session.store.batches(shared)) > 1:
            return at.rows()
        is_shared = tree.Filter(tree.is_listed(key, (each.text for each in shared)))
        return at.select(queries.values(at.stated, at.only_records, is_shared))

    def _key(self, value: Term) -> str:
        isbn = isbn_13(value, self.holds != "identifier") if self.holds or self.only_isbns else ""
        if isbn or self.only_isbns:
            return isbn
        return "\n".join([unicodedata.normalize("NFC", value.text), value.kind, *value[2:]])

    def standalone(self, records: GraphPattern, path: Path, survey: Survey) -> Form | Select:
        holders = Select(
            (VALUE,),
            tree.join(paths.pattern(path), records),
            group_by=(VALUE,),
            having=(call(">", tree.Call("COUNT", (RECORD,), is_distinct=True), 1),),
        )
        return queries.values(tree.join(holders, paths.pattern(path)), records).tree

    def shacl(self, path: Path, survey: Survey) -> ShaclShape | None:
        if self.only_isbns:
            return None
        kinds = [each for each in self.among if isinstance(each, InstancesOf)]
        classes = [{"class": iri(name)} for each in kinds for name in survey.below(each.classes)]
        records = {"or": classes} if classes else {"nodeKind": iri(SH + "BlankNodeOrIRI")}
        holders = {
            "path": paths.Inverse(path),
            "qualifiedValueShape": records,
            "qualifiedMaxCount": 1,
        }
        return {"node": {"property": holders}}

    def expectation(self, name: Namer) -> Message:
        return message("wanted.unique")


def _rough_text(value: Var) -> Expression:
    """SPARQL cannot compare Unicode normal forms, so all text beyond ASCII gets one key."""
    text = call("STR", value)
    return call("IF", call("=", call("REPLACE", text, "[ -~]+", ""), ""), text, "")
