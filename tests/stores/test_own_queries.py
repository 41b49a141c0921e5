"""A shape's own query has its standard meaning on every store, or else gives no verdict."""

import pytest

from tests.support import EX, run, turtle
from tests.ways import run_three_ways

DATA = """
:g1 { :a a :A ; :t "one_word" ; :next :b . :b a :A ; :t "two words" ; :n 1, 2 }
:g2 { :a :t "one_word" ; :form "^one" . :b :next :c ; :form "^one" . :c :next :d }
"""
# By name: what stands in the query, and whom it accuses.
QUERIES = {
    "a pattern too large for the engine": (r'$this :t ?t FILTER(!REGEX(?t, "^\\\\w{1,30}$"))', "b"),
    "a back reference": (r'$this :t ?t FILTER(REGEX(?t, "(w).* \\\\1"))', "b"),
    "a class less another": ('$this :t ?t FILTER(REGEX(?t, "^[a-z-[aeiou]]"))', "b"),
    "a pattern from the data": ("$this :t ?t ; :form ?f FILTER(!REGEX(?t, ?f))", "b"),
    "a replacement": (r'$this :t ?t FILTER(REPLACE(?t, "(\\\\w{1,30}) .*", "$1!") = "two!")', "b"),
    "a count across graphs": ("$this :t ?t } GROUP BY $this HAVING(COUNT(*) > 1) #", ""),
    "a path across graphs": ("$this :next/:next ?x", "ab"),
    "a repeated path": ("$this :next/:next+ :d", "ab"),
}


def shapes(body):
    query = f"PREFIX : <{EX}> SELECT $this {{ {body} }}"
    return turtle(f':S sh:targetClass :A ; sh:sparql [ sh:select """{query}""" ] .', "shapes.ttl")


def accused(checked):
    assert [each.text() for each in checked.problems] == []
    return "".join(sorted(each.record.removeprefix(EX) for each in checked.findings()))


@pytest.mark.parametrize("name", QUERIES)
def test_on_a_file(name):
    body, expected = QUERIES[name]
    assert accused(run_three_ways(turtle(DATA, "data.trig"), shapes(body))) == expected


@pytest.mark.every_store
@pytest.mark.slow
def test_on_a_server(server):
    server.hold(turtle(DATA, "data.trig"))
    found = {name: accused(run(server.url, shapes(body))) for name, (body, _) in QUERIES.items()}
    assert found == {name: expected for name, (_, expected) in QUERIES.items()}


def test_chosen_graphs_are_taken_together_and_no_others():
    data = turtle(DATA + ':g3 { :a :t "third" } { :a :t "default" }', "data.trig")
    counting = shapes(QUERIES["a count across graphs"][0])
    assert accused(run(data, counting, graphs=[EX + "g1", EX + "g2"])) == ""
    assert accused(run(data, counting, graphs=[EX + "g1", EX + "g3"])) == "a"


@pytest.mark.parametrize("pattern", ['"("', "?t"])
def test_a_pattern_that_nothing_can_compile_is_named(pattern, fuseki):
    data = turtle(':a a :A ; :t "(" .')
    fuseki.hold(data)
    for source in (data, fuseki.url):
        checked = run(source, shapes(f"$this :t ?t FILTER(REGEX(?t, {pattern}))"))
        assert checked.status == "incomplete"
        assert '"(" is no regular expression' in checked.problems[0].text()


def test_an_error_inside_a_function_is_not_taken_for_false():
    function = """:f a sh:SPARQLFunction ; sh:parameter [ sh:path :x ] ;
        sh:ask "ASK { FILTER(REGEX($x, $x)) }" ."""
    profile = shapes("$this :t ?t FILTER(:f(?t))")
    profile.write_text(profile.read_text() + function)
    assert run(turtle(':a a :A ; :t "(" .'), profile).status == "incomplete"
