"""A rule's condition as a pattern, so that the store picks the records that meet it."""

from keur.constraints.conditions import TESTED, Condition, Having
from keur.evaluation.shortcuts.place import Place
from keur.evaluation.shortcuts.scope import Scope
from keur.rdf import XSD, Term, literal
from keur.sparql import tree
from keur.sparql.tree import Expression, GraphPattern, call
from keur.sparql.writer import is_writable


def records_meeting(condition: Condition, scope: Scope) -> GraphPattern | None:
    """Binds ?record to exactly the nodes that meet it. None if no pattern can."""
    options = []
    for each in condition.options:
        place = Place.of(scope, each.path)
        if place.is_walked or (test := _test(each, place)) is None:
            return None
        options.append(each.pattern(place.path, test))
    return tree.union(options)


def _test(having: Having, place: Place) -> Expression | None:
    """The test is put to each distinct value, so that the store only has to match terms.

    A literal is matched by its text, so no other literal may have that text.
    """
    if not (test := having.test):
        return tree.TRUE
    met = place.few_values(lambda value: test.is_met_by(value, place.inner))
    if met is None or not all(each.kind == "literal" or is_writable(each) for each in met):
        return None
    chosen = set(met)
    iris = tree.among(TESTED, (each for each in met if each.kind == "iri"))
    texts = {text for each in met for text in _texts(each)}
    if (
        place.few_values(lambda value: not (texts.isdisjoint(_texts(value)) or value in chosen))
        != []
    ):
        return None
    is_listed = tree.among(call("STR", TESTED), map(literal, sorted(texts)))
    return tree.any_of([iris, tree.all_of([call("isLiteral", TESTED), is_listed])])


def _texts(value: Term) -> list[str]:
    """What STR may give for a literal. Virtuoso keeps a boolean as a digit."""
    if value.datatype == XSD + "boolean" and value.text in ("true", "false"):
        return [value.text, str(int(value.text == "true"))]
    return [value.text] if value.kind == "literal" else []
