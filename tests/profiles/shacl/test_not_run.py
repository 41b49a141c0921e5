"""A part of a shape that keur cannot run may hide a finding, but never makes one."""

from itertools import product

import pytest

from tests.profiles.shacl.test_advanced import sparql
from tests.support import EX, turtle
from tests.ways import run_three_ways

DATA = ':a a :A ; :p "a" .'
UNKNOWN = sparql("SELECT $this { FILTER(:unknown($this)) }")
PARTS = {
    "pattern": '[ sh:pattern "(" ]',
    "term": "[ sh:js [] ]",
    "query": f"[ sh:sparql [ sh:select {UNKNOWN} ] ]",
    "path": "[ sh:property [ sh:path 1 ; sh:minCount 1 ] ]",
}
AROUND = {
    "not": "sh:not {}",
    "xone": 'sh:xone ( [ sh:pattern "^a" ] {} )',
    "maximum": "sh:qualifiedValueShape {} ; sh:qualifiedMaxCount 0",
    "deep": "sh:node [ sh:or ( [ sh:not [ sh:and ( {} ) ] ] ) ]",
    "sibling": """sh:qualifiedValueShape [ sh:minLength 1 ] ; sh:qualifiedMinCount 1 ;
        sh:qualifiedValueShapesDisjoint true ],
        [ sh:path :p ; sh:qualifiedMinCount 0 ; sh:qualifiedValueShape {}""",
}
NEEDS_Q = "sh:property [ sh:path :q ; sh:minCount 1 ]"
ADDS_Q = "sh:subject sh:this ; sh:predicate :q ; sh:object"


def elements_accused(shape):
    """Each shape also has a sound rule on :r, which the record breaks."""
    shapes = f":S sh:targetClass :A ; sh:property [ sh:path :r ; sh:minCount 1 ] ; {shape} ."
    checked = run_three_ways(turtle(DATA), turtle(shapes, "shapes.ttl"))
    assert checked.status == "incomplete"
    return {each.element.removeprefix(EX) for each in checked.findings()}


@pytest.mark.parametrize(
    ("around", "part"), sorted({*product(AROUND, ["pattern"]), *product(["not"], PARTS)})
)
def test_what_forbids_it_is_not_checked(around, part):
    asked = AROUND[around].format(PARTS[part])
    assert elements_accused(f"sh:property [ sh:path :p ; {asked} ]") == {"r"}


def test_what_fails_whatever_the_part_says_is_still_found():
    asked = f"sh:node [ sh:minLength 2 ; sh:node {PARTS['pattern']} ] ; sh:not [ sh:minLength 3 ]"
    assert elements_accused(f"sh:property [ sh:path :p ; {asked} ]") == {"p", "r"}


@pytest.mark.parametrize(
    "rules",
    [
        f"[ sh:construct {sparql('CONSTRUCT { $this :q ?x } { BIND(:unknown(1) AS ?x) }')} ]",
        f"[ {ADDS_Q} [ :unknown ( 1 ) ] ]",
        f"[ {ADDS_Q} 1 ; sh:condition [ sh:not {PARTS['term']} ] ]",
        f"""[ sh:subject sh:this ; sh:predicate :step ; sh:object [ :unknown () ] ] .
        :Later sh:targetClass :A ; sh:order 1 ; sh:rule [ {ADDS_Q} [ sh:path :step ] ]""",
    ],
    ids=["query", "expression", "condition", "through another rule"],
)
def test_what_reads_the_output_of_such_a_rule_is_not_checked(rules):
    assert elements_accused(f"{NEEDS_Q} ; sh:rule {rules}") == {"r"}


def test_a_rule_that_cannot_be_read_at_all_may_add_anything():
    assert elements_accused(f'{NEEDS_Q} ; sh:rule [ sh:construct "CONSTRUCT oops" ]') == set()
