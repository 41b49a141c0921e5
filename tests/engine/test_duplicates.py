"""Records with the same key: which are paired, and what each is told."""

import io
from collections import Counter, defaultdict
from pathlib import Path
from random import Random

import openpyxl
import pytest

from keur.rdf.keys import key_of_text
from keur.runs import duplicates, figures
from keur.runs.rule_changes import rules_differ
from tests.servers.fake import FakeEndpoint
from tests.support import EX, exported, found, in_process, rows, run, short, turtle, write
from tests.ways import run_three_ways

TABLE = """shapeID,target,propertyID,duplicateKey
Book,sdo:Book,sdo:name,TRUE
,,sdo:author,TRUE
,,sdo:about,
"""
ALIKE = [
    ("The Hobbit", "hobbit.", "[The] HOBBIT", "<<The>> Hobbit", "\x98The \x9cHobbit"),
    ("L'Étranger", "l’e\u0301tranger", "Etranger", "“Étranger”"),
    ("Muḥammad", "Muhammad"),
    ("Straße", "STRASSE"),
    ("'t Kofschip", "Kofschip"),
    ("Łódź", "Lodz"),
    ("Œuvres", "Les oeuvres"),
    ("Tolkien, J.R.R.", "Tolkien J R R", "Tolkien, JRR"),
    ("Война и мир", "ВОЙНА И МИР!"),
]
APART = [
    *("A. Smith", "I. Smith", "Smith", "Le, Thi", "La, Thi", "Vol. 1.2", "Vol. 12", "C", "C++"),
    *("कला", "काला", "Война the end", "end", "Thé vert", "Vert", "$100", "£100", "?", "!"),
]


def groups_of(checked):
    return {
        frozenset(short(each.record) for each in duplicates.members(checked, group))
        for group in duplicates.groups(checked)
    }


def sets(*groups):
    return {frozenset(f":{name}" for name in each.split()) for each in groups}


def titles():
    """With the groups that they make."""
    every = [*ALIKE, *([each] for each in APART)]
    lines = (
        f':b{group}_{number} a sdo:Book ; sdo:name "{text}" ; sdo:author :someone .'
        for group, texts in enumerate(every)
        for number, text in enumerate(texts)
    )
    names = (" ".join(f"b{g}_{n}" for n in range(len(own))) for g, own in enumerate(ALIKE))
    return turtle("\n".join(lines)), sets(*names)


def test_what_a_key_ignores():
    data, expected = titles()
    assert groups_of(run_three_ways(data, write("p.csv", TABLE), duplicates=True)) == expected
    assert groups_of(run(data, "p.csv")) == set()


@pytest.mark.every_store
def test_a_server_narrows_without_losing_any(server):
    data, expected = titles()
    server.hold(data)
    assert groups_of(run(server.url, write("p.csv", TABLE), duplicates=True)) == expected


@pytest.mark.parametrize("seed", range(3))
def test_random_records_against_a_plain_count(seed):
    random, pieces = (
        Random(seed),
        ["the ", "L’", "é", "E", "e\u0301", "ß", "ss", "ẹ", "-", " ", "1"],
    )

    def texts():
        return {"".join(random.choices(pieces, k=3)) for _ in range(random.randint(0, 2))}

    records = {f":b{n}": (texts(), set(random.choices("xyz", k=n % 3))) for n in range(120)}
    lines, by_key = [], defaultdict(set)
    for name, (own, authors) in records.items():
        lines += [f"{name} a sdo:Book .", *(f'{name} sdo:name "{each}" .' for each in own)]
        lines += [f"{name} sdo:author :{each} ." for each in authors]
        for key in filter(None, map(key_of_text, own)):
            for author in authors:
                by_key[key, author].add(name)
    shared = {frozenset(each) for each in by_key.values() if len(each) > 1}
    expected = {each for each in shared if not any(each < other for other in shared)}
    checked = run_three_ways(turtle("\n".join(lines)), write("p.csv", TABLE), duplicates=True)
    assert groups_of(checked) == expected != set()


RDA = """
    :p1 a rdac:C10004 ; rdaa:P50411 "Proef, Anna, 1901-1977" ; rdaa:P50117 "Proef, Anna" .
    :p2 a rdac:C10004 ; rdaao:P50377 :nomen . :nomen rdand:P80068 "Proef, Anna (1901-1977)" .
    :namesake a rdac:C10004 ; rdaa:P50411 "Proef, Anna, 1955-" ; rdaa:P50117 "Proef, Anna" .
    :variant a rdac:C10004 ; rdaa:P50412 "Proef, Anna, 1901-1977" .
    :body a rdac:C10005 ; rdaa:P50375 "Proef, Anna, 1901-1977" .
    :n1 a rdac:C10005 ; rdaa:P50041 "De Proefpers" . :n2 rdaa:P50032 "Proefpers" .
    :w1 a rdac:C10001 ; rdaw:P10088 "Het huis" ; rdaw:P10436 :p1 .
    :w2 a rdac:C10001 ; rdaw:P10223 [ rdan:P80068 "Huis" ] . :p2 rdaa:P50204 :w2 .
    :by_another a rdac:C10001 ; rdaw:P10088 "Het huis" ; rdaw:P10065 :body2 .
    :by_namesake a rdac:C10001 ; rdaw:P10088 "Het huis" ; rdaw:P10065 :namesake .
    :anonymous a rdac:C10001 ; rdaw:P10088 "Het huis" .
    :m a rdac:C10007 . :m2 a rdac:C10007 ."""


def test_rdas_agents_and_works():
    without, checked = run(turtle(RDA)), run_three_ways("data.ttl", duplicates=True)
    assert groups_of(checked) == sets("p1 p2", "n1 n2", "w1 w2")
    told = {
        short(each["record"]): each
        for each in rows(exported(checked))
        if each["check"] == "possible_duplicate"
    }
    assert told[":p1"]["message"].endswith(f"1 other record has it too: {EX}p2")
    assert (told[":p2"]["entity"], told[":p2"]["record_label"]) == (
        "Person",
        "Proef, Anna (1901-1977)",
    )
    assert told[":w1"]["value"] == "Het huis · Proef, Anna, 1901-1977"
    assert "for want of a key: Manifestation." in checked.manifest.notes[-1].text()
    sheets = openpyxl.load_workbook(io.BytesIO(exported(checked, "xlsx")))
    assert sheets["Person"].max_row == 3
    # The agents have been compared, which does not make them checked.
    assert checked.manifest.entities == without.manifest.entities
    assert checked.manifest.unchecked_classes == without.manifest.unchecked_classes
    assert figures.records(checked) == figures.records(without)
    assert not rules_differ(without, checked)
    assert (
        in_process("waive", "add", "--entity=person", "--check=possible_duplicate", "--reason=x")
        == 0
    )


def test_rdas_keys_on_a_server(server):
    server.hold(turtle(RDA))
    assert groups_of(run(server.url, duplicates=True)) == sets("p1 p2", "n1 n2", "w1 w2")


def test_agents_that_the_store_does_not_count_leave_the_verdict():
    with FakeEndpoint(turtle(RDA)) as endpoint:
        usual = run(endpoint.url)
        needed = {each.query for each in endpoint.requests}
        endpoint.respond = lambda request: (
            request.send() if request.query in needed else request.send(400, b"No.")
        )
        checked = run(endpoint.url, duplicates=True)
    assert (checked.manifest.status, found(checked)) == ("complete", found(usual))
    assert any("could not be looked for" in each.text() for each in checked.manifest.notes)


def test_shapes_get_the_keys_too_and_one_for_all_agents_keeps_their_classes_apart():
    shapes = turtle(":S sh:targetClass rdac:C10001 ; sh:nodeKind sh:IRI .", "shapes.ttl")
    agents = write("p.csv", "shapeID,target,propertyID\nAgent,rdac:C10002,rdaa:P50385")
    data = turtle(RDA + ":n2 a rdac:C10005 .")
    for profile in (shapes, agents):
        assert groups_of(run(data, profile, duplicates=True)) == sets("p1 p2", "n1 n2", "w1 w2")


def test_a_house_rule_names_a_key_or_switches_it_off():
    header = "shapeID,propertyID,obligation,duplicateKey\n"
    by_title = write("house.csv", f"{header}Work,title of work,,TRUE")
    checked = run(turtle(RDA), duplicates=True, house_rules=str(by_title))
    assert groups_of(checked) == sets("p1 p2", "n1 n2", "w1 by_another by_namesake anonymous")
    off = write("house.csv", f"{header}Work,title of work,off,")
    assert groups_of(run("data.ttl", duplicates=True, house_rules=str(off))) == sets(
        "p1 p2", "n1 n2"
    )


def test_a_large_group_names_a_few_and_the_store_leaves_out_the_rest():
    lines = (
        f':b{n} a sdo:Book ; sdo:name "Über {max(n, 8)} Dünen" ; sdo:author [ sdo:name "A" ] .'
        for n in range(400)
    )
    checked = run(turtle("\n".join(lines)), write("p.csv", TABLE), duplicates=True)
    named = ", ".join(f"{EX}b{n}" for n in range(1, 6))
    assert rows(exported(checked))[0]["message"].endswith(
        f"8 other records have it too: {named}, …"
    )
    assert max(each.rows for each in checked.queries.asked) < 30


def test_blank_records_are_named_by_their_labels():
    data = "".join(
        f'[] a rdac:C10004 ; rdaa:P50117 "{e}" ; rdfs:label "{e}" . ' for e in ("Zoë", "Zoe")
    )
    checked = run_three_ways(turtle(data + ":w a rdac:C10001 ."), duplicates=True)
    told = {
        e["value"]: e["message"][-5:] for e in rows(exported(checked)) if e["entity"] == "Person"
    }
    assert told == {"Zoë": "[Zoe]", "Zoe": "[Zoë]"}


def test_a_suppliers_file_names_only_its_own_records():
    table = (
        "shapeID,target,propertyID,unique,segment\nA,sdo:Book,sdo:name,TRUE,\n,,sdo:provider,,TRUE"
    )
    books = {"own1": "A north", "own2": "A north", "own3": "B north", "theirs": "B south"}
    lines = (
        ':{} a sdo:Book ; sdo:name "{}" ; sdo:provider "{}" .'.format(name, *each.split())
        for name, each in books.items()
    )
    assert f"has it too: {EX}theirs".encode() in exported(
        run(turtle("\n".join(lines)), write("p.csv", table))
    )
    in_process("export", "--segment=north", "-o", "north.csv")
    said = [each["message"].partition(". ")[2] for each in rows(Path("north.csv").read_bytes())]
    once = "1 other record has it too"
    assert said == [f"{once}: {EX}own2", f"{once}: {EX}own1", f"{once}."]


def test_a_suppliers_file_does_not_give_the_way_round_a_loop():
    table = "shapeID,target,propertyID,segment\nA,skos:Concept,skos:broader,\n,,sdo:provider,TRUE"
    lines = (
        f':{name} a skos:Concept ; skos:broader :{above} ; sdo:provider "{by}" .'
        for name, above, by in [
            ("a", "b", "north"),
            ("b", "c", "north"),
            ("c", "d", "south"),
            ("d", "a", "south"),
        ]
    )
    assert f"→ {EX}d".encode() in exported(run(turtle("\n".join(lines)), write("p.csv", table)))
    in_process("export", "--segment=north", "-o", "north.csv")
    listed = rows(Path("north.csv").read_bytes())
    assert [(each["check"], each["value"]) for each in listed] == [
        ("loop", f"{EX}b"),
        ("loop", f"{EX}c"),
    ]
    assert f"{EX}d" not in Path("north.csv").read_text()


@pytest.mark.slow
def test_washingtons_persons(reference):
    checked = run(reference / "catalogues/uw-marc2rda/records.ttl", duplicates=True)
    persons = [e for e in checked.findings(duplicates.DUPLICATES) if e.entity == "Person"]
    exactly = Counter(each.value for each in persons)
    # Six more differ from the others of their group in an accent or a comma.
    assert (sum(count for count in exactly.values() if count > 1), len(persons)) == (158, 164)
