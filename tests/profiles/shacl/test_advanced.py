"""Targets, rules, functions, DASH and unusual queries, against pySHACL where it runs them."""

import re
import tomllib
from pathlib import Path

import pyshacl
import pytest
import rdflib

from keur.engine.lookups import Lookups, Record
from tests.cli.test_cases import CASES
from tests.profiles.shacl.reports import in_short, report
from tests.support import EX, exported, in_process, rows, run, turtle, write
from tests.ways import run_three_ways

DATA = """
:a a :A ; :n 1, 2 ; :next :b ; :t -1.5 ; :part [ a :B ; :n 5 ] .
:b a :A ; :n 3 ; :next :c ; :id "x" .
:c a :A ; :id "x", "two\\nlines" ; :next :c .
:d a :B ; :id "x" ; :next :a .
"""
FUNCTIONS = f"""
:twice a sh:SPARQLFunction ; sh:parameter [ sh:path :x ] ; sh:select "SELECT ($x * 2 AS ?r) {{}}" .
:isLinked a sh:SPARQLFunction ; sh:parameter [ sh:path :x ] ; sh:ask "ASK {{ ?any ?link $x }}" .
:minus a sh:SPARQLFunction ; sh:parameter [ sh:path :a ; sh:order 2 ], [ sh:path :b ; sh:order 1 ] ;
  sh:select "SELECT ($b - $a AS ?r) {{}}" .
:ByValue a sh:SPARQLTargetType ; rdfs:subClassOf sh:Target ; sh:parameter [ sh:path :wanted ] ;
  sh:select "SELECT ?this {{ ?this <{EX}id> $wanted }}" ."""


def sparql(text):
    return f'"""PREFIX : <{EX}> {text}"""'


def own(text):
    return f":S sh:targetClass :A ; sh:sparql [ sh:select {sparql(text)} ] ."


def rule(body, constraint="sh:property [ sh:path :new ; sh:maxCount 0 ]"):
    return f":S a sh:NodeShape ; sh:targetClass :A ; sh:rule {body} ; {constraint} ."


def triple_rule(value, more="", name=":new"):
    return (
        "[ a sh:TripleRule ; sh:subject sh:this ; "
        f"sh:predicate {name} ; sh:object {value} ; {more} ]"
    )


def construct(text):
    return f"[ a sh:SPARQLRule ; sh:construct {sparql(text)} ]"


def offenders(checked):
    assert [each.text() for each in checked.manifest.problems] == []
    return "".join(sorted({each.record.removeprefix(EX)[0] for each in checked.findings()}))


QUERIES = {
    "space before a mark": (own("SELECT $this { $this :next + $this }"), "c"),
    "space before a question mark": (own("SELECT $this { $this :next ? :b }"), "ab"),
    "negated inverse": (own("SELECT $this { $this !^:other :d }"), "a"),
    "negated both ways": (own("SELECT $this { $this !(:next|^:other) :b }"), "c"),
    "negative decimal": (own("SELECT $this { $this :t -1.5 FILTER(3 -1.5 > 1) }"), "a"),
    "grouping": (own("SELECT $this { $this :n ?n ; a ?c } GROUP BY ?c HAVING(COUNT(?n) > 1)"), "a"),
    "a count of nothing": (own("SELECT $this { $this :n ?n } HAVING(COUNT(*) < 1)"), "c"),
    "a limit for each record": (
        own(
            "SELECT $this { { SELECT $this ?n { $this :n "
            "?n } ORDER BY ?n LIMIT 1 } FILTER(?n > 1) }"
        ),
        "b",
    ),
    "a bind in an optional": (
        own("SELECT $this { OPTIONAL { BIND($this AS ?x) ?x :n ?n } FILTER(!BOUND(?n)) }"),
        "c",
    ),
    "paths in an exists": (
        own("SELECT $this { FILTER NOT EXISTS { ?x :n ?n . $this :next/:next* ?x } }"),
        "bc",
    ),
    "query target": (
        ":S sh:target [ sh:select "
        f"{sparql('SELECT ?this { ?this :next ?x MINUS { ?this a :B } }')} "
        "] ; sh:property [ sh:path :n ; sh:minCount 1 ] .",
        "c",
    ),
    "target with values": (
        ":S sh:target [ sh:select "
        f"{sparql('SELECT ?this { VALUES ?c { :B } ?this a ?c ; :id ?i }')} ] ; sh:class :A .",
        "d",
    ),
    "target type": (':S sh:target [ a :ByValue ; :wanted "x" ] ; sh:class :A .', "d"),
    **{
        name: (
            f":S sh:targetClass :A ; sh:property [ sh:path {path} "
            f"; <http://datashapes.org/dash#{name}> {value} ] .",
            expected,
        )
        for name, path, value, expected in [
            ("uniqueValueForClass", ":id", ":A", "bc"),
            ("hasValueIn", ":n", "( 2 7 )", "bc"),
            ("hasValueWithClass", ":part", ":B", "bc"),
            ("singleLine", ":id", "true", "c"),
            ("stem", ":next", f'"{EX}c"', "a"),
            ("rootClass", ":next", ":b", "bc"),
            ("coExistsWith", ":n", ":id", "ac"),
            ("subSetOf", ":n", ":t", "ab"),
            ("nonRecursive", ":next", "true", "c"),
        ]
    },
}
ON_FILES = {
    "function": (own("SELECT $this { $this :n ?n FILTER(:twice(?n) > 5) }"), "b"),
    "order of parameters": (own("SELECT $this { $this :n ?n FILTER(:minus(?n, 2) = 1) }"), "b"),
    "function on a blank node": (own("SELECT $this { $this :part ?p FILTER(:isLinked(?p)) }"), "a"),
    "path expression": (rule(triple_rule("[ sh:path :n ]")), "ab"),
    "function expression": (
        rule(
            triple_rule("[ :twice ( [ sh:path :n ] ) ]"),
            "sh:property [ sh:path :new ; sh:maxInclusive 4 ]",
        ),
        "b",
    ),
    "condition": (
        rule(triple_rule("1", "sh:condition [ sh:property [ sh:path :id ; sh:minCount 2 ] ]")),
        "c",
    ),
    "order": (
        rule(
            triple_rule("[ sh:path :first ]", "sh:order 2")
            + ","
            + triple_rule("[ sh:path :t ]", "sh:order 1", ":first")
        ),
        "a",
    ),
    "construct": (
        rule(construct("CONSTRUCT { ?x :new [ :n ?n ] } WHERE { $this :next ?x ; :n ?n }")),
        "bc",
    ),
    "derived class": (
        rule(construct("CONSTRUCT { ?p a :C } WHERE { ?p :next $this }"), "sh:class :A")
        + ":T sh:targetClass :C ; sh:class :A .",
        "d",
    ),
}


@pytest.mark.parametrize("name", QUERIES | ON_FILES)
def test_on_a_file(name):
    shapes, expected = (QUERIES | ON_FILES)[name]
    assert (
        offenders(run_three_ways(turtle(DATA), turtle(FUNCTIONS + shapes, "shapes.ttl")))
        == expected
    )


@pytest.mark.parametrize("name", [name for name in ON_FILES if "blank" not in name])
def test_pyshacl_agrees_on_rules_and_functions(name):
    data, shapes = turtle(DATA), turtle(FUNCTIONS + ON_FILES[name][0], "shapes.ttl")
    _, theirs, _ = pyshacl.validate(
        str(data), shacl_graph=rdflib.Graph().parse(shapes), advanced=True
    )
    assert in_short(report(exported(run(data, shapes), "shacl"))) == in_short(
        report(theirs.serialize(format="turtle"))
    )


def test_on_fuseki(fuseki):
    fuseki.hold(turtle(DATA))
    found = {
        name: offenders(run(fuseki.url, turtle(FUNCTIONS + shapes, "shapes.ttl")))
        for name, (shapes, _) in QUERIES.items()
    }
    assert found == {name: expected for name, (_, expected) in QUERIES.items()}


def test_on_an_endpoint_only_what_depends_on_a_rule_or_function_goes_unchecked(fuseki):
    fuseki.hold(turtle(DATA))
    others = "sh:property [ sh:path :new ; sh:maxCount 0 ], [ sh:path :n ; sh:minCount 1 ]"
    shapes = FUNCTIONS + rule(triple_rule("1"), others) + ON_FILES["function"][0]
    checked = run(fuseki.url, turtle(shapes, "shapes.ttl"))
    outcomes = {each.check: each.outcome for each in checked.rules if not each.is_unstated}
    assert outcomes == {"missing": "violated", "too_many": "failed", "custom_rule": "failed"}
    assert "sh:rule of the shape" in " ".join(each.text() for each in checked.manifest.problems)


NEEDS_FILES = ("teams-sparql-function",)


@pytest.mark.parametrize(
    "path",
    [p for p in CASES if p.stem.startswith("teams") and p.stem not in NEEDS_FILES],
    ids=lambda p: p.stem,
)
def test_the_teams_cases_on_fuseki(fuseki, path):
    case = tomllib.loads(path.read_text(encoding="utf-8"))
    for name, text in case["files"].items():
        write(name, text)
    fuseki.hold(Path("data.ttl"))
    assert in_process("check", fuseki.url, *case["check"][1:], "--csv=found.csv") == 1
    assert {row["record"].removeprefix(EX) for row in rows(Path("found.csv").read_bytes())} == set(
        case["violating"]
    )


def test_a_rule_whose_output_nothing_reads_is_not_run():
    failing = construct(
        "CONSTRUCT { $this :new ?x } WHERE { BIND(<http://www.w3.org/2001/XMLSchema#no>(1) AS ?x) }"
    )
    assert run(turtle(DATA), turtle(rule(failing, "sh:class :A"), "shapes.ttl")).exit_status == 0
    (problem,) = run(turtle(DATA), turtle(rule(failing), "shapes.ttl")).manifest.problems
    assert re.search(r"shapes.ttl, shape \S*S: The query could not be run", problem.text())


def test_a_derived_statement_never_enters_the_repair_file():
    shapes = rule(
        triple_rule('"http://example.org/derived"'),
        "sh:property [ sh:path :new ; sh:nodeKind sh:IRI ]",
    )
    checked = run(
        turtle(':a a :A ; :new "http://example.org/stated" .'), turtle(shapes, "shapes.ttl")
    )
    repair = exported(checked, "repair")
    assert (checked.count(), b"/stated" in repair, b"/derived" in repair) == (2, True, False)


def test_a_query_target_has_counts_and_completeness():
    checked = run(turtle(DATA), turtle(QUERIES["query target"][0], "shapes.ttl"))
    (entity,) = checked.manifest.entities
    assert (entity.name, entity.records, entity.present) == ("S", 3, (2,))
    assert Lookups(checked, Path()).lacking("S", 0) == [Record(EX + "c", "")]
