"""Random shapes with queries and rules of their own, against pySHACL, in every syntax."""

from random import Random

import pytest

from tests.profiles.shacl.reports import assert_same_as_pyshacl
from tests.profiles.shacl.test_random_shapes import CLASSES, PROPERTIES, data, with_rewritten
from tests.support import EX, turtle
from tests.syntaxes import as_trig, in_syntax, triples_in
from tests.ways import run_three_ways

PREFIXES = f"PREFIX : <{EX}> PREFIX xsd: <http://www.w3.org/2001/XMLSchema#> "
PATTERNS = [r"^\\\\w{1,30}$", r"^[a-z]{2}$", r"^\\\\d+$", r"(a)\\\\1|^b", r"^0|\\\\."]


def catalogue(random):
    """rdflib takes an empty text in the middle of a path for "anything"."""
    return triples_in(turtle(data(random).replace('""', '"a_b"')))


def select(random):
    pick = random.choice
    one, other = pick(PROPERTIES), pick(PROPERTIES)
    stated, number = f"$this {one} ?value", pick(["1", "5", "1.0", '"5"^^xsd:int'])
    text = f"{stated} FILTER(isLiteral(?value) && "
    datatype = pick(["integer", "int", "decimal", "nonNegativeInteger"])
    forms = [
        f"{stated} FILTER(isNumeric(?value) && ?value {pick(['=', '>', '<='])} {number})",
        f"{text} DATATYPE(?value) {pick(['=', '!='])} xsd:{datatype} && LANG(?value) = '')",
        f'{text} {pick(["", "!"])}REGEX(STR(?value), "{pick(PATTERNS)}"))',
        f'{text} REPLACE(STR(?value), "{pick(PATTERNS)}", "") = "")',
        f"{text} STRLEN(STR(?value)) = {pick('123')})",
        f"{stated} FILTER(isNumeric(?value) || DATATYPE(?value) = xsd:boolean) FILTER(?value)",
        f"{stated} FILTER NOT EXISTS {{ $this {other} ?value }}",
        f"{stated} OPTIONAL {{ ?value {other} ?next }} FILTER(!BOUND(?next))",
        f"$this {one}/{other}{pick(['', '+'])} ?value",
        f"$this {one} ?own BIND(COALESCE(?own, 0) AS ?value) "
        "FILTER(isLiteral(?own) && STR(?value) != '1')",
    ]
    counting = f"SELECT $this {{ {stated} }} GROUP BY $this HAVING(COUNT(?value) > {pick('12')})"
    return pick([counting] * 3 + [f"SELECT DISTINCT $this ?value {{ {each} }}" for each in forms])


def rule(random, order):
    pick = random.choice
    one, new = pick(PROPERTIES), pick([*PROPERTIES, ":new", ":unread"])
    kind = pick([*CLASSES, ":D"])
    constructs = [
        f"{{ $this {new} ?value }} WHERE {{ $this {one}/{pick(PROPERTIES)} ?value }}",
        f"{{ ?value a {kind} }} WHERE {{ $this {one} ?value FILTER(isIRI(?value)) }}",
        f"{{ $this :new ?n }} WHERE {{ $this {one} ?value FILTER(DATATYPE(?value) = xsd:integer)"
        " BIND(STRDT(STR(?value), xsd:int) AS ?n) }",
        f"{{ $this :new [ :p ?value ] }} WHERE {{ $this {one} ?value }}",
    ]
    places = [
        ("sh:this", new, f"[ sh:path {one} ]"),
        ("sh:this", "rdf:type", kind),
        (":D", "rdfs:subClassOf", pick(CLASSES)),
        ("sh:this", new, '"05"^^xsd:int'),
    ]
    bodies = [
        f'a sh:SPARQLRule ; sh:construct """{PREFIXES}CONSTRUCT {each}"""' for each in constructs
    ]
    bodies += [
        f"a sh:TripleRule ; sh:subject {s} ; sh:predicate {p} ; sh:object {o}" for s, p, o in places
    ]
    condition = pick(["", "", f"; sh:condition [ sh:property [ sh:path {one} ; sh:minCount 2 ] ]"])
    targets = ", ".join(random.sample(CLASSES, pick([1, 2])))
    return f""":R{order} a sh:NodeShape ; sh:order {order} ; sh:targetClass {targets} ;
        sh:rule [ {pick(bodies)} {condition} ] ."""


def shapes(random, with_rules):
    lines = [rule(random, order) for order in range(4 * with_rules)]
    for number in range(5):
        query = f'sh:sparql [ sh:select """{PREFIXES}{select(random)}""" ]'
        nested = f"sh:property [ sh:path {random.choice(PROPERTIES)} ; sh:node [ {query} ] ]"
        body = nested if number == 0 else query
        lines.append(
            f":S{number} a sh:NodeShape ; sh:targetClass {random.choice(CLASSES)} ; {body} ."
        )
    lines.append(""":New a sh:NodeShape ; sh:targetClass :A, :B ;
        sh:property [ sh:path :new ; sh:maxCount 1 ; sh:datatype xsd:int ] .""")
    return turtle("\n".join(lines), "shapes.ttl")


@pytest.mark.parametrize("seed", [*range(18), 257, 277])
def test_on_a_file(seed):
    random = Random(seed)
    triples = with_rewritten(catalogue(random), random, random.choice([1, 1, 3]))
    profile = shapes(random, with_rules=seed // 6 != 1)
    checked = run_three_ways(in_syntax(seed, triples, random), profile)
    assert_same_as_pyshacl(checked, triples, profile)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(100, 104))
def test_on_fuseki_in_several_graphs(fuseki, seed):
    random = Random(seed)
    triples, profile = catalogue(random), shapes(random, with_rules=False)
    fuseki.hold(as_trig(triples, random))
    assert_same_as_pyshacl(run_three_ways(fuseki.url, profile), triples, profile)
