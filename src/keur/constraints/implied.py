"""A mandatory element whose value follows from another, as a media type does from a carrier."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, partial

from keur.catalogue.values import PathValues
from keur.constraints.base import FocusResult, ValidationResult
from keur.constraints.cardinality import MinCount
from keur.rdf import Term
from keur.sparql import paths, queries, tree
from keur.sparql.paths import NOWHERE, Path
from keur.suggestions import Suggestion
from keur.suggestions.concepts import concept_meant
from keur.vocabulary.termlists import TermList


@dataclass(frozen=True, eq=False)
class ImpliedValue(MinCount):
    sources: tuple[tuple[Path, TermList], ...]

    def find_in_store(self, at: PathValues) -> Iterator[FocusResult]:
        implied: dict[Term, set[Suggestion]] = defaultdict(set)
        lacking = tree.minus(paths.pattern(at.path, tree.RECORD, tree.Var("present")))
        for path, terms in self.sources:
            suggestion = cache(partial(_implied_by, terms))
            if (used := at.session.narrowed(path)) != NOWHERE:
                for record, value in at.session.select(
                    queries.values(paths.pattern(used), at.records, lacking)
                ):
                    implied[record].add(suggestion(value))
        for record, result in super().find_in_store(at):
            options = implied.get(record, set())
            texts = {option.text for option in options}
            yield (
                record,
                ValidationResult(suggestion=min(options))
                if len(texts) == 1 and all(texts)
                else result,
            )

    def other_properties(self) -> list[str]:
        return [name for path, _ in self.sources for name in paths.properties(path)]


def _implied_by(terms: TermList, value: Term) -> Suggestion:
    concept, certain = concept_meant(value, terms)
    return Suggestion(concept.implies if concept else "", "iri", certain)
