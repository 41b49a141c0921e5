"""What both ways share in answering a constraint: following paths, and adding the vocabulary."""

from abc import ABC, abstractmethod
from collections.abc import Collection
from functools import partial

from keur.constraints.base import ValueConstraint
from keur.constraints.results import ValidationResult
from keur.evaluation.recursion import Recursion
from keur.evaluation.session import Session
from keur.rdf import NIL, Term, closure, iri
from keur.sparql import paths, queries
from keur.sparql.paths import NOWHERE, Path
from keur.system.cache import Cache
from keur.vocabulary.graph import VocabularyGraph

Statements = Collection[tuple[str, Term]]
"""Properties of one node, each with a value."""


class DataGraph(Cache, ABC):
    """The part of `constraints.base.Graph` that does not depend on where the data is held."""

    def __init__(self, session: Session, vocabulary: VocabularyGraph) -> None:
        super().__init__()
        self.session, self.name, self._vocabulary = session, session.name, vocabulary

    @abstractmethod
    def stated(self, node: Term, step: Path) -> Collection[Term]:
        """What the data alone gives for a `Link`, the `Inverse` of one, or `Classes`."""

    @abstractmethod
    def stated_about(self, node: Term, other_than: tuple[str, ...]) -> Statements:
        """The data's own statements about a node."""

    @abstractmethod
    def is_subject(self, node: Term) -> bool:
        """Whether the data alone describes a node."""

    @abstractmethod
    def beyond(self, path: Path) -> "DataGraph":
        """A graph that can answer about the values that a path gives."""

    @property
    @abstractmethod
    def recursion(self) -> Recursion: ...

    def values(self, node: Term, path: Path) -> Collection[Term]:
        return self._follow(node, path)

    def _follow(self, node: Term, path: Path) -> Collection[Term]:
        if path == NOWHERE:
            return ()
        vocabulary = self._vocabulary
        match path:
            case paths.Link(names) if vocabulary and vocabulary.uses(names):
                return {*self.stated(node, path), *vocabulary.values(node, names)}
            case paths.Inverse(paths.Link(names)) if vocabulary and vocabulary.uses(names):
                return {*self.stated(node, path), *vocabulary.subjects_with(node, names)}
            case paths.Link() | paths.Inverse(paths.Link()) | paths.Classes():
                return self.stated(node, path)
            case paths.Inverse(inner):
                return self._follow(node, paths.reversed_path(inner))
            case paths.Alternative(options):
                return {value for option in options for value in self._follow(node, option)}
            case paths.Without(inner, "empty"):
                return [
                    each for each in self._follow(node, inner) if not queries.is_blank_text(each)
                ]
            case paths.Without(inner, what):
                unwanted = node if what == "self" else iri(NIL)
                return [each for each in self._follow(node, inner) if each != unwanted]
            case paths.Repeat(inner, "?"):
                return {node, *self._follow(node, inner)}
            case paths.Repeat(inner, mark):
                one_step = partial(self.beyond(path)._follow, path=inner)
                return closure([node] if mark == "*" else one_step(node), one_step)
        graph, reached = self, {node}
        for step in path.steps:
            reached = {value for each in reached for value in graph._follow(each, step)}
            graph = graph.beyond(step)
        return reached

    def statements(self, node: Term, other_than: tuple[str, ...] = ()) -> Statements:
        found = set(self.stated_about(node, other_than))
        for name, values in self._vocabulary.about(node).items():
            if name not in other_than:
                found.update((name, each) for each in values)
        return found

    def is_described(self, node: Term) -> bool:
        if node.kind == "literal":
            return False
        return bool(self._vocabulary.about(node)) or self.is_subject(node)

    def as_written(self, link: str) -> str | None:
        return self.session.store.as_written(link)

    def recursive_result(self, node: Term, shape: ValueConstraint) -> ValidationResult | None:
        return self.recursion.validate_value(shape, node)
