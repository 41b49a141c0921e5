"""A shape on the values: constraints on what a value has in its turn."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

from keur.checks import Constraint, Fault, Namer, Shacl, ValueConstraint, demand, term_kind
from keur.checks.counts import more_than
from keur.messages import Message, message
from keur.rdf import Term, iri
from keur.sparql import paths, tree
from keur.sparql.paths import SELF, Path
from keur.sparql.tree import Exists, Expression, Filter, Pattern, Triple, Var, negated

if TYPE_CHECKING:
    from keur.engine.place import Place
    from keur.engine.scope import Scope
    from keur.engine.survey import Survey

_DEEPEST_EXPLAINED = 4


@dataclass(frozen=True, eq=False)
class Property(ValueConstraint):
    """A node meets it if its own values on the path meet the constraint."""

    path: Path
    constraint: Constraint
    label: str | Message = ""
    message: Message | None = None
    check = "wrong_shape"

    def fault(self, value: Term, scope: "Scope") -> Fault | None:
        inner = next(iter(scope.faults_of(self, value)), None)
        if inner is None:
            return None
        if inner.reason == "inside" and inner.detail and _depth(inner.detail) >= _DEEPEST_EXPLAINED:
            problem = inner.detail
        elif inner.reason == "inside" and inner.detail:
            problem = message("detail.within", element=self.label, problem=inner.detail)
        elif words := self.message or (inner.detail if inner.reason == "own" else None):
            problem = (
                message("detail.within", element=self.label, problem=words) if self.label else words
            )
        else:
            wish = demand(self.constraint, scope.data.name)
            problem = message(
                "detail.its" if self.label else "detail.it", element=self.label, demand=wish
            )
        return Fault(value, "inside", detail=problem)

    def own_trait(self, scope: "Scope", meets: bool) -> Pattern:
        at = scope.at(scope.data.narrowed(self.path))
        is_beyond_the_store = meets and at.survey.has_vocabulary
        is_unknown = is_beyond_the_store or (at.is_walked and at.path != SELF)
        return tree.ANYTHING if is_unknown else self.constraint.trait(at, meets)

    def holds(self, value: Var, survey: "Survey") -> Expression:
        return negated(
            Exists(self.constraint.breach(value, paths.narrowed(self.path, survey), survey))
        )

    def shacl(self, path: Path, survey: "Survey") -> Shacl | None:
        own = paths.narrowed(self.path, survey)
        inner = self.constraint.shacl(own, survey)
        return inner if inner is None or own == SELF else {"property": {"path": own, **inner}}

    def wanted(self, name: Namer) -> Message:
        wish = demand(self.constraint, name)
        return message(
            "wanted.whose" if self.label else "wanted.that", element=self.label, demand=wish
        )

    @property
    def says_it_all(self) -> bool:
        return self.constraint.says_it_all

    def also_reads(self) -> list[str]:
        return paths.properties(self.path)


@dataclass(frozen=True, eq=False)
class Through(Property):
    """A property shape inside another. Each of its results is one, on the value that has it."""

    def faults(self, value: Term, scope: "Scope") -> list[Fault]:
        whole = self.fault(value, scope)
        problem = (whole and whole.detail) or ""
        # The number and the way keep apart results that differ in nothing else.
        return [
            each._replace(
                reason="inside",
                suggestion=None,
                focus=each.focus or value,
                detail=message(
                    "detail.numbered",
                    problem=problem,
                    number=number,
                    by=value.text if each.focus else "",
                ),
            )
            for number, each in enumerate(scope.faults_of(self, value))
        ]


@dataclass(frozen=True, eq=False)
class Reference(ValueConstraint):
    """A shape that leads back to itself, or that is too large to spell out wherever it is used."""

    name: str
    shapes: Mapping[str, ValueConstraint]
    label: str | Message
    check = "wrong_shape"
    caveat = "recursion"

    def fault(self, value: Term, scope: "Scope") -> Fault | None:
        return scope.data.recursion.fault(self.shapes[self.name], value)

    def holds(self, value: Var, survey: "Survey") -> Expression:
        return tree.TRUE

    def wanted(self, name: Namer) -> Message:
        return message("wanted.shape", shape=self.label)


@dataclass(frozen=True, eq=False)
class Matching(Constraint):
    """How many of the values meet a shape."""

    shape: ValueConstraint
    count: int
    is_maximum: bool = False
    check = "wrong_count"

    def judge(self, record: Term, values: Collection[Term], at: "Place") -> Iterator[Fault]:
        met = sum(at.inner.meets(self.shape, value) for value in values)
        if met > self.count if self.is_maximum else met < self.count:
            yield Fault()

    def trait(self, at: "Place", meets: bool) -> Pattern:
        # Meeting a minimum and failing a maximum both take a value that meets the shape.
        if meets != self.is_maximum and self.count + self.is_maximum > 0:
            return at.holders(at.few_values(self.shape))
        if self.count + self.is_maximum == 1 and (met := at.few_values(self.shape)):
            return at.without(met)
        return tree.ANYTHING

    def breach(self, node: Var, path: Path, survey: "Survey") -> Pattern:
        value = node + "Value"
        met = tree.join(paths.pattern(path, node, value), Filter(self.shape.holds(value, survey)))
        if self.is_maximum:
            return more_than(self.count, node, met)
        enough = Exists(more_than(self.count - 1, node, met) if self.count > 1 else met)
        return Filter(negated(enough)) if self.count else tree.NOTHING

    def shacl(self, path: Path, survey: "Survey") -> Shacl | None:
        inner, side = self.shape.shacl(SELF, survey), "Max" if self.is_maximum else "Min"
        return (
            None
            if inner is None
            else {"qualifiedValueShape": inner, f"qualified{side}Count": self.count}
        )

    def wanted(self, name: Namer) -> Message:
        amount = message(
            "wanted.at_most" if self.is_maximum else "wanted.at_least", count=self.count
        )
        return message("wanted.matching", amount=amount, wanted=self.shape.wanted(name))


@dataclass(frozen=True, eq=False)
class Closed(ValueConstraint):
    """A node has no properties but these."""

    allowed: tuple[str, ...]
    check = "unexpected_property"

    def fault(self, value: Term, scope: "Scope") -> Fault | None:
        if not (others := self.faults(value, scope)):
            return None
        detail = message("detail.unexpected", element=scope.data.name(iri(others[0].element)))
        return Fault(value, "inside", detail=detail)

    def faults(self, value: Term, scope: "Scope") -> list[Fault]:
        others = () if value.kind == "literal" else scope.other_statements(self).get(value, ())
        return [
            Fault(each, "unexpected", element=name, focus=value) for name, each in sorted(others)
        ]

    def verdict(self, kind: str, survey: "Survey") -> bool | None:
        return term_kind(kind) == "literal" or None

    def holds(self, value: Var, survey: "Survey") -> Expression:
        return negated(Exists(self.others(value, value + "Property", value + "Value")))

    def others(self, node: Var, name: Var, value: Var) -> Pattern:
        is_other = negated(tree.among(name, map(iri, self.allowed)))
        return tree.join(
            Triple(node, name, value), Filter(is_other) if self.allowed else tree.ANYTHING
        )

    def shacl(self, path: Path, survey: "Survey") -> Shacl:
        return {"closed": True, "ignoredProperties": list(map(iri, self.allowed))}

    def wanted(self, name: Namer) -> Message:
        return message("wanted.closed" if self.allowed else "wanted.undescribed")


def _depth(detail: object) -> int:
    if isinstance(detail, Message):
        below = max(map(_depth, detail.parameters.values()), default=0)
        return below + (detail.key == "detail.within")
    return max(map(_depth, detail), default=0) if isinstance(detail, tuple) else 0
