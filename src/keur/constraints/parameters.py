"""What a constraint may ask of a SHACL shape while it is being read."""

import re
from typing import Protocol

from keur.constraints.base import ValueConstraint
from keur.messages import Message
from keur.rdf import XSD, Term
from keur.sparql.paths import Path
from keur.sparql.writer import is_writable


class IllFormedError(ValueError):
    """A value in a shape is not of the kind that SHACL prescribes there."""


class NotRunError(Exception):
    """A value is legal in SHACL 1.2 or in DASH, and keur cannot run it."""


class WithoutEffectError(Exception):
    """The standard ignores a parameter here, because another that it needs is absent."""


class ShapeParameter(Protocol):
    """One value of one parameter on a shape, such as the 1 of `sh:minCount 1`."""

    @property
    def name(self) -> str:
        """The IRI of the parameter."""

    @property
    def value(self) -> Term: ...

    @property
    def path(self) -> Path:
        """The shape's own path."""

    def members(self, head: Term) -> list[Term]:
        """The members of an RDF list."""

    def options(self) -> list[Term]:
        """The value, or its members if it is a list. SHACL 1.2 takes any one of those."""

    def beside(self, name: str) -> list[Term]:
        """The values of another parameter on the same shape."""

    def nested(self, shape: Term) -> ValueConstraint:
        """Another shape, as a test on one node."""

    def label(self, term: Term) -> str | Message: ...

    def property_paths(self) -> list[Term]:
        """The `sh:path` of each of the shape's property shapes."""

    def sibling_shapes(self) -> list[Term]:
        """The qualified value shapes of the property shapes that share a parent with this one."""


def as_iri(value: Term) -> str:
    if value.kind != "iri" or not is_writable(value):
        raise IllFormedError
    return value.text


def as_literal(value: Term) -> Term:
    if value.kind != "literal":
        raise IllFormedError
    return value


def as_count(value: Term) -> int:
    if not re.fullmatch(r"\+?[0-9]{1,18}", as_literal(value).text):
        raise IllFormedError
    return int(value.text)


def is_true(value: Term) -> bool:
    """SHACL switches a parameter on only with `true` itself, and not with the boolean `1`."""
    if value.datatype != XSD + "boolean" or value.text not in ("true", "false", "1", "0"):
        raise IllFormedError
    return value.text == "true"


def nested_shapes(parameter: ShapeParameter) -> tuple[ValueConstraint, ...]:
    return tuple(map(parameter.nested, parameter.members(parameter.value)))
