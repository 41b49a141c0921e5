"""Random shapes on random data, against pySHACL as the plain evaluator."""

import re
from random import Random

import pytest

from keur.rdf import iri
from tests.profiles.shacl.reports import assert_same_as_pyshacl
from tests.support import EX, exported, found, rows, run, turtle
from tests.syntaxes import REWRITTEN, in_syntax, triples_in
from tests.ways import run_three_ways

NODES = [":a", ":b", ":c", ":d", ":e", "_:x"]
TEXTS = ['"a"', '"ab"@en', '"b"@nl', '"c"@nl', "1", "5", "12", '"2020-01-02"^^xsd:date', '""']
PROPERTIES, CLASSES = [":p", ":q", ":r"], [":A", ":B", ":C"]


# pySHACL leaves $value unbound for an empty text.
COMPONENT = """:Shorter a sh:ConstraintComponent ; sh:parameter [ sh:path :under ] ; sh:validator [
  a sh:SPARQLAskValidator ;
  sh:ask "ASK { FILTER(!BOUND($value) || (isLiteral($value) && STRLEN(STR($value)) < $under)) }"
] ."""


def data(random):
    lines = [f"{each} a {random.choice(CLASSES)} ." for each in NODES if random.random() < 0.8]
    lines += [":C rdfs:subClassOf :A .", ":a a :A ."]
    for _ in range(25):
        value = random.choice(random.choice([NODES, TEXTS]))
        lines.append(f"{random.choice(NODES)} {random.choice(PROPERTIES)} {value} .")
    return "\n".join(lines)


def path(random, depth=2):
    if depth == 0 or random.random() < 0.65:
        return random.choice(PROPERTIES)
    one, other = path(random, depth - 1), path(random, depth - 1)
    # pySHACL does not reverse the order of a sequence inside an inverse path.
    forms = [f"[ sh:inversePath {random.choice(PROPERTIES)} ]", f"( {one} {other} )"]
    forms += [f"[ sh:alternativePath ( {one} {other} ) ]"]
    forms += [f"[ sh:{kind}Path {one} ]" for kind in ("zeroOrMore", "oneOrMore", "zeroOrOne")]
    return random.choice(forms)


def constraints(random, depth, has_path):
    def nested():
        return f"[ {constraints(random, depth - 1, False)} ]"

    pick, named = random.choice, NODES[:-1] + TEXTS
    options = [
        lambda: f"sh:class {pick(CLASSES)}",
        lambda: f"sh:datatype xsd:{pick(['string', 'integer', 'date', 'decimal'])}",
        lambda: f"sh:nodeKind sh:{pick(['IRI', 'Literal', 'BlankNodeOrIRI', 'BlankNode'])}",
        lambda: f"sh:{pick(['minLength', 'maxLength'])} {pick('12')}",
        lambda: 'sh:pattern "^a"',
        lambda: 'sh:languageIn ( "nl" )',
        lambda: f"sh:in ( {' '.join(random.sample(named, 4))} )",
        lambda: f"sh:hasValue {pick(named)}",
        lambda: f"sh:{pick(['minInclusive', 'minExclusive'])} 5",
        lambda: f"sh:{pick(['equals', 'disjoint'])} {pick(PROPERTIES)}",
    ]
    options += [lambda: f":under {pick('123')}"]
    if has_path:
        options += [lambda: f"sh:minCount {pick('12')}", lambda: "sh:uniqueLang true"]
        options += [lambda: f"sh:maxCount {pick('012')}"]
    if depth:
        options += [
            lambda: f"sh:{pick(['not', 'node'])} {nested()}",
            lambda: f"sh:{pick(['and', 'or', 'xone'])} ( {nested()} {nested()} )",
            lambda: (
                f"sh:property [ sh:path {path(random)} ; {constraints(random, depth - 1, True)} ]"
            ),
        ] * 2
    if depth and has_path:
        bound = f"sh:qualified{pick(['Min', 'Max'])}Count 1"
        options += [lambda: f"sh:qualifiedValueShape {nested()} ; {bound}"]
    if depth:

        def disjoint_part():
            shape = f"sh:qualifiedValueShape {nested()} ; sh:qualifiedValueShapesDisjoint true"
            return f"[ sh:path :p ; {shape} ; sh:qualified{pick(['Min', 'Max'])}Count 1 ]"

        options += [lambda: f"sh:property {disjoint_part()}, {disjoint_part()}"]
    return " ; ".join(option() for option in random.sample(options, pick([1, 1, 2])))


def logic(random, depth):
    """On the record as a whole, which the store narrows down to suspects."""
    pick, values = random.choice, " ".join(random.sample(NODES[:-1] + TEXTS, 5))
    if depth and random.random() < 0.8:
        one, other = (f"[ {logic(random, depth - 1)} ]" for _ in range(2))
        return pick([f"sh:not {one}", *(f"sh:{each} ( {one} {other} )" for each in ("and", "or"))])
    own = [f"sh:minCount {pick('012')}", f"sh:maxCount {pick('01')}", f"sh:class {pick(CLASSES)}"]
    own += [f"sh:hasValue {pick(NODES[:-1] + TEXTS)}"]
    own += [
        f"sh:qualifiedValueShape [ {shape} ] ; sh:qualified{side}Count {pick('012')}"
        for side in ("Min", "Max")
        for shape in (f"sh:in ( {values} )", f"sh:class {pick(CLASSES)}")
    ]
    way = pick([path(random, 1), ":unused", *PROPERTIES])
    return f"sh:property [ sh:path {way} ; {pick(own)} ]"


def shapes(random):
    targets = ["sh:targetClass :A", "sh:targetClass :B", "sh:targetNode :a, :nowhere, 5"]
    targets += ["sh:targetSubjectsOf :p", "sh:targetObjectsOf :q"]
    lines = [
        COMPONENT,
        ":Closed sh:targetClass :A ; sh:closed true ; sh:ignoredProperties ( :p :q ) .",
    ]
    for number in range(8):
        own = f"sh:path {path(random)} ; {constraints(random, 2, True)}"
        body = f"sh:property [ {own} ]" if number % 4 else constraints(random, 2, False)
        lines.append(f":S{number} a sh:NodeShape ; {random.choice(targets)} ; {body} .")
        lines.append(f":L{number} {random.choice(targets)} ; sh:not [ {logic(random, 3)} ] .")
    return "\n".join(lines)


def with_rewritten(triples, random, count):
    """Few, so that a shortcut which overlooks one is not saved by another."""
    subjects, names = ([iri(EX + each[1:]) for each in own] for own in (NODES[:3], PROPERTIES))
    odd = random.sample(REWRITTEN, count)
    return triples | {(s, random.choice(names).text, value) for value in odd for s in subjects}


@pytest.mark.parametrize("seed", range(24))
def test_on_a_file(seed):
    random = Random(seed)
    triples, profile = triples_in(turtle(data(random))), turtle(shapes(random), "shapes.ttl")
    triples = with_rewritten(triples, random, random.choice([0, 1, 1, 3]))
    checked = run_three_ways(in_syntax(seed, triples, random), profile)
    assert_same_as_pyshacl(checked, triples, profile)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(100, 105))
def test_on_a_server(server, seed):
    random = Random(seed)
    file, profile = turtle(data(random)), turtle(shapes(random), "shapes.ttl")
    server.hold(file)
    assert_same_as_pyshacl(run_three_ways(server.url, profile), triples_in(file), profile)


def test_logic_on_a_record_fetches_only_its_suspects():
    """The store leaves out the good records, so that their number costs keur nothing."""
    either = "sh:or ( [ sh:not [ sh:path :p ; sh:hasValue :x ] ] [ sh:path :q ; sh:minCount 1 ] )"
    good = "".join(f":g{n} a :A ; :p :x ; :q 1 . :h{n} a :A ; :p :y ." for n in range(50))
    shapes = turtle(f":S sh:targetClass :A ; {either} .", "shapes.ttl")
    checked = run(turtle(good + ":bad a :A ; :p :x ."), shapes)
    assert [each.record for each in checked.findings()] == [EX + "bad"]
    assert max(each.rows for each in checked.queries.asked) < 10


def test_a_long_pattern_is_quoted_in_part():
    shape = f':S sh:targetNode :a ; sh:property [ sh:path :p ; sh:pattern "{"a|" * 5000}b" ] .'
    (row,) = rows(exported(run(turtle(':a :p "c" .'), turtle(shape, "shapes.ttl"))))
    assert "a|a|…" in row["message"] and len(row["message"]) < 300


def test_a_date_is_not_below_a_number():
    """pySHACL lets this pass. The recommendation fails a value that cannot be compared."""
    shape = ":S sh:targetNode :a ; sh:property [ sh:path :p ; sh:maxExclusive 5 ] ."
    checked = run(turtle(':a :p "2020-01-02"^^xsd:date .'), turtle(shape, "shapes.ttl"))
    assert found(checked) == {(":a", ":p", "bad_format")}


def assert_agree_with_a_vocabulary(seed, source_of):
    """pySHACL gets the data and the vocabulary together, and the data's focus nodes by name."""
    random = Random(seed)
    lines = [each for each in data(random).splitlines() if "_:x" not in each]
    own = [each for each in lines if random.random() < 0.6] + [":a a :A ."]
    file = turtle("\n".join(own))
    vocabulary = turtle(
        "\n".join(each for each in lines if each not in own) + "\n:z :p :a .", "vocabulary.ttl"
    )
    query = f"SELECT $this ?value {{ $this <{EX}p>/<{EX}q> ?value }}"
    body = " , ".join(
        f"[ sh:path {path(random)} ; {constraints(random, 2, True)} ]" for _ in range(6)
    )
    shape = (
        f"{COMPONENT} :S TARGET ; sh:property {body} ; sh:not [ "
        f'{logic(random, 2)} ] ; sh:sparql [ sh:select "{query}" ] .'
    )
    focus = sorted({line[:2] for line in own if re.fullmatch(r":\w a :[AC] \.", line)})
    named = turtle(shape.replace("TARGET", f"sh:targetNode {', '.join(focus)}"), "named.ttl")
    profile = turtle(shape.replace("TARGET", "sh:targetClass :A"), "shapes.ttl")
    checked = run_three_ways(source_of(file), profile, vocabularies=[str(vocabulary)])
    assert_same_as_pyshacl(checked, triples_in(file) | triples_in(vocabulary), named)


@pytest.mark.parametrize("seed", [*range(12), 216, 259])
def test_a_vocabulary_counts_everywhere_on_a_file(seed):
    assert_agree_with_a_vocabulary(seed, lambda file: file)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(100, 105))
def test_a_vocabulary_counts_everywhere_on_fuseki(fuseki, seed):
    assert_agree_with_a_vocabulary(seed, lambda file: fuseki.hold(file) or fuseki.url)
