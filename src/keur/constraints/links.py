"""A link that its authority does not know, has replaced, or gave no answer about."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from keur.catalogue.survey import Survey
from keur.constraints.base import Graph, ValueConstraint
from keur.constraints.results import ValidationResult
from keur.links.authority import Answer, State
from keur.messages import message, some
from keur.rdf import Term
from keur.sparql import tree
from keur.sparql.tree import Expression, Var, call
from keur.suggestions import Suggestion

CHECK_BY_STATE: dict[State, str] = {
    "dead": "dead_link",
    "moved": "moved_link",
    "unknown": "unanswered_link",
}


@dataclass(frozen=True, eq=False)
class LiveLink(ValueConstraint):
    prefixes: tuple[str, ...]
    answers: Mapping[str, Answer] = field(compare=False)
    """The links that fail it. The authorities have been asked before the rules run."""

    check = "dead_link"
    caveat = "links"

    def validate_value(self, value: Term, graph: Graph) -> ValidationResult | None:
        answer = self.answers.get(value.text) if value.kind == "iri" else None
        if answer is None:
            return None
        suggestion = (
            Suggestion(answer.successors[0], "iri", answer.is_certain)
            if answer.successors
            else None
        )
        detail = answer.cause
        if len(answer.successors) > 1:
            detail = message("links.several", successors=some(answer.successors))
        return ValidationResult(value, answer.reason, suggestion, detail=detail)

    def sparql_test(self, value: Var, survey: Survey) -> Expression:
        return tree.negated(is_link_under(value, self.prefixes))


def is_link_under(value: Var, prefixes: Iterable[str]) -> Expression:
    return tree.all_of([call("isIRI", value), tree.starts_with(value, prefixes)])
