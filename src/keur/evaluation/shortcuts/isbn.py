"""ISBNs in SPARQL. Nearly each record has its own, so the store must do most of the work."""

from collections.abc import Sequence

from keur.sparql import tree
from keur.sparql.tree import VALUE, Bind, Expression, Filter, GraphPattern, Var, call

_LONG, _SHORT = "97[89]([- ]?[0-9]){10}", "([0-9][- ]?){9}[0-9Xx]"
_DIGITS = Var("digits")


def unless_sound() -> GraphPattern:
    """Leaves out texts that hold no ISBN, and those whose only digits are a sound one."""
    text = call("STR", VALUE)
    # The X stands in for a tenth digit that is not there.
    digits = call("CONCAT", call("REPLACE", text, "[^0-9]+", ""), "X")
    has_none = call("=", call("REPLACE", text, _SHORT, ""), text)
    is_short = call("REGEX", text, f"^[^0-9]*{_SHORT}[^0-9]*$")
    is_long = call("REGEX", text, f"^[^0-9]*{_LONG}[^0-9]*$")
    unless_long = call("IF", is_short, _adds_up(range(10, 0, -1), 11), has_none)
    conforms = call("IF", is_long, _adds_up([1, 3] * 6 + [1], 10), unless_long)
    return tree.join(Bind(digits, _DIGITS), Filter(tree.negated(call("COALESCE", conforms, False))))


def rough_isbn(value: Var) -> Expression:
    """In SPARQL, the nine digits that the long and the short form of an ISBN have in common."""
    unmarked = call("REPLACE", call("STR", value), "[iI][sS][bB][nN][- ]?1[03][:) ]", "")
    short = call("REPLACE", unmarked, "^[^0-9]*97[89](([- ]?[0-9]){10})", "$1")
    return call("SUBSTR", call("REPLACE", short, "[^0-9]+", ""), 1, 9)


def _adds_up(weights: Sequence[int], modulus: int) -> Expression:
    """Whether the weighted sum of ?digits is a multiple of the modulus.

    A digit's value is read from its place in a text, and the multiples are listed, because stores
    disagree about casts and about division.
    """
    values = (
        call("STRLEN", call("STRBEFORE", "0123456789X", call("SUBSTR", _DIGITS, index, 1)))
        for index in range(1, len(weights) + 1)
    )
    pairs = zip(weights, values, strict=True)
    total = call("+", *(call("*", weight, each) if weight > 1 else each for weight, each in pairs))
    return tree.is_listed(call("STR", total), map(str, range(0, 10 * sum(weights), modulus)))
