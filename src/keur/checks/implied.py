"""A mandatory element whose value follows from another, as a media type does from a carrier."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, partial
from typing import TYPE_CHECKING

from keur.checks import Fault, Found
from keur.checks.counts import AtLeast
from keur.profiles.termlists import TermList
from keur.rdf import Term
from keur.sparql import paths, queries, tree
from keur.sparql.paths import NOWHERE, Path
from keur.suggestions import Suggestion
from keur.suggestions.concepts import concept_meant

if TYPE_CHECKING:
    from keur.engine.place import Place


@dataclass(frozen=True, eq=False)
class Implied(AtLeast):
    sources: tuple[tuple[Path, TermList], ...]

    def ask(self, at: "Place") -> Iterator[Found]:
        implied: dict[Term, set[Suggestion]] = defaultdict(set)
        lacking = tree.minus(paths.pattern(at.path, tree.RECORD, tree.Var("present")))
        for path, terms in self.sources:
            suggestion = cache(partial(_implied_by, terms))
            if (used := at.data.narrowed(path)) != NOWHERE:
                for record, value in at.data.select(
                    queries.values(paths.pattern(used), at.records, lacking)
                ):
                    implied[record].add(suggestion(value))
        for record, fault in super().ask(at):
            options = implied.get(record, set())
            texts = {option.text for option in options}
            yield (
                record,
                Fault(suggestion=min(options)) if len(texts) == 1 and all(texts) else fault,
            )

    def also_reads(self) -> list[str]:
        return [name for path, _ in self.sources for name in paths.properties(path)]


def _implied_by(terms: TermList, value: Term) -> Suggestion:
    concept, certain = concept_meant(value, terms)
    return Suggestion(concept.implies if concept else "", "iri", certain)
