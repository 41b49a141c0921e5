"""Asks a store about some records by name, without holding all their names in memory."""

from collections.abc import Iterable, Iterator
from itertools import islice

from keur.rdf import iri, is_iri
from keur.sparql.tree import RECORD, Values
from keur.stores.protocol import Store
from keur.system import tuning


def can_name(records: Iterable[str], most: int) -> bool:
    """Whether all are IRIs, and so few that naming them is quicker than a scan of their entity."""
    return all(number <= most and is_iri(each) for number, each in enumerate(records, 1))


def in_batches(store: Store, records: Iterable[str]) -> Iterator[Values]:
    waiting = map(iri, records)
    while some := list(islice(waiting, tuning.NAMED_AT_A_TIME)):
        yield from (Values(RECORD, batch) for batch in store.batches(some))
