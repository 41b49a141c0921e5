"""How a record's values on one path relate to those on another."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

from keur.checks import Constraint, Fault, Found, Namer, Shacl
from keur.checks.formats import ORDERS
from keur.messages import Message, message
from keur.rdf import Term, datatypes, iri
from keur.sparql import paths, queries, tree
from keur.sparql.paths import NOWHERE, SELF, Path
from keur.sparql.tree import RECORD, Exists, Filter, Pattern, Var, call, negated

if TYPE_CHECKING:
    from keur.engine.place import Place
    from keur.engine.survey import Survey


@dataclass(frozen=True, eq=False)
class Pair(Constraint):
    other: Path
    label: str | Message
    verb = "must_be"

    @property
    def parameter(self) -> str:
        return type(self).__name__.lower()

    def others(self, record: Term, at: "Place") -> Collection[Term]:
        return at.scope.values(at.data.narrowed(self.other), record)

    def shacl(self, path: Path, survey: "Survey") -> Shacl | None:
        names = paths.direct(paths.narrowed(self.other, survey)) or ()
        return {self.parameter: iri(names[0])} if len(names) == 1 else None

    def wanted(self, name: Namer) -> Message:
        return message(f"wanted.{self.parameter}", element=self.label)

    def also_reads(self) -> list[str]:
        return paths.properties(self.other)

    def _both(self, node: Var, path: Path, survey: "Survey") -> tuple[Pattern, Pattern]:
        value = tree.VALUE if node == RECORD else node + "Value"
        return paths.pattern(path, node, value), paths.pattern(
            paths.narrowed(self.other, survey), node, value
        )


@dataclass(frozen=True, eq=False)
class Equals(Pair):
    check = "values_differ"

    def judge(self, record: Term, values: Collection[Term], at: "Place") -> Iterator[Fault]:
        return map(Fault, sorted(set(values) ^ set(self.others(record, at))))

    def breach(self, node: Var, path: Path, survey: "Survey") -> Pattern:
        own, other = self._both(node, path, survey)
        sides = ((own, other), (other, own))
        return tree.union(tree.join(one, Filter(negated(Exists(two)))) for one, two in sides)


@dataclass(frozen=True, eq=False)
class Disjoint(Pair):
    check = "same_value"

    def judge(self, record: Term, values: Collection[Term], at: "Place") -> Iterator[Fault]:
        return map(Fault, sorted(set(values) & set(self.others(record, at))))

    def can_fail(self, at: "Place") -> bool:
        return NOWHERE not in (at.path, at.data.narrowed(self.other))

    def ask(self, at: "Place") -> Iterator[Found]:
        query = queries.values(self.breach(RECORD, at.path, at.survey), at.records)
        for record, value in at.data.select(query):
            # Some stores join numbers and dates by their value.
            if not value.datatype or value in self.others(record, at):
                yield record, Fault(value)

    def breach(self, node: Var, path: Path, survey: "Survey") -> Pattern:
        own, other = self._both(node, path, survey)
        if self.other == SELF:
            return tree.join(
                own, Filter(call("=", tree.VALUE if node == RECORD else node + "Value", node))
            )
        return tree.join(own, other) if path != SELF else paths.pattern(self.other, node, node)


@dataclass(frozen=True, eq=False)
class LessThan(Pair):
    operator: str = "<"
    check = "wrong_order"

    @property
    def parameter(self) -> str:
        return "lessThan" if self.operator == "<" else "lessThanOrEquals"

    def judge(self, record: Term, values: Collection[Term], at: "Place") -> Iterator[Fault]:
        for value in values:
            for number, other in enumerate(sorted(self.others(record, at))):
                if datatypes.order(value, other) not in ORDERS[self.operator]:
                    shown = "[]" if other.kind == "blank" else other.text
                    yield Fault(value, detail=message("detail.against", value=shown, number=number))

    def breach(self, node: Var, path: Path, survey: "Survey") -> Pattern:
        value, other = node + "Value", node + "Other"
        is_ordered = call("COALESCE", call(self.operator, value, other), False)
        both = paths.pattern(path, node, value), paths.pattern(self.other, node, other)
        return tree.join(*both, Filter(negated(is_ordered)))
