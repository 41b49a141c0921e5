"""A constraint that its author wrote in SPARQL. It is asked once for all records."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from keur.catalogue.local import local_store, reads_vocabulary
from keur.catalogue.scope import Scope
from keur.catalogue.session import Namer
from keur.catalogue.survey import Survey
from keur.catalogue.values import PathValues
from keur.constraints.base import Constraint, FocusResult, ValidationResult
from keur.errors import QueryError
from keur.messages import Message, message, translated
from keur.rdf import Term
from keur.sparql import paths, tree
from keur.sparql.footprint import Footprint, of_query
from keur.sparql.parsing import PATH, THIS
from keur.sparql.paths import SELF, Path
from keur.sparql.prebinding import for_each, has_limit, prebound
from keur.sparql.queries import Query, Split
from keur.sparql.tree import VALUE, Form, GraphPattern, Select, Var
from keur.sparql.writer import is_writable
from keur.stores.nodes import bound_to
from keur.stores.protocol import UNBOUND


class Location(NamedTuple):
    """Where something was written, for the messages about it."""

    file: str
    shape: str

    @contextmanager
    def named_in_errors(self) -> Iterator[None]:
        try:
            yield
        except QueryError as error:
            raise QueryError(
                "profile.in_shape", file=self.file, row=self.shape, problem=error.message
            ) from None


@dataclass(frozen=True, eq=False)
class SparqlConstraint(Constraint):
    query: Select
    """Selects the offenders. An ASK validator has no columns, and matches the good values."""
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

    def find(self, at: PathValues) -> Iterator[FocusResult]:
        return self._results(at.scope, None)

    def validate(
        self, record: Term, values: Collection[Term], at: PathValues
    ) -> Iterator[ValidationResult]:
        if at.scope.targets is None and self._runs_locally(at.scope):
            return (result for _, result in self._results(at.scope, [record]))
        return iter(at.scope.cached(self, lambda: self.results_by_focus(at)).get(record, ()))

    def violation_pattern(self, node: Var, path: Path, survey: Survey) -> GraphPattern:
        def renamed(part: object) -> Var | None:
            if not isinstance(part, Var):
                return None
            return node if part == THIS else node + f"_{part.name}"

        # Inside an EXISTS, the node is bound beforehand just as `$this` is.
        query = self._with_path
        if query.selected:
            pattern: GraphPattern = query if query.group_by or query.having else query.where
            nested: GraphPattern = tree.rewritten(pattern, renamed)
            return nested
        is_bad = tree.Filter(tree.negated(tree.Exists(query.where)))
        return tree.rewritten(tree.join(paths.pattern(self.path, THIS, VALUE), is_bad), renamed)

    def standalone(self, records: GraphPattern, path: Path, survey: Survey) -> Form | Select:
        distinct_records = tree.select_distinct(tree.RECORD, records)
        focus = tree.rewritten(distinct_records, lambda node: THIS if node == tree.RECORD else None)
        select = self._select(focus, prebound)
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
        return of_query(self._select(tree.ANYTHING, prebound))

    @cached_property
    def _with_path(self) -> Select:
        query = tree.rewritten(
            self.query, lambda node: paths.written(self.path) if node == PATH else None
        )
        # A limit at the top would only hide some of a record's results.
        return (
            replace(query, limit=None, order_by=()) if query.limit and not query.offset else query
        )

    def _runs_locally(self, scope: Scope) -> bool:
        def decide() -> bool:
            footprint = self.footprint()
            # Virtuoso finds nothing with a query that has only VALUES and filters.
            needs_no_data = scope.named is not None and footprint == Footprint()
            has_unnamed_nodes = not all(map(is_writable, scope.named or ()))
            sees_vocabulary = reads_vocabulary(scope.session, footprint)
            return (
                needs_no_data or has_unnamed_nodes or sees_vocabulary or has_limit(self._with_path)
            )

        return scope.cached((self, "runs locally"), decide)

    def _results(self, scope: Scope, nodes: Sequence[Term] | None) -> Iterator[FocusResult]:
        session = scope.session
        session.on_own_query(self.location.shape)
        with self.location.named_in_errors():
            store = None
            if self._runs_locally(scope):
                focus = bound_to(THIS, nodes or list(scope.nodes()))
                select = self._select(focus, for_each if has_limit(self._with_path) else prebound)
                store = local_store(session, select)
            else:
                focus = scope.focus(THIS)
                select = self._select(focus, prebound)
            query = Query(tree.authored(select), (Split(THIS, focus),), may_be_unbound=True)
            for row in session.select(query, store):
                cells = zip(select.columns, row, strict=True)
                bound = {column.name: term for column, term in cells if term != UNBOUND}
                if bound.get("failure", tree.FALSE).text in ("true", "1"):
                    raise QueryError("answer.own_failure")
                yield bound["this"], self._result(bound)

    def _select(
        self, focus: GraphPattern, bind: Callable[[Select, GraphPattern, list[Var]], Select]
    ) -> Select:
        query = self._with_path
        if query.selected:
            return replace(bind(query, focus, [THIS]), is_distinct=True)
        # An ASK validator is asked about each pair of a record and a value.
        pairs = Select((THIS, VALUE), tree.join(focus, paths.pattern(self.path, THIS, VALUE)), True)
        good = bind(replace(query, selected=(THIS, VALUE)), pairs, [THIS, VALUE])
        return Select((THIS, VALUE), tree.join(pairs, tree.Minus(good)), True)

    def _result(self, bound: dict[str, Term]) -> ValidationResult:
        terms = dict(self.parameters) | bound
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
        path = bound.get("path", UNBOUND)
        element = path.text if path.kind == "iri" else ""
        return ValidationResult(
            value, "own", element=element, detail=message("detail.own", words=words, rest=rest)
        )


def _filled(template: str, texts: Mapping[str, str]) -> str:
    return re.sub(r"\{[?$](\w+)\}", lambda place: texts.get(place[1], place[0]), template)
