"""The Duplicates page."""

import pytest
from playwright.sync_api import expect

from tests.servers.dashboard import press
from tests.support import HOSTILE, run, turtle, workspace
from tests.ui.driving import choose, push, sees, visit

pytestmark = pytest.mark.slow
PERSONS = f"""
    :w a rdac:C10001 ; rdaw:P10436 :p1 .
    :p1 a rdac:C10004 ; rdaa:P50377 "Proef, Zoë" ; rdaa:P50121 "1901" ; rdaa:P50120 "1977" .
    :p2 a rdac:C10004 ; rdaad:P50377 "Proef, Zoë" ; rdaad:P50121 "1901" ; rdaa:P50120 {HOSTILE!r} .
"""


def test_from_the_differences_to_a_waiver_and_back(page):
    run(turtle(PERSONS), duplicates=True)
    visit(page)
    press(page.get_by_role("link", name="Duplicates"))
    sees(page, "Person: 2 records have the same access point or name")
    marked = page.locator("td.differs:first-child")
    expect(marked).to_have_text(["≠ date of death", "≠ ← author person"])
    sees(page, HOSTILE)
    push(page, "These differ")
    sees(page, "There are no groups to look at.")
    assert len(workspace().waivers.read()) == 2

    # A record that joins the group later has not been looked at.
    run(turtle(PERSONS + ':p3 a rdac:C10004 ; rdaa:P50377 "Proef, Zoe" .'), duplicates=True)
    visit(page, "duplicates")
    sees(page, "Person: 3 records")
    push(page, "These differ")
    choose(page, "Show", "Groups that differ")
    push(page, "Look at these again")
    sees(page, "No group has been marked as differing.")
    assert workspace().waivers.read() == []

    visit(page, "records", entity="Person")
    sees(page, "3 findings in 3 records")
