"""A mandatory element whose value follows from another, as a media type does from a carrier."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import lru_cache

from keur.constraints.base import Graph
from keur.constraints.cardinality import MinCount
from keur.constraints.results import ValidationResult
from keur.rdf import Term
from keur.sparql import paths
from keur.sparql.paths import Path
from keur.suggestions import Suggestion
from keur.suggestions.concepts import concept_meant
from keur.vocabulary.termlists import TermList


@dataclass(frozen=True, eq=False)
class ImpliedValue(MinCount):
    sources: tuple[tuple[Path, TermList], ...]

    def validate(
        self, focus: Term, values: Collection[Term], graph: Graph
    ) -> Iterator[ValidationResult]:
        if len(values) < self.count:
            yield ValidationResult(suggestion=None if values else self._implied(focus, graph))

    def _implied(self, record: Term, graph: Graph) -> Suggestion | None:
        options = {
            _implied_by(self, position, value)
            for position, (path, _) in enumerate(self.sources)
            for value in graph.values(record, path)
        }
        texts = {option.text for option in options}
        return min(options) if len(texts) == 1 and all(texts) else None

    def other_properties(self) -> list[str]:
        return [name for path, _ in self.sources for name in paths.properties(path)]


@lru_cache(maxsize=10_000)
def _implied_by(constraint: ImpliedValue, source: int, value: Term) -> Suggestion:
    concept, certain = concept_meant(value, constraint.sources[source][1])
    return Suggestion(concept.implies if concept else "", "iri", certain)
