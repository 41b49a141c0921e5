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
        assert [row["shapeID"] for row in rows(Path(drafted(data)).read_bytes())] == [
            "Manifestation"
        ]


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
