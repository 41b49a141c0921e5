"""The dashboard as a process, and Chromium to look at it with."""

import shutil
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from playwright.sync_api import Browser, Locator, Page, sync_playwright

from tests import servers

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
_QUIET = [
    *("--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update"),
]
_HAS_RESTED = """() => {
  const rests = document.querySelector("h1")
    && document.querySelector("[data-test-script-state=notRunning]")
    && !document.querySelector("[data-testid=stSkeleton], [data-stale=true]")
    && document.getAnimations().every(each => each.playState !== "running");
  window.restingSince = rests ? window.restingSince ?? performance.now() : null;
  return rests && performance.now() - window.restingSince > 300;
}"""


@contextmanager
def serving(
    folder: Path,
    *options: str,
    python: str = sys.executable,
    port: int = 0,
    verb: str = "dashboard",
) -> Iterator[str]:
    port = port or servers.free_port()
    command = [python, "-W", "default", "-m", "keur", verb, f"--port={port}", *options]
    process = servers.start(command, port, folder)
    try:
        yield f"http://127.0.0.1:{port}"
    finally:
        process.terminate()
        process.wait()


@contextmanager
def chromium() -> Iterator[Browser]:
    with (
        sync_playwright() as playwright,
        closing(playwright.chromium.launch(executable_path=CHROMIUM, args=_QUIET)) as browser,
    ):
        yield browser


def settle(page: Page) -> None:
    """Wait until the page is drawn in full, and has stood still for a moment."""
    page.evaluate("window.restingSince = null")
    page.wait_for_function(_HAS_RESTED, polling=25)


def press(target: Locator) -> None:
    """Playwright's own click is lost if the page moves between mouse down and mouse up."""
    target.first.wait_for()
    settle(target.page)
    target.click()
