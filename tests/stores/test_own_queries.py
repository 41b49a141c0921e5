"""A shape's own query has its standard meaning on every store, or else gives no verdict."""

import pytest

from tests.support import EX, command, run, turtle
from tests.ways import run_three_ways

DATA = """
:g1 { :a a :A ; :t "one_word" ; :next :b . :b a :A ; :t "two words" ; :n 1, 2 }
:g2 { :a :t "one_word" ; :form "^one" . :b :next :c ; :form "^one" . :c :next :d }
:g1 { :a :label "colour"@en-GB . :b :label "color"@en-us }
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
    "a language with a region": ('$this :label ?l FILTER(LANG(?l) != "en-GB")', "b"),
    "a language in a list": ('$this :label ?l FILTER(LANG(?l) IN ("nl", "en-US"))', "b"),
    "a language that is bound": ('$this :label ?l BIND(LANG(?l) AS ?g) FILTER(?g = "en-gb")', "a"),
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


def test_a_target_that_fails_says_nothing_of_what_is_covered_and_leaves_no_traceback():
    target = 'SELECT ?this { ?this ?any ?t FILTER(REGEX(STR(?t), "(")) }'
    profile = f""":S sh:target [ sh:select '{target}' ] ; sh:nodeKind sh:IRI .
        :T sh:targetClass :A ; sh:nodeKind sh:IRI ."""
    done = command("check", turtle(":a a :A ."), "--profile", turtle(profile, "shapes.ttl"))
    assert (done.returncode, "no regular expression" in done.stderr) == (2, True)
    assert "no shape covers" not in done.stdout and "Traceback" not in done.stderr


def test_an_error_inside_a_function_is_not_taken_for_false():
    function = """:f a sh:SPARQLFunction ; sh:parameter [ sh:path :x ] ;
        sh:ask "ASK { FILTER(REGEX($x, $x)) }" ."""
    profile = shapes("$this :t ?t FILTER(:f(?t))")
    profile.write_text(profile.read_text() + function)
    assert run(turtle(':a a :A ; :t "(" .'), profile).status == "incomplete"


def extreme(name):
    return f"{{ SELECT $this ({name}(?v) AS ?m) {{ $this :p ?v }} GROUP BY $this }}"


# By name: the values of :p, and a query that must match.
AS_WRITTEN = {
    "the highest": ('9.50, 3.25, "7"^^xsd:int', f"{extreme('MAX')} $this :p ?m FILTER(?m > 9)"),
    "the lowest": (
        '"5"^^xsd:int, 10',
        f"{extreme('MIN')} FILTER(STRENDS(STR(DATATYPE(?m)), '#int'))",
    ),
    "the highest of none": (
        "1",
        "{ SELECT $this (MAX(?v) AS ?m) { $this :no ?v } } FILTER(!BOUND(?m))",
    ),
    "the highest as a test": ("01, 02", "$this :p ?v } GROUP BY $this HAVING(MAX(?v) = 2) #"),
    "joined": ("01", "$this :p ?v } GROUP BY $this HAVING(GROUP_CONCAT(?v) = '01') #"),
    "bare numbers": (
        "007, +4, 1e0, -0.50, .5",
        "$this :p 007, +4, 1e0, -0.50, .5 FILTER(3 +4 = 007)",
    ),
    "a group before a letter": (
        '"978-1"',
        "$this :p ?v FILTER(REPLACE(?v, '^(978)-', '$1x') = '978x1')",
    ),
    "a group before a digit": (
        '"a"',
        r"$this :p ?v FILTER(REPLACE(?v, '(a)', '$10\\\\$') = 'a0$')",
    ),
}


@pytest.mark.parametrize("name", AS_WRITTEN)
def test_a_query_sees_and_gives_literals_as_written(name):
    values, body = AS_WRITTEN[name]
    assert accused(run_three_ways(turtle(f":a a :A ; :p {values} ."), shapes(body))) == "a"


def test_a_malformed_term_can_be_a_focus_node():
    data = turtle(f'<{EX}a b> a :A ; :p "x"@nederlandse .')
    nested = f'sh:sparql [ sh:select "SELECT $this {{ ?any <{EX}p> $this }}" ]'
    profile = shapes("$this :p ?v")
    profile.write_text(
        f"{profile.read_text()} :S sh:property [ sh:path :p ; sh:node [ {nested} ] ] ."
    )
    assert accused(run_three_ways(data, profile)) == "a ba b"
