"""The plain way: every statement is read into memory, and every record is put to every rule.

It is the reference that the shortcuts are tested against, so it must stay obvious. It takes nothing
from the survey, and the store does no more than list its statements and answer a shape's own query.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import cached_property

from keur.catalogue.counts import Counts, Use
from keur.constraints.base import Constraint, Graph, ValueConstraint, Verdict
from keur.constraints.labels import blank_node_text
from keur.constraints.results import ValidationResult
from keur.errors import QueryError
from keur.evaluation import own_queries
from keur.evaluation.graph import DataGraph, Statements
from keur.evaluation.records import ListedRecords, Records
from keur.evaluation.recursion import Recursion
from keur.evaluation.session import Session
from keur.rdf import NIL, SUBCLASS, TYPE, Term, Triple, closure, iri
from keur.sparql import paths, queries, targets
from keur.sparql.own_query import OwnQuery
from keur.sparql.paths import Path
from keur.sparql.targets import Target, Targets
from keur.sparql.tree import ANYTHING
from keur.system import machine
from keur.system.cache import Cache
from keur.vocabulary.graph import VocabularyGraph

_MEMORY_PER_STATEMENT = 1000
_TYPES, _BELOW = paths.link(TYPE), paths.Inverse(paths.link(SUBCLASS))
Index = Mapping[Term, list[tuple[str, Term]]]


class MemoryGraph(DataGraph):
    def __init__(self, session: Session, triples: Iterable[Triple]) -> None:
        super().__init__(session, session.vocabulary)
        self._recursion = Recursion(self)
        self.by_subject: dict[Term, list[tuple[str, Term]]] = defaultdict(list)
        for subject, name, value in triples:
            self.by_subject[subject].append((name, value))

    def without_vocabulary(self) -> "MemoryGraph":
        data = MemoryGraph(self.session, ())
        data.by_subject, data._vocabulary = self.by_subject, VocabularyGraph()
        return data

    @cached_property
    def by_value(self) -> Index:
        found = defaultdict(list)
        for subject, statements in self.by_subject.items():
            for name, value in statements:
                found[value].append((name, subject))
        return found

    def stated(self, node: Term, step: Path) -> Collection[Term]:
        if isinstance(step, paths.Classes):
            return self._family(step.classes).intersection(self.stated(node, _TYPES))
        names = self.cached(step, lambda: frozenset(paths.properties(step)))
        index = self.by_value if isinstance(step, paths.Inverse) else self.by_subject
        return {other for name, other in index.get(node, ()) if name in names}

    def stated_about(self, node: Term, other_than: tuple[str, ...]) -> Statements:
        return {each for each in self.by_subject.get(node, ()) if each[0] not in other_than}

    def is_subject(self, node: Term) -> bool:
        return node in self.by_subject

    def beyond(self, path: Path) -> DataGraph:
        return self

    @property
    def recursion(self) -> Recursion:
        return self._recursion

    def is_instance(
        self, node: Term, classes: tuple[str, ...], exactly: tuple[str, ...] = ()
    ) -> bool:
        family = self._family(classes)
        return any(
            each in family or (each.kind == "iri" and each.text in exactly)
            for each in self.values(node, _TYPES)
        )

    def shown(self, blank_node: Term) -> str:
        return blank_node_text(blank_node, self)

    def answers(self, node: Term, query: OwnQuery) -> Sequence[Mapping[str, Term]]:
        return own_queries.about_nodes(self.session, query, [node]).get(node, ())

    def results(self, node: Term, path: Path, constraint: Constraint) -> Sequence[ValidationResult]:
        return list(constraint.validate(node, self.values(node, path), self))

    def remembered(self, judge: Callable[[Term, Graph], Verdict], node: Term) -> Verdict:
        return judge(node, self)

    def _family(self, classes: tuple[str, ...]) -> frozenset[Term]:
        """These classes and all below them."""

        def find() -> frozenset[Term]:
            return frozenset(closure(map(iri, classes), lambda each: self.values(each, _BELOW)))

        return self.cached(("family", classes), find)


class PlainWay(Cache):
    takes_shortcuts = False

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session

    @property
    def graph(self) -> MemoryGraph:
        return self.cached("graph", self._read_everything)

    def graph_for(self, constraint: ValueConstraint, node: Term) -> Graph:
        return self.graph

    def prepare(self, given: Targets) -> None:
        pass

    def records(self, given: Targets) -> Records:
        nodes = list(dict.fromkeys(node for each in given for node in self.focus_nodes(each)))
        records = ListedRecords(self.graph, nodes)
        records.targets = own_queries.resolved_targets(self.session, given)
        records.counts = self._counts(nodes)
        return records

    def count_together(self, members: Sequence[Records]) -> int:
        return len({record for each in members for record in each})

    def focus_nodes(self, target: Target) -> Iterable[Term]:
        """The vocabulary supplies none, though its subclasses count."""
        graph = self.graph
        data = self.cached("data", graph.without_vocabulary)
        match target:
            case targets.InstancesOf(classes):
                typed = paths.Classes(classes)
                return [node for node in graph.by_subject if graph.stated(node, typed)]
            case targets.SubjectsOf(path):
                return [node for node in graph.by_subject if data.values(node, path)]
            case targets.ValuesOf(path, owners, only_nodes):
                starts = [node for each in owners for node in self.focus_nodes(each)]
                found = {
                    value
                    for node in (starts if owners else graph.by_subject)
                    for value in data.values(node, path)
                }
                is_no_node = {each for each in found if each.kind == "literal"} | {iri(NIL)}
                return found - is_no_node if only_nodes else found
            case targets.Untyped(properties, classes):
                using = self.focus_nodes(targets.SubjectsOf(paths.Link(properties)))
                return [node for node in using if not graph.is_instance(node, classes)]
            case targets.Selected():
                return own_queries.selected_nodes(self.session, target)
        return target.nodes

    def _read_everything(self) -> MemoryGraph:
        size, most = self.session.survey.triples, machine.free_memory() // _MEMORY_PER_STATEMENT
        if size > most:
            raise QueryError("answer.too_much_for_plain", count=size, limit=most)
        # Each term is kept once, however often the answer repeats it.
        kept: dict[Term, Term] = {}
        rows = self.session.select(queries.statements(queries.STATEMENT, ANYTHING))
        shared = ([kept.setdefault(each, each) for each in row] for row in rows)
        return MemoryGraph(self.session, ((s, name.text, value) for s, name, value in shared))

    def _counts(self, nodes: Sequence[Term]) -> Counts:
        """For the figures on spellings. They settle no rule."""
        records, triples = Counter[str](), Counter[str]()
        for node in nodes:
            names = [name for name, _ in self.graph.stated_about(node, ())]
            records.update(set(names))
            triples.update(names)
        return Counts(len(nodes), {name: Use(records[name], triples[name]) for name in records})
