"""Which constraint each parameter of a shape stands for. A new constraint adds its line here."""

from collections.abc import Callable

from keur.constraints import dash
from keur.constraints.base import Constraint
from keur.constraints.bounds import ValueRange
from keur.constraints.cardinality import MaxCount, MinCount, UniqueLang
from keur.constraints.classes import Class
from keur.constraints.formats import Datatype, LanguageIn, Pattern, StringLength
from keur.constraints.lists import HasValue, In
from keur.constraints.logic import And, Not, Or, Xone
from keur.constraints.node_kind import NodeKind
from keur.constraints.pairs import Disjoint, Equals, LessThan, LessThanOrEquals
from keur.constraints.parameters import ShapeParameter
from keur.constraints.shapes import Closed, QualifiedValueShape, read_node
from keur.rdf import DASH, SH, local_name, namespace

Reader = Callable[[ShapeParameter], Constraint | None]
"""Returns None for a value that asks nothing, such as `sh:minCount 0`."""

# The rules of one element are listed in this order.
READERS: dict[str, Reader] = {
    SH + "minCount": MinCount.read,
    SH + "maxCount": MaxCount.read,
    SH + "nodeKind": NodeKind.read,
    SH + "class": Class.read,
    SH + "datatype": Datatype.read,
    SH + "in": In.read,
    SH + "hasValue": HasValue.read,
    SH + "pattern": Pattern.read,
    SH + "minLength": StringLength.read,
    SH + "maxLength": StringLength.read,
    SH + "minInclusive": ValueRange.read,
    SH + "minExclusive": ValueRange.read,
    SH + "maxInclusive": ValueRange.read,
    SH + "maxExclusive": ValueRange.read,
    SH + "languageIn": LanguageIn.read,
    SH + "uniqueLang": UniqueLang.read,
    SH + "equals": Equals.read,
    SH + "disjoint": Disjoint.read,
    SH + "lessThan": LessThan.read,
    SH + "lessThanOrEquals": LessThanOrEquals.read,
    SH + "node": read_node,
    SH + "not": Not.read,
    SH + "and": And.read,
    SH + "or": Or.read,
    SH + "xone": Xone.read,
    SH + "qualifiedMinCount": QualifiedValueShape.read,
    SH + "qualifiedMaxCount": QualifiedValueShape.read,
    SH + "closed": Closed.read,
    DASH + "uniqueValueForClass": dash.UniqueValueForClass.read,
    DASH + "hasValueIn": dash.read_has_value_in,
    DASH + "hasValueWithClass": dash.read_has_value_with_class,
    DASH + "singleLine": dash.SingleLine.read,
    DASH + "stem": dash.read_stem,
    DASH + "rootClass": dash.read_root_class,
    DASH + "coExistsWith": dash.CoExistsWith.read,
    DASH + "subSetOf": dash.SubSetOf.read,
    DASH + "nonRecursive": dash.read_non_recursive,
}

ONLY_WITH_PATH = {
    *(SH + "minCount", SH + "maxCount", SH + "uniqueLang", SH + "lessThan"),
    *(SH + "lessThanOrEquals", DASH + "uniqueValueForClass", DASH + "coExistsWith"),
    *(DASH + "subSetOf", DASH + "nonRecursive"),
}
"""These parameters mean nothing on a node shape."""


def component_of(parameter: str) -> str:
    """The IRI of a parameter's constraint component, by the naming rule of SHACL and DASH."""
    name = local_name(parameter)
    return f"{namespace(parameter)}{name[0].upper()}{name[1:]}ConstraintComponent"
