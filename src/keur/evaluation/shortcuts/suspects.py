"""The queries that find a constraint's suspects."""

from collections.abc import Collection, Iterable, Iterator
from itertools import islice

from keur.catalogue.survey import term_kind_of
from keur.constraints import terms
from keur.constraints.base import Constraint, ValueConstraint
from keur.constraints.cardinality import MaxCount, MinCount, UniqueLang
from keur.constraints.classes import DescribedIfOwn
from keur.constraints.isbn import SoundIsbn
from keur.constraints.links import LiveLink
from keur.constraints.node_kind import KIND_TESTS
from keur.constraints.sparql import SparqlConstraint
from keur.constraints.spoilage import Unspoilt, WellFormedLink
from keur.constraints.thesaurus import HasText, Tagged
from keur.errors import QueryError
from keur.evaluation.plain import MemoryGraph
from keur.evaluation.records import Suspect
from keur.evaluation.shortcuts import isbn
from keur.evaluation.shortcuts.place import Place, is_found_by_name
from keur.evaluation.shortcuts.settling import doubtful_kinds, passing_classes
from keur.evaluation.shortcuts.sieves import sieve
from keur.rdf import TYPE, Term, Triple, iri, is_iri, literal
from keur.sparql import paths, queries, tree
from keur.sparql.paths import NOWHERE
from keur.sparql.targets import Named, Untyped
from keur.sparql.tree import ANYTHING, RECORD, VALUE, GraphPattern
from keur.system import tuning


def suspects_of(constraint: Constraint, place: Place) -> Iterable[Suspect]:
    """By a query of the constraint's own kind if there is one, and else through a sieve."""
    scope = place.scope
    match constraint:
        case SparqlConstraint():
            return ((node, (), scope) for node in scope.all_answers(constraint.own))
        case _ if not scope.is_in_store:
            return _with_values(scope.nodes(), constraint, place)
        case terms.Typed():
            return _in_excerpts(_uses_without_a_class(place), place)
        case terms.WantedTerms():
            return _in_excerpts(_uses_of_unwanted(constraint, place), place)
        case terms.WholeLinks():
            rows = place.session.select(terms.relative_links(scope.pattern))
            return _in_excerpts(((node, name.text, value) for node, name, value in rows), place)
        case _ if place.is_walked:
            pass
        case MinCount(1):
            return _without_a_value(place)
        case MaxCount() | UniqueLang():
            most = constraint.count if isinstance(constraint, MaxCount) else 1
            return ((node, values, scope) for node, values in place.records_with_more_than(most))
        case LiveLink() if all(map(is_iri, constraint.answers)):
            rows = place.rows_with([iri(each) for each in constraint.answers])
            return ((node, (value,), place.inner) for node, value in rows)
        case ValueConstraint():
            return _with_a_bad_value(constraint, place)
    return _sifted(constraint, place)


def _with_values(nodes: Iterable[Term], constraint: Constraint, place: Place) -> Iterator[Suspect]:
    graph = place.graph_for(constraint)
    return ((node, place.scope.values(node, place.path), graph) for node in nodes)


def _sifted(constraint: Constraint, place: Place) -> Iterator[Suspect]:
    """The records that a sieve keeps, in groups that each have a scope of their own."""
    kept = _kept_by_sieve(constraint, place)
    if kept is None:
        yield from _with_values(place.scope.nodes(), constraint, place)
        return
    batches = place.session.store.batches(kept)
    if len(batches) > tuning.MOST_BATCHES or not all(map(is_found_by_name, kept)):
        yield from _with_values(kept, constraint, place)
        return
    for batch in batches:
        named = place.scope.planner.scope((Named(batch),))
        yield from _with_values(batch, constraint, Place.of(named, place.path))


def _kept_by_sieve(constraint: Constraint, place: Place) -> list[Term] | None:
    try:
        pattern = sieve(constraint, place)
        if pattern == tree.NOTHING:
            return []
        return sorted(set(place.scope.where(pattern).nodes())) if pattern else None
    except QueryError:
        # A sieve only saves work, so a store may refuse it.
        return None


def _without_a_value(place: Place) -> Iterator[Suspect]:
    records = place.scope.pattern
    query = queries.records(records)
    if place.path != NOWHERE:
        query = queries.missing(records, place.stated, place.lacking)
    lacking = place.scope.briefly_where(place.without())
    return ((record, (), lacking) for (record,) in place.session.select(query))


def _with_a_bad_value(constraint: ValueConstraint, place: Place) -> Iterator[Suspect]:
    """Judges each distinct value once, and then asks which records hold the bad ones."""
    classes = sorted(passing_classes(constraint, place.survey))
    is_doubtful = tree.join(
        _of_doubtful_kind(constraint, place),
        tree.minus(tree.typed(VALUE, classes)),
        _with_a_sign_of_failing(constraint, place),
    )
    doubtful = place.session.remembered(queries.distinct_values(place.stated, is_doubtful))
    graph = place.inner.where(tree.minus(tree.typed(RECORD, classes)))
    if isinstance(doubtful, list):
        graph = graph.limited_to([value for (value,) in doubtful])
    failing = (value for (value,) in doubtful if graph.remembered(constraint.value_results, value))
    bad = list(islice(failing, tuning.MOST_BAD_VALUES + 1))
    if len(bad) <= tuning.MOST_BAD_VALUES and all(map(is_found_by_name, bad)):
        rows = place.rows_with(list(dict.fromkeys(bad)))
    else:
        rows = place.select_rows(queries.values(place.stated, place.only_records, is_doubtful))
    return ((record, (value,), graph) for record, value in rows)


def _of_doubtful_kind(constraint: ValueConstraint, place: Place) -> GraphPattern:
    """Leaves out the kinds of term that conform as a whole."""
    doubtful = set(map(term_kind_of, doubtful_kinds(constraint, place)))
    if not doubtful <= KIND_TESTS.keys() or doubtful == set(map(term_kind_of, place.kinds)):
        return ANYTHING
    tests = (tree.call(test, VALUE) for kind, test in KIND_TESTS.items() if kind in doubtful)
    return tree.Filter(tree.any_of(tests))


def _with_a_sign_of_failing(constraint: ValueConstraint, place: Place) -> GraphPattern:
    """For the constraints whose values nearly all differ, so that the store must thin them out."""
    if isinstance(constraint, SoundIsbn):
        return isbn.unless_sound()
    if isinstance(constraint, HasText):
        literal_form = place.session.as_used(constraint.literal_form)
        return tree.minus(paths.pattern(literal_form, VALUE, tree.Var("text")))
    if isinstance(constraint, Tagged):
        return tree.Filter(
            tree.call("COALESCE", tree.call("=", tree.call("LANG", VALUE), ""), True)
        )
    if isinstance(constraint, DescribedIfOwn):
        return _undescribed_in(constraint.namespaces)
    if not isinstance(constraint, Unspoilt):
        return ANYTHING
    stems = constraint.bare_stems if isinstance(constraint, WellFormedLink) else []
    is_stem = tree.among(tree.call("STR", VALUE), map(literal, stems))
    of_link = tree.any_of([is_stem, queries.is_odd_link(VALUE)])
    of_text = tree.all_of([tree.call("isLiteral", VALUE), queries.is_odd_text(VALUE)])
    has_sign = tree.call("IF", tree.call("isIRI", VALUE), of_link, of_text)
    return tree.Filter(tree.call("COALESCE", has_sign, True))


def _undescribed_in(namespaces: Collection[str]) -> GraphPattern:
    is_few = len(namespaces) <= tuning.TERMS_IN_A_UNION
    inside = tree.Filter(tree.starts_with(VALUE, sorted(namespaces))) if is_few else ANYTHING
    return tree.join(inside, tree.unless(tree.described(VALUE)))


def _uses_without_a_class(place: Place) -> Iterator[Triple]:
    """It does not matter which element a record uses, so one stands in for them all."""
    for target in place.scope.targets or ():
        if isinstance(target, Untyped):
            records = place.scope.planner.scope((target,)).nodes()
            yield from ((record, target.properties[0], record) for record in records)


def _uses_of_unwanted(constraint: terms.WantedTerms, place: Place) -> Iterator[Triple]:
    """A property's values do not matter here, so the record stands in for them."""
    unwanted = constraint.unwanted(place.properties), constraint.unwanted(place.survey.classes)
    for use, pattern in terms.uses_of(*unwanted).items():
        for record, term in place.session.select(queries.values(pattern, place.scope.pattern)):
            yield (record, TYPE, term) if use == "class" else (record, term.text, record)


def _in_excerpts(statements: Iterator[Triple], place: Place) -> Iterator[Suspect]:
    """Each suspect comes with a graph of just the statements that make it one."""
    while some := list(islice(statements, tuning.REMEMBERED_ROWS)):
        excerpt = MemoryGraph(place.session, some)
        yield from ((record, (record,), excerpt) for record in excerpt.by_subject)
