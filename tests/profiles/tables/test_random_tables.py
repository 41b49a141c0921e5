"""Random DCTAP tables on random data, against a plain evaluator."""

import re
from random import Random

import pytest

from tests.support import found, turtle, write
from tests.ways import run_three_ways

HEADER = "shapeID,target,propertyID,mandatory,maxCount,valueNodeType,valueConstraint,"
HEADER += "valueConstraintType,appliesIf,unique\n"
NODES, TEXTS = [f":n{number}" for number in range(8)], ['"a"', '"ab"', '"b"', '"c"']
PROPERTIES = [f"sdo:p{number}" for number in range(5)]
VALUE_RULES = {
    ",,": lambda value: None,
    "IRI,,": lambda value: None if value in NODES else "wrong_method",
    "literal,a|b,picklist": lambda value: (
        "wrong_method"
        if value in NODES
        else None
        if value in ('"a"', '"b"')
        else "not_in_vocabulary"
    ),
    "literal,^a,pattern": lambda value: (
        "wrong_method" if value in NODES else None if re.match('"a', value) else "bad_format"
    ),
}


def assert_agree(seed, source_of):
    random = Random(seed)
    pick = random.choice
    classes = {node: pick("AB") for node in NODES[2:]} | {":n0": "A"}
    triples = {(pick(NODES), pick(PROPERTIES), pick(pick([NODES, TEXTS]))) for _ in range(60)}

    def values(record, name):
        return {o for s, p, o in triples if (s, p) == (record, name)}

    table, expected = HEADER, set()
    for kind, name in ((kind, name) for kind in "AB" for name in PROPERTIES):
        is_needed, most, rule = pick([True, False]), pick(["", 1, 2]), pick(list(VALUE_RULES))
        other, needs = pick(PROPERTIES), pick([None, None, "", "a"])
        condition = "" if needs is None else other + f" = {needs}" * bool(needs)
        is_unique = needs is None and random.random() < 0.2
        table += f"{kind},sdo:{kind},{name},{is_needed},{most},{rule},{condition},{is_unique}\n"
        records = [node for node in classes if classes[node] == kind]
        for record in records:
            own, met = values(record, name), values(record, other)
            if needs is not None and not (f'"{needs}"' in met if needs else met):
                continue
            shared = any(own & values(each, name) for each in records if each != record)
            checks = [
                is_needed and not own and "missing",
                most and len(own) > most and "too_many",
                is_unique and shared and "not_unique",
                *map(VALUE_RULES[rule], own),
            ]
            expected |= {(record, name, check) for check in checks if check}
    lines = [f"{node} a sdo:{kind} ." for node, kind in classes.items()]
    file = turtle("\n".join(lines + [" ".join(each) + " ." for each in sorted(triples)]))
    checked = run_three_ways(source_of(file), write("table.csv", table))
    assert (checked.status, found(checked)) == ("complete", expected)


@pytest.mark.parametrize("seed", range(12))
def test_on_a_file(seed):
    assert_agree(seed, lambda file: file)


@pytest.mark.parametrize("seed", range(100, 104))
def test_on_a_server(server, seed):
    assert_agree(seed, lambda file: server.hold(file) or server.url)
