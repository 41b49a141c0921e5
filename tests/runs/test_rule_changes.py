"""No trend spans a change of the rules, and nothing else counts as one."""

import pytest

from keur.runs import figures, rule_changes
from keur.runs.diff import Diff
from keur.runs.wording import Wording
from keur.ui import charts
from tests.support import books, run, write

HEAD = "shapeID,propertyID,obligation,severity,note\n"


@pytest.mark.parametrize(
    ("row", "is_change"),
    [
        ("Book,title,O", True),
        ("Book,title,,Warning", True),
        ("Book,author,MA", True),
        ("Book,sdo:isbn,O", True),
        ("Book,title,M,,Only a remark", False),
    ],
)
def test_a_run_is_marked_if_its_rules_changed(row, is_change):
    first = run(books(a=(None, "dut"), b=(None, "xx")), "books.csv")
    second = run(books(a=("A", "dut"), b=(None, "xx")), "books.csv")
    third, fourth = (
        run("data.ttl", "books.csv", house_rules=str(write("house.csv", HEAD + row))) for _ in "ab"
    )
    assert rule_changes.marked([fourth, third, second, first]) == (
        {third.id} if is_change else set()
    )
    assert figures.trend(second, first, figures.conformance).points == 50
    assert figures.trend(third, first, figures.conformance).is_across_rules == is_change
    assert Diff(second, third).has_other_rules == is_change


def test_a_line_is_broken_where_the_rules_changed():
    words = Wording(run(books(), "books.csv").profile, "en")
    points = [charts.Point(each, "") for each in (1, 2, 3)]
    (line,) = charts.trend(list("abc"), {"Book": points}, words, True, new_rules=[2]).data
    assert (line.x, line.y) == ((0, 1, 1.5, 2), (1, 2, None, 3))
