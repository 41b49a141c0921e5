"""The SPARQL results on random catalogues, against the plain evaluator."""

from collections import Counter, defaultdict
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from keur.profiles.reading import load_profile
from keur.rdf import Term
from tests import generated
from tests.oracle import Oracle
from tests.support import EX, run, workspace
from tests.ways import run_three_ways


def stored_value(finding):
    """The plain evaluator lists no values, and knows no labels of blank nodes."""
    if finding.check == "too_many":
        return ""
    return "[]" if finding.value_kind == "blank" else finding.value


def assert_agrees(checked, triples):
    assert [each.text() for each in checked.manifest.problems if checked.status != "empty"] == []
    profile = load_profile("rdanl")
    oracle = Oracle(profile, triples)

    def shown(term):
        return "" if term is None else "[]" if term.kind == "blank" else term.text

    expected = Counter(
        (entity, shown(record), element, check, severity, shown(value))
        for entity, record, element, check, severity, value in oracle.findings()
    )
    conditional = defaultdict(set)
    for entity in profile.entities:
        for rule in entity.rules:
            if rule.words.condition or rule.check in ("same_value", "not_unique"):
                conditional[entity.name].add((rule.element, rule.check))
    actual = Counter(
        (
            *(each.entity, "[]" if each.record.startswith("_:") else each.record),
            *(
                each.element,
                each.check,
                each.severity,
                stored_value(each),
            ),
        )
        for each in checked.findings()
        if (each.element, each.check) not in conditional[each.entity]
    )
    assert (actual - expected, expected - actual) == ({}, {})
    for entity, result in zip(oracle.entities, checked.manifest.entities, strict=True):
        records = oracle.records(entity)
        present = {
            row.iri: sum(oracle.is_present(each, row) for each in records)
            for row in entity.elements
        }
        counted = {row.iri: n for row, n, _ in checked.presence(result) if not row.condition}
        assert result.records == len(records)
        assert counted.items() <= present.items()


@settings(max_examples=30)
@given(st.randoms(use_true_random=True))
def test_files_agree_with_the_plain_evaluator(random):
    triples = generated.catalogue(random)
    assert_agrees(run_three_ways(generated.saved(triples, random)), triples)
    workspace().prune("test", 1)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("saved", [generated.saved_as_xml, generated.saved_as_json_ld])
def test_odd_terms_in_other_syntaxes_agree_with_the_plain_evaluator(saved, seed):
    triples = generated.catalogue(Random(seed), size=150)
    assert_agrees(run_three_ways(saved(triples)), triples)


def test_a_link_to_itself_is_no_link_back_on_virtuoso(virtuoso, monkeypatch):
    monkeypatch.setattr("keur.system.tuning.MOST_NAMED_UNTYPED", 0)
    triples = generated.catalogue(Random(313), size=90)
    virtuoso.hold(generated.saved(triples))
    assert_agrees(run_three_ways(virtuoso.url), triples)


@pytest.mark.parametrize("seed", range(3))
def test_servers_agree_with_the_plain_evaluator(server, seed, monkeypatch):
    if seed == 2:
        # Many untyped records are found by a pattern, and few by name.
        monkeypatch.setattr("keur.system.tuning.MOST_NAMED_UNTYPED", 0)
    random = Random(seed)
    nodes = generated.NODES + [Term("iri", f"{EX}m{number}") for number in range(12)]
    triples = generated.catalogue(random, nodes, size=300)
    run(generated.saved(generated.catalogue(random, nodes)))
    server.hold(generated.saved(triples, random if seed else None))
    assert_agrees(run_three_ways(server.url), triples)
