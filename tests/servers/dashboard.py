"""The dashboard as a process, and Chromium to look at it with."""

import shutil
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from playwright.sync_api import Browser, Page, sync_playwright

from tests import servers

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
_QUIET = [
    *("--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update"),
]


@contextmanager
def serving(folder: Path, *options: str, python: str = sys.executable) -> Iterator[str]:
    port = servers.free_port()
    command = [
        python,
        "-W",
        "default",
        "-m",
        "keur",
        "dashboard",
        f"--port={port}",
        *options,
    ]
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
    """Wait until the page is drawn in full."""
    page.locator("h1").wait_for()
    page.locator('[data-test-script-state="notRunning"]').wait_for()
    page.wait_for_function("!document.querySelector('[data-testid=stSkeleton], [data-stale=true]')")
    page.wait_for_timeout(300)
