"""What a catalogue uses. It is asked first, so that later queries name only what occurs.

The survey sorts every value into exactly one kind. A rule that every value of a kind meets needs
no query for those values. A kind outside `KNOWN_KINDS` settles nothing: its values are fetched
and judged one by one.
"""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from keur.rdf import closure
from keur.sparql import paths
from keur.sparql.paths import Path
from keur.vocabulary.graph import VocabularyGraph

KNOWN_KINDS = frozenset({"iri", "relative", "blank", "literal", "empty"})
"""`relative` is an IRI that was written without a scheme, and `empty` is blank text."""
OTHER_KIND = "other"
_NODES = frozenset({"iri", "relative", "blank"})


@dataclass(frozen=True, eq=False)
class Survey:
    properties: Mapping[str, Mapping[str, int]] = field(default_factory=dict)
    """For each property, its statements by their kind of value."""
    classes: Mapping[str, int] = field(default_factory=dict)
    """For each class, its instances."""
    subclasses: Mapping[str, Collection[str]] = field(default_factory=dict)
    has_blank_subclass: bool = False
    """Whether a class that is a blank node has instances, and lies below another class."""
    has_repeats: bool = True
    """Whether the store gives a statement once for each graph that holds it, and some twice."""
    stored_datatypes: Mapping[str, str] = field(default_factory=dict)
    """The datatypes that the store does not keep, each with the one that it keeps them as."""
    languages: Mapping[str, int] = field(default_factory=dict)
    """For each language tag, the values that have it."""
    odd: frozenset[tuple[str, str]] = frozenset()
    """Each property and kind with a value that has one of the signs in `rdf/oddities.py`."""
    unnamed_properties: int = 0
    """The statements whose property is no valid IRI, so that no rule can be about it."""
    vocabulary: VocabularyGraph = field(default_factory=VocabularyGraph)
    length: int = 0
    """Of all texts together. It helps to notice that the data has changed."""
    assumed: Callable[[str], bool] | None = None
    """In place of a survey: which terms a catalogue may use."""

    @property
    def is_surveyed(self) -> bool:
        return self.assumed is None

    @property
    def triples(self) -> int:
        return self.unnamed_properties + sum(map(self.triples_of, self.properties))

    def triples_of(self, name: str) -> int:
        return sum(self.properties.get(name, {}).values())

    def used(self, properties: Iterable[str]) -> tuple[str, ...]:
        """Those of the properties that occur in the data or in the vocabulary."""
        return tuple(filter(self.assumed or self._used_properties.__contains__, properties))

    def used_classes(self, classes: Iterable[str]) -> tuple[str, ...]:
        return tuple(filter(self.assumed or self.classes.__contains__, classes))

    def with_subclasses(self, classes: Iterable[str]) -> frozenset[str]:
        """These classes and all that the data or a vocabulary puts below them."""
        key = tuple(classes)
        if key not in self._families:
            self._families[key] = frozenset(
                closure(key, lambda name: self.subclasses.get(name, ()))
            )
        return self._families[key]

    def below(self, classes: Iterable[str]) -> tuple[str, ...]:
        return self.used_classes(sorted(self.with_subclasses(classes)))

    def kinds(self, path: Path) -> frozenset[str]:
        """The kinds of value that a path may lead to."""
        match path:
            case paths.Link(names) if self.is_surveyed:
                kinds = {kind for name in names for kind in self.properties.get(name, ())}
                for name in names:
                    kinds.update(self.vocabulary.kinds.get(name, ()))
                return frozenset(kinds)
            case paths.Alternative(options):
                return frozenset(kind for each in options for kind in self.kinds(each))
            case paths.Without(inner, what):
                return self.kinds(inner) - {what}
            case paths.Inverse(paths.Link()) | paths.Classes():
                return _NODES
            case paths.Sequence((*_, last)) if paths.has_fixed_length(path):
                return self.kinds(last)
        return KNOWN_KINDS | {OTHER_KIND}

    def may_be_odd(self, path: Path, kind: str) -> bool:
        """False if no value of this kind on the path has a sign of being spoilt."""
        names = paths.properties(path)
        if not (self.is_surveyed and paths.leads_forward(path)) or self.vocabulary.uses(names):
            return True
        return any((name, kind) in self.odd for name in names)

    @cached_property
    def _used_properties(self) -> frozenset[str]:
        return frozenset([*self.properties, *self.vocabulary.kinds])

    @cached_property
    def _families(self) -> dict[tuple[str, ...], frozenset[str]]:
        return {}


ANY_CATALOGUE = Survey(assumed=lambda _: True)


def term_kind_of(kind: str) -> str:
    """The kind of RDF term that the values of a surveyed kind are."""
    return {"empty": "literal", "relative": "iri"}.get(kind, kind)
