"""Makes a run's corrections in a stream of statements, as its repair file would in a store."""

from bisect import insort
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from itertools import chain
from operator import attrgetter
from typing import Any, NamedTuple

from pyoxigraph import Literal, Quad

from keur.files.load import term_of
from keur.files.writing import any_named_node
from keur.rdf import TYPE, Term, Triple
from keur.runs.corrections import Correction, Step
from keur.stores.nodes import Nodes

Statement = tuple[str, Term]
"""A property and a value."""


class _Change(NamedTuple):
    step: int
    correction: Correction


class Corrector:
    def __init__(self, steps: Iterable[Step], graphs: Collection[str] = ()) -> None:
        """With `graphs`, all others stay as they are."""
        self._graphs = graphs
        self._changes = [_Change(n, each) for n, step in enumerate(steps) for each in step]
        self.by_record: dict[Term, list[_Change]] = defaultdict(list)
        for each in self._changes:
            if each.correction.properties or each.correction.kind == "add":
                self.by_record[each.correction.record].append(each)

    def __len__(self) -> int:
        return len(self._changes)

    def __iter__(self) -> Iterator[Correction]:
        """Those on the records, and those that were found to be on other nodes."""
        own = (each for changes in self.by_record.values() for each in changes)
        return (each.correction for each in chain(self._changes, own))

    def skip_filled(self, triples: Iterable[Triple]) -> None:
        """As in the repair file, a record that has got a value since the run gets no second one."""
        filled = {
            (record, name) for record, name, value in triples if value.text.strip() and name != TYPE
        }

        def is_needed(change: _Change) -> bool:
            each = change.correction
            return each.kind != "add" or (each.record, each.element) not in filled

        for changes in (self._changes, *self.by_record.values()):
            changes[:] = filter(is_needed, changes)

    def follow_links(self, quads: Iterable[Quad], nodes: Nodes) -> None:
        """Finds the nodes on which the values stand that are not on their record.

        A node may come before its record, so this reads all statements, if there is such a value.
        """
        linking: dict[object, list[_Change]] = defaultdict(list)
        for change in (each for each in self._changes if each.correction.further_on):
            linking[nodes.of(change.correction.record)].append(change)
        for quad in quads if linking else ():
            if type(quad.object) is Literal:
                continue
            for step, each in linking.get(quad.subject, ()):
                for links, properties in each.further_on:
                    if quad.predicate.value in links and self._is_open(quad):
                        node = nodes.term(quad.object)
                        there = each._replace(record=node, properties=properties, further_on=())
                        change = _Change(step, there)
                        insort(self.by_record[node], change, key=attrgetter("step"))

    def quads(self, quads: Iterable[Quad]) -> Iterator[Quad]:
        nodes: Any = Nodes()
        records = {nodes.of(each): each for each in self.by_record if each.kind != "literal"}
        added: set[object] = set()
        for quad in quads:
            record = records.get(quad.subject)
            if record is None or not self._is_open(quad):
                yield quad
                continue
            old, graph = (quad.predicate.value, term_of(quad.object)), _graph_of(quad)
            for name, value in self._corrected(record, old, graph, added):
                node = quad.object if value is old[1] else nodes.of(value)
                yield Quad(quad.subject, any_named_node(name), node, quad.graph_name)

    def triples(self, triples: Iterable[Triple]) -> Iterator[Triple]:
        added: set[object] = set()
        for subject, name, value in triples:
            found = self._corrected(subject, (name, value), "", added)
            yield from ((subject, *each) for each in found)

    def _is_open(self, quad: Quad) -> bool:
        return not self._graphs or _graph_of(quad) in self._graphs

    def _corrected(
        self, record: Term, statement: Statement, graph: str, added: set[object], start: int = 0
    ) -> list[Statement]:
        """What becomes of one statement, and then what is added beside it."""
        (name, value), last_step = statement, -1
        further: list[Statement] = []
        own = self.by_record.get(record, ())
        for index, (step, each) in enumerate(own[start:], start):
            if each.properties and name not in each.properties:
                continue
            if each.kind == "add":
                if (record, index, graph) not in added:
                    added.add((record, index, graph))
                    new = (each.element, each.new)
                    further += self._corrected(record, new, graph, added, index + 1)
            elif step == last_step:
                continue
            elif each.kind == "rename":
                name, last_step = each.new.text, step
            elif each.old and _is_same(value, each.old):
                value, last_step = each.new, step
        return [(name, value), *further]


def _graph_of(quad: Quad) -> str:
    """Empty for the default graph."""
    return getattr(quad.graph_name, "value", "")


def _is_same(one: Term, other: Term) -> bool:
    """A store may give a language tag in another case than the file has."""
    return one._replace(language=one.language.lower()) == other._replace(
        language=other.language.lower()
    )
