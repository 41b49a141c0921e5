"""A blank node cannot be opened. Its owner can: the nearest IRI that leads to it."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from typing import NamedTuple

from keur.evaluation.session import Session
from keur.rdf import RDF, TYPE, Term, local_name
from keur.sparql import paths, queries, tree
from keur.sparql.queries import STATEMENT
from keur.sparql.targets import InstancesOf, Targets
from keur.sparql.writer import is_writable
from keur.system.cache import Cache


class Owner(NamedTuple):
    iri: str = ""
    way: str = ""
    """The owner's name, and then each property on the way, one to a line."""


class Owners(Cache):
    """Any thread may ask."""

    def __init__(
        self, session: Session, entities: Mapping[str, Targets], canonical: Callable[[str], str]
    ) -> None:
        """`canonical` gives a property's usual spelling."""
        super().__init__()
        self._session, self._entities, self._canonical = session, entities, canonical

    def of(self, nodes: Iterable[Term]) -> dict[Term, Owner]:
        all_ways = self.cached("ways", self._ways)
        ways = {node: all_ways.get(node) for node in nodes}
        names = self._names({way[0] for way in ways.values() if way})
        return {
            node: Owner(way[0].text, "\n".join([names[way[0]], *way[1]])) if way else Owner()
            for node, way in ways.items()
        }

    @cached_property
    def referrers(self) -> dict[Term, list[tuple[Term, str]]]:
        """What links to each blank node, in one scan: RDF4J has no index on values."""
        found = defaultdict(list)
        to_blank = tree.join(STATEMENT, tree.Filter(tree.call("isBlank", tree.VALUE)))
        for parent, name, child in self._session.select(
            queries.statements(to_blank, tree.ANYTHING)
        ):
            if self._session.tells_about(child, (parent, name.text, child)):
                found[child].append((parent, name.text))
        return dict(found)

    def _ways(self) -> dict[Term, tuple[Term, tuple[str, ...]]]:
        """Breadth first from every IRI, so that each blank node gets its nearest."""
        children: dict[Term, list[tuple[str, Term]]] = defaultdict(list)
        for child, links in self.referrers.items():
            for parent, name in links:
                children[parent].append((self._canonical(name), child))
        found: dict[Term, tuple[Term, tuple[str, ...]]] = {}
        level = {node: (node, tuple[str, ...]()) for node in children if node.kind == "iri"}
        while level:
            below: dict[Term, tuple[Term, tuple[str, ...]]] = {}
            for parent, (owner, steps) in level.items():
                for link, child in children.get(parent, ()):
                    is_list = link in (RDF + "first", RDF + "rest")
                    way = owner, steps if is_list else (*steps, link)[-20:]
                    if child not in found:
                        below[child] = min(below.get(child, way), way)
            found |= below
            level = below
        return found

    def _names(self, owners: set[Term]) -> dict[Term, str]:
        """Such as "Instance 123": its entity or class, and the end of its IRI."""
        entities = {
            name: entity
            for entity, targets in self._entities.items()
            for target in targets
            if isinstance(target, InstancesOf)
            for name in target.classes
        }
        kinds: dict[Term, list[tuple[bool, str]]] = defaultdict(list)
        for batch in self._session.store.batches(sorted(filter(is_writable, owners))):
            query = queries.labels(
                tree.Values(tree.RECORD, batch), paths.pattern(paths.link(TYPE)), any_kind=True
            )
            for owner, name in self._session.select(query):
                if name.kind == "iri":
                    kinds[owner].append(
                        (
                            name.text not in entities,
                            entities.get(name.text) or local_name(name.text),
                        )
                    )
        return {
            each: f"{min(kinds[each], default=(0, ''))[1]} {local_name(each.text)}".strip()
            for each in owners
        }
