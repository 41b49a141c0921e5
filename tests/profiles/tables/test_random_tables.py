"""Random DCTAP tables on random data, against a plain evaluator."""

import re
from functools import partial
from random import Random
from typing import NamedTuple

import pytest

from tests.support import found, turtle, write
from tests.syntaxes import as_trig, in_syntax, triples_in
from tests.ways import run_three_ways

HEADER = "shapeID,target,propertyID,mandatory,maxCount,valueNodeType,valueConstraint,"
HEADER += "valueConstraintType,appliesIf,unique,valueShape\n"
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


# A and B have a target. The values of A's first row are the records of Only. One and Other are
# alternatives, and a value is also put to One where a row with a condition points to it.
LINKS = {
    ("A", 0): ("Only",),
    ("B", 0): ("One", "Other"),
    ("B", 1): ("One",),
    ("Only", 0): ("One", "Other"),
}
SHAPES = {"A": 5, "B": 5, "Only": 3, "One": 2, "Other": 2}


class Row(NamedTuple):
    name: str
    is_needed: bool
    most: int | str
    rule: str
    other: str
    needs: str | None
    """None for a row that always applies. Else the other element's value, if it matters."""
    is_unique: bool
    shapes: tuple[str, ...]

    def written(self, shape):
        target = f"sdo:{shape}" if len(shape) == 1 else ""
        condition = "" if self.needs is None else self.other + f" = {self.needs}" * bool(self.needs)
        cells = [shape, target, self.name, self.is_needed, self.most, self.rule, condition]
        return ",".join(map(str, [*cells, self.is_unique, "; ".join(self.shapes)])) + "\n"


def random_row(random, shape, number):
    pick, links = random.choice, LINKS.get((shape, number), ())
    needs = {("A", 0): None, ("B", 1): ""}.get((shape, number), pick([None, None, "", "a"]))
    rule = "IRI,," if links else pick(list(VALUE_RULES))
    is_unique = random.random() < (0.1 if shape in ("One", "Other") else 0.3)
    return Row(
        PROPERTIES[number],
        pick([True, False]),
        pick(["", 1, 2]),
        rule,
        pick(PROPERTIES),
        needs,
        is_unique,
        links,
    )


class Evaluator:
    def __init__(self, table, triples):
        self._table, self._triples = table, triples

    def values(self, node, name):
        return {o for s, p, o in self._triples if (s, p) == (node, name)}

    def applies(self, row, node):
        met = self.values(node, row.other)
        return row.needs is None or (f'"{row.needs}"' in met if row.needs else bool(met))

    def faults(self, shape, node, records=()):
        """Without `records`, there is nothing to compare a unique value with."""
        for row in (each for each in self._table[shape] if self.applies(each, node)):
            own = self.values(node, row.name)
            others = [each for each in records if each != node and self.applies(row, each)]
            has_choice = row.shapes and row.shapes != ("Only",)
            checks = [
                row.is_needed and not own and "missing",
                row.most and len(own) > row.most and "too_many",
                row.is_unique
                and any(own & self.values(o, row.name) for o in others)
                and "not_unique",
                has_choice
                and not all(self.fits(row.shapes, each) for each in own)
                and "wrong_shape",
                *map(VALUE_RULES[row.rule], own),
            ]
            yield from ((node, row.name, check) for check in checks if check)

    def fits(self, shapes, value):
        return value in TEXTS or any(not any(self.faults(each, value)) for each in shapes)


def assert_agree(seed, source_of):
    random = Random(seed)
    pick = random.choice
    classes = {node: pick("AB") for node in NODES[2:]} | {":n0": "A"}
    triples = {(pick(NODES), pick(PROPERTIES), pick(pick([NODES, TEXTS]))) for _ in range(60)}
    table = {
        shape: [random_row(random, shape, number) for number in range(size)]
        for shape, size in SHAPES.items()
    }
    evaluator = Evaluator(table, triples)
    records = {kind: [node for node in classes if classes[node] == kind] for kind in "AB"}
    linked = {value for node in records["A"] for value in evaluator.values(node, PROPERTIES[0])}
    records["Only"] = linked - set(TEXTS)
    expected = {
        fault
        for shape, own in records.items()
        for node in own
        for fault in evaluator.faults(shape, node, own)
    }

    lines = [f"{node} a sdo:{kind} ." for node, kind in classes.items()]
    data = triples_in(
        turtle("\n".join(lines + [" ".join(each) + " ." for each in sorted(triples)]))
    )
    rows = (row.written(shape) for shape, own in table.items() for row in own)
    checked = run_three_ways(source_of(data, random), write("table.csv", HEADER + "".join(rows)))
    assert (checked.status, found(checked)) == ("complete", expected)
    unenforced = sum(row.is_unique for shape in ("One", "Other") for row in table[shape])
    assert len(checked.manifest.unenforced) == unenforced


@pytest.mark.parametrize("seed", range(12))
def test_on_a_file(seed):
    assert_agree(seed, partial(in_syntax, seed))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(100, 104))
def test_on_a_server(server, seed):
    assert_agree(seed, lambda data, random: server.hold(as_trig(data, random)) or server.url)
