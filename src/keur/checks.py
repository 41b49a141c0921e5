"""The checks: the kinds of finding that users see, with all that depends on the kind.

Stored runs and waivers refer to the names, so a check is never removed or renamed. Its title is
`check.NAME` in the message catalogue. The order here is that of lists and of the charts' colours.
"""

from typing import Literal, NamedTuple

Change = Literal["replace", "add", "rename", "reclass"]


class Check(NamedTuple):
    name: str
    component: str = ""
    """The SHACL component under which a table's finding is reported, if there is one."""
    change: Change = "replace"
    """What its suggestion stands for: another value, a value that is added, another property or
    class on the record, or another class on the value."""
    is_hint: bool = False
    """It is keur's own advice on a table's values, and so is left out of exported shapes."""
    is_about_absence: bool = False
    """A finding means that the record lacks the element."""
    is_about_group: bool = False
    """Its element is the name of a group."""
    is_about_text: bool = False
    """Where a row allows free text, a text that fails it is legal even so."""
    is_about_shape: bool = False
    """It may put a value to a shape of its own, and then that value counts as checked."""
    is_once_per_element: bool = False
    """It does not depend on the row, so that further rows on the element do not repeat it."""
    compares_literals: bool = False
    """Its standalone query depends on how a store keeps literals."""
    says_what_was_found: bool = False
    """Its own sentence tells what kind of value was found."""
    is_mended_as_warning: bool = False
    """The value is no longer right as it stands, so a fix may be certain even for a warning."""


_ALL = (
    Check("missing", "MinCount", "add", is_about_absence=True),
    Check("missing_group", "MinCount", is_about_group=True),
    Check("too_many", "MaxCount", compares_literals=True),
    Check("wrong_method", "NodeKind", says_what_was_found=True),
    Check("wrong_range", "Class", "reclass"),
    Check("not_in_vocabulary", "In", is_about_text=True, compares_literals=True),
    Check("bad_format", "Pattern", is_about_text=True, compares_literals=True),
    Check("untyped", change="add"),
    Check("empty_value", is_hint=True, is_once_per_element=True),
    Check("unknown_term", change="rename"),
    Check("deprecated_term", is_hint=True),
    Check("dangling_link", is_hint=True),
    Check("other_authority", is_hint=True),
    Check("unchecked_link", is_hint=True),
    Check("bad_isbn", is_hint=True, is_once_per_element=True),
    Check("flagged", is_hint=True),
    Check("missing_value"),
    Check("wrong_count", is_about_shape=True),
    Check("wrong_shape", is_about_shape=True),
    Check("no_alternative", is_about_shape=True),
    Check("forbidden"),
    Check("unexpected_property"),
    Check("repeated_language", "UniqueLang"),
    Check("values_differ"),
    Check("same_value"),
    Check("wrong_order", "LessThanOrEquals"),
    Check("not_unique"),
    Check("custom_rule"),
    Check("relative_link"),
    Check("dead_link"),
    Check("moved_link", is_mended_as_warning=True),
    Check("unanswered_link"),
    Check("unchecked_order", is_hint=True),
    Check("garbled_text", is_hint=True),
    Check("placeholder", is_hint=True),
    Check("malformed_link", is_hint=True),
    Check("loop", is_hint=True),
    Check("possible_duplicate", is_hint=True),
    Check("conflicting_class"),
    Check("related_and_broader"),
    Check("conflicting_match"),
    Check("orphan", is_hint=True),
    Check("top_with_broader", is_hint=True),
    Check("redundant_broader", is_hint=True),
    Check("shared_label", is_hint=True),
    Check("no_language", is_hint=True),
)
CHECKS = {each.name: each for each in _ALL}
