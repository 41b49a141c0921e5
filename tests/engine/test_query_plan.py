"""The plan: which queries the survey and the counts leave to be asked."""

import pytest

from keur.catalogue.counts import Counts, Use
from keur.catalogue.survey import Survey
from keur.engine.query_plan import EntityRecords, make_plan
from keur.profiles.reading import load_profile
from tests.support import BOOKS, books, command, found, run, turtle, write

BOOK, NAME, LANGUAGE = (f"https://schema.org/{each}" for each in ("Book", "name", "inLanguage"))


def asked(**uses):
    profile = load_profile(write("books.csv", BOOKS))
    used = {NAME: uses["name"], LANGUAGE: uses["language"]}
    survey = Survey({name: {"literal": use.triples} for name, use in used.items()}, {BOOK: 10})
    members = EntityRecords(profile.entities[0].targets[:1], 10, Counts(10, used))
    lines = str(make_plan(profile, survey, [members])).splitlines()
    return {line.split()[1] for line in lines if line.startswith("ask")}


def test_offenders_are_asked_for_only_where_the_counts_show_some():
    assert asked(name=Use(10, 10), language=Use(10, 14)) == {"Book/inLanguage/not_in_vocabulary"}
    assert asked(name=Use(9, 10), language=Use(10, 10)) == {
        "Book/name/missing",
        "Book/name/too_many",
        "Book/inLanguage/not_in_vocabulary",
    }


def test_the_command_shows_each_query_with_its_time():
    run(books(a=(None, "dut")), "books.csv")
    shown = command("explain").stdout
    assert "# Book/name/missing. Rows: 1. Seconds: " in shown
    assert "SELECT DISTINCT ?record" in shown


def test_the_records_are_joined_only_where_other_nodes_have_the_element_too():
    def too_many(more):
        data = books(a=("A", "dut"))
        write(data, data.read_text() + ':a sdo:name "Also" . ' + more)
        checked = run(data, "books.csv")
        assert found(checked) == {(":a", "sdo:name", "too_many")}
        return next(each.query for each in checked.queries.asked if "too_many" in each.step)

    assert "sdo:Book" not in too_many("")
    assert "sdo:Book" in too_many(':author sdo:name "One", "Two" .')


@pytest.mark.every_store
@pytest.mark.parametrize("size", [3, 100])
def test_unchecked_classes_are_the_same_whether_few_or_many(server, size):
    shapes = turtle(
        """:Book sh:targetClass sdo:Book ; sh:property [ sh:path sdo:author ; sh:node :Person ] .
        :Person sh:property [ sh:path sdo:name ; sh:minCount 1 ] .""",
        "shapes.ttl",
    )
    data = turtle(
        "".join(f":b{n} a sdo:Book . " for n in range(size))
        + ":b0 a sdo:Thesis ; sdo:author :author . :author a sdo:Person . :other a sdo:Person ."
    )
    server.hold(data)
    for source in (data, server.url):
        unchecked = run(source, shapes).manifest.unchecked_classes
        assert unchecked == {"https://schema.org/Person": 1}
