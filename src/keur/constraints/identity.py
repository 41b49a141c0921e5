"""When two constraints are the same: if their trees are equal in all but their words.

The comparison goes through every field that a constraint has, so a new field counts by itself.
A field that only holds words is left out by declaring it with `compare=False`.
"""

import hashlib
from collections.abc import Hashable
from dataclasses import fields
from functools import lru_cache

from keur.constraints.requirement import (
    Requirement,
)
from keur.constraints.shapes import referenced_shapes
from keur.rdf import Term


def definition(part: object) -> Hashable:
    """A value that is equal for equal constraints, within one reading of a profile."""
    return _definition(part, keeps_blank_labels=True)


def digest(constraint: Requirement) -> str:
    """A text that is the same in every reading, so that runs can tell whether a rule changed."""
    shapes = sorted(map(_own_digest, referenced_shapes(constraint)))
    return " ".join([_own_digest(constraint), *shapes])


@lru_cache(maxsize=5000)
def _own_digest(constraint: Requirement) -> str:
    text = ascii(_definition(constraint, keeps_blank_labels=False))
    return hashlib.sha256(text.encode()).hexdigest()


def _definition(part: object, keeps_blank_labels: bool) -> Hashable:
    if isinstance(part, Requirement):
        compared = (getattr(part, each.name) for each in fields(part) if each.compare)
        return type(part).__name__, _definition(tuple(compared), keeps_blank_labels)
    if isinstance(part, Term) and part.kind == "blank" and not keeps_blank_labels:
        return "[]"
    if type(part) is tuple:
        return tuple(_definition(each, keeps_blank_labels) for each in part)
    assert isinstance(part, Hashable)
    return part
