"""The benefit of the doubt, where a store keeps one datatype as another.

A store that keeps `xsd:int` as `xsd:integer` could never meet `sh:datatype xsd:int`, so there an
integer passes for one. But under a `sh:not`, to pass is to be accused. So a datatype is read
generously only where passing helps the record, and else as the store gives it.
"""

from collections.abc import Mapping
from dataclasses import fields, replace
from typing import Any, TypeVar

from keur.constraints.formats import Datatype
from keur.constraints.logic import Not, Unless, Xone
from keur.constraints.requirement import Requirement
from keur.constraints.shapes import QualifiedValueShape, ShapeReference, with_referenced

Part = TypeVar("Part", bound=Requirement)


class Doubt:
    def __init__(self, stored_as: Mapping[str, str]) -> None:
        """`stored_as` has the datatypes that the store does not keep, each with its stand-in."""
        self._stored_as = {own: other for own, other in stored_as.items() if own != other}
        self._read: dict[tuple[Requirement, bool], Any] = {}
        self._shapes: dict[bool, dict[Any, Any]] = {True: {}, False: {}}
        self._waiting: list[tuple[ShapeReference, bool]] = []

    def _lost_in(self, constraint: Requirement) -> set[str]:
        """The datatypes that a constraint asks for, and that the store does not keep."""
        parts = (each for each in with_referenced(constraint) if isinstance(each, Datatype))
        return {name for each in parts for name in each.datatypes if name in self._stored_as}

    def with_benefit(self, constraint: Part) -> Part:
        if not (self._stored_as and self._lost_in(constraint)):
            return constraint
        changed: Part = self._reading(constraint, True)
        while self._waiting:
            reference, is_generous = self._waiting.pop()
            if reference.name not in self._shapes[is_generous]:
                shape = self._reading(reference.shapes[reference.name], is_generous)
                self._shapes[is_generous][reference.name] = shape
        return changed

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


def _counts_against(constraint: Requirement, field: str) -> bool:
    """Whether meeting what is in this field can make a node fail the constraint."""
    if isinstance(constraint, QualifiedValueShape):
        return constraint.is_maximum
    return isinstance(constraint, Not) or (isinstance(constraint, Unless) and field == "earlier")
