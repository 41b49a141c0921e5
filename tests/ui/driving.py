"""Steps that a person takes in the dashboard."""

from pathlib import Path
from urllib.parse import urlencode

from playwright.sync_api import expect

from tests.servers.dashboard import press, settle

PAGES = (
    "",
    "plan",
    "fixes",
    "duplicates",
    "segments",
    "elements",
    "records",
    "history",
    "profile",
    "delivery",
    "data",
    "settings",
)
# A whole check may run behind one click, on a machine that is busy with other tests.
expect.set_options(timeout=90_000)


def visit(page, name="", **parameters):
    page.goto(f"/{name}?{urlencode(parameters)}")
    settle(page)
    expect(page.get_by_test_id("stException")).to_have_count(0)


def downloaded(page, label):
    with page.expect_download() as download:
        press(page.get_by_role("link", name=label))
    return Path(download.value.path()).read_bytes()


def upload(page, field, file):
    settle(page)
    with page.expect_response(lambda each: each.request.method == "PUT"):
        page.locator("input[type=file]").nth(field).set_input_files(file)


def click_bar(page, trace=0, bar=0):
    """With the mouse, since a chart is drawn under a layer that takes the clicks."""
    settle(page)
    box = page.locator(".barlayer .trace").nth(trace).locator(".point path").nth(bar).bounding_box()
    page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, delay=100)


def double_click(page, target):
    """Two clicks on one spot, as far apart as those of someone in doubt."""
    target.first.wait_for()
    settle(page)
    target.first.scroll_into_view_if_needed()
    box = target.first.bounding_box()
    for _ in range(2):
        page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
        page.wait_for_timeout(250)
    settle(page)


def fill(page, label, text):
    settle(page)
    page.get_by_role("textbox", name=label).first.fill(text)
    page.keyboard.press("Tab")


def choose(page, label, option):
    press(page.get_by_role("combobox", name=label))
    press(page.get_by_role("option", name=option))


def push(page, label):
    press(page.get_by_role("button", name=label, exact=True))


def sees(page, text):
    expect(page.get_by_text(text).first).to_be_visible()
