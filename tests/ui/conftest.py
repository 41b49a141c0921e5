import shutil
from pathlib import Path

import pytest

from tests.servers.dashboard import CHROMIUM, chromium, serving
from tests.support import require


@pytest.fixture(scope="session")
def browser():
    require(CHROMIUM, "Chromium")
    with chromium() as started:
        yield started


@pytest.fixture(scope="session")
def site(tmp_path_factory, browser):
    folder = tmp_path_factory.mktemp("dashboard")
    with serving(folder) as url:
        yield folder, url, browser
    log = next(folder.glob("server-*.log")).read_text()
    assert "Traceback" not in log
    # Apprise imports a deprecated module of Python's, which is not keur's to mend.
    assert [
        each for each in log.splitlines() if "deprecat" in each.lower() and "apprise" not in each
    ] == []


@pytest.fixture
def page(site, monkeypatch):
    """A page on a dashboard with an empty workspace, which is the test's current folder."""
    folder, url, browser = site
    monkeypatch.chdir(folder)
    shutil.rmtree(".keur", ignore_errors=True)
    Path("keur.toml").unlink(missing_ok=True)
    page = browser.new_page(base_url=url, viewport={"width": 1280, "height": 1600})
    page.set_default_timeout(40_000)
    elsewhere = []
    page.on(
        "request",
        lambda each: each.url.startswith((url, "data:", "blob:")) or elsewhere.append(each.url),
    )
    yield page
    page.close()
    assert elsewhere == []
