"""Someone's own SPARQL, asked once for all records."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace

from keur.catalogue.session import Namer
from keur.catalogue.survey import Survey
from keur.catalogue.values import PathValues
from keur.constraints.base import Constraint, FocusResult, ValidationResult
from keur.messages import Message, message, translated
from keur.rdf import Term
from keur.sparql import paths, tree
from keur.sparql.parsing import PATH, THIS, filled, prebound
from keur.sparql.paths import SELF, Path
from keur.sparql.queries import Query, Split
from keur.sparql.tree import VALUE, Form, GraphPattern, Select, Var
from keur.stores.protocol import UNBOUND, QueryError


@dataclass(frozen=True, eq=False)
class SparqlConstraint(Constraint):
    query: Select
    """Selects the offenders. An ASK validator has no columns, and matches the good values."""
    path: Path
    """As the shape wrote it: the query sees the data's other properties too."""
    messages: Mapping[str, str]
    parameters: Mapping[str, Term]
    check = "custom_rule"
    verb = "must_meet"

    def find(self, at: PathValues) -> Iterator[FocusResult]:
        focus = at.scope.focus(THIS)
        select = self._select(focus)
        query = Query(select, (Split(THIS, focus),), may_be_unbound=True)
        for row in at.session.select(query):
            bound = {
                c.name: term for c, term in zip(select.columns, row, strict=True) if term != UNBOUND
            }
            if bound.get("failure", tree.FALSE).text in ("true", "1"):
                raise QueryError("answer.own_failure")
            yield bound["this"], self._fault(bound, at)

    def validate(
        self, record: Term, values: Collection[Term], at: PathValues
    ) -> Iterator[ValidationResult]:
        return iter(at.scope.cached(self, lambda: self.results_by_focus(at)).get(record, ()))

    def _select(self, focus: GraphPattern) -> Select:
        query = tree.rewritten(
            self.query, lambda node: paths.written(self.path) if node == PATH else None
        )
        if query.selected:
            return replace(
                prebound(query, focus, [THIS]), is_distinct=True, limit=None, order_by=()
            )
        # An ASK validator is asked about each pair of a record and a value.
        pairs = Select((THIS, VALUE), tree.join(focus, paths.pattern(self.path, THIS, VALUE)), True)
        good = prebound(replace(query, selected=(THIS, VALUE)), pairs, [THIS, VALUE])
        return Select((THIS, VALUE), tree.join(pairs, tree.Minus(good)), True)

    def _fault(self, bound: dict[str, Term], at: PathValues) -> ValidationResult:
        texts = {
            name: "[]" if t.kind == "blank" else t.text
            for name, t in {**self.parameters, **bound}.items()
        }
        messages = (
            {bound["message"].language: texts["message"]} if "message" in bound else self.messages
        )
        words = translated({language: filled(text, texts) for language, text in messages.items()})
        # The other columns keep apart results that differ in nothing else.
        rest = tuple(
            text for name, text in texts.items() if name in bound and name not in ("this", "value")
        )
        detail = message(
            "detail.own", words=words if messages else message("detail.custom"), rest=rest
        )
        value = bound.get("value", bound["this"] if self.path == SELF else None)
        path = bound.get("path", UNBOUND)
        return ValidationResult(
            value, "own", element=path.text if path.kind == "iri" else "", detail=detail
        )

    def violation_pattern(self, node: Var, path: Path, survey: Survey) -> GraphPattern:
        return tree.NOTHING

    def standalone(self, records: GraphPattern, path: Path, survey: Survey) -> Form | Select:
        focus = tree.rewritten(
            tree.select_distinct(tree.RECORD, records), lambda n: THIS if n == tree.RECORD else None
        )
        select = self._select(focus)
        return Select((tree.Bind(THIS, tree.RECORD), *select.columns), select)

    def expectation(self, name: Namer) -> Message:
        return message("wanted.custom")

    def other_properties(self) -> list[str]:
        parts = (each.predicate for each in tree.nodes(self.query) if isinstance(each, tree.Triple))
        found: list[Term] = []
        for part in parts:
            tree.rewritten(
                part, lambda node: found.append(node) if isinstance(node, Term) else None
            )
        return [each.text for each in found]
