"""The rows of the Fixes page."""

import pytest

from keur.exports import summary
from keur.runs import groups
from keur.runs.selection import EVERYTHING
from keur.runs.wording import Wording
from tests.fixing.test_trial import decide
from tests.support import run, turtle


def checked_with(rules, *values):
    shapes = f":S sh:targetClass :Book ; sh:property [ sh:path :p ; {rules} ] ."
    data = "".join(f":b{n} a :Book ; :p {each} . " for n, each in enumerate(values))
    return run(turtle(data), turtle(shapes, "shapes.ttl"))


def changes(checked):
    found, words = groups.changes(checked, EVERYTHING, 100), Wording(checked.profile, "en")
    assert [e.records for e in found] == [checked.size(e.selection).records for e in found]
    return [(e.records, e.value, summary.suggested(e, words), e.certainty) for e in found]


def test_values_that_need_a_datatype_are_one_row_only_if_all_are_certain():
    assert changes(checked_with("sh:datatype xsd:integer", "'1'", "'2'")) == [
        (2, "", "xsd:integer", "certain")
    ]
    checked = checked_with("sh:datatype xsd:integer", "'1'", "'007'", "'0306406152'")
    assert changes(decide(checked, "accept", ":p", "007")) == [
        (1, "007", "007 xsd:integer", "decided"),
        (1, "0306406152", "0306406152 xsd:integer", "guess"),
        (1, "1", "1 xsd:integer", "certain"),
    ]


def test_a_value_that_breaks_two_rules_has_one_row_with_its_fix():
    checked = checked_with("sh:datatype xsd:date ; sh:pattern '^2'", "'01-02-2018'", "'x'", "'x'")
    assert [each[:2] for each in changes(checked)] == [(2, "x"), (1, "01-02-2018")]
    _, row = changes(decide(checked, "accept", ":p", "01-02-2018"))
    assert row == (1, "01-02-2018", "2018-02-01 xsd:date", "decided")


def test_a_row_shows_the_form_where_nothing_else_changes():
    link = "http://example.org/a"
    (row,) = changes(checked_with("sh:nodeKind sh:IRI", repr(link)))
    assert row[1:3] == (link, f"{link} (as a link)")
    checked = checked_with("sh:datatype rdf:langString", "'boek'")
    (row,) = changes(decide(checked, "replace", ":p", "boek", '"boek"@nl'))
    assert row[1:3] == ("boek", "boek @nl")


def test_an_empty_text_is_told_from_no_value():
    checked = checked_with("sh:in ('a') ], [ sh:path :q ; sh:minCount 1", "''")
    assert {each[1] for each in changes(checked)} == {'""', ""}


@pytest.mark.parametrize(
    ("rules", "has_any"), [("sh:in (1)", True), ("sh:maxCount 0", False), ("sh:in (2)", False)]
)
def test_whether_there_are_changes_agrees_with_their_list(rules, has_any):
    checked = checked_with(rules, "2")
    assert groups.has_changes(checked, EVERYTHING) == bool(changes(checked)) == has_any
