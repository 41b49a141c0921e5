"""What the survey and the counts settle without a query: whole rules, or whole kinds of value."""

from keur.catalogue.survey import KNOWN_KINDS, Survey, term_kind_of
from keur.constraints.base import AnyConstraint, ValueConstraint
from keur.constraints.cardinality import MaxCount, MinCount, UniqueLang
from keur.constraints.classes import Class, Described, DescribedIfOwn
from keur.constraints.formats import LexicalConstraint
from keur.constraints.links import LiveLink
from keur.constraints.lists import In, NamesConcept
from keur.constraints.logic import And, Not, Or, Unless
from keur.constraints.loops import NoLoop
from keur.constraints.node_kind import NodeKind, NotEmpty
from keur.constraints.pairs import Disjoint
from keur.constraints.shapes import Closed
from keur.constraints.spoilage import Unspoilt, WellFormedLink
from keur.constraints.terms import NotMisspelt, Typed, WantedTerms, WholeLinks
from keur.constraints.thesaurus import AtTheTop, HasText, NoExactMatch, NoRedundantLink
from keur.constraints.unique import Unique
from keur.evaluation.shortcuts.place import Place
from keur.sparql.paths import NOWHERE
from keur.sparql.targets import Named, Untyped


def may_fail(constraint: AnyConstraint, place: Place) -> bool:
    """False if no node of the place can fail."""
    match constraint:
        case MinCount(count):
            return count > 1 or (count == 1 and place.lacking != 0)
        case MaxCount(count):
            return place.may_exceed(count)
        case UniqueLang() | NoRedundantLink():
            return place.may_exceed(1)
        case Unique() | Disjoint() | NoLoop() | NotMisspelt() | AtTheTop() | NoExactMatch():
            return place.path != NOWHERE
        case Typed():
            return any(isinstance(each, Untyped | Named) for each in place.scope.targets or ())
        case WantedTerms():
            return bool(constraint.unwanted([*place.properties, *place.survey.classes]))
        case WholeLinks():
            kinds = place.survey.properties
            return any("relative" in kinds.get(name, ()) for name in place.properties)
        case LiveLink():
            return bool(constraint.answers)
        case ValueConstraint():
            return bool(doubtful_kinds(constraint, place))
    return True


def doubtful_kinds(constraint: ValueConstraint, place: Place) -> set[str]:
    """The kinds whose values must be fetched. A kind that keur does not know always is one."""
    return {
        kind
        for kind in place.kinds
        if kind not in KNOWN_KINDS or not _is_settled(constraint, kind, place)
    }


def _is_settled(constraint: ValueConstraint, kind: str, place: Place) -> bool:
    if not isinstance(constraint, Unspoilt):
        return bool(kind_conforms(constraint, kind, place.survey))
    has_stems = isinstance(constraint, WellFormedLink) and constraint.stems
    may_fail = has_stems or place.survey.may_be_odd(place.path, kind)
    return not (may_fail and term_kind_of(kind) in constraint.kinds)


def kind_conforms(constraint: ValueConstraint, kind: str, survey: Survey) -> bool | None:
    """True if every value of a surveyed kind conforms, False if none does, and else None."""
    term_kind = term_kind_of(kind)
    match constraint:
        case NodeKind(kinds):
            return term_kind in kinds
        case NotEmpty():
            return kind != "empty"
        case DescribedIfOwn():
            return term_kind != "iri" or None
        case Closed() | HasText():
            return term_kind == "literal" or None
        case And(parts):
            answers = {kind_conforms(each, kind, survey) for each in parts}
            return False if False in answers else None if None in answers else True
        case Or(options):
            answers = {kind_conforms(each, kind, survey) for each in options}
            return True if True in answers else None if None in answers else False
        case Not(forbidden):
            answer = kind_conforms(forbidden, kind, survey)
            return None if answer is None else not answer
        case Unless():
            return kind_conforms(constraint.as_alternatives, kind, survey)
    return None if _may_conform(constraint, term_kind, survey) else False


def _may_conform(constraint: ValueConstraint, term_kind: str, survey: Survey) -> bool:
    match constraint:
        case Class():
            return term_kind != "literal" and bool(
                survey.vocabulary or constraint.used_classes(survey)
            )
        case Described():
            return term_kind != "literal"
        case LexicalConstraint():
            return constraint.takes(term_kind)
        case In():
            return any(each.kind == term_kind for each in constraint.terms)
        case NamesConcept(iris, labels):
            return bool({"literal": labels, "iri": iris}.get(term_kind))
    return True


def passing_classes(constraint: ValueConstraint, survey: Survey) -> set[str]:
    """Classes whose instances all conform, so that the store can leave them out."""
    match constraint:
        case Class():
            return constraint.used_classes(survey)
        case Described(usually) | DescribedIfOwn(_, usually) if usually:
            return usually.used_classes(survey)
        case And(parts) if parts:
            return set.intersection(*(passing_classes(each, survey) for each in parts))
        case Or(options):
            return {name for each in options for name in passing_classes(each, survey)}
        case Unless():
            return passing_classes(constraint.as_alternatives, survey)
    return set()
