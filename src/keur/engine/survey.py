"""What a catalogue uses, asked first so that queries name only what occurs."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from keur.rdf import SUBCLASS, Term, closure, is_iri
from keur.sparql import paths, queries, tree
from keur.sparql.paths import Path
from keur.stores.protocol import Solution, number

ALL_KINDS = frozenset({"iri", "relative", "blank", "literal", "empty"})
_NODES = frozenset({"iri", "relative", "blank"})
Ask = Callable[[queries.Query], Iterable[Solution]]


@dataclass(frozen=True, eq=False)
class Survey:
    properties: Mapping[str, Mapping[str, int]] = field(default_factory=dict)
    """For each property, its statements by their kind of value."""
    classes: Mapping[str, int] = field(default_factory=dict)
    """For each class, its instances."""
    subclasses: Mapping[str, Collection[str]] = field(default_factory=dict)
    has_repeats: bool = True
    """Whether the store gives a statement once for each graph that holds it, and some twice."""
    keeps_datatypes: bool = True
    has_vocabulary: bool = False
    length: int = 0
    """Of all texts together. It helps to notice that the data has changed."""
    assumed: Callable[[str], bool] | None = None
    """In place of a survey: which terms a catalogue may use."""

    @property
    def is_surveyed(self) -> bool:
        return self.assumed is None

    @property
    def triples(self) -> int:
        return sum(sum(kinds.values()) for kinds in self.properties.values())

    def used(self, properties: Iterable[str]) -> tuple[str, ...]:
        return tuple(filter(self.assumed or self.properties.__contains__, properties))

    def used_classes(self, classes: Iterable[str]) -> tuple[str, ...]:
        return tuple(filter(self.assumed or self.classes.__contains__, classes))

    def family(self, classes: Iterable[str]) -> frozenset[str]:
        """These classes and all that the data or a vocabulary puts below them."""
        key = tuple(classes)
        if key not in self._families:
            self._families[key] = frozenset(
                closure(key, lambda name: self.subclasses.get(name, ()))
            )
        return self._families[key]

    def below(self, classes: Iterable[str]) -> tuple[str, ...]:
        return self.used_classes(sorted(self.family(classes)))

    def kinds(self, path: Path) -> frozenset[str]:
        """The kinds of value that a path may lead to."""
        match path:
            case paths.Link(names) if self.is_surveyed:
                return frozenset(kind for name in names for kind in self.properties.get(name, ()))
            case paths.Alternative(options):
                return frozenset(kind for each in options for kind in self.kinds(each))
            case paths.Without(inner, what):
                return self.kinds(inner) - {what}
            case paths.Inverse(paths.Link()) | paths.Classes():
                return _NODES
            case paths.Sequence((*_, last)) if not paths.is_walked(path):
                return self.kinds(last)
        return ALL_KINDS

    @cached_property
    def _families(self) -> dict[tuple[str, ...], frozenset[str]]:
        return {}


ANY_CATALOGUE = Survey(assumed=lambda _: True)


def classes_in(ask: Ask, known: Mapping[str, Collection[str]]) -> Survey:
    """The first part of a survey. `known` holds a vocabulary's subclasses."""
    rows = list(ask(queries.classes()))
    subclasses = defaultdict(set, {name: set(below) for name, below in known.items()})
    for below, above in ask(queries.values(paths.pattern(paths.link(SUBCLASS)), tree.ANYTHING)):
        subclasses[above.text].add(below.text)
    return Survey(
        classes={name.text: number(records) for name, records, _ in rows if _is_usable(name)},
        subclasses=dict(subclasses),
        has_repeats=any(records != triples for _, records, triples in rows),
    )


def properties_in(ask: Ask, with_length: bool) -> tuple[dict[str, dict[str, int]], int]:
    found: dict[str, dict[str, int]] = defaultdict(dict)
    total = 0
    for name, kind, length, triples in sorted(ask(queries.kinds(with_length))):
        if _is_usable(name):
            found[name.text][kind.text] = number(triples)
            total += number(length)
    return dict(found), total


def _is_usable(term: Term) -> bool:
    return term.kind == "iri" and is_iri(term.text)
