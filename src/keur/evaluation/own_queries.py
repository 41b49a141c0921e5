"""Runs the queries that a profile's author wrote: in the source if it can, and else on a copy."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import partial

from keur.evaluation.local import local_store, needs_local_store
from keur.evaluation.session import Session
from keur.rdf import Term
from keur.sparql import queries, targets, tree
from keur.sparql.footprint import Footprint
from keur.sparql.own_query import OwnQuery
from keur.sparql.parsing import THIS
from keur.sparql.prebinding import as_focus, has_limit
from keur.sparql.queries import Query, Split
from keur.sparql.targets import Named, Selected, Target, Targets
from keur.sparql.tree import RECORD, GraphPattern
from keur.sparql.writer import is_writable
from keur.stores.nodes import bound_to
from keur.stores.protocol import UNBOUND

Answers = Mapping[Term, Sequence[Mapping[str, Term]]]
"""The rows of a query by their focus node. A row has the terms by their variable's name."""


def runs_locally(session: Session, query: OwnQuery) -> bool:
    def decide() -> bool:
        with query.location.named_in_errors():
            return has_limit(query.with_path) or needs_local_store(session, query.for_any_node)

    return session.cached((query, "runs locally"), decide)


def about_pattern(session: Session, query: OwnQuery, focus: GraphPattern) -> Answers:
    """For the nodes that a pattern binds `$this` to, and a query that the source can run."""
    return _answers(session, query, focus, is_local=False)


def about_nodes(session: Session, query: OwnQuery, nodes: Sequence[Term]) -> Answers:
    # Nobody knows what the query reads, so an excerpt will not do.
    session = session.whole
    # Virtuoso finds nothing with a query that has only VALUES and filters.
    needs_no_data = query.footprint == Footprint()
    if needs_no_data or not can_point_at(session, nodes) or runs_locally(session, query):
        return _answers(session, query, bound_to(THIS, nodes), is_local=True) if nodes else {}
    named = tuple(filter(is_writable, nodes))
    finders = dict.fromkeys(session.finders[each] for each in nodes if not is_writable(each))
    answers = [about_pattern(session, query, tree.Values(THIS, named))] if named else []
    for focus in map(as_focus, finders):
        answers.append(
            session.cached((query, focus), partial(about_pattern, session, query, focus))
        )
    return {node: own[node] for own in answers for node in nodes if node in own}


def can_point_at(session: Session, nodes: Iterable[Term]) -> bool:
    """Whether a query to any store can be kept to these nodes."""
    return all(is_writable(each) or each in session.finders for each in nodes)


def _answers(session: Session, query: OwnQuery, focus: GraphPattern, is_local: bool) -> Answers:
    session.on_own_query(query.location.shape)
    select = query.about(focus, is_standard_sparql=not is_local)
    found = defaultdict(list)
    with query.location.named_in_errors():
        store = local_store(session, query.for_any_node) if is_local else None
        asked = Query(tree.authored(select), (Split(THIS, focus),), may_be_unbound=True)
        for row in dict.fromkeys(session.select(asked, store)):
            cells = zip(select.columns, row, strict=True)
            bound = {column.name: term for column, term in cells if term != UNBOUND}
            found[bound["this"]].append(bound)
    return found


def resolved_targets(session: Session, given: Iterable[Target]) -> Targets:
    """The targets in the data's spellings. A query that the store cannot answer becomes a list."""

    def resolved(target: Target) -> Target:
        if isinstance(target, Selected) and _is_local(session, target):
            return Named(selected_nodes(session, target))
        return target

    return tuple(map(resolved, targets.as_used(given, session.survey)))


def selected_nodes(session: Session, target: Selected) -> tuple[Term, ...]:
    def select() -> tuple[Term, ...]:
        is_local = _is_local(session, target)
        store = local_store(session, targets.query_of(target)) if is_local else None
        rows = session.select(queries.records(targets.pattern([target])), store)
        nodes = {node for (node,) in rows}
        # A node that only the vocabulary describes is no focus node.
        doubtful = {node for node in nodes if session.vocabulary.about(node)}
        return tuple(sorted((nodes - doubtful) | _described(session, doubtful)))

    return session.cached(target, select)


def _is_local(session: Session, target: Selected) -> bool:
    query = targets.query_of(target)
    return bool(targets.footprint_of(target).functions) or needs_local_store(session, query)


def _described(session: Session, nodes: Collection[Term]) -> set[Term]:
    batches = session.store.batches(sorted(filter(is_writable, nodes)))
    named = (tree.join(tree.Values(RECORD, each), tree.described(RECORD)) for each in batches)
    return {node for each in named for (node,) in session.select(queries.records(each))}
