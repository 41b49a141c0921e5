"""A constraint that its author wrote in SPARQL."""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from keur.catalogue.survey import Survey
from keur.constraints.base import Constraint, Graph
from keur.constraints.requirement import (
    Namer,
)
from keur.constraints.results import ValidationResult
from keur.errors import QueryError
from keur.messages import Message, message, translated
from keur.rdf import Term
from keur.sparql import paths, tree
from keur.sparql.footprint import Footprint
from keur.sparql.own_query import Location, OwnQuery
from keur.sparql.parsing import THIS
from keur.sparql.paths import SELF, Path
from keur.sparql.prebinding import as_focus
from keur.sparql.tree import VALUE, Form, GraphPattern, Select, Var


@dataclass(frozen=True, eq=False)
class SparqlConstraint(Constraint):
    query: Select
    path: Path
    """As the shape wrote it, since the query sees all of the data's properties."""
    messages: tuple[tuple[str, str], ...]
    """Each language with its template."""
    parameters: tuple[tuple[str, Term], ...]
    title: str | Message = field(compare=False)
    """What the author calls it: its name, or else its message or its shape."""
    location: Location = field(compare=False)

    check = "custom_rule"
    verb = "must_meet"

    def validate(
        self, focus: Term, values: Collection[Term], graph: Graph
    ) -> Iterator[ValidationResult]:
        for answer in graph.answers(focus, self.own):
            if answer.get("failure", tree.FALSE).text in ("true", "1"):
                with self.location.named_in_errors():
                    raise QueryError("answer.own_failure")
            yield self._result(answer)

    @cached_property
    def own(self) -> OwnQuery:
        return OwnQuery(self.query, self.path, self.location)

    def violation_pattern(self, node: Var, path: Path, survey: Survey) -> GraphPattern:
        def renamed(part: object) -> Var | None:
            if not isinstance(part, Var):
                return None
            return node if part == THIS else node + f"_{part.name}"

        # Inside an EXISTS, the node is bound beforehand just as `$this` is.
        query = self.own.with_path
        if query.selected:
            pattern: GraphPattern = query if query.group_by or query.having else query.where
            nested: GraphPattern = tree.rewritten(pattern, renamed)
            return nested
        is_bad = tree.Filter(tree.negated(tree.Exists(query.where)))
        return tree.rewritten(tree.join(paths.pattern(self.path, THIS, VALUE), is_bad), renamed)

    def standalone(self, records: GraphPattern, path: Path, survey: Survey) -> Form | Select:
        select = self.own.about(as_focus(records))
        others = (each for each in select.columns if each != tree.RECORD)
        return Select(
            (tree.Bind(THIS, tree.RECORD), *others),
            replace(
                select, selected=tuple(each for each in select.selected if each != tree.RECORD)
            ),
        )

    def expectation(self, name: Namer) -> Message:
        return message("wanted.named_rule", name=self.title)

    def other_properties(self) -> list[str]:
        return sorted(self.footprint().all_properties)

    def footprint(self) -> Footprint:
        return self.own.footprint

    def _result(self, bound: Mapping[str, Term]) -> ValidationResult:
        terms = {**dict(self.parameters), **bound}
        texts = {name: "[]" if term.kind == "blank" else term.text for name, term in terms.items()}
        templates = dict(self.messages)
        if "message" in bound:
            templates = {bound["message"].language: texts["message"]}
        words = translated({language: _filled(text, texts) for language, text in templates.items()})
        if not templates:
            words = message("detail.named_rule", name=self.title)
        # The other columns keep apart results that differ in nothing else.
        rest = tuple(texts[name] for name in bound if name not in ("this", "value"))
        value = bound.get("value", bound["this"] if self.path == SELF else None)
        path = bound.get("path")
        element = path.text if path and path.kind == "iri" else ""
        return ValidationResult(
            value, "own", element=element, detail=message("detail.own", words=words, rest=rest)
        )


def _filled(template: str, texts: Mapping[str, str]) -> str:
    return re.sub(r"\{[?$](\w+)\}", lambda place: texts.get(place[1], place[0]), template)
