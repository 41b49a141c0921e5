"""The rows that may hold a duplicate. The store finds them by a coarser key than the rule uses."""

import re
from collections.abc import Collection, Iterable, Iterator
from functools import cache
from itertools import islice

from keur.constraints.base import Row, Rows
from keur.constraints.duplicates import DistinctKeys
from keur.constraints.unique import Unique
from keur.evaluation.batches import can_name, in_batches
from keur.evaluation.shortcuts.counting import entity_size
from keur.evaluation.shortcuts.isbn import rough_isbn
from keur.evaluation.shortcuts.place import Place
from keur.rdf import Term, keys, literal
from keur.sparql import paths, queries, tree
from keur.sparql.paths import NOWHERE
from keur.sparql.tree import ANYTHING, VALUE, Bind, Expression, Filter, GraphPattern, Var, call
from keur.stores.protocol import number
from keur.system import tuning

_PLAINER, _FOLDED, _ROUGH = Var("plainer"), Var("folded"), Var("rough")
_UNREAD = "?"
"""The rough key of a text with a character that the store has not been taught."""
_TAUGHT = "áàâäãåçćčéèêëęěíìîïłñńóòôöõøřśšúùûüůýžźżß"
_TAUGHT_ACCENTS, _TAUGHT_PUNCTUATION = "\u0300\u0301\u0302\u0303\u0308\u030c\u0327", "“”„«»–—"


def rows_to_compare(constraint: Unique, place: Place) -> Rows | None:
    """None if the store finds too many."""
    key = rough_isbn(VALUE) if constraint.holds or constraint.only_isbns else _unless_beyond_ascii()
    key = call("COALESCE", call("IF", call("isBlank", VALUE), "", key), "")
    stated = tree.join(place.stated, place.only_records)
    shared = _shared_keys(place, stated, key)
    found = None if shared is None else _rows_with_keys(place, stated, key, shared)
    return None if found is None else lambda _: found


def _unless_beyond_ascii() -> Expression:
    """SPARQL cannot compare Unicode normal forms, so all text beyond ASCII gets one key."""
    text = call("STR", VALUE)
    return call("IF", _is_ascii(text), text, "")


def rows_of_suspects(constraint: DistinctKeys, records: Place) -> Rows | None:
    """Of the records that may share the first part of their key. None if those are too many."""
    place = Place.of(records.scope, paths.either(constraint.parts[0].paths))
    if place.is_walked or (suspects := _sharing_a_rough_key(place)) is None:
        return None
    return lambda path: _rows_of(suspects, Place.of(records.scope, path))


def _sharing_a_rough_key(place: Place) -> set[Term] | None:
    """The store cannot take every letter apart. So texts with other letters are fetched, and their
    keys are looked for among the rest.
    """
    if place.path == NOWHERE:
        return set()
    is_named = Filter(tree.negated(call("isBlank", VALUE)))
    keyed = tree.join(place.stated, place.only_records, is_named, _with_rough_key())
    if (shared := _shared_keys(place, keyed, _ROUGH)) is None:
        return None
    is_unread = Filter(call("=", _ROUGH, _UNREAD))
    unread = place.select_rows(queries.values(keyed, ANYTHING, is_unread))
    if len(texts := list(islice(unread, _most_keys()))) == _most_keys():
        return None
    shared |= {re.sub("[^a-z0-9]", "", keys.key_of_text(value.text)) for _, value in texts}
    found = _rows_with_keys(place, keyed, _ROUGH, shared - {_UNREAD})
    return None if found is None else {record for record, _ in (*texts, *found)}


@cache
def _with_rough_key() -> GraphPattern:
    """Binds ?rough to the letters and digits of `key_of_text`, for the commoner Latin letters."""
    text = call("STR", VALUE)
    letters = [*_TAUGHT, *(e.upper() for e in _TAUGHT if e != "ß"), *_TAUGHT_ACCENTS, *"’‘"]
    plainer = {each: keys.unaccented(each) for each in letters}
    plainer |= dict.fromkeys(_TAUGHT_PUNCTUATION, ".")
    # Each step has a variable, since Oxigraph takes twice as long to read each nested REPLACE.
    steps = [Bind(call("IF", _is_ascii(text), "", text), _PLAINER)]
    for plain in sorted(set(plainer.values())):
        # This is no character class, which a store that reads bytes would take apart.
        same = "|".join(each for each in plainer if plainer[each] == plain)
        replaced = call("REPLACE", steps[-1].variable, same, plain)
        steps.append(Bind(replaced, _PLAINER + str(len(steps))))
    folded = call("IF", call("=", _PLAINER, ""), text, steps[-1].variable)
    bare = call("REPLACE", call("LCASE", _FOLDED), keys.LEADING_ARTICLE, "")
    rough = call("IF", _is_ascii(_FOLDED), call("REPLACE", bare, "[^a-z0-9]+", ""), _UNREAD)
    return tree.join(*steps, Bind(folded, _FOLDED), Bind(call("COALESCE", rough, _UNREAD), _ROUGH))


def _is_ascii(text: Expression) -> Expression:
    return call("=", call("REPLACE", text, "[ -~]+", ""), "")


def _most_keys() -> int:
    return tuning.MOST_BATCHES * tuning.NAMED_ON_AN_ENDPOINT


def _most_records(place: Place) -> int:
    """With more suspects than this, it is quicker to fetch the values of all records."""
    return max(entity_size(place.scope) // 4, tuning.ALWAYS_NAMED_OFFENDERS)


def _shared_keys(place: Place, stated: GraphPattern, key: Expression) -> set[str] | None:
    found = list(islice(place.session.select(queries.shared_keys(stated, key)), _most_keys()))
    is_few = sum(number(records) for _, records in found) <= _most_records(place)
    return {each.text for each, _ in found} if is_few and len(found) < _most_keys() else None


def _rows_with_keys(
    place: Place, stated: GraphPattern, key: Expression, wanted: Collection[str]
) -> Iterable[Row] | None:
    """Each batch of keys costs the store a scan, so with very many it is quicker to fetch all."""
    batches = place.session.store.batches(sorted(map(literal, wanted)))
    if len(batches) > tuning.MOST_BATCHES:
        return None
    tests = (Filter(tree.is_listed(key, (each.text for each in batch))) for batch in batches)
    asked = (queries.values(stated, ANYTHING, each) for each in tests)
    return {row for query in asked for row in place.select_rows(query)}


def _rows_of(suspects: set[Term], place: Place) -> Iterator[Row]:
    if place.path == NOWHERE or not suspects:
        return
    if place.is_walked:
        yield from ((e, value) for e in suspects for value in place.scope.values(e, place.path))
        return
    named = sorted(each.text for each in suspects if each.kind != "blank")
    patterns: list[GraphPattern] = [place.scope.pattern]
    if can_name(named, _most_records(place)):
        blanks = tree.join(place.scope.pattern, Filter(call("isBlank", tree.RECORD)))
        patterns = [
            *in_batches(place.session.store, named),
            *[blanks] * (len(named) < len(suspects)),
        ]
    for each in patterns:
        rows = place.session.select(queries.labels(each, place.stated, any_kind=True))
        yield from ((record, value) for record, value in rows if record in suspects)
