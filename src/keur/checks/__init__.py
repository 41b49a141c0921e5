"""Constraints. Each kind has one module, with how it is judged, its query and its SHACL form.

The store narrows the data down to suspects, and keur judges those. That keeps the stores'
differences in Unicode, numbers and regular expressions out of the results.
"""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, fields
from functools import lru_cache
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

from keur.messages import Message, message
from keur.rdf import Term
from keur.sparql import paths, queries
from keur.sparql.paths import SELF, Path
from keur.sparql.tree import (
    ANYTHING,
    RECORD,
    VALUE,
    Expression,
    Filter,
    Form,
    Pattern,
    Select,
    Var,
    join,
    minus,
    negated,
    typed,
)
from keur.suggestions import Suggestion

if TYPE_CHECKING:
    from keur.engine.place import Place
    from keur.engine.scope import Scope
    from keur.engine.survey import Survey

Namer = Callable[[Term], str | Message]
Shacl = dict[str, Any]
"""A shape: terms, paths, lists and further shapes, by the local name of their SHACL property."""


class Fault(NamedTuple):
    """What is wrong, whichever record it is wrong on."""

    value: Term | None = None
    reason: str = ""
    """Chooses among the check's sentences."""
    suggestion: Suggestion | None = None
    element: str = ""
    """The element to report under, if it is not the rule's."""
    detail: Message | None = None
    """What the rule's own sentence cannot tell, such as what is wrong inside the value."""
    listing: str = ""
    """Several values as one text."""
    focus: Term | None = None
    """The node that has the fault, if it is one that the record links to."""


Found = tuple[Term, Fault]


@dataclass(frozen=True, eq=False)
class Constraint:
    """A demand on the values that a path gives a record."""

    check: ClassVar[str]
    """The name of its findings, unless the profile gives another."""
    caveat: ClassVar[str] = ""
    """The key of a sentence on where its standalone query differs from keur."""
    verb: ClassVar[str] = "must_have"

    def judge(self, record: Term, values: Collection[Term], at: "Place") -> Iterator[Fault]:
        raise NotImplementedError

    def can_fail(self, at: "Place") -> bool:
        """False if the counts show that no query is needed."""
        return True

    def search(self, at: "Place") -> Iterator[Found]:
        if not self.can_fail(at):
            return iter(())
        return self.walk(at) if at.is_walked else self.ask(at)

    def ask(self, at: "Place") -> Iterator[Found]:
        """Finds the faults with the store's help."""
        return self.walk(at)

    def walk(self, at: "Place") -> Iterator[Found]:
        for records, there in at.suspects(self):
            for record in records:
                for fault in self.judge(record, there.scope.values(at.path, record), there):
                    yield record, fault

    def trait(self, at: "Place", meets: bool) -> Pattern:
        """A condition on ?record that is true of all that meet it, or else of all that fail it."""
        return ANYTHING

    def breach(self, node: Var, path: Path, survey: "Survey") -> Pattern:
        """SPARQL that matches if a bound node does not meet the constraint."""
        raise NotImplementedError

    def standalone(self, records: Pattern, path: Path, survey: "Survey") -> Form | Select:
        """One query for the offending records, for people to run themselves."""
        return queries.records(join(records, self.breach(RECORD, path, survey))).tree

    def shacl(self, path: Path, survey: "Survey") -> Shacl | None:
        """None if SHACL Core cannot say it."""
        return None

    def wanted(self, name: Namer) -> str | Message:
        """What would meet it, in words that follow its `verb`."""
        return message("wanted.unnamed")

    @property
    def says_it_all(self) -> bool:
        """Whether its words leave nothing to say about the other constraints on its path."""
        return False

    def family(self) -> Iterator["Constraint"]:
        """Itself, and all that is nested in it."""
        yield self
        for each in fields(self):
            content = getattr(self, each.name)
            for part in content if type(content) is tuple and len(content) < 1000 else [content]:
                if isinstance(part, Constraint):
                    yield from part.family()

    def also_reads(self) -> list[str]:
        """The properties that it looks at, beside its own path."""
        return []


@dataclass(frozen=True, eq=False)
class ValueConstraint(Constraint):
    """A demand that each value meets or fails on its own, so that each is judged only once."""

    verb: ClassVar[str] = "must_be"

    def fault(self, value: Term, scope: "Scope") -> Fault | None:
        """`scope` has the value among its nodes, and knows what the data says about it."""
        raise NotImplementedError

    def faults(self, value: Term, scope: "Scope") -> list[Fault]:
        return [fault] if (fault := self.fault(value, scope)) else []

    def verdict(self, kind: str, survey: "Survey") -> bool | None:
        """True if every value of a surveyed kind meets it, and False if none does."""
        return None

    def passing_classes(self, survey: "Survey") -> set[str]:
        """Their instances meet it, so the store can leave them out."""
        return set()

    def own_trait(self, scope: "Scope", meets: bool) -> Pattern:
        """A `trait` of the values themselves."""
        passing = typed(RECORD, sorted(self.passing_classes(scope.data.survey)))
        return ANYTHING if meets else minus(passing)

    def holds(self, value: Var, survey: "Survey") -> Expression:
        """The same test in SPARQL. It never raises an error."""
        raise NotImplementedError

    def judge(self, record: Term, values: Collection[Term], at: "Place") -> Iterator[Fault]:
        return (fault for value in sorted(values) for fault in self.faults(value, at.inner))

    def can_fail(self, at: "Place") -> bool:
        return any(not self.verdict(kind, at.survey) for kind in at.kinds)

    def ask(self, at: "Place") -> Iterator[Found]:
        return at.holders_of_faults(self)

    def trait(self, at: "Place", meets: bool) -> Pattern:
        if at.path == SELF:
            return self.own_trait(at.scope, meets)
        return ANYTHING if meets else at.holders()

    def breach(self, node: Var, path: Path, survey: "Survey") -> Pattern:
        if path == SELF:
            return Filter(negated(self.holds(node, survey)))
        value = VALUE if node == RECORD else node + "Value"
        return join(paths.pattern(path, node, value), Filter(negated(self.holds(value, survey))))

    def standalone(self, records: Pattern, path: Path, survey: "Survey") -> Form | Select:
        if path == SELF:
            return super().standalone(records, path, survey)
        condition = Filter(negated(self.holds(VALUE, survey)))
        return queries.values(paths.pattern(path), records, condition).tree


def term_kind(kind: str) -> str:
    """The kind of RDF term that a surveyed kind is."""
    return {"empty": "literal", "relative": "iri"}.get(kind, kind)


@lru_cache(maxsize=2000)
def demand(constraint: Constraint, name: Namer) -> Message:
    """Such as "must be an IRI"."""
    return message(f"wanted.{constraint.verb}", wanted=constraint.wanted(name))
