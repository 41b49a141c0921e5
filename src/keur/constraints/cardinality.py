"""How many values a record has."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Self

from keur.catalogue.survey import Survey
from keur.constraints.base import Constraint, Graph
from keur.constraints.parameters import ShapeParameter, as_count, is_true
from keur.constraints.requirement import (
    Namer,
    ShaclShape,
)
from keur.constraints.results import ValidationResult
from keur.messages import Message, message
from keur.rdf import TYPE, Term, iri
from keur.sparql import paths, queries, tree
from keur.sparql.paths import Path
from keur.sparql.tree import Exists, Filter, Form, GraphPattern, Select, Var, call, negated


@dataclass(frozen=True, eq=False)
class MinCount(Constraint):
    count: int
    check = "missing"

    @staticmethod
    def read(parameter: ShapeParameter) -> "MinCount | None":
        count = as_count(parameter.value)
        return MinCount(count) if count else None

    def validate(
        self, focus: Term, values: Collection[Term], graph: Graph
    ) -> Iterator[ValidationResult]:
        if len(values) < self.count:
            yield ValidationResult()

    def violation_pattern(self, node: Var, path: Path, survey: Survey) -> GraphPattern:
        value = node + "Value"
        if self.count == 1:
            return Filter(negated(Exists(paths.pattern(path, node, value))))
        return Filter(
            negated(Exists(tree.more_than(self.count - 1, node, paths.pattern(path, node, value))))
        )

    def standalone(self, records: GraphPattern, path: Path, survey: Survey) -> Form | Select:
        if self.count == 1 and paths.has_fixed_length(path):
            return queries.missing(records, paths.pattern(path)).tree
        return super().standalone(records, path, survey)

    def shacl(self, path: Path, survey: Survey) -> ShaclShape:
        if isinstance(path, paths.Classes):
            among = {"in": list(map(iri, path.classes))}
            return {"path": paths.link(TYPE), "qualifiedValueShape": among, "qualifiedMinCount": 1}
        return {"minCount": self.count}

    def expectation(self, name: Namer) -> Message:
        return message("wanted.at_least", count=self.count)


@dataclass(frozen=True, eq=False)
class MaxCount(Constraint):
    count: int
    check = "too_many"

    @classmethod
    def read(cls, parameter: ShapeParameter) -> Self:
        return cls(as_count(parameter.value))

    def validate(
        self, focus: Term, values: Collection[Term], graph: Graph
    ) -> Iterator[ValidationResult]:
        if len(values) > self.count:
            yield ValidationResult(listing=_listing(values, graph))

    def violation_pattern(self, node: Var, path: Path, survey: Survey) -> GraphPattern:
        return tree.more_than(self.count, node, paths.pattern(path, node, node + "Value"))

    def standalone(self, records: GraphPattern, path: Path, survey: Survey) -> Form | Select:
        return queries.too_many(records, paths.pattern(path), self.count).tree

    def shacl(self, path: Path, survey: Survey) -> ShaclShape:
        return {"maxCount": self.count}

    def expectation(self, name: Namer) -> Message:
        return message("wanted.at_most", count=self.count)


@dataclass(frozen=True, eq=False)
class UniqueLang(Constraint):
    check = "repeated_language"

    @classmethod
    def read(cls, parameter: ShapeParameter) -> Self | None:
        return cls() if is_true(parameter.value) else None

    def validate(
        self, focus: Term, values: Collection[Term], graph: Graph
    ) -> Iterator[ValidationResult]:
        for language in sorted({each.language for each in values} - {""}):
            same = [each for each in values if each.language == language]
            if len(same) > 1:
                yield ValidationResult(
                    listing=_listing(same, graph), detail=message("detail.language", tag=language)
                )

    def violation_pattern(self, node: Var, path: Path, survey: Survey) -> GraphPattern:
        both = [node + "Value", node + "Other"]
        tags = [call("LANG", each) for each in both]
        conditions = [call("=", *tags), call("!=", tags[0], ""), negated(call("sameTerm", *both))]
        return tree.join(
            *(paths.pattern(path, node, v) for v in both), Filter(tree.all_of(conditions))
        )

    def shacl(self, path: Path, survey: Survey) -> ShaclShape:
        return {"uniqueLang": True}

    def expectation(self, name: Namer) -> Message:
        return message("wanted.one_per_language")


def _listing(values: Collection[Term], graph: Graph) -> str:
    """The values as one text. Where two look the same, each shows its language or datatype."""
    has_twins = len({each.text for each in values}) < len(values)

    def shown(value: Term) -> str:
        if value.kind == "blank":
            return graph.shown(value)
        if has_twins and value.language:
            return f"{value.text}@{value.language}"
        if has_twins and value.datatype:
            return f"{value.text}^^{value.datatype}"
        return value.text

    return " | ".join(sorted(map(shown, values)))
