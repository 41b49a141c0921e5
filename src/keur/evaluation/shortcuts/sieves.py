"""Sieves: cheap patterns on ?record that thin out the records whose values must be fetched.

A sieve keeps all the records that fail a constraint, or under a `sh:not` all that meet it. It may
keep others too.
"""

from keur.constraints.base import Constraint, ValueConstraint
from keur.constraints.cardinality import MaxCount, MinCount
from keur.constraints.lists import HasValue
from keur.constraints.logic import And, Not, Or
from keur.constraints.pairs import Disjoint
from keur.constraints.shapes import PropertyShape, QualifiedValueShape
from keur.constraints.terms import NotMisspelt
from keur.constraints.thesaurus import AtTheTop, NoRedundantLink
from keur.evaluation.shortcuts.place import Place
from keur.evaluation.shortcuts.scope import Scope
from keur.evaluation.shortcuts.settling import passing_classes
from keur.rdf import Term
from keur.sparql import tree
from keur.sparql.paths import NOWHERE, SELF
from keur.sparql.tree import ANYTHING, NOTHING, RECORD, GraphPattern


def sieve(constraint: Constraint, place: Place, keeps_conforming: bool = False) -> GraphPattern:
    match constraint:
        case MinCount(count) if keeps_conforming and count:
            return place.having(more_than=count - 1)
        case MinCount(1):
            return place.without()
        case MaxCount(count) if not keeps_conforming:
            return place.having(more_than=count)
        case NotMisspelt():
            return place.having()
        case NoRedundantLink():
            return place.having(more_than=1)
        case AtTheTop(up):
            return _all([place.having(), Place.of(place.scope, up).having()])
        case HasValue(term):
            return place.having([term]) if keeps_conforming else place.without([term])
        case Disjoint(other) if not keeps_conforming:
            return _with_a_value_in_both(constraint, place, Place.of(place.scope, other))
        case QualifiedValueShape():
            return _of_qualified(constraint, place, keeps_conforming)
        case ValueConstraint() if place.path == SELF:
            return _of_node(constraint, place.scope, keeps_conforming)
        case ValueConstraint() if not keeps_conforming:
            return place.having()
    return ANYTHING


def _with_a_value_in_both(constraint: Disjoint, own: Place, other: Place) -> GraphPattern:
    if NOWHERE in (own.path, other.path):
        return NOTHING
    if own.is_walked or (other.is_walked and other.path != SELF):
        return own.having()
    return tree.select_distinct(RECORD, constraint.violation_pattern(RECORD, own.path, own.survey))


def _of_qualified(
    constraint: QualifiedValueShape, place: Place, keeps_conforming: bool
) -> GraphPattern:
    def conforming_values() -> list[Term] | None:
        return place.few_values(
            lambda each: place.inner.remembered(constraint.shape.is_met_by, each)
        )

    # This many conforming values meet a minimum, or break a maximum.
    deciding = constraint.count + 1 if constraint.is_maximum else constraint.count
    if keeps_conforming != constraint.is_maximum and deciding > 0:
        return place.having(conforming_values())
    if deciding == 1 and (met := conforming_values()):
        return place.without(met)
    return ANYTHING


def _of_node(constraint: ValueConstraint, scope: Scope, keeps_conforming: bool) -> GraphPattern:
    """For a constraint on the records themselves."""
    match constraint:
        case And(parts) | Or(parts):
            sieves = [_of_node(each, scope, keeps_conforming) for each in parts]
            must_pass_all = isinstance(constraint, And) == keeps_conforming
            return _all(sieves) if must_pass_all else _any(sieves)
        case Not(forbidden):
            return _of_node(forbidden, scope, not keeps_conforming)
        case PropertyShape(path, inner):
            place = Place.of(scope, path)
            if place.is_walked and place.path != SELF:
                return ANYTHING
            return sieve(inner, place, keeps_conforming)
    passing = tree.typed(RECORD, sorted(passing_classes(constraint, scope.session.survey)))
    return ANYTHING if keeps_conforming else tree.minus(passing)


def _all(sieves: list[GraphPattern]) -> GraphPattern:
    return NOTHING if NOTHING in sieves else tree.join(*dict.fromkeys(sieves))


def _any(sieves: list[GraphPattern]) -> GraphPattern:
    """Only what binds ?record by itself can be a branch of a union."""
    possible = [each for each in sieves if each != NOTHING]
    if len(possible) == 1:
        return possible[0]
    binds = all(isinstance(each, tree.Select | tree.Union) for each in possible)
    return tree.union(possible) if binds else ANYTHING
