"""Whether a value is text, an IRI or a blank node."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from keur.checks import Fault, Namer, Shacl, ValueConstraint, term_kind
from keur.messages import Message, either, message
from keur.rdf import KINDS, SH, Kind, Term, iri
from keur.sparql import queries, tree
from keur.sparql.paths import Path
from keur.sparql.tree import Expression, Var, call
from keur.suggestions import Suggestion
from keur.suggestions.links import suggest_link

if TYPE_CHECKING:
    from keur.engine.scope import Scope
    from keur.engine.survey import Survey

NODE_KINDS: dict[str, tuple[Kind, ...]] = {
    "IRI": ("iri",),
    "BlankNode": ("blank",),
    "Literal": ("literal",),
    "BlankNodeOrIRI": ("iri", "blank"),
    "IRIOrLiteral": ("iri", "literal"),
    "BlankNodeOrLiteral": ("blank", "literal"),
}
_TESTS = {"iri": "isIRI", "blank": "isBlank", "literal": "isLiteral"}


@dataclass(frozen=True, eq=False)
class IsKind(ValueConstraint):
    kinds: tuple[Kind, ...]
    suggest: Callable[[Term], Suggestion | None] = lambda _: None
    check = "wrong_method"

    def fault(self, value: Term, scope: "Scope") -> Fault | None:
        if value.kind in self.kinds:
            return None
        link = suggest_link(value) if "iri" in self.kinds else None
        return Fault(value, "link" if link else value.kind, self.suggest(value) or link)

    def verdict(self, kind: str, survey: "Survey") -> bool:
        return term_kind(kind) in self.kinds

    def holds(self, value: Var, survey: "Survey") -> Expression:
        return tree.any_of(call(_TESTS[kind], value) for kind in self.kinds)

    def shacl(self, path: Path, survey: "Survey") -> Shacl:
        names = (name for name, kinds in NODE_KINDS.items() if set(kinds) == set(self.kinds))
        if name := next(names, None):
            return {"nodeKind": iri(SH + name)}
        return {} if self.kinds else {"in": []}

    def wanted(self, name: Namer) -> str | Message:
        return either(message(f"method.{kind}") for kind in self.kinds)


def other_than(*kinds: Kind) -> IsKind:
    return IsKind(tuple(kind for kind in KINDS if kind not in kinds))


@dataclass(frozen=True, eq=False)
class NotEmpty(ValueConstraint):
    check = "empty_value"

    def fault(self, value: Term, scope: "Scope") -> Fault | None:
        return Fault(value) if is_empty(value) else None

    def verdict(self, kind: str, survey: "Survey") -> bool:
        return kind != "empty"

    def holds(self, value: Var, survey: "Survey") -> Expression:
        return tree.negated(call("&&", call("isLiteral", value), queries.is_empty(value)))


def is_empty(value: Term) -> bool:
    return value.kind == "literal" and not value.text.strip(queries.SPACES)
