"""What a constraint finds wrong."""

from typing import NamedTuple

from keur.messages import Message
from keur.rdf import Term
from keur.suggestions import Suggestion


class ValidationResult(NamedTuple):
    """A run stores it with its record, as a finding."""

    value: Term | None = None
    reason: str = ""
    """Chooses among the check's sentences."""
    suggestion: Suggestion | None = None
    element: str = ""
    """The element to report under, if it is not the rule's."""
    detail: Message | None = None
    """What the rule's own sentence cannot tell, such as what is wrong inside the value."""
    listing: str = ""
    """Several values as one text."""
    focus: Term | None = None
    """The node that the result is about, if it is one that the record links to."""
    found: Message | None = None
    """What the value is, where that is not plain to see: its datatype, language or class."""


FocusResult = tuple[Term, ValidationResult]
"""A focus node, with one of its results."""


def lasting_order(result: ValidationResult) -> tuple[Term, str]:
    """A key to sort by. It leaves out a blank node's label, which differs from run to run."""
    value = result.value or Term("iri", "")
    rest = (result.element, result.reason, result.detail, result.found)
    return (value._replace(text="") if value.kind == "blank" else value), repr(rest)
