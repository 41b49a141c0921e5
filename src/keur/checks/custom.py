"""Someone's own SPARQL, asked once for all records."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from keur.checks import Constraint, Fault, Found, Namer
from keur.messages import Message, message, translated
from keur.rdf import Term
from keur.sparql import paths, tree
from keur.sparql.parsing import PATH, THIS, filled, prebound
from keur.sparql.paths import SELF, Path
from keur.sparql.queries import Query, Split
from keur.sparql.tree import VALUE, Form, Pattern, Select, Var
from keur.stores.protocol import UNBOUND, QueryError

if TYPE_CHECKING:
    from keur.engine.place import Place
    from keur.engine.survey import Survey


@dataclass(frozen=True, eq=False)
class Custom(Constraint):
    query: Select
    """Selects the offenders. An ASK validator has no columns, and matches the good values."""
    path: Path
    """As the shape wrote it: the query sees the data's other properties too."""
    messages: Mapping[str, str]
    parameters: Mapping[str, Term]
    check = "custom_rule"
    verb = "must_meet"

    def search(self, at: "Place") -> Iterator[Found]:
        focus = at.scope.focus(THIS)
        select = self._select(focus)
        query = Query(select, (Split(THIS, focus),), may_be_unbound=True)
        for row in at.data.select(query):
            bound = {
                c.name: term for c, term in zip(select.columns, row, strict=True) if term != UNBOUND
            }
            if bound.get("failure", tree.FALSE).text in ("true", "1"):
                raise QueryError("answer.own_failure")
            yield bound["this"], self._fault(bound, at)

    def judge(self, record: Term, values: Collection[Term], at: "Place") -> Iterator[Fault]:
        def found() -> Mapping[Term, list[Fault]]:
            faults = defaultdict(list)
            for node, fault in self.search(at):
                faults[node].append(fault)
            return faults

        return iter(at.scope.once(self, found).get(record, ()))

    def _select(self, focus: Pattern) -> Select:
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

    def _fault(self, bound: dict[str, Term], at: "Place") -> Fault:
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
        return Fault(value, "own", element=path.text if path.kind == "iri" else "", detail=detail)

    def breach(self, node: Var, path: Path, survey: "Survey") -> Pattern:
        return tree.NOTHING

    def standalone(self, records: Pattern, path: Path, survey: "Survey") -> Form | Select:
        focus = tree.rewritten(
            tree.once(tree.RECORD, records), lambda n: THIS if n == tree.RECORD else None
        )
        select = self._select(focus)
        return Select((tree.Bind(THIS, tree.RECORD), *select.columns), select)

    def wanted(self, name: Namer) -> Message:
        return message("wanted.custom")

    def also_reads(self) -> list[str]:
        parts = (each.predicate for each in tree.nodes(self.query) if isinstance(each, tree.Triple))
        found: list[Term] = []
        for part in parts:
            tree.rewritten(
                part, lambda node: found.append(node) if isinstance(node, Term) else None
            )
        return [each.text for each in found]
