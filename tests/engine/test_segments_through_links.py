"""Records take their segment from the nearest records that link to them."""

import json
import zipfile
from collections import Counter, defaultdict
from random import Random

import pytest
import rdflib

from keur.errors import KeurError
from keur.runs.segments import segments, through_links, together
from keur.runs.selection import NO_VALUE, Selection
from tests import servers
from tests.support import EX, exported, rows, run, short, turtle, write
from tests.ways import run_three_ways

PROFILE = f"""shapeID,target,propertyID,propertyLabel,mandatory
Aggregation,{EX}Aggregation,{EX}supplier,supplier,FALSE
,,dct:title,title,TRUE
Object,{EX}Object,dct:title,title,TRUE
Part,{EX}Part,dct:title,title,TRUE
"""
NO_ROW = PROFILE.replace(f"{EX}supplier,supplier", "dct:date,date")


def by_record(checked):
    return {short(row["record"]): row["segment"] for row in rows(exported(checked))}


def random_catalogue(seed):
    """Its statements, and each entity's records with the segments that the docs give them."""
    random = Random(seed)
    classes = {f"a{n}": {"Aggregation"} for n in range(8)}
    for n in range(50):
        classes[f"r{n}"] = set(random.choice([["Object"], ["Part"], ["Object", "Part"], []]))
    own = {f"a{n}": set(random.sample("XYZ", random.choice([0, 1, 1, 2]))) for n in range(8)}
    links = {(random.choice(list(classes)), random.choice(list(classes))) for _ in range(75)}
    lines = [f":{name} a :{kind} ." for name, kinds in classes.items() for kind in kinds]
    lines += [f":{start} :{random.choice('pq')} :{end} ." for start, end in sorted(links)]
    lines += [
        f':{name} :supplier "{each}"{random.choice(["", "@nl", "@en"])} .'
        for name, values in own.items()
        for each in sorted(values) * 2
    ]

    def nearest(name):
        level = {name}
        for _ in range(3):
            level = {start for start, end in links if end in level}
            if found := {value for each in level for value in own.get(each, ())}:
                return found
        return set()

    expected = {
        (kind, name): (own[name] if name in own else nearest(name)) or {NO_VALUE}
        for name, kinds in classes.items()
        for kind in kinds
    }
    return "\n".join(lines), expected


def assert_as_the_docs_say(checked, expected):
    sizes = Counter((kind, value) for (kind, _), values in expected.items() for value in values)
    assert {(e.entity, e.value): e.records for e in segments(checked)} == sizes
    members = defaultdict(set)
    for (_, name), values in expected.items():
        for value in values:
            members[value].add(EX + name)
    # No record has a title, so each is a finding.
    for each in together(checked, EX + "supplier"):
        listed = {one.record for one in checked.findings(each.selection())}
        assert listed == members.pop(each.value)
        assert each.records == each.violating == len(listed)
    assert members == {}


@pytest.mark.parametrize("seed", range(3))
def test_on_a_file(seed):
    data, expected = random_catalogue(seed)
    profile = write("p.csv", NO_ROW if seed == 2 else PROFILE)
    checked = (run if seed else run_three_ways)(turtle(data), profile, by=[EX + "supplier"])
    assert_as_the_docs_say(checked, expected)
    assert through_links(checked.manifest, EX + "supplier") == ["Object", "Part"]


@pytest.mark.every_store
def test_on_a_server(server):
    data, expected = random_catalogue(3)
    server.hold(turtle(data))
    assert_as_the_docs_say(run(server.url, write("p.csv", PROFILE), by=["supplier"]), expected)


CHAIN = """
    :a a :Aggregation ; :supplier "North" ; :about :o ; :admin [ :agency :north ] .
    :north rdfs:label "North agency" .
    :o a :Object ; :part [ :part :p3 ] ; rdfs:label "Not a supplier" .
    :p3 a :Part ; :part :p4 . :p4 a :Part ."""


@pytest.mark.parametrize(
    ("by", "value", "reached"),
    [
        ("supplier", "North", ":a :o :p3"),
        (f"<{EX}admin>/<{EX}agency>/rdfs:label", "North agency", ":a :o :p3"),
        (f"^<{EX}about> / supplier", "North", ":a :o :p3 :p4"),
    ],
)
def test_a_path_and_the_limit_of_three_links(by, value, reached):
    checked = run(turtle(CHAIN), write("p.csv", PROFILE), by=[by])
    everyone = dict.fromkeys([":a", ":o", ":p3", ":p4"], "")
    assert by_record(checked) == everyone | dict.fromkeys(reached.split(), value)


@pytest.mark.parametrize("by", ["supplier/", "dct:title/dtc:date", "^", "dct:title//dct:date"])
def test_a_mistyped_path_is_refused(by):
    with pytest.raises(KeurError, match="cannot be split by"):
        run(turtle(CHAIN), write("p.csv", PROFILE), by=[by])


def test_a_text_that_is_a_record_goes_to_the_supplier_of_its_statement():
    shapes = ":Dates sh:targetObjectsOf dct:date ; sh:datatype xsd:date ."
    data = ':a :supplier "North" ; dct:date "soon" . :b :supplier "South" ; dct:date "late" .'
    checked = run(turtle(data), turtle(shapes, "shapes.ttl"), by=[EX + "supplier"])
    assert by_record(checked) == {'"soon"': "North", '"late"': "South"}


def test_a_blank_supplier_goes_by_its_label_and_those_without_one_are_named():
    suppliers = [
        '[ sdo:name "Alpha" ]',
        '[ rdfs:label "Beta" ]',
        '[ sdo:name "Alpha" ]',
        "[]",
        ":c",
    ]
    lines = (f":a{n} a :Aggregation ; :supplier {each} ." for n, each in enumerate(suppliers))
    data = turtle("\n".join(lines) + ' :c foaf:name "Gamma" .')
    checked = run_three_ways(data, write("p.csv", PROFILE), by=["supplier"])
    assert list(by_record(checked).values()) == ["Alpha", "Beta", "Alpha", "[]", EX + "c"]
    report = exported(checked, "html").decode()
    assert "blank nodes without a label" in report
    assert "<td>Gamma</td>" in report


def test_an_element_that_the_data_lacks_is_named_and_makes_no_segment():
    checked = run(turtle(CHAIN), write("p.csv", PROFILE), by=["dct:publisher", "supplier"])
    summary = json.loads(exported(checked, "json"))
    assert [each for each in summary["notes"] if "No record has “dct:publisher”" in each]
    assert {each["by"] for each in summary["segments"]} == {EX + "supplier"}
    assert list(rows(exported(checked))[0].items())[-2:] == [
        ("segment", ""),
        ("segment_2", "North"),
    ]


@pytest.mark.parametrize("is_on_fuseki", [False, True])
def test_the_edm_delivery(reference, request, is_on_fuseki):
    folder = reference / "edm"
    source = folder / "delivery.zip"
    if is_on_fuseki:
        fuseki = request.getfixturevalue("fuseki")
        fuseki.update("DROP ALL")
        with zipfile.ZipFile(source) as delivery:
            for name in delivery.namelist():
                if name.endswith(".xml") and "Sound_3" not in name:
                    found = rdflib.Graph().parse(
                        data=delivery.read(name), format="xml", publicID=EX + name
                    )
                    # Fuseki takes no IRI with a space.
                    lines = (" ".join(map(_without_spaces, each)) + " .\n" for each in found)
                    servers.send(fuseki.base, "".join(lines).encode(), "text/turtle")
        source = fuseki.url
    classes = [str(folder / "edm_ext_class_definitions.ttl")]
    by = ["edm:dataProvider", "^edm:aggregatedCHO/edm:dataProvider"]
    checked = run(source, folder / "edm_ext_shacl_shapes.ttl", vocabularies=classes, by=by)
    for split in checked.manifest.split_by:
        assert {each.value[:5]: each.violating for each in together(checked, split)} == {
            "TIB -": 9,
            "Essex": 2,
            "Natio": 0,
            "The B": 0,
            NO_VALUE: 0,
        }
    assert checked.size(Selection(severity="violation")).records == 11
    assert len(checked.manifest.unreadable) == (not is_on_fuseki)


def _without_spaces(term):
    return f"<{term.replace(' ', '%20')}>" if isinstance(term, rdflib.URIRef) else term.n3()
