"""Which test a value is put to, where rows offer alternatives or lead to shapes."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from keur.constraints.base import ValueConstraint
from keur.constraints.cardinality import MinCount
from keur.constraints.classes import Class, Described
from keur.constraints.logic import And, Not, Or, Unless
from keur.constraints.node_kind import NodeKind
from keur.constraints.shapes import PropertyShape, ShapeReference
from keur.messages import translated
from keur.profiles.tables.links import Links
from keur.profiles.tables.spelling import Spelling
from keur.profiles.tables.templates import Shape, Template
from keur.profiles.tables.values import Test, ValueTests
from keur.rdf import Term, literal
from keur.sparql import paths

_TEXT = NodeKind(("literal",))


class Choices:
    def __init__(
        self, shapes: Mapping[str, Shape], spelling: Spelling, tests: ValueTests, links: Links
    ) -> None:
        self._shapes, self._spelling, self._tests, self._links = shapes, spelling, tests, links
        self.nested: dict[Term, ValueConstraint] = {}
        """The shapes without a target, as tests on a value."""

    def first_failures(self, options: list[list[Template]]) -> Iterator[Test]:
        """A value that fits no alternative is judged by the first that takes its kind."""
        chains = [
            [*self._tests.in_order(rows), *self._shape_tests(rows, options)] for rows in options
        ]
        admitted = [self._tests.admitted(rows) for rows in options]
        if len(options) > 1:
            row = min(
                (rows[0] for rows in options), key=lambda each: each.severity_of("wrong_method")
            )
            yield Test(
                "wrong_method",
                Or(tuple(admitted)),
                row,
                tuple(o[0].kind_of_value for o in options),
                is_of_all_options=True,
            )
        for index, chain in enumerate(chains):
            others = [And(tuple(t.constraint for t in each)) for each in chains[index + 1 :]]
            exempt = (Not(admitted[index]), *admitted[:index], *others) if len(options) > 1 else ()
            for position, test in enumerate(chain):
                if not test.is_of_kind or len(options) == 1:
                    before = (
                        t
                        for t in chain[:position]
                        if t.row is test.row or t.row.severity_of(t.check) == "violation"
                    )
                    yield test._replace(
                        constraint=Unless(
                            test.constraint, exempt, tuple(t.constraint for t in before)
                        )
                    )

    def _shape_tests(self, rows: list[Template], options: list[list[Template]]) -> Iterator[Test]:
        """A value with a choice of shapes is no record of any, and must fit one."""
        names = dict.fromkeys(name for row in rows for name in row.shapes)
        shapes = [self._shapes[name] for name in names]
        if not self._links.only_shape(options) and not all(each.has_target for each in shapes):
            fits = [self._has_class(s) if s.has_target else self.reference(s) for s in shapes]
            yield Test(
                "wrong_shape",
                Unless(Or(tuple(fits)), (_TEXT,)),
                rows[0],
                (tuple(names),),
                "no_shape",
                is_of_all_options=True,
            )

    def unchecked_links(self, rows: list[Template]) -> Iterator[Test]:
        """A shape with a class checks only nodes of that class, so others would pass unseen."""
        shapes = [
            self._shapes[name]
            for name in dict.fromkeys(name for row in rows for name in row.shapes)
        ]
        if shapes and all(shape.classes for shape in shapes):
            row = replace(rows[0], shapes=tuple(shape.name for shape in shapes))
            untyped = filter(None, map(self._spelling.untyped, shapes))
            by_element = [
                And(
                    (
                        Not(Class(each.classes)),
                        PropertyShape(paths.Link(each.properties), MinCount(1)),
                    )
                )
                for each in untyped
            ]
            exempt = (_TEXT, *map(self._has_class, shapes), *by_element)
            yield Test("unchecked_link", Unless(Not(Described()), exempt), row)

    def _has_class(self, shape: Shape) -> Class:
        return Class(self._spelling.terms.all_spellings(shape.classes), shown=shape.classes)

    def reference(self, shape: Shape) -> ShapeReference:
        return ShapeReference(literal(shape.name), self.nested, translated(shape.labels))
