"""The condition under which a rule holds for a record: a table's `appliesIf`."""

from dataclasses import dataclass

from keur.catalogue.survey import Survey
from keur.constraints.base import Graph, ValueConstraint
from keur.constraints.requirement import ShaclShape
from keur.constraints.results import ValidationResult
from keur.messages import Message
from keur.rdf import Term
from keur.sparql import paths, tree
from keur.sparql.paths import NOWHERE, SELF, Path
from keur.sparql.tree import RECORD, Expression, GraphPattern

TESTED = RECORD + "Value"
"""The variable of the value that a condition tests."""


@dataclass(frozen=True, eq=False)
class Having:
    """A record with more than so many values on a path, or with one that meets a test."""

    path: Path
    test: ValueConstraint | None = None
    more_than: int = 0

    def is_met_by(self, record: Term, graph: Graph) -> bool:
        values = graph.values(record, self.path)
        if self.test:
            return any(self.test.is_met_by(value, graph) for value in values)
        return len(values) > self.more_than

    def pattern(self, path: Path, test: Expression) -> GraphPattern:
        """Binds ?record to the nodes that meet it, given its path and its test in SPARQL."""
        if path == NOWHERE or test == tree.FALSE:
            return tree.NOTHING
        stated = paths.pattern(path, RECORD, TESTED)
        if test != tree.TRUE:
            stated = tree.join(stated, tree.Filter(test))
        return tree.holding(self.more_than, stated)

    def standalone(self, survey: Survey) -> GraphPattern:
        test = self.test.sparql_test(TESTED, survey) if self.test else tree.TRUE
        return self.pattern(paths.as_used(self.path, survey), test)

    def shacl(self, survey: Survey) -> ShaclShape:
        path = paths.as_used(self.path, survey)
        if not self.test:
            return {"property": {"path": path, "minCount": self.more_than + 1}}
        met = {"qualifiedValueShape": self.test.shacl(SELF, survey), "qualifiedMinCount": 1}
        return {"property": {"path": path, **met}}


@dataclass(frozen=True, eq=False)
class Condition(ValueConstraint):
    """A record meets it if it meets one of the options."""

    options: tuple[Having, ...]
    words: str | Message

    def validate_value(self, value: Term, graph: Graph) -> ValidationResult | None:
        is_met = any(each.is_met_by(value, graph) for each in self.options)
        return None if is_met else ValidationResult(value)

    def records(self, survey: Survey) -> GraphPattern:
        """The records that meet it, for a standalone query."""
        return tree.union(each.standalone(survey) for each in self.options)

    def shacl(self, path: Path, survey: Survey) -> ShaclShape:
        return {"or": [each.shacl(survey) for each in self.options]}

    def other_properties(self) -> list[str]:
        return [name for each in self.options for name in paths.properties(each.path)]
