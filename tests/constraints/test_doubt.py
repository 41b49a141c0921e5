"""A store that folds datatypes gets the benefit of the doubt, and that never accuses a record."""

import pytest

from tests.servers.others import Oxigraph
from tests.support import EX, turtle
from tests.ways import run_three_ways

INT, INTEGER, TEXT = (f"[ sh:datatype xsd:{each} ]" for each in ("int", "integer", "string"))
DATA = ':a a :A ; :n 5 . :b a :A ; :n "five" .'

# By name: what is asked of the value, and who is accused.
CASES = {
    "plain": (f"sh:node {INT}", "b"),
    "not": (f"sh:not {INT}", ""),
    "not what the store gives": (f"sh:not {INTEGER}", "a"),
    "not not": (f"sh:not [ sh:not {INT} ]", "b"),
    "both sides at once": (f"sh:node {INT} ; sh:not [ sh:datatype xsd:long ]", "b"),
    "xone": (f"sh:xone ( {INT} {INTEGER} )", "b"),
    "xone of none": (f"sh:xone ( {INT} {TEXT} )", ""),
    "xone of two": (f"sh:xone ( {INT} {INTEGER} [ sh:minInclusive 1 ] )", "ab"),
    "not xone": (f"sh:not [ sh:xone ( {INT} {TEXT} ) ]", "b"),
    "qualified minimum": (f"sh:qualifiedValueShape {INT} ; sh:qualifiedMinCount 1", "b"),
    "qualified maximum": (f"sh:qualifiedValueShape {INT} ; sh:qualifiedMaxCount 0", ""),
    "listed": ('sh:in ( "5"^^xsd:int )', "b"),
    "not listed": ('sh:not [ sh:in ( "5"^^xsd:int ) ]', ""),
    "required": ('sh:hasValue "5"^^xsd:int', "b"),
    "recursive": ("sh:node :Again", "b"),
    "not recursive": ("sh:not :Again", ""),
}


@pytest.mark.parametrize("name", CASES)
def test_who_is_accused(name, started):
    """Oxigraph's server keeps every kind of integer as `xsd:integer`."""
    asked, accused = CASES[name]
    shapes = f""":S sh:targetClass :A ; sh:property [ sh:path :n ; {asked} ] .
        :Again sh:datatype xsd:int ; sh:property [ sh:path :next ; sh:node :Again ] ."""
    server = started(Oxigraph)
    server.hold(turtle(DATA))
    checked = run_three_ways(server.url, turtle(shapes, "shapes.ttl"))
    assert {each.record.removeprefix(EX) for each in checked.findings()} == set(accused)
    assert "run.folded_datatypes" in [each.key for each in checked.manifest.notes]
