"""Every statement about a shape is run, known to be harmless, named, or said to be unchecked."""

import re
import subprocess
from random import Random

import pytest

from keur.profiles.reading import read_profile
from tests.profiles.shacl.test_random_shapes import COMPONENT, constraints
from tests.support import KEUR, command, exported, run, turtle

DASH = "@prefix dash: <http://datashapes.org/dash#> .\n"


def read(shapes):
    return read_profile(turtle(DASH + shapes, "shapes.ttl"))


def on_a_property(extra):
    return f":S sh:targetClass :A ; sh:property [ sh:path :p ; sh:maxCount 1 ; {extra} ] ."


@pytest.mark.parametrize(
    ("extra", "level", "kind"),
    [
        ("sh:mincount 1", "warning", "unknown_term"),
        ("<https://www.w3.org/ns/shacl#minCount> 1", "warning", "unknown_term"),
        ("sh:severity sh:violation", "warning", "unknown_term"),
        (":somethingNew 1", "warning", "unknown_property"),
        ('sh:flags "i"', "warning", "no_effect"),
        ("sh:qualifiedMinCount 1", "warning", "no_effect"),
        ("sh:qualifiedValueShape [ sh:class :B ]", "warning", "no_effect"),
        ("sh:ignoredProperties ( :q )", "warning", "no_effect"),
        ('sh:uniqueLang "1"^^xsd:boolean', "warning", "no_effect"),
        ('sh:deactivated "true"', "warning", "no_effect"),
        ("sh:node [ sh:class :B ; sh:severity sh:Warning ]", "warning", "idle_severity"),
        ("sh:node :Nowhere", "warning", "undefined"),
        ('sh:minCount "one"', "unchecked", "bad_value"),
        ("sh:minCount -1", "unchecked", "bad_value"),
        ('sh:pattern "("', "unchecked", "bad_value"),
        ("sh:nodeKind sh:iri", "unchecked", "bad_value"),
        ('sh:class "Book"', "unchecked", "bad_value"),
        ("sh:in :notAList", "unchecked", "bad_value"),
        ('sh:closed "true"', "unchecked", "bad_value"),
        ('sh:severity "Warning"', "unchecked", "bad_value"),
        ("sh:path :q", "unchecked", "bad_path"),
        ("sh:closed sh:ByTypes", "unchecked", "not_run"),
        ("sh:nodeKind ( sh:IRI sh:TripleTerm )", "unchecked", "not_run"),
        ("sh:equals ( :q :r )", "unchecked", "not_run"),
        ('sh:class ( :B "C" )', "unchecked", "bad_value"),
        ("sh:node dash:ShapeOfTomorrow", "unchecked", "not_run"),
        ("sh:property dash:ShapeOfTomorrow", "unchecked", "not_run"),
        ("sh:or dash:ListOfTomorrow", "unchecked", "not_run"),
        ("sh:minCount 1 {| sh:deactivated [ sh:path :q ] |}", "unchecked", "annotation"),
        ("sh:property [ sh:path :q ] {| sh:severity sh:Info |}", "unchecked", "annotation"),
        ("sh:targetNode :a {| sh:deactivated true |}", "unchecked", "annotation"),
        ("sh:minCount 1 {| sh:severity sh:Info, sh:Warning |}", "unchecked", "bad_value"),
        ("sh:minCount 1 {| sh:deactivatd true |}", "warning", "unknown_term"),
        ("sh:node [ sh:class :B {| sh:severity sh:Info |} ]", "warning", "idle_severity"),
        ("sh:js []", "unchecked", "not_run"),
        ("sh:memberShape []", "unchecked", "not_run"),
        ("dash:symmetric true", "unchecked", "not_run"),
        ("dash:inventedTomorrow true", "unchecked", "not_run"),
        (
            'sh:sparql [ sh:select "SELECT $this { FILTER(:f($this)) }" ]'.replace(":f", "<urn:f>"),
            "unchecked",
            "unknown_function",
        ),
    ],
)
def test_what_is_not_run_is_named(extra, level, kind):
    problems = read(on_a_property(extra)).problems
    assert (level, f"shapes.{kind}") in [(each.level, each.message.key) for each in problems]


def test_what_says_nothing_about_validity_is_passed_over():
    extra = (
        'sh:name "n" ; rdfs:comment "c" ; dash:editor dash:TextFieldEditor '
        '; skos:note "n" ; dct:source :x ; sh:order 1'
    )
    assert read(on_a_property(extra)).problems == ()


def test_an_unused_shape_is_named_once_with_its_parts():
    idle = ":Idle sh:property :Part . :Part sh:path :q ; sh:node :Idle ; sh:minCount 1 ."
    (problem,) = read(
        on_a_property("") + idle + ":Off sh:deactivated true ; sh:class :B ."
    ).problems
    assert (problem.message.key, problem.place[-4:]) == ("shapes.unused", "Idle")


def test_notes_come_once_per_kind_after_the_verdict_and_lint_has_all():
    turtle(
        "".join(f":S{n} sh:targetClass :A ; sh:class :A ; sh:typo{n} 1 ." for n in range(30)),
        "shapes.ttl",
    )
    arguments = [*KEUR, "check", turtle(":a a :A ."), "--profile=shapes.ttl"]
    said = subprocess.run(
        arguments, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    ).stdout
    assert said.count("is no SHACL term") == 1
    assert said.index("All records conform") < said.index("More of this kind: 29")
    assert command("profile", "lint", "shapes.ttl").stdout.count("is no SHACL term") == 30


@pytest.mark.parametrize(
    "shapes",
    [
        ":S sh:targetClass :A ; sh:deactivated true ; sh:class :B .",
        on_a_property("sh:deactivated true"),
    ],
)
def test_shapes_that_are_all_deactivated_give_no_verdict_but_the_standards_report(shapes):
    checked = run(turtle(":a a :A ; :p 1, 2 ."), turtle(shapes, "shapes.ttl"))
    assert checked.exit_status == 2
    assert b"sh:conforms true" in exported(checked, "shacl")


def meaning(profile):
    return {
        (repr(rule.path), rule.settings) for entity in profile.entities for rule in entity.rules
    }


OTHER_VALUES = {
    r"(?<=[ (])\d+(?=[ ;\]])": "77",
    r"(?<=[ (]):[A-Cp-ra-e]\b": ":other",
    r'"\^?\w*"(?!\^)': '"other"',
    r"xsd:\w+": "xsd:gYear",
    r"sh:(IRI|Literal|BlankNode\w*)": "sh:IRIOrLiteral",
    r"\btrue\b": "false",
    r"sh:(?!path)[a-z]\w+": "sh:misspelt",
}


@pytest.mark.parametrize("seed", range(40))
def test_changing_any_one_parameter_changes_the_profile_or_gives_a_note(seed):
    body = constraints(Random(seed), 2, True) + " "

    def with_body(text):
        return read(f"{COMPONENT} :S sh:targetClass :Z ; sh:property [ sh:path :z ; {text} ] .")

    first = with_body(body)
    changes = [
        (found, other) for form, other in OTHER_VALUES.items() for found in re.finditer(form, body)
    ]
    assert changes
    for found, other in changes:
        text = body[: found.start()] + other + body[found.end() :]
        changed = with_body(text)
        assert meaning(changed) != meaning(first) or changed.problems != first.problems, text


def test_a_rule_has_the_same_digest_in_every_reading():
    shapes = on_a_property(
        "sh:node :S ; sh:or ( [ sh:class :B ] ) ; sh:sparql "
        '[ sh:select "SELECT $this { $this <urn:p> [] }" ]'
    )
    assert meaning(read(shapes)) == meaning(read(shapes))
