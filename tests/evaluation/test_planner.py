"""What the planner leaves to the plain way, and that the plain way takes no shortcut."""

from dataclasses import dataclass

import pytest

from keur.constraints.base import ValueConstraint
from keur.constraints.cardinality import MinCount
from keur.constraints.registry import READERS
from keur.constraints.results import ValidationResult
from keur.sparql import paths
from tests.support import EX, books, found, run, turtle, write
from tests.ways import run_three_ways


@dataclass(frozen=True, eq=False)
class HasNamedParent(ValueConstraint):
    """All that a new constraint needs. It asks about a node two steps from the record."""

    check = "wrong_shape"

    def validate_value(self, value, graph):
        parents = graph.values(value, paths.link(EX + "parent"))
        is_named = any(graph.values(each, paths.link(EX + "name")) for each in parents)
        return None if is_named else ValidationResult(value)


@dataclass(frozen=True, eq=False)
class EvenCount(MinCount):
    """The shortcuts for its base class would be wrong for it."""

    def validate(self, focus, values, graph):
        if len(values) % 2:
            yield ValidationResult()


@pytest.mark.parametrize("constraint", [HasNamedParent(), EvenCount(1)])
@pytest.mark.parametrize("place", ["{}", "sh:not [ sh:not [ {} ] ]", "sh:or ( [ {} ] )"])
def test_a_new_constraint_works_without_any_shortcut(constraint, place, monkeypatch):
    monkeypatch.setitem(READERS, EX + "new", lambda _: constraint)
    body = place.format("sh:property [ sh:path :p ; :new true ]")
    data = """:good a :A ; :p :x, :y . :bad a :A ; :p :z .
        :x :parent :named . :y :parent :named . :z :parent :unnamed . :named :name "N" ."""
    checked = run_three_ways(turtle(data), turtle(f":S sh:targetClass :A ; {body} .", "shapes.ttl"))
    assert {each.record for each in checked.findings()} == {EX + "bad"}


def test_the_plain_way_settles_no_rule_by_counts_and_asks_no_query_for_one():
    checked = run(books(a=("A", "dut"), b=(None, "xx")), "books.csv", shortcuts=False)
    assert {each.action for each in checked.rules} == {"ask"}
    assert {each.step for each in checked.queries.asked}.isdisjoint(
        each.id for each in checked.rules
    )
    assert len(found(checked)) == 2


def test_the_plain_way_refuses_data_that_does_not_fit_in_memory(monkeypatch):
    monkeypatch.setattr("keur.evaluation.plain._MEMORY_PER_STATEMENT", 10**15)
    checked = run(books(a=("A", "dut")), "books.csv", shortcuts=False)
    assert checked.exit_status == 2
    assert "leave out --no-shortcuts" in checked.problems[0].text()


def test_an_instance_of_a_blank_subclass_is_an_instance():
    data = turtle(":a a [ rdfs:subClassOf :A ] . :b a :A ; :p :a . :c a :A ; :p :nothing .")
    shape = ":S sh:targetClass :A ; sh:property [ sh:path :p ; sh:minCount 1 ; sh:class :A ] ."
    assert found(run_three_ways(data, turtle(shape, "shapes.ttl"))) == {
        (":a", ":p", "missing"),
        (":c", ":p", "wrong_range"),
    }


def test_a_rule_whose_output_nothing_reads_is_run_all_the_same_in_the_plain_way():
    rule = "[ a sh:TripleRule ; sh:subject sh:this ; sh:predicate :unread ; sh:object 1 ]"
    shapes = turtle(f":S sh:targetClass :A ; sh:nodeKind sh:IRI ; sh:rule {rule} .", "shapes.ttl")
    uncovered = [
        run(turtle(":a a :A ."), shapes, shortcuts=each).manifest.uncovered
        for each in (True, False)
    ]
    assert uncovered == [(), (EX + "unread",)]


@pytest.mark.parametrize(
    ("wanted", "meeting"), [("true", ["word", "digit"]), ("1.0", ["number"]), ("false", [])]
)
def test_a_condition_tells_a_boolean_from_a_number(wanted, meeting):
    header = "shapeID,target,propertyID,mandatory,appliesIf\n"
    profile = write("p.csv", f"{header}A,sdo:Book,sdo:name,TRUE,sdo:flag = {wanted}")
    values = {"word": "true", "digit": '"1"^^xsd:boolean', "number": "1", "zero": "0"}
    data = turtle(
        "".join(f":{key} a sdo:Book ; sdo:flag {each} . " for key, each in values.items())
    )
    expected = {(f":{each}", "sdo:name", "missing") for each in meeting}
    assert found(run_three_ways(data, profile)) == expected
