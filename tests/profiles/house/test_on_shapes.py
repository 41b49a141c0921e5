"""What a table of house rules does to SHACL shapes, and what it refuses."""

import pytest

from keur.errors import KeurError
from keur.profiles.reading import load_profile
from tests.support import exported, found, run, turtle, write
from tests.ways import run_three_ways

HEAD = "shapeID,propertyID,obligation,severity\n"
NEEDS_TITLE = "[ sh:path dct:title ; sh:minCount 1 ; sh:name 'titel'@nl ]"


def checked(shapes, text, data=":a a :Book . :m a :Map .", check=run):
    house = str(write("house.csv", text))
    return check(turtle(data), turtle(shapes, "shapes.ttl"), house_rules=house)


@pytest.mark.parametrize(
    "way", ["sh:node :Titled", "sh:and (:Titled)", "sh:and (:Title)", "sh:node [ sh:node :Titled ]"]
)
def test_a_change_reaches_a_rule_that_the_shape_inherits_and_no_other_heir(way):
    shapes = f""":B sh:targetClass :Book ; {way} . :M sh:targetClass :Map ; {way} .
        :Titled sh:property :Title . :Title {NEEDS_TITLE[1:-1]} ."""
    for cells, warned in (("off,", False), ("O,", False), (",Warning", True)):
        stored = checked(shapes, f"{HEAD}Book,titel,{cells}")
        assert {record for record, *_ in found(stored)} == {":m"}
        assert found(stored, "warning") == ({(":a", "dct:title", "missing")} if warned else set())


def test_a_change_holds_where_other_records_link_to_the_entity():
    shapes = f""":B sh:targetClass :Book ; sh:property {NEEDS_TITLE} .
        :M sh:targetClass :Map ; sh:property [ sh:path :in ; sh:node :B ] ."""
    data = ":a a :Book . :m a :Map ; :in :a ."
    assert len(found(checked(shapes, HEAD, data))) == 2
    assert found(checked(shapes, HEAD + "Book,dct:title,O", data)) == set()


def test_a_row_may_name_a_shape_without_records_of_its_own():
    shapes = f""":B sh:targetClass :Book ; sh:property [ sh:path :by ; sh:node :AgentShape ] .
        :AgentShape sh:property {NEEDS_TITLE} ."""
    stored = checked(
        shapes,
        HEAD + "AgentShape,title,off\n,sdo:name,M",
        ":a a :Book ; :by :x, :y . :x sdo:name 1 .",
    )
    assert [each.value[-1] for each in stored.findings()] == ["y"]


@pytest.mark.parametrize(
    "shape",
    [
        ":Book a sh:NodeShape, rdfs:Class ; sh:targetClass :Map ; sh:property {} .",
        ":S sh:targetClass :Book, :Map ; sh:path dct:title ; sh:minCount 1 .",
    ],
)
def test_a_shape_with_two_targets_changes_for_the_named_one(shape):
    stored = checked(shape.format(NEEDS_TITLE), HEAD + "Book,dct:title,O\n,dct:date,M")
    assert found(stored) == {(":m", "dct:title", "missing"), (":a", "dct:date", "missing")}


def test_an_element_that_is_a_path_is_named_as_the_dashboard_shows_it():
    shapes = """:B sh:targetClass :Book ; sh:property
        [ sh:path (dct:creator foaf:name) ; sh:minCount 1 ],
        [ sh:path [ sh:inversePath dct:hasPart ] ; sh:minCount 1 ] ."""
    stored = checked(shapes, HEAD + "Book,dct:creator/foaf:name,off\n,^dct:hasPart,should")
    assert [(each.element[0], each.severity) for each in stored.findings()] == [("^", "warning")]


def test_a_record_in_two_targets_keeps_one_finding_for_a_rule_that_stays():
    shapes = f":S sh:targetClass :Book, :Map ; sh:property {NEEDS_TITLE} ."
    stored = checked(shapes, HEAD + "Book,dct:date,O", ":a a :Book, :Map .")
    assert stored.count() == 1


def test_a_list_takes_the_place_of_the_shapes_list_and_is_compared_by_its_text():
    shapes = ":B sh:targetClass :Book ; sh:property [ sh:path :kind ; sh:in ('novel' 'play') ] ."
    data = ":a a :Book ; :kind 'poem'@en . :b a :Book ; :kind 'play' ."
    text = "shapeID,propertyID,valueConstraint\nBook,kind,novel|poem"
    stored = checked(shapes, text, data, run_three_ways)
    assert found(stored) == {(":b", ":kind", "not_in_vocabulary")}
    assert b"InConstraintComponent" in exported(stored, "shacl")


@pytest.mark.parametrize(
    ("columns", "cells", "good", "bad"),
    [
        ("valueDataType", "xsd:integer xsd:boolean", "true", "'1'"),
        ("valueNodeType", "IRI", ":x", "1"),
        ("maxCount", "2", "1, 2", "1, 2, 3"),
        ("minCount", "2", "1, 2", "1"),
        ("uniqueLang", "TRUE", "'a'@en, 'b'@nl", "'a'@en, 'b'@en"),
        ("valueConstraint,valueConstraintType", "5,maxInclusive", "5", "6"),
        ("valueConstraint,valueConstraintType", "2,minLength", "'ab'", "'a'"),
        ("valueConstraint,valueConstraintType", "nl,languageTag", "'a'@nl", "'a'@en"),
        ("valueConstraint,valueConstraintType", "dct:,IRIstem", "dct:x", ":x"),
    ],
)
def test_each_cell_that_shapes_take(columns, cells, good, bad):
    shapes = ":B sh:targetClass :Book ; sh:property [ sh:path :p ; sh:minCount 1 ] ."
    data = f":a a :Book ; :p {good} . :b a :Book ; :p {bad} ."
    stored = checked(shapes, f"shapeID,propertyID,{columns}\nBook,p,{cells}", data)
    assert {record for record, *_ in found(stored)} == {":b"}
    assert stored.manifest.notes == ()
    assert b"House rule for Book, p" in exported(stored, "html")


def test_a_shape_is_added_and_a_closed_one_is_opened():
    shapes = ":B sh:targetClass :Book ; sh:closed true ; sh:property [ sh:path :p ; sh:class :C ] ."
    text = "shapeID,target,closed,propertyID,obligation,range\n"
    text += "Book,,no,p,,(none)\nMaps,sdo:Map,,sdo:scale,M"
    stored = checked(shapes, text, ":a a :Book ; :p :x ; :q 1 . :m a sdo:Map .")
    assert found(stored) == {(":m", "sdo:scale", "missing")}
    assert [each.entity for each in stored.profile.house_rules] == ["Book", "Book", "Map", "Map"]


@pytest.mark.parametrize(
    ("columns", "cells", "says"),
    [
        ("recordingMethod", "title,S", "recordingMethod cannot be applied to SHACL"),
        ("appliesIf", "title,dct:date", "appliesIf cannot be applied to SHACL"),
        ("closed", ",TRUE", "closed cannot be applied"),
        ("target", ",sdo:Map", "target cannot be applied"),
        ("range", "title,sdo:C", "can only be taken away"),
        ("obligation", "dct:rights,O", "sh:hasValue"),
        ("valueDataType", "dct:date,xsd:string", "sh:datatype"),
        ("obligation", "dct:creator,off", "part of a choice"),
        ("obligation", "dct:creator/foaf:name,M", "no element"),
        ("obligation", "dct:titel,off", 'Is "dct:title" meant'),
    ],
)
def test_a_cell_that_cannot_be_applied_is_refused(columns, cells, says):
    shapes = f""":B sh:targetClass :Book ; sh:property {NEEDS_TITLE},
        [ sh:path dct:rights ; sh:hasValue :open ],
        [ sh:path dct:date ; sh:or ([ sh:datatype xsd:date ] [ sh:datatype xsd:gYear ]) ] ;
        sh:or ([ sh:path dct:creator ; sh:minCount 1 ] [ sh:path dct:source ; sh:minCount 1 ]) ."""
    with pytest.raises(KeurError, match=r"house\.csv, row 2") as refusal:
        checked(shapes, f"shapeID,propertyID,{columns}\nBook,{cells}")
    assert says in str(refusal.value)


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", ["nde-dataset-register", "bibframe-monograph", "dcat-ap-nl", "pico"]
)
def test_published_shapes_lose_just_the_findings_of_the_elements_that_are_off(name, reference):
    folder = reference / "shacl" / name
    before = run(folder / "data", folder / "shapes")
    worst = dict.fromkeys(
        (rule.entity, rule.element) for rule, _ in before.tallies() if rule.element
    )
    off = list(worst)[:3]
    house = write("house.csv", HEAD + "".join(f'"{e}","{p}",off\n' for e, p in off))
    known = load_profile(folder / "shapes").problems
    problems = load_profile(folder / "shapes", house_rules=str(house)).problems
    assert [each for each in problems if each not in known] == []
    after = run(folder / "data", folder / "shapes", house_rules=str(house))

    def kinds(stored):
        """A shape that others refer to takes their findings with it."""
        pairs = ((rule, tally) for rule, tally in stored.tallies() if rule.check != "wrong_shape")
        return {(r.entity, r.element, r.check, t.severity, t.findings) for r, t in pairs}

    assert kinds(after) == {each for each in kinds(before) if each[:2] not in off}


def test_a_rule_for_an_entity_goes_before_one_for_its_shape():
    shapes = f":Works sh:targetClass :Book, :Map ; sh:property {NEEDS_TITLE} ."
    stored = checked(shapes, HEAD + "Book,dct:title,M\nWorks,dct:title,O")
    assert found(stored) == {(":a", "dct:title", "missing")}


def test_a_query_no_longer_reports_on_an_element_that_is_off():
    query = "SELECT $this ?path { $this ?path 'bad' }"
    shapes = f""":B sh:targetClass :Book ; sh:property {NEEDS_TITLE} ;
        sh:sparql [ sh:select "{query}" ] ."""
    stored = checked(shapes, HEAD + "Book,titel,off", ":a a :Book ; dct:title 'bad' ; :p 'bad' .")
    assert found(stored) == {(":a", ":p", "custom_rule")}
