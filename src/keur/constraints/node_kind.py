"""Whether a value is text, an IRI or a blank node."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Self

from keur.catalogue.survey import Survey
from keur.constraints.base import Graph, ValueConstraint
from keur.constraints.labels import kind_in_words
from keur.constraints.parameters import IllFormedError, NotRunError, ShapeParameter, as_iri
from keur.constraints.requirement import (
    Namer,
    ShaclShape,
)
from keur.constraints.results import ValidationResult
from keur.messages import Message, either, message
from keur.rdf import KINDS, SH, TRIPLE_TERM, Kind, Term, iri
from keur.sparql import queries, tree
from keur.sparql.paths import Path
from keur.sparql.tree import Expression, Var, call
from keur.suggestions import Suggestion
from keur.suggestions.links import suggest_link

NODE_KINDS: dict[str, tuple[Kind, ...]] = {
    "IRI": ("iri",),
    "BlankNode": ("blank",),
    "Literal": ("literal",),
    "BlankNodeOrIRI": ("iri", "blank"),
    "IRIOrLiteral": ("iri", "literal"),
    "BlankNodeOrLiteral": ("blank", "literal"),
}
KIND_TESTS = {"iri": "isIRI", "blank": "isBlank", "literal": "isLiteral"}


@dataclass(frozen=True, eq=False)
class NodeKind(ValueConstraint):
    kinds: tuple[Kind, ...]
    suggest: Callable[[Term], Suggestion | None] = field(default=lambda _: None, compare=False)
    check = "wrong_method"

    @classmethod
    def read(cls, parameter: ShapeParameter) -> Self:
        names = [as_iri(each).removeprefix(SH) for each in parameter.options()]
        if "TripleTerm" in names:
            raise NotRunError
        if not NODE_KINDS.keys() >= set(names):
            raise IllFormedError
        return cls(tuple(dict.fromkeys(kind for name in names for kind in NODE_KINDS[name])))

    def validate_value(self, value: Term, graph: Graph) -> ValidationResult | None:
        if value.kind == "blank" and value.text.startswith(TRIPLE_TERM):
            return ValidationResult(value, "triple")
        if value.kind in self.kinds:
            return None
        link = suggest_link(value) if "iri" in self.kinds else None
        return ValidationResult(value, "link" if link else value.kind, self.suggest(value) or link)

    def describe(self, value: Term, graph: Graph) -> Message:
        return kind_in_words(value, graph.name)

    def sparql_test(self, value: Var, survey: Survey) -> Expression:
        return tree.any_of(call(KIND_TESTS[kind], value) for kind in self.kinds)

    def shacl(self, path: Path, survey: Survey) -> ShaclShape:
        names = (name for name, kinds in NODE_KINDS.items() if set(kinds) == set(self.kinds))
        if name := next(names, None):
            return {"nodeKind": iri(SH + name)}
        return {} if self.kinds else {"in": []}

    def expectation(self, name: Namer) -> str | Message:
        return either(message(f"method.{kind}") for kind in self.kinds)


def other_than(*kinds: Kind) -> NodeKind:
    return NodeKind(tuple(kind for kind in KINDS if kind not in kinds))


@dataclass(frozen=True, eq=False)
class NotEmpty(ValueConstraint):
    check = "empty_value"

    def validate_value(self, value: Term, graph: Graph) -> ValidationResult | None:
        return ValidationResult(value) if queries.is_blank_text(value) else None

    def sparql_test(self, value: Var, survey: Survey) -> Expression:
        return tree.negated(call("&&", call("isLiteral", value), queries.is_empty(value)))
