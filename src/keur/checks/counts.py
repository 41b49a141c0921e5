"""How many values a record has."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

from keur.checks import Constraint, Fault, Found, Namer, Shacl
from keur.messages import Message, message
from keur.rdf import TYPE, Term, iri, literal
from keur.sparql import paths, queries, tree
from keur.sparql.paths import NOWHERE, Path
from keur.sparql.tree import Exists, Filter, Form, Pattern, Select, Var, call, negated

if TYPE_CHECKING:
    from keur.engine.place import Place
    from keur.engine.survey import Survey


@dataclass(frozen=True, eq=False)
class AtLeast(Constraint):
    count: int
    check = "missing"

    def judge(self, record: Term, values: Collection[Term], at: "Place") -> Iterator[Fault]:
        if len(values) < self.count:
            yield Fault()

    def can_fail(self, at: "Place") -> bool:
        return self.count > 1 or (self.count == 1 and at.lacking != 0)

    def ask(self, at: "Place") -> Iterator[Found]:
        if at.path == NOWHERE:
            query = queries.records(at.records)
        elif self.count == 1:
            query = queries.missing(at.records, at.stated, at.lacking)
        else:
            return self.walk(at)
        fault = Fault()
        return ((record, fault) for (record,) in at.data.select(query))

    def trait(self, at: "Place", meets: bool) -> Pattern:
        if meets and self.count:
            return at.holders(more_than=self.count - 1)
        return at.without() if self.count == 1 else tree.ANYTHING

    def breach(self, node: Var, path: Path, survey: "Survey") -> Pattern:
        value = node + "Value"
        if self.count == 1:
            return Filter(negated(Exists(paths.pattern(path, node, value))))
        return Filter(
            negated(Exists(more_than(self.count - 1, node, paths.pattern(path, node, value))))
        )

    def standalone(self, records: Pattern, path: Path, survey: "Survey") -> Form | Select:
        if self.count == 1 and not paths.is_walked(path):
            return queries.missing(records, paths.pattern(path)).tree
        return super().standalone(records, path, survey)

    def shacl(self, path: Path, survey: "Survey") -> Shacl:
        if isinstance(path, paths.Classes):
            among = {"in": list(map(iri, path.classes))}
            return {"path": paths.link(TYPE), "qualifiedValueShape": among, "qualifiedMinCount": 1}
        return {"minCount": self.count}

    def wanted(self, name: Namer) -> Message:
        return message("wanted.at_least", count=self.count)


@dataclass(frozen=True, eq=False)
class AtMost(Constraint):
    count: int
    check = "too_many"

    def judge(self, record: Term, values: Collection[Term], at: "Place") -> Iterator[Fault]:
        if len(values) > self.count:
            yield Fault(listing=_listing(values))

    def can_fail(self, at: "Place") -> bool:
        return at.may_exceed(self.count)

    def ask(self, at: "Place") -> Iterator[Found]:
        return at.judged_together(self, self.count)

    def trait(self, at: "Place", meets: bool) -> Pattern:
        return tree.ANYTHING if meets else at.holders(more_than=self.count)

    def breach(self, node: Var, path: Path, survey: "Survey") -> Pattern:
        return more_than(self.count, node, paths.pattern(path, node, node + "Value"))

    def standalone(self, records: Pattern, path: Path, survey: "Survey") -> Form | Select:
        return queries.too_many(records, paths.pattern(path), self.count).tree

    def shacl(self, path: Path, survey: "Survey") -> Shacl:
        return {"maxCount": self.count}

    def wanted(self, name: Namer) -> Message:
        return message("wanted.at_most", count=self.count)


@dataclass(frozen=True, eq=False)
class OnePerLanguage(Constraint):
    check = "repeated_language"

    def judge(self, record: Term, values: Collection[Term], at: "Place") -> Iterator[Fault]:
        for language in sorted({each.language for each in values} - {""}):
            same = [each for each in values if each.language == language]
            if len(same) > 1:
                yield Fault(listing=_listing(same), detail=message("detail.language", tag=language))

    def can_fail(self, at: "Place") -> bool:
        return at.may_exceed(1)

    def ask(self, at: "Place") -> Iterator[Found]:
        return at.judged_together(self, 1)

    def breach(self, node: Var, path: Path, survey: "Survey") -> Pattern:
        both = [node + "Value", node + "Other"]
        tags = [call("LANG", each) for each in both]
        conditions = [call("=", *tags), call("!=", tags[0], ""), negated(call("sameTerm", *both))]
        return tree.join(
            *(paths.pattern(path, node, v) for v in both), Filter(tree.all_of(conditions))
        )

    def shacl(self, path: Path, survey: "Survey") -> Shacl:
        return {"uniqueLang": True}

    def wanted(self, name: Namer) -> Message:
        return message("wanted.one_per_language")


def more_than(count: int, node: Var, values: Pattern) -> Pattern:
    """`values` binds the variable named after the node's, with "Value" added."""
    amount = tree.Call("COUNT", (node + "Value",), is_distinct=True)
    return Select((node,), values, group_by=(node,), having=(call(">", amount, literal(count)),))


def holding(count: int, values: Pattern) -> Pattern:
    """Binds ?record once to each node with more than so many of the `values`."""
    return more_than(count, tree.RECORD, values) if count else tree.once(tree.RECORD, values)


def _listing(values: Collection[Term]) -> str:
    texts = ["[]" if each.kind == "blank" else each.text for each in values]
    if len({each.text for each in values}) < len(values):
        texts = [
            text
            + (each.language and f"@{each.language}")
            + (each.datatype and f"^^{each.datatype}")
            for text, each in zip(texts, values, strict=True)
        ]
    return " | ".join(sorted(texts))
