"""The rows that may hold a duplicate. The store finds them by a coarser key than `Unique` uses."""

from collections.abc import Iterable
from itertools import islice

from keur.constraints.base import Row
from keur.constraints.unique import Unique
from keur.evaluation.shortcuts.isbn import rough_isbn
from keur.evaluation.shortcuts.place import Place
from keur.sparql import queries, tree
from keur.sparql.tree import VALUE, Expression, call
from keur.stores.protocol import TooCostlyError
from keur.system import tuning


def possible_duplicates(constraint: Unique, place: Place) -> Iterable[Row] | None:
    """None if the store cannot tell, or finds too many."""
    key = rough_isbn(VALUE) if constraint.holds or constraint.only_isbns else _rough_text()
    key = call("COALESCE", call("IF", call("isBlank", VALUE), "", key), "")
    try:
        found = place.session.select(queries.shared_keys(place.stated, place.only_records, key))
        shared = [each for (each,) in islice(found, tuning.REMEMBERED_ROWS)]
    except TooCostlyError:
        return None
    if not shared:
        return ()
    if len(shared) == tuning.REMEMBERED_ROWS or len(place.session.store.batches(shared)) > 1:
        return None
    is_shared = tree.Filter(tree.is_listed(key, (each.text for each in shared)))
    return place.select_rows(queries.values(place.stated, place.only_records, is_shared))


def _rough_text() -> Expression:
    """SPARQL cannot compare Unicode normal forms, so all text beyond ASCII gets one key."""
    text = call("STR", VALUE)
    return call("IF", call("=", call("REPLACE", text, "[ -~]+", ""), ""), text, "")
