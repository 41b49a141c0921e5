"""The dashboard in Chromium: from a click or a key until the page last changes."""

import tempfile
from collections.abc import Callable
from pathlib import Path
from statistics import median

from playwright.sync_api import Page

from benchmarks.bench import FOLDER, KEUR, measure, poor_catalogue, report
from tests.servers.dashboard import chromium, serving, settle

_WATCH = """() => {
  for (const kind of ["pointerdown", "keydown"])
    document.addEventListener(kind, () => { window.acted = performance.now() }, true);
  const page = document.querySelector("[data-testid=stMain]").parentElement;
  new MutationObserver(() => { window.drawn = performance.now() })
    .observe(page, {childList: true, subtree: true});
}"""
_TIME_TAKEN = """() => document.querySelector("[data-test-script-state=notRunning]")
  && drawn > acted && performance.now() - drawn > 1500 && drawn - acted"""


def dashboard() -> None:
    workspaces = [_workspace(findings) for findings in (10_000, 1_000_000)]
    rounds = [[_visit(each) for each in workspaces] for _ in range(3)]
    for action in rounds[0][0]:
        small, large = (median(visits[at][action] for visits in rounds) for at in (0, 1))
        result = f"{large:.2f} s against {small:.2f} s: {large / small:.1f}×"
        report(f"{action}, 1M findings against 10,000", result, "at most 2×", large <= 2 * small)


def _workspace(findings: int) -> Path:
    folder = Path(tempfile.mkdtemp(dir=FOLDER))
    for size in (findings - findings // 100, findings):
        measure(
            [*KEUR, "check", poor_catalogue(size).file, "--dataset=large", f"--workspace={folder}"]
        )
    # Another dataset, to warm the server and the browser up on.
    for _ in range(2):
        measure(
            [*KEUR, "check", poor_catalogue(100).file, "--dataset=small", f"--workspace={folder}"]
        )
    return folder


def _visit(workspace: Path) -> dict[str, float]:
    """A new server, so that no answer about the large dataset is remembered."""
    with serving(FOLDER, f"--workspace={workspace}") as url, chromium() as browser:
        page = browser.new_page(viewport={"width": 1280, "height": 900})
        times = {}
        for dataset in ("small", "large"):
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

    def choose() -> None:
        page.get_by_role("combobox", name="Check").click()
        page.get_by_role("option", name="Not in the term list").click()

    def search() -> None:
        page.get_by_role("textbox").first.fill("titel 12")
        page.keyboard.press("Enter")

    return {
        "Overview page": link("Overview"),
        "Plan page": link("Plan"),
        "Segments page": link("Segments"),
        "Elements page": link("Elements"),
        "History page": link("History"),
        "Profile page": link("Profile"),
        "Records page": link("Records"),
        "Filter by check": choose,
        "Search for text": search,
    }
