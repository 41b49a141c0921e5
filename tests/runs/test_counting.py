"""A record counts once, however many entities it is in, and has a name that a person can use."""

import json
from pathlib import Path

from keur.engine.lookups import Lookups
from keur.runs.diff import Diff
from keur.runs.selection import WHOLE_RECORD, Selection
from keur.runs.waivers import Waiver
from keur.runs.wording import Wording
from tests.servers.fake import FakeEndpoint
from tests.support import EX, command, exported, in_process, rows, run, turtle, workspace, write
from tests.ways import run_three_ways

TWO_CLASSES = """
:A sh:targetClass :Book ; sh:property [ sh:path :title ; sh:minCount 1 ] .
:B sh:targetClass :Thing ; sh:property [ sh:path :owner ; sh:minCount 1 ] .
"""
TWO_TARGETS = """
:AgentShape sh:targetObjectsOf :creator, :publisher ; sh:nodeKind sh:IRI ; sh:message "Use a link" ;
    sh:property [ sh:path :name ; sh:nodeKind sh:Literal ] .
"""
AGENTS = ':a :creator _:x, :y ; :publisher _:x . _:x :born 1901 ; :name :n . :y :name "Y" .'


def figures_of(stored):
    found = json.loads(exported(stored, "json"))
    return found["records"], found["conforming"]


def test_the_verdict_and_a_threshold_count_distinct_records():
    data = turtle(':a a :Book, :Thing . :b a :Book, :Thing ; :title "B" ; :owner :me .')
    checked = run_three_ways(data, turtle(TWO_CLASSES, "shapes.ttl"))
    assert figures_of(checked) == (2, 1)
    (row,) = rows(exported(checked, "records", wanted=Selection(element=EX + "owner")))
    assert (row["entity"], row["violations"], row["elements"]) == ("Thing", "2", "owner; title")
    settings = 'source = "data.ttl"\nprofile = "shapes.ttl"\nthresholds = [{min_conforming = 50}]'
    write("keur.toml", f"[datasets.a]\n{settings}")
    said = command("run").stdout
    assert "1 of 2 records has a violation" in said and "now 50% (1 of 2)" in said


def test_a_run_without_a_verdict_has_no_conforming_records():
    shapes = turtle(TWO_CLASSES + ":A sh:js [] .", "shapes.ttl")
    assert figures_of(run(turtle(":a a :Book ."), shapes)) == (1, None)


def test_one_shape_with_two_targets_gives_one_finding_and_both_entities_count_it():
    checked = run_three_ways(turtle(AGENTS), turtle(TWO_TARGETS, "shapes.ttl"))
    assert figures_of(checked) == (2, 1)
    assert [row["element"] for row in rows(exported(checked))] == [EX + "name", ""]
    assert json.loads(exported(checked, "json"))["entities"] == {
        "values of creator": {"records": 2, "conforming": 1},
        "values of publisher": {"records": 1, "conforming": 0},
    }
    words = Wording(checked.profile, "en")
    assert [words.entity(each.name) for each in checked.manifest.entities] == [
        "Agent (creator)",
        "Agent (publisher)",
    ]
    assert "1 Agent (creator) record: “Use a link”." in exported(checked, "html").decode()
    workspace().waivers.add(
        Waiver(entity="values of creator", check="wrong_method", reason="Known")
    )
    assert figures_of(workspace().run("test")) == (2, 2)


def test_the_whole_record_is_an_element_of_its_own():
    run(turtle(AGENTS), turtle(TWO_TARGETS, "shapes.ttl"))
    in_process("waive", "add", "--element", WHOLE_RECORD, "--check=wrong_method", "--reason=Known")
    left = rows(exported(workspace().run("test")))
    assert [(row["element"], row["severity"]) for row in left] == [
        (EX + "name", "violation"),
        ("", "waived"),
    ]


def test_a_waiver_keeps_to_one_of_two_rules_of_the_same_kind():
    shapes = (
        ':S sh:targetClass :Book ; sh:property [ sh:path :p ; sh:minLength 3 ; sh:pattern "^a" ] .'
    )
    checked = run(turtle(':a a :Book ; :p "x" .'), turtle(shapes, "shapes.ttl"))
    assert len({each.check for each in checked.findings()}) == 1
    wanted = checked.selection_of(checked.rules[0], EX + "p")
    workspace().waivers.add(Waiver.of("test", wanted, "Known", None))
    assert [each.severity for each in run("data.ttl", "shapes.ttl").findings()] == [
        "waived",
        "violation",
    ]


def test_a_blank_record_in_two_entities_has_one_name_and_keeps_its_own():
    shapes = turtle(TWO_CLASSES, "shapes.ttl")
    before = run(turtle(':x :has [ a :Book, :Thing ; rdfs:label "It" ] .'), shapes)
    first, second = before.findings()
    assert first.record == second.record != second.own_name
    workspace().waivers.add(Waiver(element=EX + "owner", record=second.own_name, reason="Known"))
    after = run(turtle(':x :has [ a :Book, :Thing ; rdfs:label "It" ; :title "T" ] .'), shapes)
    changes = Diff(workspace().run("test", before.id), after).counts
    assert {kind: count for kind, count in changes.items() if count} == {"fixed": 1, "waived": 1}


def test_a_blank_record_is_told_by_its_own_statements():
    shapes = (
        ":S sh:targetClass :Note ; sh:property [ sh:path :by ; sh:minCount 1 ], [ sh:path :on ] ."
    )
    data = """
        :book a :Book ; :note [ a :Note ; :by :me ],
            [ a :Note ; :date "2021" ; :status [ rdfs:label "new" ] ] .
        [] a :Note ; :text "Lost" ."""
    checked = run_three_ways(turtle(data), turtle(shapes, "shapes.ttl"))
    expected = {"date: 2021; status: new; type: Note": EX + "book", "text: Lost; type: Note": ""}
    for form in ("csv", "records"):
        assert {r["record_label"]: r["owner"] for r in rows(exported(checked, form))} == expected
    for form in ("html", "junit", "shacl"):
        assert all(each.encode() in exported(checked, form) for each in expected)
    for each in checked.findings():
        workspace().waivers.add(Waiver("test", record=each.record, value="∅", reason="Known"))
    listed = command("waive", "list").stdout
    assert all(f"{each} · Value: none" in listed for each in expected)
    lacking = Lookups(checked, Path()).lacking("Note", 0)
    assert {each.label: each.owner.iri for each in lacking} == expected


def test_each_entity_counts_the_properties_that_its_own_rules_leave_out():
    data = turtle(":a a :Book ; :owner :me ; :size 1 . :b a :Book ; :size 2 . :c a :Thing .")
    checked = run_three_ways(data, turtle(TWO_CLASSES, "shapes.ttl"))
    assert list(checked.entity("Book").unchecked.items()) == [(EX + "size", 2), (EX + "owner", 1)]


def test_two_elements_with_one_label_differ():
    paths = "".join(f" sh:property [ sh:path {each}:identifier ] ;" for each in ("dct", "sdo"))
    checked = run(
        turtle(":a a :Book ."), turtle(f":S {paths} sh:targetClass :Book .", "shapes.ttl")
    )
    labels = [row["element_label"] for row in json.loads(exported(checked, "json"))["completeness"]]
    assert labels == ["identifier (dct:identifier)", "identifier (sdo:identifier)"]


def test_a_shape_without_a_name_speaks_by_the_message_of_its_query():
    query = '[ sh:message "Link to a concept." ; sh:select "SELECT $this {}" ]'
    shapes = turtle(f"[] sh:targetObjectsOf :match ; sh:sparql {query} .", "shapes.ttl")
    said = command("check", turtle(":a :match :b, :c ."), "--profile", shapes).stdout
    assert f"2 of the values of {EX}match: “Link to a concept”." in said


def test_a_rule_on_the_whole_record_without_a_message_says_what_it_asks():
    shapes = turtle(":S sh:targetClass :Book ; sh:nodeKind sh:IRI .", "shapes.ttl")
    said = command("check", turtle("[] a :Book ."), "--profile", shapes).stdout
    assert "is broken by 1 Book record: it must be an IRI." in said


def test_a_store_that_will_not_count_properties_still_gives_a_verdict():
    def is_count(query):
        return "GROUP BY ?property" in query and "?kind" not in query

    with FakeEndpoint(turtle(":a a :Book ; :size 1 .")) as endpoint:
        endpoint.respond = lambda r: r.send(400, b"no") if is_count(r.query) else r.send()
        checked = run(endpoint.url, turtle(TWO_CLASSES, "shapes.ttl"))
    assert (checked.status, checked.exit_status) == ("complete", 1)
    assert checked.entity("Book").unchecked is None


def test_a_segment_keeps_the_angle_brackets_of_its_text():
    words = Wording(run(turtle(":a a :Book ."), turtle(TWO_CLASSES, "shapes.ttl")).profile, "en")
    assert words.segment("<b>x</b>") == "<b>x</b>"
