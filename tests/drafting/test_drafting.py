"""A check against a draft finds the exceptions, and nothing else."""

from pathlib import Path

import pytest

from keur.sample.catalogue import Sample
from tests.support import EX, command, in_process, rows, run, turtle

EXCEPTIONS = {
    1: ("name", "", "missing"),
    2: ("name", '"One", "Two"', "too_many"),
    3: ("author", '"A name"', "wrong_method"),
    4: ("datePublished", '"2001"', "bad_format"),
    5: ("bookFormat", '"Paperbak"', "not_in_vocabulary"),
    6: ("about", "<https://example.net/subject/6>", "not_in_vocabulary"),
}


def catalogue(size=100, exceptions=EXCEPTIONS):
    lines = [f':p{n} a sdo:Person ; sdo:name "Author {n}" .' for n in range(30)]
    for n in range(size):
        values = {
            "name": f'"Title {n}"',
            "author": f":p{n % 30}, :p{(n * 7) % 30}",
            "datePublished": f'"{1900 + n}"^^xsd:gYear',
            "bookFormat": ['"Paperback"', '"Large print"'][n % 2],
            "about": f"<https://example.org/subject/{n}>",
            "isbn": '"9789023425694"' if n == 0 else "",
        }
        if n in exceptions:
            values[exceptions[n][0]] = exceptions[n][1]
        stated = "".join(f" ; sdo:{name} {value}" for name, value in values.items() if value)
        lines.append(f":b{n} a sdo:Book{stated} .")
    return turtle("\n".join(lines))


def drafted(*source, output="draft.csv"):
    assert in_process("profile", "draft", *source, "-o", output) == 0
    assert in_process("profile", "lint", output) == 0
    return output


def violations(data, profile):
    return {
        (each.record, run_.rules[each.rule].check)
        for run_ in [run(data, profile)]
        for each in run_.findings()
        if each.severity == "violation"
    }


@pytest.mark.parametrize("output", ["draft.csv", "draft.xlsx"])
def test_the_first_check_shows_the_exceptions(output):
    data = catalogue()
    expected = {(f"{EX}b{n}", check) for n, (_, _, check) in EXCEPTIONS.items()}
    assert violations(data, drafted(data, output=output)) == expected


def test_each_row_has_its_rules_and_the_counts_behind_them():
    table = {
        (row["shapeID"], row["propertyID"].partition(":")[2]): row
        for row in rows(Path(drafted(catalogue())).read_bytes())
    }
    author, form = table["Book", "author"], table["Book", "bookFormat"]
    assert (author["mandatory"], author["repeatable"], author["valueShape"]) == (
        "TRUE",
        "TRUE",
        "Person",
    )
    assert (form["propertyLabel"], form["valueConstraint"]) == (
        "book format",
        "Large print|Paperback",
    )
    assert form["note"].endswith("On the list: 99 of 100.")
    assert table["Book", "name"]["note"].startswith("99 of 100 records have it.")
    assert table["Book", "name"]["valueConstraint"] == ""
    assert table["Book", "isbn"]["mandatory"] == "FALSE"


@pytest.mark.parametrize(
    ("size", "faults", "is_drafted"), [(19, 1, False), (20, 1, True), (39, 2, False), (40, 2, True)]
)
def test_a_rule_needs_95_percent_of_twenty(size, faults, is_drafted):
    data = catalogue(size, dict.fromkeys(range(faults), EXCEPTIONS[1]))
    assert len(violations(data, drafted(data))) == (faults if is_drafted else 0)


def test_odd_names_and_values_give_a_table_that_loads_and_accuses_nobody():
    odd = """<http://example.org/a,b;c> "=1+1" ; :p "a|b" ; :q "one phrase" ; :r [] ;
        :s <urn:x:a,b> ; :t "01"^^xsd:int"""
    data = turtle(
        "".join(f":r{n} a :thing, :Thing, <http://example.org/x#> ; {odd} ." for n in range(25))
        + ":z a :Bare ."
    )
    assert violations(data, drafted(data)) == set()


def test_the_spellings_of_an_element_make_one_row():
    Sample(400, faultiness=0).write(data := Path("sample.ttl"))
    table = rows(Path(drafted(data)).read_bytes())
    assert [row["mandatory"] for row in table if row["propertyLabel"] == "title proper"] == ["TRUE"]
    # Nearly every publication has a publisher, so the draft asks for one.
    assert {check for _, check in violations(data, "draft.csv")} <= {"missing"}


def test_untyped_records_get_the_class_of_their_elements():
    data = turtle(':m <http://rdaregistry.info/Elements/m/P30156> "Title" .')
    assert [row["shapeID"] for row in rows(Path(drafted(data)).read_bytes())] == ["Manifestation"]


def thesaurus(*more):
    concepts = (
        f':c{n} a skos:Concept ; skos:prefLabel "Knot {n}"@en ; skos:notation "{n}" ; '
        f"skos:inScheme :knots ; skos:broader :c{n // 2} ."
        for n in range(1, 60)
    )
    top = ':c0 a skos:Concept ; skos:prefLabel "Knots"@en ; skos:notation "0" ; '
    return turtle("\n".join([*concepts, top + "skos:topConceptOf :knots .", *more]))


def test_a_translation_and_a_top_concept_are_no_faults():
    data = thesaurus(
        ':c1 skos:prefLabel "Knoop"@nl . :c2 skos:prefLabel "Hitch"@en . :c3 skos:notation "x"@nl .'
    )
    assert violations(data, drafted(data)) == {(EX + "c2", "repeated_language")}


def test_a_rare_slip_of_a_common_property_gets_a_remark_and_no_row(capfd):
    data = thesaurus(':c1 skos:prefLable "Reef"@en . :c2 skos:altLabel "Hitch"@en .')
    table = {row["propertyID"]: row for row in rows(Path(drafted(data)).read_bytes())}
    assert "skos:altLabel" in table
    assert "skos:prefLable" not in table
    assert "skos:prefLable" in table["skos:prefLabel"]["note"]
    assert "skos:prefLable" in capfd.readouterr().err


@pytest.mark.parametrize(
    "odd",
    [
        '<http://www.rdaregistry.info/Elements/c/Clan> ; :name "x"',
        "<http://www.rdaregistry.info/Elements/c/Clan>",
        ':Odd ; <http://rdaregistry.info/Elements/w/P99999> "x" ; :name "x"',
        ':Odd ; :when "2020"^^xsd:datetime',
        ':Odd ; <local:name> "x" ; :when "2020"^^<local:year>',
        '<local:Odd> ; :name "x"',
    ],
)
def test_what_keur_would_refuse_is_left_out_and_named(odd, capfd):
    data = turtle(f':o a {odd} . :b a sdo:Book ; sdo:name "B" ; sdo:about :o .')
    checked = run(data, drafted(data))
    assert (checked.status, checked.totals.offenders) == ("complete", {})
    assert "Left out" in capfd.readouterr().err


def test_data_that_leaves_no_rule_gets_no_draft():
    assert in_process("profile", "draft", turtle(":a a sdo:Book ."), "-o", "draft.csv") == 2
    assert not Path("draft.csv").exists()


def test_data_without_classes_is_refused_and_an_input_is_never_overwritten():
    data = turtle(':a sdo:name "A" .')
    assert "nothing to draft" in command("profile", "draft", data).stderr
    assert in_process("profile", "draft", catalogue(), "-o", "data.ttl") == 2


@pytest.mark.slow
def test_an_endpoint_gives_the_same_draft(server):
    server.hold(Path(data := catalogue()))
    assert (
        Path(drafted(server.url, output="remote.csv")).read_bytes()
        == Path(drafted(data)).read_bytes()
    )
