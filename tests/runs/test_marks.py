"""On random runs, every figure that a page draws equals the records that it leads to."""

from dataclasses import replace
from random import Random
from urllib.parse import parse_qsl, urlencode

import pytest

from keur.runs import figures, groups, marks
from keur.runs.marks import Mark
from keur.runs.priorities import Priorities
from keur.runs.segments import segments
from keur.runs.selection import EVERYTHING, FOLDED, Selection
from keur.runs.waivers import Waiver, can_waive
from tests.support import exported, rows, run, turtle, workspace, write

TARGETS = [
    "sh:targetClass :A",
    "sh:targetClass :B",
    "sh:targetSubjectsOf :p",
    "sh:targetObjectsOf :q",
]
OF_A_VALUE = [
    "sh:minCount 1",
    "sh:maxCount 1",
    "sh:nodeKind sh:Literal",
    "sh:datatype xsd:date",
    'sh:pattern "^[a2]"',
    'sh:in ( "alpha" "beta" )',
]
OF_A_RECORD = ["sh:nodeKind sh:IRI", 'sh:pattern "[0-4]$"', "sh:minLength 22", "sh:closed true"]
VALUES = ['"alpha"', '"Alpha"', '"beta "', '"2020-01-01"', '"∅"', '""', '"alpha"@en', ":n1", "_:b1"]
TABLE = """\
shapeID,target,propertyID,mandatory,repeatable,valueNodeType,valueConstraint,valueConstraintType
A,http://example.org/A,http://example.org/p,TRUE,FALSE,literal,alpha beta,picklist
,,http://example.org/q,TRUE,FALSE,IRI,,
B,http://example.org/B,http://example.org/p,TRUE,FALSE,literal,^a,pattern
"""


def random_shapes(random):
    lines = []
    for number in range(4):
        parts = random.sample(TARGETS, random.choice([1, 2])) + random.sample(OF_A_RECORD, 1)
        for path in (":p", ":q"):
            severity = random.choice(["", "", "; sh:severity sh:Warning"])
            rules = " ; ".join(random.sample(OF_A_VALUE, 2))
            parts.append(f"sh:property [ sh:path {path} ; {rules} {severity} ]")
        lines.append(f":S{number} {' ; '.join(parts)} .")
    return turtle("\n".join(lines), "shapes.ttl")


def random_data(random):
    lines = []
    for node in [f":n{number}" for number in range(10)] + ["_:b1", "_:b2"]:
        lines += [
            f"{node} a {each} ." for each in random.sample([":A", ":B"], random.choice([1, 1, 2]))
        ]
        for path, values in {":p": VALUES, ":q": VALUES, ":by": ['"x"', '"y"']}.items():
            lines += [
                f"{node} {path} {each} ." for each in random.sample(values, random.randrange(3))
            ]
    return turtle("\n".join(lines))


def all_marks(checked):
    names = [each.name for each in checked.manifest.entities] + [FOLDED] * bool(
        checked.profile.folded
    )
    for name in ["", *names]:
        yield Mark(figures.offenders(checked, name), Selection(name, severity="violation"))
    for name in names:
        spread = list(marks.spread(checked, name))
        assert sum(each.records for each in spread) == figures.offenders(checked, name)
        yield from spread
        for bar in marks.bars(checked, name):
            assert bar.whole.records == sum(each.mark.records for each in bar.parts)
            yield from [bar.whole, *(each.mark for each in bar.parts)]
    yield from (Mark(fix.records, fix.selection) for fix in Priorities(checked).plan())
    cells = [Mark(each.records - each.conforming, each.selection()) for each in segments(checked)]
    yield from cells
    for each in segments(checked):
        yield from (Mark(count, each.selection(name)) for name, count in each.elements.items())
    for wanted in (EVERYTHING, cells[0].selection):
        yield from (each.mark for each in marks.by_rule(checked, wanted))
        for cause in (
            *groups.causes(checked, wanted, 1000),
            *groups.changes(checked, wanted, 1000),
        ):
            assert cause.selection.segment == wanted.segment
            yield Mark(cause.records, cause.selection)


def assert_marks_hold(checked, random, most):
    found = list(dict.fromkeys(all_marks(checked)))
    assert len(found) > 20
    for count, wanted in random.sample(found, min(most, len(found))):
        assert Selection(**dict(parse_qsl(urlencode(wanted.given)))) == wanted
        listed = rows(exported(checked, wanted=wanted))
        assert len({row["record"] for row in listed}) == count, wanted
        assert checked.size(wanted) == (len(listed), count) and checked.count(wanted) == len(listed)
        assert len(rows(exported(checked, "records", wanted=wanted))) == count, wanted
    return found


def assert_marks_and_waivers_hold(seed, most):
    random = Random(seed)
    profile = random_shapes(random) if seed % 3 else write("table.csv", TABLE)
    checked = run(random_data(random), profile, by=["http://example.org/by"])
    found = assert_marks_hold(checked, random, most)

    # A waiver takes away just the findings of its selection.
    def unwaived(stored, wanted=EVERYTHING):
        listed = (each for each in stored.findings(wanted) if each.severity != "waived")
        return {
            (stored.twins.key(stored.rules[e.rule]), e.record, e.element, e.value, e.language)
            for e in listed
        }

    wanted = random.choice([w for count, w in found if count and w.element and can_waive(w)])
    workspace().waivers.add(Waiver.of("test", wanted, "Known", None))
    later = workspace().run("test")
    assert later.count(replace(wanted, severity="waived")) == checked.count(wanted)
    assert later.count(Selection(severity="waived")) == checked.count(wanted)
    assert unwaived(later) >= unwaived(checked) - unwaived(checked, wanted)
    assert_marks_hold(later, random, most)


@pytest.mark.parametrize("seed", range(3))
def test_some_marks_of_a_few_runs(seed):
    assert_marks_and_waivers_hold(seed, 15)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3, 9))
def test_every_mark(seed):
    assert_marks_and_waivers_hold(seed, 10_000)
