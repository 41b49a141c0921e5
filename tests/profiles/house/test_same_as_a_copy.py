"""House rules give the findings of the same change, made in a copy of the profile."""

import csv
import io
from random import Random

import pytest

from keur.profiles import builtin
from keur.sample.catalogue import Sample
from tests.support import rows, run, turtle, write

NODES, TEXTS = [f":n{number}" for number in range(8)], ['"a"', '"ab"', '"b"', '"c"']
PROPERTIES = [f"sdo:p{number}" for number in range(5)]
CHANGES = [
    *({"obligation": each} for each in ("M", "M", "MA", "Recommended", "O", "off")),
    *({"repeatable": each} for each in ("TRUE", "FALSE")),
    *({"severity": each} for each in ("Warning", "Violation")),
    {"valueNodeType": "literal"},
    {"valueConstraint": "a|c", "valueConstraintType": "picklist"},
    {"valueConstraint": "b$", "valueConstraintType": "pattern"},
]


def random_cells(random):
    cells = {}
    for each in random.sample(CHANGES, random.randint(1, 3)):
        cells |= each
    return cells


def random_data(random):
    pick = random.choice
    triples = {(pick(NODES), pick(PROPERTIES), pick(pick([NODES, TEXTS]))) for _ in range(60)}
    triples |= {(node, "a", "sdo:" + pick("AB")) for node in NODES}
    return turtle("\n".join(" ".join(each) + " ." for each in sorted(triples)))


def table(name, listed):
    text = io.StringIO()
    writer = csv.DictWriter(text, list(dict.fromkeys(column for row in listed for column in row)))
    writer.writeheader()
    writer.writerows(listed)
    return str(write(name, text.getvalue()))


def findings(checked):
    assert checked.status == "complete"
    return sorted(
        (each.entity, each.record, each.element, each.check, each.severity, each.value)
        for each in checked.findings()
    )


def with_cells(row, cells):
    """As someone would edit the row: `mandatory` must not contradict the new obligation."""
    return row | cells | ({"mandatory": ""} if "obligation" in cells else {})


@pytest.mark.parametrize("seed", range(8))
def test_on_a_random_table(seed):
    random = Random(seed)
    base = {
        (shape, name): {"mandatory": random.choice(["TRUE", "FALSE"]), "closed": str(shape == "B")}
        | {k: v for k, v in random_cells(random).items() if k != "obligation"}
        for shape in "AB"
        for name in PROPERTIES[:4]
    }
    changes = {key: random_cells(random) for key in random.sample(sorted(base), 5)}
    changes["B", PROPERTIES[4]] = random_cells(random) | {"obligation": "M"}

    def written(name, cells):
        return table(
            name,
            [
                {"shapeID": s, "target": f"sdo:{s}", "propertyID": p} | c
                for (s, p), c in cells.items()
            ],
        )

    copy = base | {key: with_cells(base.get(key, {}), cells) for key, cells in changes.items()}
    data, profile = random_data(random), written("base.csv", base)
    adapted = run(data, profile, house_rules=written("house.csv", changes))
    assert findings(adapted) == findings(run(data, written("copy.csv", copy)))
    assert findings(adapted) != findings(run(data, profile))


@pytest.mark.parametrize("seed", range(2))
def test_on_the_built_in_profile(seed):
    random, base = Random(seed), rows(builtin.table_of("rdanl").read_bytes())
    keys = [(row["shapeID"], row["propertyID"]) for row in base]
    single = [index for index, key in enumerate(keys) if keys.count(key) == 1]
    changes = {index: random.choice(CHANGES[:10]) for index in random.sample(single, 30)}
    house = [
        {
            "shapeID": row["shapeID"],
            "propertyID": row[random.choice(["propertyID", "propertyLabel"])],
        }
        | changes[index]
        for index, row in enumerate(base)
        if index in changes
    ]
    copy = [with_cells(row, changes.get(index, {})) for index, row in enumerate(base)]
    data = write("data.ttl", "")
    Sample(40).write(data)
    adapted = run(data, house_rules=table("house.csv", house))
    assert findings(adapted) == findings(run(data, table("copy.csv", copy)))
    assert findings(adapted) != findings(run(data))


def as_property_shapes(name, cells):
    """Written out apart from keur, as the author of shapes would."""
    if cells.get("obligation") == "off":
        return [f"[ sh:path {name} ]"]
    values = ["sh:maxCount 1"] * (cells.get("repeatable") == "FALSE")
    values += ["sh:nodeKind sh:Literal"] * ("valueNodeType" in cells)
    values += ['sh:in ("a" "c")'] * ("picklist" in cells)
    values += ['sh:pattern "b$"'] * ("pattern" in cells)
    severity = cells.get("severity", "Violation")
    least = {"M": severity, "Recommended": "Warning"}.get(cells.get("obligation"))
    shapes = [f"[ sh:path {name} ; sh:severity sh:{severity} ; {' ; '.join(values)} ]"]
    return shapes + [f"[ sh:path {name} ; sh:severity sh:{least} ; sh:minCount 1 ]"] * bool(least)


@pytest.mark.parametrize("seed", range(8))
def test_on_shapes_that_share_their_parts(seed):
    """Both classes have the same rules, so a change to one must not reach the other."""
    random = Random(seed)

    def merged(cells, change):
        """In shapes, a list does not take the place of a pattern."""
        return cells | change | {change.get("valueConstraintType", ""): ""}

    usual = [
        each for each in CHANGES if each not in ({"severity": "Warning"}, {"obligation": "off"})
    ]
    base = {name: merged(random.choice(usual[:5]), random.choice(usual)) for name in PROPERTIES[:4]}
    changes = {name: random_cells(random) for name in random.sample(PROPERTIES[:4], 3)}
    changes[PROPERTIES[4]] = random_cells(random) | {"obligation": "M"}
    for name, cells in changes.items():
        if cells.get("severity") == "Violation" and "obligation" not in cells:
            # Shapes have no other way to recommend an element than to make its absence a warning.
            cells["obligation"] = base[name].get("obligation", "O")

    def properties(cells):
        return [shape for name, own in cells.items() for shape in as_property_shapes(name, own)]

    closed = "sh:closed true ; sh:ignoredProperties (rdf:type)"
    named = [f":P{number} {each[1:-1]} ." for number, each in enumerate(properties(base))]
    listed = ", ".join(each.split()[0] for each in named)
    if seed % 2:
        shared = f":S sh:targetClass sdo:A, sdo:B ; {closed} ; sh:property {listed} ."
    else:
        shared = "".join(
            f":{each} sh:targetClass sdo:{each} ; {closed} ; sh:property {listed} ."
            for each in "AB"
        )
    changed = base | {name: merged(base.get(name, {}), cells) for name, cells in changes.items()}
    copy = "".join(
        f":{shape} sh:targetClass sdo:{shape} ; {closed} ; sh:property {own} ."
        for shape, cells in (("A", changed), ("B", base))
        for own in [", ".join(properties(cells))]
    )
    house = table("house.csv", [{"shapeID": "A", "propertyID": k} | v for k, v in changes.items()])
    data, shapes = random_data(random), turtle("\n".join([shared, *named]), "shapes.ttl")
    adapted = run(data, shapes, house_rules=house)
    assert findings(adapted) == findings(run(data, turtle(copy, "copy.ttl")))
    assert findings(adapted) != findings(run(data, shapes))
    assert adapted.manifest.notes == run(data, shapes).manifest.notes
