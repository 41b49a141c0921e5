"""The rules of SHACL's advanced features, which add statements before the shapes are checked."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from secrets import token_hex

from keur.constraints.base import ValueConstraint
from keur.constraints.shapes import whole_footprint
from keur.evaluation.local import local_store
from keur.evaluation.records import Way
from keur.evaluation.session import MADE_BY_A_RULE, Session
from keur.rdf import Term, Triple
from keur.sparql import paths, targets, tree
from keur.sparql.footprint import Footprint, combined, of_properties, of_query
from keur.sparql.own_query import Location
from keur.sparql.parsing import THIS, ParsedQuery
from keur.sparql.paths import Path
from keur.sparql.prebinding import for_each, has_limit, prebound
from keur.sparql.queries import Query
from keur.sparql.targets import Targets
from keur.stores.nodes import bound_to
from keur.stores.protocol import UNBOUND


@dataclass(frozen=True)
class NodeExpression:
    """What a triple rule puts in one of its three places. This base class is the focus node."""

    def nodes(self, focus: Term, way: Way) -> Collection[Term]:
        return [focus]

    def footprint(self) -> Footprint:
        return Footprint()


@dataclass(frozen=True)
class Constant(NodeExpression):
    term: Term

    def nodes(self, focus: Term, way: Way) -> Collection[Term]:
        return [self.term]


@dataclass(frozen=True)
class PathExpression(NodeExpression):
    path: Path
    start: NodeExpression

    def nodes(self, focus: Term, way: Way) -> Collection[Term]:
        starts = self.start.nodes(focus, way)
        return {value for node in starts for value in way.graph.values(node, self.path)}

    def footprint(self) -> Footprint:
        return of_properties(paths.properties(self.path)) | self.start.footprint()


@dataclass(frozen=True)
class FilterShape(NodeExpression):
    shape: ValueConstraint
    source: NodeExpression

    def nodes(self, focus: Term, way: Way) -> Collection[Term]:
        return [
            each for each in self.source.nodes(focus, way) if self.shape.is_met_by(each, way.graph)
        ]

    def footprint(self) -> Footprint:
        return whole_footprint(self.shape) | self.source.footprint()


@dataclass(frozen=True)
class SetExpression(NodeExpression):
    parts: tuple[NodeExpression, ...]
    is_union: bool

    def nodes(self, focus: Term, way: Way) -> Collection[Term]:
        first, *others = [set(each.nodes(focus, way)) for each in self.parts] or [set()]
        return first.union(*others) if self.is_union else first.intersection(*others)

    def footprint(self) -> Footprint:
        return combined(each.footprint() for each in self.parts)


@dataclass(frozen=True)
class FunctionCall(NodeExpression):
    name: str
    arguments: tuple[NodeExpression, ...]

    def nodes(self, focus: Term, way: Way) -> Collection[Term]:
        store = local_store(way.session, way.session.functions[self.name].query)
        combinations = product(*(each.nodes(focus, way) for each in self.arguments))
        return {result for each in combinations if (result := store.call(self.name, *each))}

    def footprint(self) -> Footprint:
        own = Footprint(functions=frozenset([self.name]))
        return combined([own, *(each.footprint() for each in self.arguments)])


Output = tuple[Term | None, Term | None]
"""The property and the value of a statement that a rule can add. None stands for any."""


@dataclass(frozen=True)
class TripleRule:
    subject: NodeExpression
    predicate: NodeExpression
    value: NodeExpression

    def derive(self, nodes: Sequence[Term], way: Way) -> Iterator[tuple[Term, ...]]:
        for node in nodes:
            places = (self.subject, self.predicate, self.value)
            yield from product(*(each.nodes(node, way) for each in places))

    def outputs(self) -> list[Output]:
        name, value = (
            each.term if isinstance(each, Constant) else None
            for each in (self.predicate, self.value)
        )
        return [(name, value)]

    def footprint(self) -> Footprint:
        return self.subject.footprint() | self.predicate.footprint() | self.value.footprint()


@dataclass(frozen=True)
class SparqlRule:
    query: ParsedQuery

    def derive(self, nodes: Sequence[Term], way: Way) -> Iterator[tuple[Term, ...]]:
        for group in [nodes] if way.takes_shortcuts else ([each] for each in nodes):
            yield from self._derive_at_once(group, way.session)

    def _derive_at_once(
        self, nodes: Sequence[Term], session: Session
    ) -> Iterator[tuple[Term, ...]]:
        bind = for_each if has_limit(self.query.select) else prebound
        select = bind(self.query.select, bound_to(THIS, nodes), [THIS])
        query = Query(tree.authored(select), may_be_unbound=True)
        for row in session.select(query, local_store(session, self.query.select)):
            # A blank node in the template is a new one for each row.
            terms: dict[object, Term] = defaultdict(
                lambda: Term("blank", MADE_BY_A_RULE + token_hex(12))
            )
            terms.update(zip(select.columns, row, strict=True))
            for each in self.query.template:
                places = (each.subject, each.predicate, each.value)
                yield tuple(part if isinstance(part, Term) else terms[part] for part in places)

    def outputs(self) -> list[Output]:
        def constant(part: object) -> Term | None:
            return part if isinstance(part, Term) else None

        return [(constant(each.predicate), constant(each.value)) for each in self.query.template]

    def footprint(self) -> Footprint:
        return of_query(self.query.select)


@dataclass(frozen=True, eq=False)
class InferenceRule:
    """One `sh:rule`, with the targets of its shape."""

    targets: Targets
    conditions: tuple[ValueConstraint, ...]
    body: TripleRule | SparqlRule
    location: Location

    def derive(self, way: Way) -> list[Triple]:
        """A node counts once, however many of the targets select it."""
        focus = dict.fromkeys(node for each in self.targets for node in way.focus_nodes(each))
        nodes = [
            node
            for node in focus
            if all(each.is_met_by(node, way.graph) for each in self.conditions)
        ]
        return [
            (subject, name.text, value)
            for subject, name, value in (self.body.derive(nodes, way) if nodes else ())
            if subject.kind != "literal" and name.kind == "iri" and UNBOUND not in (subject, value)
        ]

    def footprint(self) -> Footprint:
        parts = [*map(targets.footprint_of, self.targets), *map(whole_footprint, self.conditions)]
        return combined([self.body.footprint(), *parts])
