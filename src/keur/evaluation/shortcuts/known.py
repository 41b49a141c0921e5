"""The constraints whose meaning the shortcuts were written against.

For any other, also a subclass of one of these, the planner declines. So a new constraint is right
from the start, and is listed here only when a benchmark needs it to be quicker.
"""

from functools import lru_cache

from keur.constraints import (
    cardinality,
    classes,
    formats,
    lists,
    logic,
    pairs,
    shapes,
    spoilage,
    terms,
    thesaurus,
)
from keur.constraints.bounds import ValueRange
from keur.constraints.duplicates import DistinctKeys
from keur.constraints.implied import ImpliedValue
from keur.constraints.isbn import SoundIsbn
from keur.constraints.links import LiveLink
from keur.constraints.loops import NoLoop
from keur.constraints.node_kind import NodeKind, NotEmpty
from keur.constraints.requirement import Requirement
from keur.constraints.sparql import SparqlConstraint
from keur.constraints.unique import Unique

_KNOWN = frozenset(
    [
        *(cardinality.MinCount, cardinality.MaxCount, cardinality.UniqueLang, ImpliedValue),
        *(
            NodeKind,
            NotEmpty,
            classes.Class,
            classes.Described,
            classes.DescribedIfOwn,
            SoundIsbn,
            LiveLink,
        ),
        *(formats.Datatype, formats.Pattern, formats.StringLength, ValueRange),
        *(formats.LanguageIn, formats.Iso8601),
        *(lists.In, lists.HasValue, lists.Picklist, lists.StartsWith),
        *(lists.NamesConcept, lists.InTermList),
        *(logic.And, logic.Or, logic.Xone, logic.Not, logic.Unless),
        *(pairs.Equals, pairs.Disjoint, pairs.LessThan, pairs.LessThanOrEquals),
        *(shapes.PropertyShape, shapes.NestedPropertyShape, shapes.ShapeReference),
        *(shapes.QualifiedValueShape, shapes.Closed, SparqlConstraint),
        *(terms.Typed, terms.OnlyClasses, terms.KnownTerms, terms.CurrentTerms, terms.WholeLinks),
        *(spoilage.NotGarbled, spoilage.NoPlaceholder, spoilage.WellFormedLink),
        *(thesaurus.NoOrphan, thesaurus.AtTheTop, thesaurus.NoRedundantLink, thesaurus.NoValue),
        *(thesaurus.Tagged, thesaurus.HasText, thesaurus.NoExactMatch, thesaurus.DistinctLabels),
        *(Unique, DistinctKeys, NoLoop, terms.NotMisspelt),
    ]
)


@lru_cache(maxsize=5000)
def is_known(constraint: Requirement) -> bool:
    return all(type(each) in _KNOWN for each in constraint.with_nested())
