"""A shared installation: login, roles, and the work of an editor."""

import socket
import sys
import urllib.request
from contextlib import contextmanager
from pathlib import Path
from urllib.error import HTTPError

import pytest
from aiosmtpd.controller import Controller
from playwright.sync_api import expect

from keur.errors import KeurError
from keur.monitor.config import read_config
from keur.runs.waivers import Waiver
from keur.ui import actions, guard
from tests import servers
from tests.servers.dashboard import press, serving
from tests.support import books, rows, run, wait_for, workspace, write
from tests.ui.driving import choose, downloaded, fill, push, sees, visit

ROLES = 'editors = ["editor@example.org"]\nviewers = ["*@example.org"]\n'


@contextmanager
def with_login(monkeypatch, *options, is_up=True, roles=ROLES, more=""):
    port, provider_port = servers.free_port(), servers.free_port()
    provider = [
        str(Path(sys.executable).with_name("oidc-provider-mock")),
        f"--port={provider_port}",
    ]
    monkeypatch.setenv("CLIENT_SECRET", "client-secret")
    monkeypatch.setenv("COOKIE_SECRET", "cookie-secret-of-at-least-32-characters")
    write(
        "keur.toml",
        f"""[dashboard]
        address = "http://127.0.0.1:{port}"
        source_folders = ["."]
        alert_hosts = ["127.0.0.1"]
        {roles}
        [dashboard.login]
        issuer = "http://127.0.0.1:{provider_port}"
        client_id = "keur"
        client_secret_env = "CLIENT_SECRET"
        cookie_secret_env = "COOKIE_SECRET"
        {more}""",
    )
    process = servers.start(provider, provider_port, Path.cwd())
    if not is_up:
        servers.stop(process)
    try:
        with serving(Path.cwd(), *options, port=port) as url:
            yield url
    finally:
        servers.stop(process)


def opened(browser, url, user=None, **options):
    page = browser.new_page(base_url=url, viewport={"width": 1280, "height": 1800}, **options)
    # The provider's page asks for a style sheet from the internet.
    page.route("https://**", lambda route: route.abort())
    visit(page)
    if user:
        push(page, "Log in")
        authorize(page, user)
    return page


def authorize(page, user):
    page.locator("input[name=sub]").first.fill(user)
    page.get_by_role("button", name="Authorize").click()
    sees(page, user)


class Mailbox(list):
    async def handle_DATA(self, server, session, envelope):
        self.append(envelope.content.decode())
        return "250 OK"


@pytest.mark.slow
def test_an_editor_goes_from_nothing_to_a_scheduled_dataset_an_alert_and_a_csv(
    browser, monkeypatch
):
    books(a=("A", "dut"), b=(None, "dut"))
    smtp = Controller(mails := Mailbox(), hostname="127.0.0.1", port=servers.free_port())
    smtp.start()
    with with_login(monkeypatch, "--schedule") as url:
        page = opened(browser, url, "editor@example.org")
        press(page.get_by_role("link", name="Check a catalogue"))
        choose(page, "Source", "An address")
        fill(page, "Address of the endpoint", "../elsewhere.ttl")
        choose(page, "Profile", "A profile at an address")
        fill(page, "Address of the profile", "books.csv")
        push(page, "Add and check")
        sees(page, "may not be named from the browser")
        fill(page, "Address of the endpoint", "data.ttl")
        push(page, "Add and check")
        sees(page, "1 of 2 records has a violation.")
        press(page.get_by_role("link", name="Settings"))
        choose(page, "How often", "Every week")
        sees(page, "Every Monday at 06:00. Next: Mon ")
        push(page, "Save the schedule")
        push(page, "Add the threshold")
        sees(page, "Lowest % conforming: 95")
        for label, text in {
            "Recipients": "team@example.org",
            "Sender": "keur@example.org",
            "Mail server": "127.0.0.1",
        }.items():
            fill(page, label, text)
        fill(page, "Port", str(smtp.port))
        choose(page, "Security", "none")
        push(page, "Save the mail settings")
        push(page, "Send a test alert")
        sees(page, "The test alert was delivered.")
        press(page.get_by_role("link", name="Data", exact=False).first)
        sees(page, "The scheduler is running.")
        push(page, "Check now")
        wait_for(lambda: Path(".keur/changes.jsonl").read_text().count("checked") == 2)
        page.goto("about:blank")
        wait_for(lambda: len(mails) == 2)
        assert "keur: data: threshold crossed" in mails[1]
        visit(page, "records")
        assert [row["check"] for row in rows(downloaded(page, "Findings (CSV)"))] == ["missing"]
        press(page.get_by_text("Waive a rule for all records"))
        page.get_by_role("textbox", name="Reason").fill("Titles come later")
        push(page, "Waive")
        (waiver,) = wait_for(workspace().waivers.read)
        visit(page, "data")
        press(page.get_by_text("Who changed what"))
        sees(page, "editor@example.org · Changed data: schedule, timezone.")
        page.context.close()
    smtp.stop()
    assert waiver.by == "editor@example.org"
    assert read_config(Path("keur.toml")).dataset("data").timetable.cron == "0 6 * * 1"
    assert "secret" not in next(Path().glob(f"server-{url.rpartition(':')[2]}.log")).read_text()


@pytest.mark.slow
def test_a_viewer_and_a_stranger_can_change_nothing(browser, monkeypatch):
    run(books(a=(None, "dut")), "books.csv")
    with with_login(monkeypatch) as url:
        viewer = opened(browser, url, "viewer@example.org")
        for name in ("data", "settings", "records"):
            visit(viewer, name)
            main = viewer.get_by_test_id("stMain")
            for label in ("Check now", "Add and check", "Save the", "Waive a"):
                expect(main.get_by_text(label)).to_have_count(0)
        assert len(rows(downloaded(viewer, "Findings (CSV)"))) == 1
        address = viewer.get_by_role("link", name="Findings (CSV)").get_attribute("href")
        for user in (None, "outsider@example.net"):
            other = opened(browser, url, user)
            visit(other, "records")
            sees(other, "has no access here" if user else "Log in with")
            assert "finding" not in other.locator("body").text_content()
            assert other.request.get(f"/{address}").status == 403
            other.context.close()
        write("keur.toml", Path("keur.toml").read_text().replace("*@", "others@"))
        assert viewer.request.get(f"/{address}").status == 403
        viewer.context.close()


@pytest.mark.slow
def test_a_link_survives_the_login_and_logging_out_ends_it_everywhere(browser, monkeypatch):
    for name in ("a", "b"):
        run(books(a=(None, "dut")), "books.csv", dataset=name)
    with with_login(monkeypatch) as url:
        context = browser.new_context(base_url=url)
        context.route("https://**", lambda route: route.abort())
        page, other_tab = context.new_page(), context.new_page()
        visit(page, "history", dataset="a", lang="nl")
        push(page, "Inloggen")
        authorize(page, "editor@example.org")
        assert page.url == f"{url}/history?dataset=a&lang=nl"
        visit(other_tab, "records")
        download = other_tab.get_by_role("link", name="Findings (CSV)").get_attribute("href")
        press(other_tab.get_by_text("Waive a rule for all records"))
        other_tab.get_by_role("textbox", name="Reason").fill("After hours")
        cookies = context.cookies()
        push(page, "Uitloggen")
        wait_for(lambda: list(Path(".keur/logins").glob("[!.]*")))
        push(other_tab, "Waive")
        sees(other_tab, "Log in with")
        context.add_cookies(cookies)
        visit(other_tab, "records")
        sees(other_tab, "Log in with")
        assert (context.request.get(f"/{download}").status, workspace().waivers.read()) == (403, [])
        push(other_tab, "Log in")
        authorize(other_tab, "editor@example.org")
        sees(other_tab, "1 finding in 1 record")
        context.close()


@pytest.mark.slow
def test_a_provider_that_is_down_is_named(browser, monkeypatch):
    with with_login(monkeypatch, is_up=False) as url:
        page = opened(browser, url)
        push(page, "Log in")
        sees(page, "does not answer as it should (Connection refused)")
        expect(page.get_by_role("button", name="Log in")).to_be_visible()
        page.context.close()


def test_a_proxy_gives_the_identity_and_its_host_must_be_named(browser):
    write(
        "keur.toml", f'[dashboard]\nhosts = ["keur.example.org"]\nuser_header = "X-User"\n{ROLES}'
    )
    with serving(Path.cwd()) as url:
        page = opened(browser, url)
        sees(page, "This request came without an identity")
        page.context.close()
        page = opened(browser, url, extra_http_headers={"X-User": "editor@example.org"})
        sees(page, "editor@example.org · editor")
        page.context.close()
        with pytest.raises(HTTPError, match="403") as refusal:
            urllib.request.urlopen(urllib.request.Request(url, headers={"Host": "other.example"}))
        assert 'hosts = ["other.example"]' in refusal.value.read().decode()
        assert [handshake(url, host) for host in ("other.example", "keur.example.org")] == [
            403,
            101,
        ]


def handshake(url, host):
    headers = ["Upgrade: websocket", "Connection: Upgrade", "Sec-WebSocket-Version: 13"]
    headers += [f"Host: {host}", f"Origin: http://{host}", f"Sec-WebSocket-Key: {'A' * 22}=="]
    with socket.create_connection(("127.0.0.1", int(url.rpartition(":")[2]))) as connection:
        connection.sendall("\r\n".join(["GET /_stcore/stream HTTP/1.1", *headers, "", ""]).encode())
        return int(connection.recv(100).split()[1])


@pytest.mark.parametrize(
    ("address", "host", "role"),
    [
        ("127.0.0.1", "localhost", "editor"),
        ("::1", "::1", "editor"),
        ("127.0.0.1", "keur.example.org", "viewer"),
        ("0.0.0.0", "localhost", "viewer"),
    ],
)
def test_without_a_login_editing_is_for_loopback_unless_it_is_turned_on(
    monkeypatch, address, host, role
):
    monkeypatch.setattr("streamlit.get_option", {"server.address": address}.get)
    guard.installed.cache_clear()
    assert guard.Visitor("", "", host).role == role
    monkeypatch.setenv("KEUR_EDITING", "yes")
    assert guard.Visitor("", "", host).role == "editor"


def test_every_action_checks_the_role_itself(monkeypatch):
    own = '[datasets.own]\nsource = "a.ttl"\nviewers = ["viewer@*"]'
    config = read_config(write("keur.toml", f'[dashboard]\nuser_header = "X-User"\n{ROLES}{own}'))
    guard.installed.cache_clear()
    monkeypatch.setattr(guard, "visitor", lambda: guard.Visitor("viewer@example.org", "", ""))
    place, waiver = workspace(), Waiver(check="missing", reason="None")
    attempts = {
        actions.save: (config, place, ("datasets", "new"), {}, {"source": "data.ttl"}),
        actions.test_connection: (config, place, "new", {}),
        actions.draft: (config, place, "new", {}, "en"),
        actions.test_alerts: (config,),
        actions.check: (config, place, "new"),
        actions.take_quick_look: (config, place, "new"),
        actions.propose_house_rules: (config, place, "new", []),
        actions.try_house_rules: (config, place, "new", [], "en"),
        actions.save_house_rules: (config, place, "new", [], None, ","),
        actions.decide: (place, None, None, "", None),
        actions.undecide: (place, None, None),
        actions.try_fixes: (place, None),
        actions.corrected_data: (place, None, "data.ttl"),
        actions.waive: (place, waiver),
        actions.unwaive: (place, waiver),
        actions.keep: (place, []),
        actions.try_delivery: (config, place, "new", [], "en", ","),
        actions.test_profile: (config, place, "new", {}),
        actions.accept_loss: (place, None),
        actions.remove_dataset: (config, place, "new"),
        actions.remove_run: (place, None),
        actions.restore: (config, place, "id"),
        actions.delete: (config, place, "id"),
    }
    own = {
        each
        for each in vars(actions).values()
        if getattr(each, "__module__", "") == actions.__name__ and each.__name__[0] != "_"
    }
    assert own == set(attempts)
    for action, arguments in attempts.items():
        with pytest.raises(KeurError, match="Only an editor"):
            action(*arguments)
    assert not place.path.exists()
