from random import Random

import pytest

from keur.rdf import edtf
from keur.sparql.parsing import parsed

LEVEL_0 = """1985 1985-04 2000-02-29 1985-04-12T23:20:30 1985-04-12T23:20:30+00:00 1964/2008
    1985-04-12T23:20:30-04 2004-02-01/2004-02 2004/2004-02 0000"""
LEVEL_1 = "187X 18XX 1985-04-XX 1984? 2004-06~ 2004-06-11% 1985/.. /1985 2001-21 Y170000002"
LEVEL_2 = """[1667,1668,1670..1672] {1960,1961-12} [..1760-12-03] 2004-06~-11 ?2004-06-~11 Y-17E7
    156X-12-25 1984-1X 2001-34 2004-06-XX/2004-07-03 19XX/.. ../19XX 2001-21~"""
NO_DATES = """1874-02-31 1900-02-29 1900-02-29? [1899,1900-02-29] 1874-13 199u 187x 18 2004/2001
    2004-06~/2004-05 1984/1985/1986 1985-04-12T25:00:00 １９８４ ca.1874 / 12-04-1985 1874-1880"""


@pytest.mark.parametrize(("level", "texts"), [(0, LEVEL_0), (1, LEVEL_1), (2, LEVEL_2)])
def test_each_feature_is_allowed_from_its_level_on(level, texts):
    for text in texts.split():
        assert [edtf.is_date(text, each) for each in range(3)] == [
            each >= level for each in range(3)
        ], text


def test_what_is_no_date(capfd):
    assert [each for each in [*NO_DATES.split(), "", "in spring"] if edtf.is_date(each)] == []
    assert capfd.readouterr() == ("", "")


def test_an_outline_gets_the_answer_that_the_library_gives_for_the_text():
    random = Random(1)

    def date():
        parts = [random.choice(["1874", "0999", "-0044", "187X", "18745"])]
        parts += [random.choice(["03", "12", "13", "XX"]), random.choice(["01", "28", "32", "XX"])]
        return "-".join(parts[: random.randint(1, 3)]) + random.choice(["", "", "?"])

    texts = [random.choice(["{}", "{}/2001", "[{},2001]"]).format(date()) for _ in range(40)]
    answers = [edtf.is_date(each) for each in texts]
    assert answers == [edtf._fits_grammar(each, 2) for each in texts]
    assert set(answers) == {True, False}


def test_queries_are_still_parsed():
    """The library switches on a cache in pyparsing, which rdflib's parser then uses too."""
    query = "SELECT ?s { ?s a :A ; :p/:q ?o, [ :r 1 ] FILTER NOT EXISTS { ?o :n (1 2) } }"
    assert edtf.is_date("187X")
    assert "urn:x:r" in repr(parsed(query, {"": "urn:x:"}))
