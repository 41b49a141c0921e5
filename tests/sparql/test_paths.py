"""What is worked out about a path, against following it on random data."""

from random import Random

import pytest

from keur.catalogue.survey import Survey
from keur.evaluation.plain import MemoryGraph
from keur.evaluation.session import Session
from keur.rdf import iri
from keur.sparql import paths, queries, tree
from keur.stores.embedded import EmbeddedStore
from tests.support import EX

NODES, USED = [iri(EX + each) for each in "abcde"], [EX + "p", EX + "q"]


def random_path(random, depth=3):
    if depth == 0 or random.random() < 0.3:
        return paths.Link(tuple(random.sample([*USED, EX + "unused"], random.randint(1, 2))))
    one, other = random_path(random, depth - 1), random_path(random, depth - 1)
    forms = [paths.Inverse(one), paths.Sequence((one, other)), paths.Alternative((one, other))]
    return random.choice([*forms, paths.Repeat(one, random.choice("*+?"))])


@pytest.mark.parametrize("seed", range(5))
def test_every_form_of_a_path_leads_to_the_same_values(seed):
    random = Random(seed)
    triples = {(random.choice(NODES), random.choice(USED), random.choice(NODES)) for _ in range(9)}
    survey, store = Survey({name: {"iri": 1} for name in USED}), EmbeddedStore()
    store.add(triples)
    graph = MemoryGraph(Session(survey, store), triples)

    def pairs(path):
        return {(node, value) for node in NODES for value in graph.values(node, path)}

    for path in (random_path(random) for _ in range(60)):
        assert pairs(paths.as_used(path, survey)) == pairs(path)
        assert pairs(paths.reversed_path(path)) == {(value, node) for node, value in pairs(path)}
        assert paths.may_stay(path) == bool(graph.values(iri(EX + "absent"), path))
        if paths.has_fixed_length(path):
            query = queries.values(paths.pattern(path), tree.ANYTHING)
            assert set(store.select(query)) == pairs(path)
