"""Each constraint of the registry on its own: whom it accuses, its words, and its query."""

import pyoxigraph
import pytest

from keur.constraints.registry import READERS
from keur.engine.standalone import standalone_queries
from keur.profiles.reading import load_profile
from keur.rdf import DASH, local_name
from tests.support import EX, exported, rows, run, turtle
from tests.ways import run_three_ways

DATA = """
:good a :A ; :p :x ; :q :x ; :n 1 ; :m 2 ; :t "ab"@nl .
:bad a :A ; :p :y, "text" ; :q :z ;
  :n "3"^^xsd:gYear, 3 ; :m 3 ;
  :t "b"@en, "long\\ntext"@en ;
  :u [ rdfs:label "Unnamed" ] .
:x a :B ; :name "X" . :y a :C ."""
QUERY = f'sh:select "SELECT $this {{ $this <{EX}u> ?u }}"'

# By parameter: a property shape, and what the finding on :bad says.
CASES = {
    "minCount": ("sh:path ( :q :name ) ; sh:minCount 1", "is missing"),
    "maxCount": ("sh:path :u ; sh:maxCount 0", "“u” must not be used"),
    "nodeKind": ("sh:path :p ; sh:nodeKind sh:IRI", "is plain text. It must be an IRI"),
    "class": ("sh:path :p ; sh:class :B", f"is of the class {EX}C. It must be of the class {EX}B"),
    "datatype": ("sh:path :n ; sh:datatype xsd:integer", "is of the datatype xsd:gYear"),
    "in": ('sh:path :t ; sh:in ( "ab"@nl "b"@nl )', "is text with the language tag en"),
    "hasValue": ("sh:path :p ; sh:hasValue :x", "must have the value"),
    "pattern": ('sh:path :t ; sh:pattern "^A" ; sh:flags "i"', "must match the pattern ^A"),
    "minLength": ("sh:path :t ; sh:minLength 2", "at least 2 characters"),
    "maxLength": ("sh:path :t ; sh:maxLength 2", "at most 2 characters"),
    "minInclusive": ("sh:path :n ; sh:minInclusive 1", "cannot be compared with a bound"),
    "minExclusive": ("sh:path :n ; sh:minExclusive 0", "more than 0"),
    "maxInclusive": ("sh:path :m ; sh:maxInclusive 2", "2 or less"),
    "maxExclusive": ("sh:path :m ; sh:maxExclusive 3", "less than 3"),
    "languageIn": ('sh:path :t ; sh:languageIn ( "nl" )', "is text with the language tag en"),
    "uniqueLang": ("sh:path :t ; sh:uniqueLang true", "The language en has several"),
    "equals": ("sh:path :p ; sh:equals :q", "the same as"),
    "disjoint": ("sh:path :n ; sh:disjoint :m", "different from"),
    "lessThan": ("sh:path :n ; sh:lessThan :m", "The other value is 3"),
    "lessThanOrEquals": ("sh:path :n ; sh:lessThanOrEquals :m", "no more than"),
    "node": (
        "sh:path :q ; sh:node [ sh:property [ sh:path :name ; sh:minCount 1 ] ]",
        "not described in the data, and does not fit its shape",
    ),
    "not": ("sh:path :p ; sh:not [ sh:class :C ]", "must not be of the class"),
    "and": (
        "sh:path :p ; sh:and ( [ sh:nodeKind sh:IRI ] [ sh:class :B ] )",
        "it must be an IRI; it must",
    ),
    "or": ("sh:path :p ; sh:or ( [ sh:class :B ] [ sh:class :D ] )", f"{EX}B or {EX}D"),
    "xone": (
        "sh:path :p ; sh:xone ( [ sh:nodeKind sh:IRI ] [ sh:class :C ] )",
        "fits 2 of the allowed forms",
    ),
    "qualifiedMinCount": (
        "sh:path :p ; sh:qualifiedValueShape [ sh:class :B ] ; sh:qualifiedMinCount 1",
        "a value of this kind",
    ),
    "qualifiedMaxCount": (
        "sh:path :p ; sh:qualifiedValueShape [ sh:class :C ] ; sh:qualifiedMaxCount 0",
        "at most 0 values",
    ),
    "closed": ("sh:path :u ; sh:closed true", "does not allow the property"),
    "uniqueValueForClass": (
        "sh:path :q ; dash:uniqueValueForClass :D",
        "1 other record has it too",
    ),
    "hasValueIn": ("sh:path :p ; dash:hasValueIn ( :x :z )", "a value of this kind"),
    "hasValueWithClass": ("sh:path :p ; dash:hasValueWithClass :B", "a value of this kind"),
    "singleLine": ("sh:path :t ; dash:singleLine true", "on one line"),
    "stem": (f'sh:path :q ; dash:stem "{EX}x"', "starts with"),
    "rootClass": ("sh:path :q ; dash:rootClass :x", "must have the value"),
    "coExistsWith": ("sh:path :u ; dash:coExistsWith :none", "and only then"),
    "subSetOf": ("sh:path :p ; dash:subSetOf :q", "among the values of"),
    "nonRecursive": ("sh:path :self ; dash:nonRecursive true", "the record itself"),
    "sparql": (
        f'sh:path :p ; sh:sparql [ rdfs:label "No extras" ; {QUERY} ]',
        "“No extras” is not met",
    ),
    "nested sparql": (
        "sh:path [ sh:zeroOrOnePath :none ] ; sh:node [ "
        f'sh:sparql [ sh:message "Extra." ; {QUERY} ] ]',
        "Extra",
    ),
}


def test_every_parameter_has_a_case():
    assert set(map(local_name, READERS)) <= CASES.keys()


@pytest.mark.parametrize("name", CASES)
def test_findings_words_and_standalone_query(name):
    body, words = CASES[name]
    data = turtle(DATA + ":bad :self :bad . :d a :D ; :q :z .")
    shapes = turtle(
        f"@prefix dash: <{DASH}> . :S sh:targetClass :A ; sh:property [ {body} ] .", "shapes.ttl"
    )
    checked = run_three_ways(data, shapes)
    findings = rows(exported(checked))
    assert {row["record"] for row in findings} == {EX + "bad"}
    assert words in " ".join(row["message"] for row in findings)
    assert len(rows(exported(checked, language="nl"))) == len(findings)
    store = pyoxigraph.Store()
    store.load(path=data)
    ((_, query),) = standalone_queries(load_profile(shapes), "en")
    assert {row["record"].value for row in store.query(query)} == {EX + "bad"}


def test_a_blank_value_is_shown_by_its_label_or_class():
    shapes = turtle(
        ":S sh:targetClass :A ; sh:property [ sh:path :u ; sh:nodeKind sh:IRI ] .", "shapes.ttl"
    )
    checked = run(turtle(DATA + ":bad :u [ a :Agent ], [] ."), shapes)
    assert {each.value for each in checked.findings()} == {"[Unnamed]", "[Agent]", "[]"}


def test_a_class_that_is_one_slip_from_the_profiles_is_named():
    shapes = turtle(
        ":S sh:targetClass :Book ; sh:property [ sh:path :by ; sh:class :Person ] .", "shapes.ttl"
    )
    checked = run(turtle(":a a :Book ; :by :p . :p a :Persn . :b a :Boook ."), shapes)
    assert [(each.suggestion, each.certain) for each in checked.findings()] == [
        (EX + "Person", False)
    ]
    assert f"{EX}Boook → {EX}Book" in checked.manifest.notes[0].text()
