"""Constraints that are made of others: all, any, exactly one, not, and unless."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from keur.checks import Fault, Namer, Shacl, ValueConstraint, demand
from keur.messages import Message, distinct, either, message
from keur.rdf import Term
from keur.sparql import tree
from keur.sparql.paths import SELF, Path
from keur.sparql.tree import Expression, Pattern, Var, call

if TYPE_CHECKING:
    from keur.engine.scope import Scope
    from keur.engine.survey import Survey

_MOST_EXPLAINED = 3


@dataclass(frozen=True, eq=False)
class AllOf(ValueConstraint):
    """A shape is all of its constraints."""

    parts: tuple[ValueConstraint, ...]
    explains: bool = False
    """Whether a fault says which parts failed, and why."""
    message: Message | None = None
    """The shape's own words for a value that fails it."""
    check = "wrong_shape"

    def fault(self, value: Term, scope: "Scope") -> Fault | None:
        faults = ((part, fault) for part in self.parts if (fault := part.fault(value, scope)))
        if not self.explains:
            return next((fault for _, fault in faults), None)
        found = list(faults)
        if not found:
            return None
        problems = [
            fault.detail
            or self.message
            or message("detail.it", demand=demand(part, scope.data.name))
            for part, fault in [each for each in found if each[0].says_it_all] or found
        ]
        told = distinct(problems)
        detail = message("detail.all", problems=tuple(told[:_MOST_EXPLAINED]))
        suggestion = next((fault.suggestion for _, fault in found if fault.suggestion), None)
        return Fault(value, "inside", suggestion, detail=detail if told[1:] else told[0])

    def own_trait(self, scope: "Scope", meets: bool) -> Pattern:
        traits = [part.own_trait(scope, meets) for part in self.parts]
        return _all(traits) if meets else _any(traits)

    def verdict(self, kind: str, survey: "Survey") -> bool | None:
        verdicts = {part.verdict(kind, survey) for part in self.parts}
        return False if False in verdicts else None if None in verdicts else True

    def passing_classes(self, survey: "Survey") -> set[str]:
        return set.intersection(
            *(part.passing_classes(survey) for part in self.parts or [Not(self)])
        )

    def holds(self, value: Var, survey: "Survey") -> Expression:
        return tree.all_of(part.holds(value, survey) for part in self.parts)

    def shacl(self, path: Path, survey: "Survey") -> Shacl | None:
        return _listed("and", self.parts, survey)

    def wanted(self, name: Namer) -> str | Message:
        telling = [part for part in self.parts if part.says_it_all] or self.parts
        wishes = distinct(part.wanted(name) for part in telling)
        return either(wishes, "and") if wishes else message("wanted.anything")


@dataclass(frozen=True, eq=False)
class AnyOf(ValueConstraint):
    options: tuple[ValueConstraint, ...]
    check = "no_alternative"

    def fault(self, value: Term, scope: "Scope") -> Fault | None:
        faults = []
        for option in self.options:
            if not (fault := option.fault(value, scope)):
                return None
            faults.append(fault)
        best = next((each for each in faults if each.suggestion), faults[0] if faults else Fault())
        return Fault(value, "" if best.reason == "inside" else best.reason, best.suggestion)

    def own_trait(self, scope: "Scope", meets: bool) -> Pattern:
        traits = [option.own_trait(scope, meets) for option in self.options]
        return _any(traits) if meets else _all(traits)

    def verdict(self, kind: str, survey: "Survey") -> bool | None:
        verdicts = {option.verdict(kind, survey) for option in self.options}
        return True if True in verdicts else None if None in verdicts else False

    def passing_classes(self, survey: "Survey") -> set[str]:
        return {name for option in self.options for name in option.passing_classes(survey)}

    def holds(self, value: Var, survey: "Survey") -> Expression:
        return tree.any_of(option.holds(value, survey) for option in self.options)

    def shacl(self, path: Path, survey: "Survey") -> Shacl | None:
        return _listed("or", self.options, survey)

    def wanted(self, name: Namer) -> str | Message:
        return either(option.wanted(name) for option in self.options)


@dataclass(frozen=True, eq=False)
class ExactlyOne(ValueConstraint):
    options: tuple[ValueConstraint, ...]
    check = "no_alternative"

    def fault(self, value: Term, scope: "Scope") -> Fault | None:
        met = sum(option.fault(value, scope) is None for option in self.options)
        return None if met == 1 else Fault(value)

    def holds(self, value: Var, survey: "Survey") -> Expression:
        met = (call("IF", option.holds(value, survey), 1, 0) for option in self.options)
        return call("=", call("+", 0, 0, *met), 1)

    def shacl(self, path: Path, survey: "Survey") -> Shacl | None:
        return _listed("xone", self.options, survey)

    def wanted(self, name: Namer) -> Message:
        return message(
            "wanted.exactly_one", options=either(each.wanted(name) for each in self.options)
        )


@dataclass(frozen=True, eq=False)
class Not(ValueConstraint):
    forbidden: ValueConstraint
    reason: str = ""
    check = "forbidden"

    def fault(self, value: Term, scope: "Scope") -> Fault | None:
        return None if self.forbidden.fault(value, scope) else Fault(value, self.reason)

    def own_trait(self, scope: "Scope", meets: bool) -> Pattern:
        return self.forbidden.own_trait(scope, not meets)

    def verdict(self, kind: str, survey: "Survey") -> bool | None:
        verdict = self.forbidden.verdict(kind, survey)
        return None if verdict is None else not verdict

    def holds(self, value: Var, survey: "Survey") -> Expression:
        return tree.negated(self.forbidden.holds(value, survey))

    def shacl(self, path: Path, survey: "Survey") -> Shacl | None:
        inner = self.forbidden.shacl(SELF, survey)
        return None if inner is None else {"not": inner}

    def wanted(self, name: Namer) -> Message:
        return message("wanted.not", wanted=self.forbidden.wanted(name))


@dataclass(frozen=True, eq=False)
class Unless(ValueConstraint):
    """A test that spares some values. Its faults are the test's own."""

    test: ValueConstraint
    excuses: tuple[ValueConstraint, ...] = ()
    """A value that meets one of these passes."""
    earlier: tuple[ValueConstraint, ...] = ()
    """A value that fails one of these has a finding already. SHACL would give it both."""
    check = "no_alternative"

    @property
    def _exact(self) -> AnyOf:
        return AnyOf((*self.excuses, self.test, *map(Not, self.earlier)))

    def fault(self, value: Term, scope: "Scope") -> Fault | None:
        if any(not each.fault(value, scope) for each in self.excuses):
            return None
        fault = self.test.fault(value, scope)
        return (
            None if not fault or any(each.fault(value, scope) for each in self.earlier) else fault
        )

    def verdict(self, kind: str, survey: "Survey") -> bool | None:
        return self._exact.verdict(kind, survey)

    def passing_classes(self, survey: "Survey") -> set[str]:
        return self._exact.passing_classes(survey)

    def holds(self, value: Var, survey: "Survey") -> Expression:
        return self._exact.holds(value, survey)

    def shacl(self, path: Path, survey: "Survey") -> Shacl | None:
        return _listed("or", (*self.excuses, self.test), survey)

    def wanted(self, name: Namer) -> str | Message:
        return self.test.wanted(name)


def _all(traits: list[Pattern]) -> Pattern:
    return tree.NOTHING if tree.NOTHING in traits else tree.join(*dict.fromkeys(traits))


def _any(traits: list[Pattern]) -> Pattern:
    """Only what binds ?record by itself can be a branch of a union."""
    possible = [each for each in traits if each != tree.NOTHING]
    if len(possible) == 1:
        return possible[0]
    binds = all(isinstance(each, tree.Select | tree.Union) for each in possible)
    return tree.union(possible) if binds else tree.ANYTHING


def _listed(operator: str, parts: Iterable[ValueConstraint], survey: "Survey") -> Shacl | None:
    shapes = [part.shacl(SELF, survey) for part in parts]
    if None in shapes:
        return None
    if operator == "or":
        shapes = [
            o for each in shapes for o in (each["or"] if each and list(each) == ["or"] else [each])
        ]
    return shapes[0] if len(shapes) == 1 else {operator: shapes}
