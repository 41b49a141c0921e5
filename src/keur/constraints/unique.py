"""No two records of an entity share a value."""

import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass

from keur.catalogue.survey import Survey
from keur.constraints.base import DatasetConstraint, Graph, Rows
from keur.constraints.duplicates import naming_the_others
from keur.constraints.isbn import isbn_13
from keur.constraints.requirement import (
    Namer,
    ShaclShape,
)
from keur.constraints.results import FocusResult, ValidationResult
from keur.messages import Message, message
from keur.rdf import SH, Term, iri
from keur.sparql import paths, queries, tree
from keur.sparql.paths import Path
from keur.sparql.targets import InstancesOf, Targets
from keur.sparql.tree import RECORD, VALUE, Form, GraphPattern, Select, call
from keur.system.grouping import grouped


@dataclass(frozen=True, eq=False)
class Unique(DatasetConstraint):
    among: Targets
    holds: str = ""
    """With `isbn` or `identifier`, an ISBN is the same however it is written."""
    only_isbns: bool = False
    check = "not_unique"
    caveat = "unique"

    def validate(self, path: Path, rows: Rows, graph: Graph) -> Iterator[FocusResult]:
        keyed = ((key, row) for row in rows(path) if (key := self._key(row[1])))
        for same in grouped(keyed, smallest=2):
            if len(records := {record for record, _ in same}) > 1:
                # A blank node's own label differs from run to run, so it makes no id.
                key = "" if same[0][1].kind == "blank" else self._key(same[0][1])
                details = dict(naming_the_others(records, key, graph))
                for record, value in same:
                    yield record, ValidationResult(value, detail=details[record])

    def _key(self, value: Term) -> str:
        isbn = isbn_13(value, self.holds != "identifier") if self.holds or self.only_isbns else ""
        if isbn or self.only_isbns:
            return isbn
        return "\n".join([unicodedata.normalize("NFC", value.text), value.kind, *value[2:]])

    def standalone(self, records: GraphPattern, path: Path, survey: Survey) -> Form | Select:
        sharing = Select(
            (VALUE,),
            tree.join(paths.pattern(path), records),
            group_by=(VALUE,),
            having=(call(">", tree.Call("COUNT", (RECORD,), is_distinct=True), 1),),
        )
        return queries.values(tree.join(sharing, paths.pattern(path)), records).tree

    def shacl(self, path: Path, survey: Survey) -> ShaclShape | None:
        if self.only_isbns:
            return None
        kinds = [each for each in self.among if isinstance(each, InstancesOf)]
        classes = [{"class": iri(name)} for each in kinds for name in survey.below(each.classes)]
        records = {"or": classes} if classes else {"nodeKind": iri(SH + "BlankNodeOrIRI")}
        sharing = {
            "path": paths.Inverse(path),
            "qualifiedValueShape": records,
            "qualifiedMaxCount": 1,
        }
        return {"node": {"property": sharing}}

    def expectation(self, name: Namer) -> Message:
        return message("wanted.unique")
