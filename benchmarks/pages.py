"""The dashboard in Chromium: from a click or a key until the page last changes."""

import os
import shutil
import tempfile
from collections.abc import Callable
from functools import partial
from itertools import product
from pathlib import Path
from statistics import median

from playwright.sync_api import Page

from benchmarks.bench import FOLDER, KEUR, ROUNDS, Cost, compare, measure, poor_catalogue, report
from tests.servers.dashboard import chromium, serving, settle

_WATCH = """() => {
  window.acted = window.drawn = 0;
  for (const kind of ["pointerdown", "keydown"])
    document.addEventListener(kind, () => { window.acted = performance.now() }, true);
  const page = document.querySelector("[data-testid=stMain]").parentElement;
  new MutationObserver(() => { window.drawn = performance.now() })
    .observe(page, {childList: true, subtree: true});
}"""
_TIME_TAKEN = """() => document.querySelector("[data-test-script-state=notRunning]")
  && drawn > acted && performance.now() - drawn > 1500 && drawn - acted"""


def dashboard() -> None:
    folder = Path(tempfile.mkdtemp(dir=FOLDER))
    workspace = folder / ".keur"
    measure([*KEUR, "demo", "--no-serve", f"--folder={folder}"])
    # The small dataset is to warm the server and the browser up on.
    for dataset, sizes in {"large": (990_000, 1_000_000), "small": (100, 100)}.items():
        for file in (poor_catalogue(size).file for size in sizes):
            measure([*KEUR, "check", file, f"--dataset={dataset}", f"--workspace={workspace}"])
    rounds = [[_visit(workspace, each) for each in ("generated-sample", "large")] for _ in range(3)]
    for action in rounds[0][0]:
        demo, large = (median(visits[index][action] for visits in rounds) for index in (0, 1))
        result = f"{large:.2f} s against {demo:.2f} s: {large / demo:.1f}×"
        report(f"{action}, 1M findings against the demo", result, "at most 2×", large <= 2 * demo)


def datasets() -> None:
    """Fifty datasets of a hundred runs each, which are copies of the demo's."""
    folder = Path(tempfile.mkdtemp(dir=FOLDER))
    measure([*KEUR, "demo", "--no-serve", f"--folder={folder}"])
    runs = folder / ".keur/runs"
    originals = sorted((runs / "generated-sample").iterdir())
    for dataset, number in product(range(50), range(100)):
        copy = runs / f"supplier-{dataset}" / f"20200101-000000-{number:06}"
        shutil.copytree(originals[number % len(originals)], copy, copy_function=os.link)
    rounds = [_opening_times(folder / ".keur") for _ in range(ROUNDS)]
    overview, listing = map(median, zip(*rounds, strict=True))
    compare(
        "Datasets page with 50 datasets of 100 runs, against Overview",
        Cost(listing, 0),
        Cost(overview, 0),
        2,
    )


def _opening_times(workspace: Path) -> list[float]:
    with serving(FOLDER, f"--workspace={workspace}") as url, chromium() as browser:
        page = browser.new_page(viewport={"width": 1280, "height": 900})
        page.goto(f"{url}/?dataset=generated-supplier")
        settle(page)
        page.goto(f"{url}/profile?dataset=supplier-0")
        settle(page)
        page.evaluate(_WATCH)
        times = []
        for name in ("Overview", "Datasets"):
            page.get_by_test_id("stSidebar").get_by_role("link", name=name).click()
            times.append(page.wait_for_function(_TIME_TAKEN).json_value() / 1000)
        return times


def _visit(workspace: Path, measured: str) -> dict[str, float]:
    """A new server, so that no answer about the dataset is remembered."""
    with serving(FOLDER, f"--workspace={workspace}") as url, chromium() as browser:
        page = browser.new_page(viewport={"width": 1280, "height": 900})
        times = {}
        for dataset in ("small", measured):
            page.goto(f"{url}/data?dataset={dataset}")
            settle(page)
            page.evaluate(_WATCH)
            for action, act in _actions(page).items():
                act()
                times[action] = page.wait_for_function(_TIME_TAKEN).json_value() / 1000
        return times


def _actions(page: Page) -> dict[str, Callable[[], None]]:
    def link(name: str) -> Callable[[], None]:
        return page.get_by_test_id("stSidebar").get_by_role("link", name=name).click

    def choose(field: str, option: str) -> None:
        page.get_by_role("combobox", name=field).click()
        page.get_by_role("option", name=option).first.click()

    def search() -> None:
        page.get_by_role("textbox").first.fill("12")
        page.keyboard.press("Enter")

    return {
        "Overview page": link("Overview"),
        "Plan page": link("Plan"),
        "Segments page": link("Segments"),
        "Elements page": link("Elements"),
        "One element": partial(choose, "Element", "title"),
        "History page": link("History"),
        "Profile page": link("Profile"),
        "Records page": link("Records"),
        "Filter by check": partial(choose, "Check", "Not in the term list"),
        "Search for text": search,
    }
