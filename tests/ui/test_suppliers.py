"""Suppliers share one dashboard, and none can reach another's findings or a path on the server."""

import io
import shutil
import subprocess
import zipfile
from pathlib import Path
from urllib.parse import quote

import httpx
import pytest
from playwright.sync_api import expect
from prometheus_client.parser import text_string_to_metric_families

from keur.runs.waivers import Waiver
from tests.servers.dashboard import press, serving, settle
from tests.support import BOOKS, EX, in_process, require, rows, turtle, workspace, write
from tests.ui.driving import PAGES, downloaded, push, sees, upload, visit
from tests.ui.test_service import opened, with_login

TOKEN = "a-token-that-is-long-enough"
ROLES = 'editors = ["editor@example.org"]\napi_token_env = "API_TOKEN"'
DATASETS = """
[datasets.north]
source = "{folder}/in"
graphs = ["http://example.org/own"]
profile = "{folder}/books.csv"
by = ["author"]
viewers = ["*@north.example"]
thresholds = [{{min_conforming = 90}}]
[datasets.'zuiderzee "b"/c']
source = "{folder}/in/all.trig"
graphs = ["http://example.org/zuiderzee"]
profile = "{folder}/books.csv"
viewers = ["*@south.example"]
"""
OTHER = 'zuiderzee "b"/c'
# Both lie in one file, and all that is the other supplier's has "zuiderzee" in it.
DATA = """
:own { :n1 a sdo:Book ; sdo:inLanguage "nl" ; sdo:author "Noord" ; sdo:isPartOf :shared .
    :n2 a sdo:Book ; sdo:name "Two" ; sdo:inLanguage "dut" ; sdo:author "Noord" . }
:zuiderzee { :shared a sdo:Book ; sdo:name "Zuiderzee" ; sdo:inLanguage "zuiderzee" .
    :zuiderzee1 a sdo:Book ; sdo:isPartOf :n1 . :n1 sdo:name "Zuiderzee too" . }"""


@pytest.fixture
def datasets(monkeypatch):
    monkeypatch.setenv("API_TOKEN", TOKEN)
    write("books.csv", BOOKS)
    turtle(DATA, "in/all.trig")
    return DATASETS.format(folder=Path.cwd())


def check_all():
    """North's last run has a broken file, whose path is then in its problems."""
    for _ in range(2):
        assert in_process("run") == 1
    write("in/broken.ttl", "<a> .")
    assert in_process("run", "north") == 2
    workspace().waivers.add(Waiver(record=EX + "zuiderzee1", reason="The zuiderzee's own"))


def assert_own(content, what):
    if isinstance(content, bytes) and content.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            for name in archive.namelist():
                assert_own(archive.read(name), what)
        return
    text = (content if isinstance(content, str) else content.decode()).lower()
    assert "zuiderzee" not in text, what
    assert Path.cwd().name.lower() not in text, what


def all_downloads(page):
    if (more := page.get_by_role("button", name="Other formats")).count():
        press(more.first)
        settle(page)
    return page.locator("a[href*='download/']").evaluate_all("all => all.map(each => each.href)")


@pytest.mark.slow
def test_one_supplier_cannot_reach_the_other_by_any_page_download_or_route(
    browser, monkeypatch, datasets
):
    with with_login(monkeypatch, roles=ROLES, more=datasets) as url:
        check_all()
        _, complete, _ = (each.id for each in workspace().runs("north"))
        south = opened(browser, url, "them@south.example")
        visit(south, "records")
        assert "zuiderzee" in downloaded(south, "Findings (CSV)").decode()
        theirs = all_downloads(south)
        north, count = opened(browser, url, "us@north.example"), 0
        views = [(name, {}) for name in (*PAGES, "datasets")]
        views += [("", {"run": complete}), ("records", {"run": complete})]
        views += [("records", {"show": EX + name}) for name in ("n1", "shared")]
        views += [("elements", {"element": "https://schema.org/inLanguage"})]
        for name, parameters in views:
            visit(north, name, **parameters)
            addresses = all_downloads(north)
            assert_own(north.content(), name)
            for address in addresses:
                answer, count = north.request.get(address), count + 1
                assert answer.status == 200
                assert_own(answer.body(), f"a download of {name}")
        assert count > 40
        visit(north)
        sees(north, "in/broken.ttl, line 1")
        asked = {"dataset": OTHER, "edit": OTHER, "run": workspace().run(OTHER).id}
        for name in ("", "records", "history", "delivery", "settings"):
            visit(north, name, **asked)
            said = north.locator("body").inner_text()
            assert_own(said.replace(f"You have no dataset {OTHER}", ""), name)
        assert {north.request.get(each).status for each in theirs} == {403}
        for route in ("/metrics", "/api/datasets", "/api/datasets/north", "/_stcore/metrics"):
            answer = north.request.get(route)
            assert answer.status == 200
            assert_own(answer.body(), route)
        hidden, absent = (north.request.get(f"/api/datasets/{e}") for e in (OTHER, "nothing"))
        assert (hidden.status, hidden.body()) == (404, absent.body())
        stranger = opened(browser, url, "anyone@example.org")
        sees(stranger, "has no access here")
        assert stranger.request.get("/api/datasets").status == 403
        # A mistake in the settings quotes them, and a right that is taken away ends at once.
        settings = Path("keur.toml").read_text()
        write("keur.toml", settings + "schedule = 'zuiderzee'")
        north.goto("/")
        sees(north, "Something is wrong on the server")
        assert_own(north.content() + north.request.get("/metrics").text(), "a mistake")
        write("keur.toml", settings.replace("*@south.example", "*@else.example"))
        assert {south.request.get(each).status for each in (*theirs, "/metrics")} == {403}
        for page in (north, south, stranger):
            page.context.close()


@pytest.mark.slow
def test_an_editor_names_a_supplier_who_then_tries_a_delivery(browser, monkeypatch, datasets):
    with with_login(monkeypatch, roles=ROLES, more=datasets) as url:
        editor = opened(browser, url, "editor@example.org")
        visit(editor, "settings", edit="north")
        editor.get_by_role("textbox", name="Who gets its alerts").fill("new@example.net")
        editor.get_by_role("textbox", name="Who may see only").fill("new@example.net")
        push(editor, "Save these people")
        sees(editor, "Recipients need a mail server")
        editor.get_by_role("textbox", name="Who gets its alerts").fill("")
        push(editor, "Save these people")
        sees(editor, "Saved")
        page = opened(browser, url, "new@example.net")
        sees(page, "has not been checked yet")
        press(page.get_by_role("link", name="Try a delivery").first)
        push(page, "Try these files")
        sees(page, "Choose one or more files first.")
        upload(page, 0, turtle(':x a sdo:Book ; sdo:inLanguage "dut" .', "next.ttl"))
        push(page, "Try these files")
        sees(page, "1 of 1 records has a violation.")
        assert [row["record"] for row in rows(downloaded(page, "Findings (CSV)"))] == [EX + "x"]
        assert_own(page.content() + downloaded(page, "Report (HTML)").decode(), "the trial")
        upload(page, 0, write("bad.ttl", "<a> ."))
        push(page, "Try these files")
        sees(page, "The files could not be tried. bad.ttl, line 1")
        expect(page.get_by_role("link", name="Findings (CSV)")).to_have_count(0)
        assert (workspace().datasets(), list(Path(".keur/tmp").iterdir())) == ([], [])
        assert not workspace().uploads.exists()
        assert page.request.put("/_stcore/upload_file/a/b", data=bytes(56 * 10**6)).status == 413
        for each in (editor, page):
            each.context.close()


def test_other_systems_get_the_figures_with_a_token(datasets):
    require(shutil.which("promtool"), "Prometheus's promtool")
    write("keur.toml", f'[dashboard]\nuser_header = "X-User"\n{ROLES}\n{datasets}')
    check_all()
    with serving(Path.cwd()) as url, httpx.Client(base_url=url) as client:
        bearer = {"Authorization": f"Bearer {TOKEN}"}
        for route in ("/metrics", "/api/datasets", "/api/datasets/north"):
            for wrong in (
                {},
                {"Authorization": "Bearer é".encode(), "X-User": "editor@example.org"},
            ):
                assert client.get(route, headers=wrong).status_code == 401
            assert client.post(route, headers=bearer).status_code == 405
        assert client.get("/api/else", headers=bearer).status_code == 404
        metrics = client.get("/metrics", headers=bearer).text
        listed = client.get("/api/datasets", headers=bearer).json()
        one = client.get(f"/api/datasets/{quote(OTHER, safe='')}", headers=bearer).json()
        own = client.get("/api/datasets?lang=nl", headers={"X-User": "us@north.example"})
    subprocess.run(["promtool", "check", "metrics"], input=metrics, text=True, check=True)
    figures = {
        (each.name, *sorted(each.labels.values())): each.value
        for family in text_string_to_metric_families(metrics)
        for each in family.samples
    }
    assert [(each["dataset"], each["state"]) for each in listed] == [
        ("north", "incomplete"),
        (OTHER, "violations"),
    ]
    assert (one["records"], one["conforming"], one["score"]) == (2, 1, 0.75)
    assert figures["keur_conforming_records", OTHER] == 1
    assert (
        figures["keur_score_ratio", OTHER]
        == figures["keur_entity_score_ratio", "Book", OTHER]
        == 0.75
    )
    assert (figures["keur_has_verdict", "north"], figures["keur_unreadable_files", "north"]) == (
        0,
        1,
    )
    assert [key for key in figures if "north" in key and "records" in key[0]] == []
    assert_own(own.content, "the list")
    assert own.json()[0]["problems"][0].startswith("in/broken.ttl, regel 1")
    assert TOKEN not in next(Path().glob("server-*.log")).read_text()
