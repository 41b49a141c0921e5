"""What SHACL 1.2, RDF 1.2 and DASH add to the shapes that people write."""

import pytest

from keur.exports.summary import verdict
from keur.runs.wording import Wording
from tests.profiles.shacl.test_accounting import read
from tests.support import exported, found, rows, run, turtle, write
from tests.ways import run_three_ways

OFF = "{| sh:deactivated true |}"


def check(shape, data, how=run_three_ways, **options):
    shapes = f":S sh:targetClass :A ; {shape} ."
    assert read(shapes).problems == ()
    return how(turtle(data), "shapes.ttl", **options)


def failing(constraint, **values):
    data = "".join(f":{name} a :A ; :p {value} .\n" for name, value in values.items())
    checked = check(f"sh:property [ sh:path :p ; {constraint} ]", data)
    return {record[1:] for record, _, _ in found(checked)}


@pytest.mark.parametrize(
    "constraint",
    [
        f"sh:minCount 2 {OFF} ; sh:severity sh:Violation",
        f"sh:node [ sh:datatype xsd:string {OFF} ]",
        f"sh:node [ sh:class :B ] {OFF}",
        f"sh:or ( [ sh:class :B ] ) {OFF}",
        f'sh:pattern "x" ; sh:flags "i" {OFF}',
        f"sh:qualifiedValueShape [ sh:class :B ] {OFF} ; sh:qualifiedMinCount 1",
        f"sh:property [ sh:path :q ; sh:minCount 1 ] {OFF}",
        f'sh:sparql [ sh:select "SELECT $this {{}}" ] {OFF}',
    ],
)
def test_a_deactivated_constraint_is_left_out_and_the_others_stay(constraint):
    shape, data = f"sh:property [ sh:path :p ; sh:maxCount 0 ; {constraint} ]", ":a a :A ; :p 1 ."
    assert found(check(shape, data, run)) == {(":a", ":p", "too_many")}
    assert len(found(check(shape.replace("true", "false"), data, run))) == 2


def test_a_closed_shape_allows_the_path_of_a_deactivated_property_shape():
    shape = "sh:closed true ; sh:ignoredProperties ( rdf:type ) ; sh:property "
    checked = check(f"{shape} [ sh:path :p ; sh:maxCount 0 ] {OFF}", ":a a :A ; :p 1 ; :q 1 .")
    assert found(checked) == {(":a", ":q", "unexpected_property")}


ANNOTATED = """sh:property [ sh:path :p ; sh:maxCount 0 ; sh:message "Of the shape" ;
    sh:datatype xsd:string {| sh:severity sh:Info ; sh:message "Of the constraint" |} ]"""


def test_a_constraint_has_its_own_severity_and_message():
    checked = check(ANNOTATED, ":a a :A ; :p 1 .")
    said = {row["check"]: f"{row['severity']}: {row['message']}" for row in rows(exported(checked))}
    assert said["too_many"].startswith("violation: Of the shape")
    assert said["bad_format"].startswith("warning: Of the constraint")
    report = exported(checked, "shacl").decode()
    assert [
        report.count(each) for each in ("Severity sh:Info", "Of the shape", "Of the constraint")
    ] == [1] * 3


def test_the_severity_of_a_house_rule_goes_before_that_of_a_constraint():
    house = write("house.csv", "shapeID,propertyID,severity\nA,http://example.org/p,Violation\n")
    checked = check(ANNOTATED, ":a a :A ; :p 1 .", run, house_rules=str(house))
    assert found(checked) == {(":a", ":p", "too_many"), (":a", ":p", "bad_format")}


def test_a_house_rule_makes_mandatory_what_a_constraint_only_warns_of():
    house = write("house.csv", "shapeID,propertyID,obligation\nA,http://example.org/p,M\n")
    shape = "sh:property [ sh:path :p ; sh:minCount 1 {| sh:severity sh:Warning |} ]"
    assert found(check(shape, ":a a :A .", run, house_rules=str(house))) == {
        (":a", ":p", "missing")
    }


def test_a_direction_is_named_as_the_fault_and_the_suggestion_keeps_the_language():
    shape = "sh:property [ sh:path :p ; sh:or dash:StringOrLangString ]"
    checked = check(shape, ':a a :A ; :p "x"@ar--rtl .', run)
    assert "and a direction (ar--rtl)" in rows(exported(checked))[0]["message"]
    assert [(each.suggested.language, each.certain) for each in checked.findings()] == [
        ("ar", False)
    ]


def test_a_list_of_classes_datatypes_or_kinds_asks_for_one_of_them():
    assert failing("sh:class ( :B :C )", a="[ a :B ]", b="[ a :C ]", c="[ a :D ]") == {"c"}
    assert failing("sh:datatype ( xsd:string xsd:integer )", a="1", b='"x"', c="1.5") == {"c"}
    assert failing("sh:nodeKind ( sh:IRI sh:Literal )", a="1", b=":x", c="[]") == {"c"}


VALUES = {
    "plain": '"x"',
    "tagged": '"x"@ar',
    "directed": '"x"@ar--rtl',
    "html": '"x"^^rdf:HTML',
    "date": '"2020-01-02"^^xsd:date',
    "moment": '"2020-01-02T03:04:05"^^xsd:dateTime',
}


@pytest.mark.parametrize(
    ("constraint", "passing"),
    [
        ("sh:datatype rdf:langString", "tagged"),
        ("sh:datatype rdf:dirLangString", "directed"),
        ('sh:languageIn ( "ar" )', "tagged directed"),
        ("sh:or dash:StringOrLangString", "plain tagged"),
        ("sh:or dash:HTMLOrStringOrLangString", "plain tagged html"),
        ("sh:or dash:StringOrLangStringOrHTML", "plain tagged html"),
        ("sh:or dash:DateOrDateTime", "date moment"),
        ("sh:node dash:None", ""),
    ],
)
def test_which_literals_pass(constraint, passing):
    assert VALUES.keys() - failing(constraint, **VALUES) == set(passing.split())


def test_a_table_that_asks_for_a_language_allows_a_direction():
    write("t.csv", "shapeID,target,propertyID,valueDataType\nB,sdo:Book,sdo:name,rdf:langString\n")
    data = turtle(':a a sdo:Book ; sdo:name "x"@ar--rtl . :b a sdo:Book ; sdo:name "x" .')
    assert found(run_three_ways(data, "t.csv")) == {(":b", "sdo:name", "bad_format")}


def test_dash_knows_a_list():
    broken = {
        "text": '"x"',
        "open": "[ rdf:first 1 ]",
        "forked": "[ rdf:first 1, 2 ; rdf:rest () ]",
        "circle": ":c . :c rdf:first 1 ; rdf:rest :c",
    }
    assert failing("sh:node dash:ListShape", empty="()", whole="( 1 2 )", **broken) == set(broken)


def test_a_profile_that_defines_a_term_of_dash_keeps_its_own():
    own = "sh:property [ sh:path :p ; sh:node dash:None ] . dash:None sh:datatype xsd:string"
    assert not found(check(own, ':a a :A ; :p "x" .'))


def test_the_verdict_says_that_sh_shape_in_the_data_is_not_followed():
    checked = check("sh:nodeKind sh:IRI", ":a a :A . [] sh:shape :S .")
    assert "sh:shape (1 in all)" in checked.manifest.gaps[0].text()
    assert verdict(checked, Wording(checked.profile, "en")) != "All records conform."
