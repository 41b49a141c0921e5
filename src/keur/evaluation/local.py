"""A store of keur's own, for an author's query that the source cannot answer as it stands.

A query must see the vocabulary beside the data, and keur never writes to a source. And an endpoint
may misread a query, as `stores/fidelity.py` tells. So the statements that the query can see are
copied, and the vocabulary is added to the copy.
"""

from functools import partial

from keur.errors import QueryError
from keur.evaluation.session import Session
from keur.sparql import paths, queries, tree
from keur.sparql.footprint import Footprint, of_query
from keur.sparql.tree import Select
from keur.stores.embedded import EmbeddedStore
from keur.stores.protocol import LocalStore

MOST_COPIED = 2_000_000
"""The most statements that keur fetches from an endpoint for this."""


def needs_local_store(session: Session, query: Select) -> bool:
    return _reads_vocabulary(session, of_query(query)) or not session.store.can_answer(query)


def _reads_vocabulary(session: Session, footprint: Footprint) -> bool:
    seen = footprint.with_bodies(session.functions)
    vocabulary = session.vocabulary
    if seen.is_everything:
        return bool(vocabulary)
    return vocabulary.uses(seen.properties) or not seen.classes.isdisjoint(vocabulary.classes)


def local_store(session: Session, query: Select) -> LocalStore:
    """An embedded store in which the query sees the data and the vocabulary together."""
    footprint = of_query(query)
    if session.store.local and not _reads_vocabulary(session, footprint):
        return session.store.local
    if any(isinstance(each, tree.Graph) for each in tree.nodes(query)):
        raise QueryError("answer.graphs_not_copied")
    seen = footprint.with_bodies(session.functions)
    names = tuple(session.survey.properties if seen.is_everything else sorted(seen.all_properties))
    size = sum(sum(session.survey.properties.get(name, {}).values()) for name in names)
    if session.store.is_remote and size > MOST_COPIED:
        raise QueryError("answer.too_much_to_copy", count=size, limit=MOST_COPIED)
    copy = session.cached("local copy", lambda: _vocabulary_store(session))
    if seen.is_everything and not session.survey.is_surveyed:
        names = tuple(name.text for (name,) in session.select(queries.properties()))
    for name in names:
        session.cached(("copied", name), partial(_copy, session, name, copy))
    return copy


def _vocabulary_store(session: Session) -> EmbeddedStore:
    store = EmbeddedStore()
    store.functions = session.functions
    store.add(session.vocabulary.triples)
    return store


def _copy(session: Session, name: str, copy: EmbeddedStore) -> None:
    rows = session.select(queries.values(paths.pattern(paths.link(name)), tree.ANYTHING))
    copy.add((subject, name, value) for subject, value in rows)
