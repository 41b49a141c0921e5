"""The plan, the score and the segments, against a plain recount from the findings."""

import json
from collections import defaultdict
from random import Random

import pytest

from keur.runs import groups
from keur.runs.figures import score
from keur.runs.priorities import Priorities
from keur.runs.segments import segments
from keur.runs.selection import Selection
from keur.runs.waivers import Waiver
from tests.support import EX, books, command, exported, run, turtle, workspace, write

TABLE = "shapeID,target,propertyID,mandatory,repeatable,segment\n"
TABLE += "".join(f"Book,sdo:Book,sdo:p{n},TRUE,FALSE,\n" for n in range(4))
TABLE += "Book,sdo:Book,sdo:provider,FALSE,TRUE,TRUE\n"


@pytest.mark.parametrize("seed", range(8))
def test_totals_equal_a_recount(seed):
    random, lines, members = Random(seed), [], defaultdict(set)
    for number in range(40):
        lines.append(f":b{number} a sdo:Book .")
        for element in range(4):
            amount = random.choices(range(3), [element + 1, 12, 1])[0]
            lines += [f":b{number} sdo:p{element} {value} ." for value in range(amount)]
        providers = random.sample("xyz", random.randrange(3))
        lines += [f':b{number} sdo:provider "{each}" .' for each in providers]
        for each in providers or [""]:
            members[each].add(f"{EX}b{number}")
    if seed % 2:
        workspace().waivers.add(Waiver(element="sdo:p3", check="missing", reason="Later"))
        workspace().waivers.add(Waiver(record=EX + "b1", reason="Known"))
    checked = run(turtle("\n".join(lines)), write("table.csv", TABLE))
    broken = defaultdict(set)
    for each in checked.findings(Selection(severity="violation")):
        broken[each.record].add((each.element, each.check))

    def conforming(fixed):
        return 40 - sum(bool(rules - fixed) for rules in broken.values())

    figures, left = json.loads(exported(checked, "json")), set().union(*broken.values())
    chosen, fixed = set(random.sample(sorted(left), 2)), set()
    ticked = Priorities(checked).conforming_after({("Book", *each) for each in chosen})
    assert ticked == {"Book": conforming(chosen)}
    for step in figures["plan"]:
        best = max(conforming(fixed | {each}) for each in left - fixed)
        fixed.add((step["element"], step["check"]))
        assert step["conforming"] == conforming(fixed) == best
    assert fixed == left
    assert {
        each["value"]: (each["records"], each["conforming"]) for each in figures["segments"]
    } == {value: (len(own), len(own - set(broken))) for value, own in members.items()}
    for each in segments(checked):
        for element, count in each.elements.items():
            cell = Selection("Book", element, severity="violation", by=each.by, segment=each.value)
            records = {offender.record for offender in groups.offenders(checked, cell)}
            own = members[each.value.strip("∅")]
            assert records == {r for r in own if element in {e for e, _ in broken.get(r, ())}}
            assert count == len(records)
    pairs = 4 * 40 + 40 - len(members[""])
    faulty = sum(len({element for element, _ in rules}) for rules in broken.values())
    assert score(checked, "Book") == (pairs - faulty, pairs)


def test_thousands_of_values_make_no_more_segments_than_the_limit():
    data = books(**{f"b{n}": (f"Title {n}", "dut") for n in range(6000)})
    found = segments(run(data, "books.csv", by=["sdo:name"]))
    assert (len(found), sum(each.records for each in found)) == (5001, 6000)


@pytest.mark.parametrize(
    ("by", "names"), [("graph", ["/g1", "/g2"]), ("file", ["1.trig", "2.trig"])]
)
def test_segments_by_graph_and_by_file(by, names):
    books()
    turtle(':g1 { :a a sdo:Book ; sdo:name "A" ; sdo:inLanguage "dut" }', "in/1.trig")
    turtle(":g2 { :b a sdo:Book }", "in/2.trig")
    done = command("check", "in", "--profile=books.csv", f"--by={by}", "--json")
    found = sorted(
        (each["value"], each["conforming"]) for each in json.loads(done.stdout)["segments"]
    )
    assert [(value[-len(names[0]) :], n) for value, n in found] == [(names[0], 1), (names[1], 0)]
