"""The built-in profile for thesauri."""

from pathlib import Path
from random import Random

import pytest

from keur.rdf import closure, local_name
from tests.engine.test_duplicates import groups_of, sets
from tests.support import exported, found, in_process, rows, run, turtle, write
from tests.ways import run_three_ways

CONCEPTS = {
    # A concept's name says what is wrong with it, unless it starts with "fine".
    "fine_top": "skos:topConceptOf :s ; skos:narrower :fine_middle, :related_below",
    "fine_listed_top": "",
    "fine_middle": 'skos:altLabel "côte"@fr, "word"@en',
    "fine_leaf": 'skos:broader :fine_middle, :fine_listed_top ; skos:altLabel "côté"@fr, "word"@nl',
    "fine_related": "skos:related :fine_leaf ; skos:exactMatch :far ; skos:broadMatch :further",
    "fine_retired": "owl:deprecated true",
    "fine_top_of_a_branch": "skos:topConceptOf :branch ; skos:broader :fine_top",
    "two_labels": 'skos:broader :fine_top ; skos:prefLabel "second"@en',
    "same_labels": 'skos:broader :fine_top ; skos:altLabel "x"@en ; skos:hiddenLabel "x"@en',
    "related_above": "skos:broader :fine_middle ; skos:related :fine_top",
    "related_below": "",
    "matches": "skos:broader :fine_top ; skos:narrowMatch :b ; skos:exactMatch :a",
    "collection": "a skos:OrderedCollection ; skos:broader :fine_top",
    "orphan": "owl:deprecated false ; skos:exactMatch :elsewhere",
    "top_with_broader": "skos:topConceptOf :s ; skos:broader :fine_top",
    "redundant": "skos:broader :fine_leaf, :fine_top",
    "shared1": 'skos:broader :fine_top ; skos:altLabel "Shared2"@en',
    "shared2": "skos:broader :fine_top",
    "untagged": 'skos:broader :fine_top ; skos:definition "Text" ; skos:editorialNote "Text"',
    "under_another": "skos:broader <http://example.net/x>",
    "loop": "skos:broader :loop",
    "dangling": "skos:broader :gone",
    "misspelt": 'skos:broader :fine_top ; skos:altlabel "y"@en',
}
OTHERS = """
    :s a skos:ConceptScheme ; skos:hasTopConcept :fine_listed_top . :branch a skos:ConceptScheme .
    :fine_top skos:related :related_below . :b skos:exactMatch :a .
    :unlabelled a skos:Concept ; skos:inScheme :s ; skos:broader :fine_top .
    :no_scheme a skos:Concept ; skos:prefLabel "shared2"@en ; skos:broader :fine_top .
    :fine_xl a skos:Concept ; skos:inScheme :s ; skos:broader :fine_top ;
        skosxl:prefLabel [ skosxl:literalForm "one"@en ], [ skosxl:literalForm "een"@nl ] .
    :two_xl a skos:Concept ; skos:inScheme :s ; skos:broader :fine_top ;
        skosxl:prefLabel [ skosxl:literalForm "two"@en ], [ skosxl:literalForm "2"@en ] .
    :same_xl a skos:Concept ; skos:inScheme :s ; skos:broader :fine_top ;
        skosxl:prefLabel [ skosxl:literalForm "cat"@en ] ;
        skosxl:altLabel [ skosxl:literalForm "cat"@en ] .
    :textless a skos:Concept ; skos:inScheme :s ; skos:broader :fine_top ;
        skosxl:prefLabel :nowhere .
    :fine_array a <http://purl.org/iso25964/skos-thes#ThesaurusArray> ; skos:member :fine_top .
    <http://example.net/x> skos:narrower :under_another .
    :group a skos:Collection ; skos:member :fine_top ; skos:related :outside ."""
VIOLATIONS = {
    (":two_labels", "skos:prefLabel", "repeated_language"),
    (":two_xl", "skos:prefLabel", "repeated_language"),
    (":same_xl", "skos:altLabel", "same_value"),
    (":same_labels", "skos:hiddenLabel", "same_value"),
    (":related_above", "skos:related", "related_and_broader"),
    (":related_below", "skos:related", "related_and_broader"),
    (":matches", "skos:narrowMatch", "conflicting_match"),
    (":collection", "rdf:type", "conflicting_class"),
    (":group", "rdf:type", "conflicting_class"),
    (":unlabelled", "skos:prefLabel", "missing"),
}
WARNINGS = {
    (":orphan", "skos:broader", "orphan"),
    (":top_with_broader", "skos:topConceptOf", "top_with_broader"),
    (":redundant", "skos:broader", "redundant_broader"),
    (":shared1", "skos:altLabel", "shared_label"),
    (":shared2", "skos:prefLabel", "shared_label"),
    (":textless", "skos:prefLabel", "empty_value"),
    (":under_another", "skos:broader", "unchecked_link"),
    (":untagged", "skos:definition", "no_language"),
    (":no_scheme", "skos:inScheme", "missing"),
    (":loop", "skos:broader", "loop"),
    (":dangling", "skos:broader", "dangling_link"),
    (":misspelt", "skos:altlabel", "unknown_term"),
}


def thesaurus(concepts=CONCEPTS, others=OTHERS):
    lines = (
        f':{name} a skos:Concept ; skos:inScheme :s ; skos:prefLabel "{name}"@en ; {more} .'
        for name, more in concepts.items()
    )
    return turtle("\n".join([*lines, others]))


def test_each_rule():
    checked = run_three_ways(thesaurus(), "skos")
    assert (found(checked), found(checked, "warning")) == (VIOLATIONS, WARNINGS)
    assert len(rows(exported(checked, language="nl"))) == len(rows(exported(checked)))


@pytest.mark.every_store
def test_each_rule_on_a_server(server):
    server.hold(thesaurus())
    checked = run(server.url, "skos")
    assert (found(checked), found(checked, "warning")) == (VIOLATIONS, WARNINGS)


def test_a_converted_copy_has_the_same_rules_and_a_house_rule_takes_one_away():
    assert in_process("profile", "convert", "skos", "-o", "mine.csv") == 0
    assert in_process("profile", "queries", "mine.csv") == 0
    assert Path("keur-queries/Concept-related-related_and_broader.rq").exists()
    house = "shapeID,propertyID,skosRules\nConcept,broader concept,redundant_broader"
    checked = run(thesaurus(), "mine.csv", house_rules=str(write("house.csv", house)))
    assert found(checked) == VIOLATIONS
    assert WARNINGS - found(checked, "warning") == {(":orphan", "skos:broader", "orphan")}


def test_a_flat_list_has_no_orphans_and_is_offered_the_profile():
    data = thesaurus({"a": "", "b": ""}, "")
    assert list(run(data, "skos").findings()) == []
    assert run(data).manifest.fitting_profile == "skos"
    books = "".join(f':b{n} a sdo:Book ; sdo:name "B" ; sdo:about :a . ' for n in range(9))
    assert run(thesaurus({"a": ""}, books)).manifest.fitting_profile == ""


@pytest.mark.parametrize(
    ("link", "is_flat"),
    [
        ("skos:related :b", True),
        ("skos:closeMatch <http://example.net/b>", True),
        ("skos:broader :b", False),
        ("skos:narrower :b", False),
        ("skos:topConceptOf :s", False),
    ],
)
def test_only_a_hierarchy_has_orphans(link, is_flat):
    checked = run(thesaurus({"a": link, "b": "", "c": ""}, ""), "skos")
    assert ((":c", "skos:broader", "orphan") in found(checked, "warning")) is not is_flat


def test_a_table_that_only_uses_a_term_of_skos_gets_nothing_else_of_it():
    table = "shapeID,target,propertyID,repeatable\nA,skos:Concept,skos:broader,FALSE"
    data = ":a a skos:Concept ; skos:broader :b . :c skos:narrower :a ; skos:broader :b ."
    checked = run(turtle(data), write("p.csv", table))
    assert (list(checked.findings()), checked.manifest.records) == ([], 1)


def test_duplicates_are_sought_within_a_scheme_and_a_language():
    labels = {"a": '"The Ferry"@en', "b": '"ferry"@en', "dutch": '"ferry"@nl', "far": '"ferry"@en'}
    schemes = {"a": "skos:inScheme :s", "b": "skos:topConceptOf :s", "dutch": "skos:inScheme :s"}
    schemes["far"] = "skos:inScheme :t"
    lines = (
        f":{name} a skos:Concept ; skos:prefLabel {label} ; {schemes[name]} ."
        for name, label in labels.items()
    )
    assert groups_of(run(turtle("\n".join(lines)), "skos", duplicates=True)) == sets("a b")


@pytest.mark.parametrize("seed", range(2))
def test_random_hierarchies_against_a_plain_search(seed):
    random = Random(seed)
    broader, related = (
        {tuple(sorted(random.sample(range(25), 2))) for _ in range(count)} for count in (35, 20)
    )
    forms = [":c{0} skos:broader :c{1} .", ":c{1} skos:narrower :c{0} ."]
    lines = [random.choice(forms).format(*each) for each in sorted(broader)]
    lines += [":c{} skos:related :c{} .".format(*random.sample(e, 2)) for e in sorted(related)]

    def parents(node):
        return [up for down, up in broader if down == node]

    def above(node):
        return closure(parents(node), parents)

    expected = {("related_and_broader", a, b) for a, b in related if b in above(a)}
    expected |= {
        ("redundant_broader", a, b) for a, b in broader if any(b in above(e) for e in parents(a))
    }
    data = thesaurus({f"c{n}": "" for n in range(25)}, "\n".join(lines))
    findings = (e for e in run_three_ways(data, "skos").findings() if e.check != "orphan")
    numbered = {(e.check, *(int(local_name(n)[1:]) for n in (e.record, e.value))) for e in findings}
    assert numbered == expected
    assert len({check for check, *_ in expected}) == 2


def test_no_answer_has_a_row_for_every_concept():
    concepts = {f"c{n}": f"skos:broader :c{n // 20}" for n in range(1, 400)}
    others = ":c399 skos:related :c0 ; skos:broader :c0 . :c0 skos:topConceptOf :s ."
    checked = run(thesaurus(concepts | {"c0": ""}, others), "skos", duplicates=True)
    assert {each.check for each in checked.findings()} == {
        "related_and_broader",
        "redundant_broader",
    }
    assert max(each.rows for each in checked.queries.asked) < 30


def test_the_faulty_concepts_of_a_real_thesaurus(reference):
    checked = run(reference / "thesauri/genre-iaml.ttl", "skos")
    checks = [check for *_, check in found(checked)]
    assert (checks.count("same_value"), checks.count("repeated_language")) == (15, 2)
    assert checked.totals.distinct_offenders == len(checks) == 17
