"""The warnings that keur gives with any profile, and that they decide nothing."""

from pathlib import Path
from random import Random

import pytest

from keur.rdf import closure
from keur.runs.waivers import Waiver
from tests.fixing.test_trial import decide, tried
from tests.servers.fake import FakeEndpoint
from tests.support import EX, exported, found, in_process, rows, run, turtle, workspace, write
from tests.ways import run_three_ways

TABLE = """shapeID,target,propertyID,valueShape
Book,sdo:Book,sdo:name,
,,sdo:url,
,,sdo:isPartOf,Book
,,sdo:height,
"""
SHAPES = """:Book sh:targetClass sdo:Book ; sh:property [ sh:path sdo:name ], [ sh:path sdo:url ],
    [ sh:path sdo:isPartOf ; sh:node :Book ], [ sh:path sdo:height ; sh:maxCount 1 ] ."""
DATA = """
    :garbled a sdo:Book ; sdo:name "MÃ¶wen"@de ; sdo:about "MÃ¶wen" .
    :nothing a sdo:Book ; sdo:name "null" .
    :spaced a sdo:Book ; sdo:url <http://example.org/100%> ; sdo:image <http://example.org/a#b#c> .
    :dangling a sdo:Book ; sdo:isPartOf :gone, <http://example.net/series> .
    :one a sdo:Book ; sdo:isPartOf :other ; sdo:hasPart :other, :below . :other a sdo:Book .
    :below a sdo:Book .
    :misspelt a sdo:Book ; sdo:naem "Title" ; sdo:weight 300 ."""
WARNINGS = {
    (":garbled", "sdo:name", "garbled_text"),
    (":nothing", "sdo:name", "placeholder"),
    (":spaced", "sdo:url", "malformed_link"),
    (":spaced", "sdo:image", "malformed_link"),
    (":dangling", "sdo:isPartOf", "dangling_link"),
    (":one", "sdo:isPartOf", "loop"),
    (":other", "sdo:isPartOf", "loop"),
    (":misspelt", "sdo:naem", "unknown_term"),
}


@pytest.fixture(params=["table", "shapes"])
def profile(request):
    return write("p.csv", TABLE) if request.param == "table" else turtle(SHAPES, "shapes.ttl")


def test_they_come_with_any_profile_and_decide_nothing(profile):
    checked = run_three_ways(turtle(DATA), profile)
    assert (found(checked, "warning"), checked.exit_status) == (WARNINGS, 0)
    report = exported(checked, "shacl").decode()
    assert ("sh:conforms true" in report, "sh:result" in report) == (True, False)
    assert b"This property looks like a misspelling" in exported(checked)
    assert len(rows(exported(checked, language="nl"))) == len(WARNINGS)


def test_they_are_the_same_on_fuseki(fuseki, profile):
    fuseki.hold(turtle(DATA))
    assert rows(exported(run(fuseki.url, profile))) == rows(exported(run("data.ttl", profile)))


def test_a_house_rule_or_a_waiver_takes_them_away(profile):
    off = "".join(f"Book,sdo:{name},off\n" for name in ("name", "url", "isPartOf"))
    house = write("house.csv", f"shapeID,propertyID,obligation\n{off}")
    left = found(run(turtle(DATA), profile, house_rules=str(house)), "warning")
    assert left == {(":spaced", "sdo:image", "malformed_link")}
    workspace().waivers.add(Waiver(check="loop", reason="Volumes that contain each other"))
    assert {check for *_, check in found(run("data.ttl", profile), "waived")} == {"loop"}


def test_one_that_the_store_does_not_answer_leaves_the_verdict():
    data = turtle(':a a sdo:Book ; sdo:name "null" ; sdo:isPartOf :b . :b a sdo:Book .')
    with FakeEndpoint(data) as endpoint:

        def refuse_the_warnings(request):
            is_ours = "object Object" in request.query and "?kind" not in request.query
            is_ours |= "[^/#:]" in request.query
            request.send(400, b"No.") if is_ours else request.send()

        endpoint.respond = refuse_the_warnings
        checked = run(endpoint.url, write("p.csv", TABLE))
    failed = {each.check for each in checked.rules if each.outcome == "failed"}
    assert (failed, checked.exit_status) == ({"garbled_text", "placeholder", "dangling_link"}, 0)
    assert "3 of keur's own warnings could not be looked for" in checked.manifest.notes[0].text()
    assert b"<error" not in exported(checked, "junit")


def test_the_guesses_can_be_accepted_in_bulk():
    checked = run(turtle(DATA), write("p.csv", TABLE))
    for element in ("sdo:name", "sdo:url", "sdo:naem"):
        checked = decide(checked, "accept", element)
    assert tried(checked, "mended.nt").warnings.mended == 3
    mended = Path("mended.nt").read_text(encoding="utf-8")
    for statement in ('name> "Möwen"@de', "url> <http://example.org/100%25>", 'name> "Title"'):
        assert f"<https://schema.org/{statement}" in mended


def test_a_slip_is_named_by_its_curie_and_a_link_back_is_not_replaced():
    checked = run(turtle(DATA), write("p.csv", TABLE))
    assert in_process("fix", "add", "--element=sdo:naem", "--accept") == 0
    assert in_process("waive", "add", "--element=sdo:image", "--reason=Known") == 0
    checked = decide(checked, "replace", "sdo:isPartOf", EX + "one", f"<{EX}below>")
    assert [each.check for each in checked.findings() if each.decision] == ["unknown_term"]


def test_a_value_in_two_entities_or_two_elements_is_told_once():
    shapes = """:A sh:targetClass :A ; sh:property [ sh:path [ sh:alternativePath ( :p :q ) ] ],
        [ sh:path :p ] . :B sh:targetClass :B ; sh:property [ sh:path :p ; sh:maxCount 1 ] ."""
    checked = run(turtle(':a a :A, :B ; :p "null" .'), turtle(shapes, "shapes.ttl"))
    assert [each.element for each in checked.findings()] == [EX + "p"]


def test_a_property_with_a_like_name_is_no_slip():
    table = "shapeID,target,propertyID\nA,sdo:Book,bibo:issn"
    assert (
        list(run(turtle(':a a sdo:Book ; bibo:eissn "1" .'), write("p.csv", table)).findings())
        == []
    )


def test_with_shapes_a_slip_is_told_once():
    shapes = ":S sh:targetClass :A ; sh:property [ sh:path sdo:name ; sh:minCount 1 ] ."
    data = turtle(':a a :A ; sdo:naem "A" . :b a :A ; sdo:name "B" ; sdo:naem "B2" .')
    checked = run_three_ways(data, turtle(shapes, "shapes.ttl"))
    assert found(checked) == {(":a", "sdo:name", "missing")}
    assert found(checked, "warning") == {(":b", "sdo:naem", "unknown_term")}


def test_an_authoritys_records_that_the_data_describes_in_passing_are_not_its_own():
    table = "shapeID,target,propertyID,valueShape\nA,sdo:Book,sdo:about,B\nB,sdo:Place,sdo:name,"
    stem = "http://id.loc.gov/vocabulary/countries/"
    data = f":a a sdo:Book ; sdo:about <{stem}ne>, <{stem}be> . <{stem}ne> a sdo:Place ."
    assert list(run(turtle(data), write("p.csv", table)).findings()) == []


def test_rda_has_its_loops_in_any_spelling_and_its_texts_in_a_nomen():
    data = """:w a rdac:C10001 ; rdawo:P10019 :x ; rdaw:P10088 [ rdand:P80068 "CafÃ©" ] .
        :y rdaw:partWork.en :x . :w rdaw:P10147 :y . :v a rdac:C10001 ; rdaw:P10019 :w ."""
    checked = run_three_ways(turtle(data))
    assert (":w", "rdaw:P10088", "garbled_text") in found(checked, "warning")
    assert in_loops(checked) == {":w", ":y"}
    assert " → ".join(EX + each for each in "wxyw").encode() in exported(checked)


def test_a_huge_loop_is_told_by_its_size():
    links = "".join(f":n{n} a sdo:Book ; sdo:isPartOf :n{(n + 1) % 300} . " for n in range(300))
    findings = rows(exported(run(turtle(links), write("p.csv", TABLE))))
    assert len(findings) == 300
    assert all("one of 300 that all lead to each other" in each["message"] for each in findings)


def random_hierarchy(seed):
    """With the records that are above themselves."""
    random = Random(seed)
    links = {(random.randrange(14), random.randrange(14)) for _ in range(15)}
    records = random.sample(range(14), 10)
    forms = [":n{0} sdo:isPartOf :n{1} .", ":n{1} sdo:hasPart :n{0} ."]
    lines = [random.choice(forms).format(*each) for each in sorted(links)]
    lines += [f":n{each} a sdo:Book ." for each in records]

    def above(node):
        return [up for down, up in links if down == node]

    return turtle("\n".join(lines)), {f":n{n}" for n in records if n in closure(above(n), above)}


def in_loops(checked):
    return {record for record, _, check in found(checked, "warning") if check == "loop"}


@pytest.mark.parametrize("seed", range(3))
def test_random_hierarchies(seed):
    data, expected = random_hierarchy(seed)
    assert in_loops(run_three_ways(data, write("p.csv", TABLE))) == expected != set()


@pytest.mark.every_store
def test_a_random_hierarchy_on_a_server(server):
    data, expected = random_hierarchy(1)
    server.hold(data)
    assert in_loops(run(server.url, write("p.csv", TABLE))) == expected


def test_no_answer_has_a_row_for_every_value():
    lines = [
        f':b{n} a sdo:Book ; sdo:name "Über {n} Dünen", "Война {n}" ; sdo:url <{EX}Köln%20{n}> ;'
        f" sdo:isPartOf :b{n // 20} ."
        for n in range(1, 400)
    ]
    table = TABLE.replace("sdo:url,", "sdo:url,,https://example.org/").replace(
        "valueShape", "valueShape,authorities"
    )
    checked = run(turtle("\n".join([*lines, DATA])), write("p.csv", table))
    ours = {each.id for each in checked.rules if each.is_unstated} | {"namespaces"}
    assert found(checked, "warning") > WARNINGS
    assert max(each.rows for each in checked.queries.asked if each.step in ours) < 30
