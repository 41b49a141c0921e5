"""What vocabulary files say about values. It is looked up, and never checked itself."""

from collections import defaultdict
from collections.abc import Iterable
from typing import TYPE_CHECKING

from keur.checks.counts import AtLeast
from keur.checks.lists import Includes
from keur.checks.shapes import Property
from keur.rdf import SUBCLASS, TYPE, Term
from keur.sparql.paths import Link

if TYPE_CHECKING:
    from keur.engine.survey import Survey


class Background:
    def __init__(self, statements: Iterable[tuple[Term, str, Term]] = ()) -> None:
        self.subclasses: dict[str, set[str]] = defaultdict(set)
        self._values: dict[tuple[Term, str], set[Term]] = defaultdict(set)
        for subject, name, value in statements:
            self._values[subject, name].add(value)
            if name == SUBCLASS:
                self.subclasses[value.text].add(subject.text)

    def __bool__(self) -> bool:
        return bool(self._values)

    def has_class(self, node: Term, classes: tuple[str, ...], survey: "Survey") -> bool:
        return any(
            each.text in survey.family(classes) for each in self._values.get((node, TYPE), ())
        )

    def meets(self, shape: Property, node: Term) -> bool:
        """Whether it has what a shape asks of a value, such as a code's `skos:inScheme`."""
        if not self._values or not isinstance(shape.path, Link):
            return False
        values = {v for name in shape.path.properties for v in self._values.get((node, name), ())}
        if isinstance(shape.constraint, Includes):
            return shape.constraint.term in values
        return isinstance(shape.constraint, AtLeast) and len(values) >= shape.constraint.count
