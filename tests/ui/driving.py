"""Steps that a person takes in the dashboard."""

from pathlib import Path
from urllib.parse import urlencode

from playwright.sync_api import expect

from tests.servers.dashboard import press, settle

PAGES = ("", "plan", "segments", "elements", "records", "history", "profile", "data", "settings")
expect.set_options(timeout=40_000)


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


def click(page, locator, x=0.5, y=0.5):
    """With the mouse, since charts and tables are drawn under a layer that takes the clicks."""
    settle(page)
    locator.scroll_into_view_if_needed()
    box = locator.bounding_box()
    page.mouse.click(box["x"] + x * box["width"], box["y"] + y * box["height"], delay=100)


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
