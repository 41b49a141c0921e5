"""The benefit of the doubt, where a store keeps one datatype as another.

A store that keeps `xsd:int` as `xsd:integer` could never meet `sh:datatype xsd:int`, so there an
integer passes for one. But under a `sh:not`, to pass is to be accused. So a datatype is read
generously only where passing helps the record, and else as the store gives it.
"""

from collections.abc import Iterator, Mapping
from dataclasses import fields, replace
from typing import Any, TypeVar

from keur.constraints.formats import Datatype
from keur.constraints.lists import HasValue, In
from keur.constraints.logic import Not, Unless, Xone
from keur.constraints.requirement import Requirement
from keur.constraints.shapes import QualifiedValueShape, ShapeReference, with_referenced
from keur.rdf import Term

Part = TypeVar("Part", bound=Requirement)


class Doubt:
    def __init__(self, stored_as: Mapping[str, str]) -> None:
        """`stored_as` has the datatypes that the store does not keep, each with its stand-in."""
        self._stored_as = {own: other for own, other in stored_as.items() if own != other}
        self._read: dict[tuple[Requirement, bool], Any] = {}
        self._shapes: dict[bool, dict[Any, Any]] = {True: {}, False: {}}
        self._waiting: list[tuple[ShapeReference, bool]] = []

    def with_benefit(self, constraint: Part) -> Part:
        if not (self._stored_as and self._stored_as.keys() & datatypes_asked(constraint)):
            return constraint
        changed: Part = self._reading(constraint, True)
        while self._waiting:
            reference, is_generous = self._waiting.pop()
            if reference.name not in self._shapes[is_generous]:
                shape = self._reading(reference.shapes[reference.name], is_generous)
                self._shapes[is_generous][reference.name] = shape
        return changed

    def _stored(self, term: Term) -> Term:
        return term._replace(datatype=self._stored_as.get(term.datatype, term.datatype))

    def _reading(self, part: Any, is_generous: bool) -> Any:
        """A field of a constraint, with each constraint in it read in the given way."""
        if type(part) is tuple and part and isinstance(part[0], Requirement):
            return tuple(self._reading(each, is_generous) for each in part)
        if not isinstance(part, Requirement):
            return part
        if (part, is_generous) not in self._read:
            self._read[part, is_generous] = replace(part, **self._changes(part, is_generous))
        return self._read[part, is_generous]

    def _changes(self, constraint: Requirement, is_generous: bool) -> dict[str, Any]:
        match constraint:
            case Datatype():
                return {"stored_as": self._stored_as if is_generous else {}}
            case In(terms) if is_generous:
                return {"terms": tuple(dict.fromkeys([*terms, *map(self._stored, terms)]))}
            case HasValue(term) if is_generous:
                return {"term": self._stored(term)}
            case ShapeReference():
                self._waiting.append((constraint, is_generous))
                return {"shapes": self._shapes[is_generous]}
            case Xone(options):
                return {
                    "options": self._reading(options, is_generous),
                    "rivals": self._reading(options, not is_generous),
                }
        return {
            each.name: self._reading(
                getattr(constraint, each.name),
                is_generous != _counts_against(constraint, each.name),
            )
            for each in fields(constraint)
        }


def datatypes_asked(constraint: Requirement) -> Iterator[str]:
    """By name, or by a literal that a value must be."""
    for part in with_referenced(constraint):
        match part:
            case Datatype():
                yield from part.datatypes
            case In(terms):
                yield from (each.datatype for each in terms)
            case HasValue(term):
                yield term.datatype


def _counts_against(constraint: Requirement, field: str) -> bool:
    """Whether meeting what is in this field can make a node fail the constraint."""
    if isinstance(constraint, QualifiedValueShape):
        return constraint.is_maximum
    return isinstance(constraint, Not) or (isinstance(constraint, Unless) and field == "earlier")
