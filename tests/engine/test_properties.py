"""The SPARQL results on random catalogues, against the plain evaluator."""

from collections import Counter, defaultdict
from random import Random

import pytest

from keur.profiles.reading import load_profile
from keur.rdf import Term
from tests import generated
from tests.oracle import Oracle
from tests.support import EX, run
from tests.syntaxes import REWRITTEN, as_trig, in_syntax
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


@pytest.mark.parametrize("seed", range(18))
def test_files_agree_with_the_plain_evaluator(seed):
    random = Random(seed)
    odd = tuple(random.sample(REWRITTEN, seed % 4))
    triples = generated.catalogue(random, size=random.choice([45, 150]), more_values=odd)
    assert_agrees(run_three_ways(in_syntax(seed, triples, random)), triples)


def test_a_link_to_itself_is_no_link_back_on_virtuoso(virtuoso, monkeypatch):
    monkeypatch.setattr("keur.system.tuning.MOST_NAMED_UNTYPED", 0)
    triples = generated.catalogue(Random(313), size=90)
    virtuoso.hold(as_trig(triples))
    assert_agrees(run_three_ways(virtuoso.url), triples)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_servers_agree_with_the_plain_evaluator(server, seed, monkeypatch):
    if seed == 2:
        # Many untyped records are found by a pattern, and few by name.
        monkeypatch.setattr("keur.system.tuning.MOST_NAMED_UNTYPED", 0)
    random = Random(seed)
    nodes = generated.NODES + [Term("iri", f"{EX}m{number}") for number in range(12)]
    triples = generated.catalogue(random, nodes, size=300)
    run(as_trig(generated.catalogue(random, nodes)))
    server.hold(as_trig(triples, random if seed else None))
    assert_agrees(run_three_ways(server.url), triples)
