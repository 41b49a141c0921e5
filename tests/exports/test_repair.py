"""The repair file, run as a user would run it."""

from itertools import product
from pathlib import Path
from random import Random

import pyoxigraph
import pytest

from tests.profiles.shacl.test_published import SETS
from tests.support import EX, HOSTILE, checker, exported, found, run, short, turtle

SLIPS = f"""
:a a rdac:C10006 ; rdae:P20006 "nl" .
:one {{
  :b a rdac:10006 ; rdaed:languageOfExpression.en "Dutch"@en, "dut?" ; rdae:P20312 {HOSTILE!r} .
  :c a rdac:C10007 ; rdam:P030011 "2018" ; rdam:P30137 "nl" .
  [] a rdac:C10006 ; rdae:P20006 "nl" .
}}
:two {{ :c rdanl:carrierType rdact:1049 . :a rdae:P20006 "nl" . }}
"""


def repaired(file, update):
    store = pyoxigraph.Store()
    store.load(path=file)
    before = set(store)
    store.update(update)
    store.dump("repaired.trig", pyoxigraph.RdfFormat.TRIG)

    def shown(quads):
        return {
            " ".join(short(getattr(term, "value", "default")) for term in quad) for quad in quads
        }

    return shown(before - set(store)), shown(set(store) - before)


def test_each_triple_keeps_its_graph_and_spelling():
    file = turtle(SLIPS, "data.trig")
    update = exported(run(file), "repair").decode()
    removed, added = repaired(file, update)
    assert added == {
        ":a rdae:P20006 dut default",
        ":a rdae:P20006 dut :two",
        ":b rdaed:languageOfExpression.en dut :one",
        ":b rdf:type rdac:C10006 :one",
        ":c rdam:P30011 2018 :one",
        ":c rdam:P30002 rdamt:1007 :two",
    }
    assert len(removed) == 5
    assert "The CSV export lists them" in update.replace("\n# ", " ")


def test_a_run_on_some_graphs_changes_no_other():
    file = turtle(SLIPS, "data.trig")
    _, added = repaired(file, exported(run(file, graphs=(EX + "one",)), "repair").decode())
    assert {quad.split()[-1] for quad in added} == {":one"}


def test_without_certain_fixes_the_file_changes_nothing():
    file = turtle(':a a rdac:C10006 ; rdae:P20006 "Duth" .')
    assert repaired(file, exported(run(file), "repair").decode()) == (set(), set())


@pytest.mark.parametrize("store", ["oxigraph", "fuseki"])
@pytest.mark.slow
def test_washington(reference, request, store):
    file = reference / "catalogues/uw-marc2rda/records.ttl"
    before = run(file)
    update = exported(before, "repair").decode()
    if store == "fuseki":
        server = request.getfixturevalue("fuseki")
        server.hold(file)
        server.update(update)
        after = run(server.url)
    else:
        repaired(file, update)
        after = run(Path("repaired.trig"))

    def keys(findings):
        return {(each.record, each.element, each.check, each.value) for each in findings}

    named = keys(each for each in before.findings() if each.certain)
    assert len(named) > 800
    assert after.status == "complete"
    assert named & keys(after.findings()) == set()
    assert found(after) < found(before)


SLIPPED = {
    "rdae:P20006": [
        '"nl"',
        '"Dutch"',
        '"dut"',
        '"nld"',
        '"en; fr"',
        '"no"',
        "<http://id.loc.gov/vocabulary/languages/dut>",
    ],
    "rdam:P30001": [
        "rdact:1049",
        '"volume"',
        '"volme"',
        '"1049"',
        "<http://id.loc.gov/vocabulary/carriers/nc>",
        '"http://rdaregistry.info/termList/RDACarrierType/1018"',
    ],
    "rdam:P30002": ["rdamt:1003", "<https://rdaregistry.info/termList/RDAMediaType/1007>"],
    "rdam:P30011": ['"2018"', '"[2018]"', '"1-2-2018"', '"2018?"', '"31-12-2018"'],
    "rdam:P030011": ['"2019"', '"x"'],
    "rdam:P030001": ["rdact:1018", '"nothing"'],
    "rdae:P20219": ['"57 min."', '"PT5M"', '"ca. 57 min."'],
}


@pytest.mark.parametrize("seed", range(8))
def test_a_repair_harms_nothing_and_leaves_nothing_to_repair(seed):
    random, lines = Random(seed), []
    for number in range(40):
        letter, kind = random.choice([("e", "C10006"), ("m", "C10007")])
        lines.append(f":r{number} a rdac:{kind} .")
        for name in random.choices([each for each in SLIPPED if each[3] == letter], k=3):
            lines.append(f":r{number} {name} {random.choice(SLIPPED[name])} .")
    file = turtle("\n".join(lines))
    before = run(file)
    removed, added = repaired(file, exported(before, "repair").decode())
    faulty = {
        f"{short(each.record)} {short(each.element)} {short(each.value)}".strip()
        for each in before.findings()
        if each.severity == "violation" or each.check == "unknown_term"
    }
    assert added
    for change in (each.removesuffix(" default") for each in removed):
        assert change in faulty or " ".join(change.split()[:2]) in faulty
    after = run(Path("repaired.trig"))
    assert found(after) <= found(before)
    assert repaired(Path("repaired.trig"), exported(after, "repair").decode()) == (set(), set())


SHAPES = """:S sh:targetClass :A ; sh:property
  [ sh:path :pages ; sh:datatype xsd:nonNegativeInteger ; sh:maxInclusive 5000 ; sh:maxCount 2 ],
  [ sh:path :issued ; sh:datatype xsd:date ],
  [ sh:path :licence ; sh:nodeKind sh:IRI ; sh:in ( <https://example.org/open> :closed ) ],
  [ sh:path :access ; sh:in ( "open" "gesloten"@nl ) ],
  [ sh:path :access ; sh:pattern "^o" ; sh:severity sh:Warning ],
  [ sh:path sdo:name ; sh:minCount 1 ; sh:maxCount 1 ; sh:datatype xsd:string ] ."""
SLIPS_IN_SHAPES = {
    ":pages": ['"12"', '"9999"', "12", "17.5", '"12"@nl', '" 7"', '"12"^^:kilo'],
    ":issued": [
        '"2018-03-25"',
        '"25 March 2018"',
        '"1-2-2018"',
        '"2018-03-25T10:00:00"',
        '"[2018-03-25]"',
    ],
    ":licence": [":open", '"https://example.org/open"', '"https://example.org/other"', ":Closed"],
    ":access": ['"Open"', '"open"@en', '"gesloten"', '"opne"'],
    "<http://schema.org/name>": ['"A"', '"B"', '"C"@nl'],
    "sdo:nmae": ['"D"'],
    "sdo:name": ['"E"'],
}


@pytest.mark.parametrize("seed", range(6))
def test_a_repair_for_shapes_removes_findings_and_adds_none(seed):
    random, shapes = Random(seed), turtle(SHAPES, "shapes.ttl")
    lines = [f":r{number} a :A ." for number in range(40)]
    for number, name in product(range(40), SLIPS_IN_SHAPES):
        lines += [
            f":r{number} {name} {each} ."
            for each in SLIPS_IN_SHAPES[name]
            if random.random() < 0.15
        ]
    file = turtle("\n".join(lines))
    before = run(file, shapes)
    repaired(file, exported(before, "repair").decode())
    after = run(Path("repaired.trig"), shapes)
    assert after.count() < before.count()
    for severity in ("violation", "warning"):
        assert found(after, severity) <= found(before, severity)


def test_which_fixes_for_shapes_are_certain():
    pairs = [(name, value) for name, values in SLIPS_IN_SHAPES.items() for value in values]
    lines = (f":r{at} a :A ; {name} {value} ." for at, (name, value) in enumerate(pairs))
    checked = run(turtle("\n".join(lines)), turtle(SHAPES, "shapes.ttl"))
    certain = {
        pairs[int(short(each.record)[2:])][1]: each.suggestion
        for each in checked.findings()
        if each.certain
    }
    assert certain == {
        '"12"': "12",
        "12": "12",
        '" 7"': "7",
        '"2018-03-25"': "2018-03-25",
        '"25 March 2018"': "2018-03-25",
        ":open": "https://example.org/open",
        '"https://example.org/open"': "https://example.org/open",
        ":Closed": EX + "closed",
        '"Open"': "open",
        '"A"': "https://schema.org/name",
        '"B"': "https://schema.org/name",
    }


@pytest.mark.parametrize("name", SETS)
@pytest.mark.slow
def test_a_repair_adds_no_finding_to_a_published_set(reference, name):
    folder, totals = reference / "shacl" / name, [0, 0]
    check = checker(folder / "shapes")
    for file in sorted(each for each in (folder / "data").rglob("*") if each.is_file()):
        before = after = check(file)
        if any(each.certain for each in before.findings()):
            repaired(file, exported(before, "repair").decode())
            after = check(Path("repaired.trig"))
        assert found(after) <= found(before)
        totals = [totals[0] + before.count(), totals[1] + after.count()]
    assert totals[1] <= totals[0] > 0
