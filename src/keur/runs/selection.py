"""Which findings are meant. A chart's mark, a list, a download, a URL and a waiver share this."""

from dataclasses import dataclass, replace
from typing import Self

WHOLE_RECORD = "(record)"
"""The element of a rule on the whole record, which a finding stores as no element at all."""
FOLDED = "(others)"
"""The entities that a shape finds by a property instead of a class, as one group."""
NO_VALUE = "∅"
SAME_TEXT = "≡"
"""The suggestion that changes nothing but the value's datatype."""
_OF_A_RULE = ("entity", "element", "check", "severity", "rule")


@dataclass(frozen=True)
class Selection:
    """An empty field lets everything through. Each field is a parameter of the Records page."""

    entity: str = ""
    element: str = ""
    check: str = ""
    severity: str = ""
    rule: str = ""
    """A rule's key, where the fields above fit more than one rule."""
    record: str = ""
    value: str = ""
    suggestion: str = ""
    suggestion_datatype: str = ""
    text: str = ""
    """Sought in the record, its label and owner, the value and the suggestion."""
    by: str = ""
    segment: str = ""
    first: str = ""
    """If set, only the first rule of an element that a record breaks: one colour of a bar."""
    violations: str = ""
    """Only the records with this many violations, where 3 stands for three or more."""

    @property
    def given(self) -> dict[str, str]:
        return {name: value for name, value in vars(self).items() if value}

    @property
    def is_by_rule(self) -> bool:
        """Whether it takes all findings of some rules, so that the stored tallies can answer."""
        return self.given.keys() <= set(_OF_A_RULE)

    def narrowed(self, other: "Selection") -> Self:
        """With all that the other gives, and the rest as it is."""
        return replace(self, **other.given)


EVERYTHING = Selection()
