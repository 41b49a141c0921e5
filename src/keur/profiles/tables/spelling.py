"""An element set turns an element into paths: spellings, sub-elements and inverses."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

from keur.constraints.labels import LABEL_PROPERTIES
from keur.profiles.tables.templates import Shape, Template
from keur.rdf import RDF, RDFS, SKOS, namespace
from keur.sparql import paths
from keur.sparql.paths import NOWHERE, Inverse, Link, Path, Without
from keur.sparql.targets import Untyped
from keur.vocabulary.elementset import ElementSet
from keur.vocabulary.hierarchies import Hierarchy

_GENERAL_LABELS = (RDFS + "label", SKOS + "prefLabel")
_TO_MEMBERS = (paths.Repeat(paths.link(RDF + "rest"), "*"), paths.link(RDF + "first"))


class Spelling:
    def __init__(self, terms: ElementSet, shapes: Sequence[Shape]) -> None:
        self.terms, self._shapes = terms, shapes

    def link(self, iris: Iterable[str]) -> Link:
        return Link(tuple(dict.fromkeys(self.terms.spellings(iris))))

    def present(self, iris: Sequence[str]) -> Path:
        family = self.terms.with_descendants(iris)
        return self._both_ways(family, self.terms.with_descendants(self.terms.inverses(family)))

    def counted(self, iris: Sequence[str]) -> Path:
        return self._both_ways(iris, self.terms.inverses(iris))

    def upwards(self, hierarchy: Hierarchy) -> Path:
        """To what is right above a node, whichever of the two says so. That may be itself."""
        up, down = (paths.Link(self.terms.all_spellings(each)) for each in hierarchy)
        return paths.either([up, Inverse(down)])

    def stated(self, shape: Shape, row: Template) -> Link:
        """The element, and those sub-elements that have no row of their own."""
        others = {name for other in shape.templates for name in other.iris} - set(row.iris)
        return self.link(
            name for name in self.terms.with_descendants(row.iris) if name not in others
        )

    def members(self, stated: Path) -> Path:
        return paths.Sequence((stated, *_TO_MEMBERS))

    def with_string(self, stated: Link) -> Path:
        """From a record to the text of a node that stands for one, as a Nomen does."""
        names = self.link(term.iri for term in self.terms.definitions.values() if term.gives_name)
        return NOWHERE if names == NOWHERE else paths.Sequence((stated, names))

    @cached_property
    def known_classes(self) -> tuple[str, ...]:
        return self.terms.all_spellings(self.terms.classes)

    def untyped(self, shape: Shape) -> Untyped | None:
        own = self.link(self.terms.with_domain(shape.classes)).properties
        domains = set(self.terms.with_descendants(shape.classes))
        whole = [stem for stem, used in self._domains.items() if len(own) > 100 and used <= domains]
        outer = tuple(stem for stem in whole if not stem[:-1].startswith(tuple(whole)))
        return Untyped(own, self.known_classes, outer) if own else None

    def label_paths(self, shape: Shape) -> tuple[Path, ...]:
        access_points = (
            term.iri
            for term in self.terms.definitions.values()
            if term.domain in shape.classes and "accesspointfor" in term.name.lower()
        )
        rest = [self.link(_GENERAL_LABELS), self.link(access_points)]
        rest += [self.stated(shape, row) for row in _named(shape, r"name$|^identifier")]
        return tuple(
            dict.fromkeys(
                [*self._titles(shape, 0), *(p for link in rest for p in self._texts(link))]
            )
        )

    def _titles(self, shape: Shape, depth: int) -> Iterator[Path]:
        chosen = [row for row in shape.templates if row.names_record]
        for row in chosen or _named(shape, r"title(?!OfSeries|Information|Proper.)|label"):
            yield from self._texts(self.stated(shape, row))
        # An Item has no title, but the one Manifestation that it exemplifies has.
        for row in shape.templates if depth < 2 else ():
            other = next((each for each in self._shapes if each.classes == row.ranges), None)
            if row.obligation == "M" and row.maximum == 1 and row.ranges and other:
                for rest in self._titles(other, depth + 1):
                    yield paths.Sequence((self.counted(row.iris), rest))

    def label_texts(self, label: str) -> Path:
        """To the texts of a label: its own, and those of the nodes that SKOS-XL makes of them."""
        narrower = self.link(self.terms.with_descendants([label])[1:])
        return paths.either([Without(self.link([label]), "empty"), self.with_string(narrower)])

    def with_texts(self, stated: Path) -> Path:
        """To an element's values, and to the label or string of those that are nodes."""
        labels = paths.Link(tuple(dict.fromkeys([*self._strings.properties, *LABEL_PROPERTIES])))
        return paths.either([stated, paths.Sequence((stated, labels))])

    def _texts(self, stated: Link) -> Iterator[Path]:
        yield stated
        yield paths.Sequence((stated, self._strings))

    @cached_property
    def _strings(self) -> Link:
        names = [term.iri for term in self.terms.definitions.values() if term.gives_name]
        names += [
            row.iris[0]
            for each in self._shapes
            for row in each.templates
            if row.name == "mainTitle"
        ]
        return self.link([*names, *_GENERAL_LABELS])

    @cached_property
    def _domains(self) -> dict[str, set[str]]:
        found = defaultdict(set)
        for name, term in self.terms.by_spelling.items():
            found[namespace(name)].add(term.domain)
        return found

    def _both_ways(self, forward: Iterable[str], backward: Iterable[str]) -> Path:
        back = self.link(backward)
        links_back = NOWHERE if back == NOWHERE else Without(Inverse(back), "self")
        return paths.either([Without(self.link(forward), "empty"), links_back])


def _named(shape: Shape, pattern: str) -> list[Template]:
    """Where no row says `namesRecord`, the likeliest rows do."""
    found = [rows[0] for rows in shape.elements if re.search(pattern, rows[0].name, re.IGNORECASE)]
    return [each for each in found if not each.name.startswith("statement")][:3]
