"""The plan: which queries the survey and the counts leave to be asked."""

import pytest

from tests.support import books, command, found, run, turtle, write


def test_offenders_are_asked_for_only_where_the_counts_show_some():
    def asked(more):
        data = books(a=("A", "dut"), b=("B", "eng"))
        checked = run(write(data, data.read_text() + more), "books.csv")
        return {each.id for each in checked.rules if each.action == "ask"}

    assert asked(':a sdo:inLanguage "fre" .') == {"Book/inLanguage/not_in_vocabulary"}
    assert asked(':a sdo:name "Also" . :c a sdo:Book ; sdo:inLanguage "dut" .') == {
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
