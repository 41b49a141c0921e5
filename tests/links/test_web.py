"""Links asked at their own address, of servers on loopback."""

import pytest

import keur
from tests.links.test_records import findings, linking
from tests.servers import free_port
from tests.servers.site import Site
from tests.support import command, write


@pytest.fixture
def site(monkeypatch):
    monkeypatch.setattr("keur.links.visiting.SECONDS_BETWEEN_REQUESTS", 0)
    with Site(
        {"/id/sound": "", "/doc/page": "", "/robots.txt": "User-agent: *\nDisallow: /id/*private\n"}
    ) as site:
        site.prefix = f"{site.base}/id/"
        yield site


def check(site, names, prefix=None):
    prefix = prefix or site.prefix
    return keur.check(linking(names, prefix), "table.csv", links=[prefix])


def to(status, place):
    return status, "", {"Location": place}


def test_each_kind_of_answer(site, monkeypatch):
    monkeypatch.setattr("keur.links.visiting.TIMEOUT", 1)
    sound = {
        "document": to(303, "/doc/page"),
        "slash": to(301, "/id/slash/"),
        "ending": to(301, "/id/ending.html"),
        "temporary": to(302, "/id/sound"),
        "outside": to(301, "/doc/page"),
        "no-head": lambda request: (405 if request.command == "HEAD" else 200, "", {}),
    }
    moved = {"old": to(301, "/id/older"), "older": to(308, "/id/sound")}
    unknown = {str(status): (status, "", {}) for status in (401, 403, 500, 503)}
    unknown |= {
        "limited": (429, "", {"Retry-After": "0"}),
        "loop": to(302, "/id/loop"),
        "slow": lambda request: request.stall() or "",
    }
    site.pages |= {
        f"/id/{name}": page
        for name, page in (sound | moved | unknown | {"gone": (410, "", {})}).items()
    }
    site.pages |= {"/id/slash/": "", "/id/ending.html": ""}
    check(site, ["sound", *sound, *moved, *unknown, "absent", "gone", "a-private"])
    assert findings(site.prefix) == {
        **dict.fromkeys(["absent", "gone"], ("dead_link", "", None)),
        **dict.fromkeys(moved, ("moved_link", "sound", False)),
        **dict.fromkeys([*unknown, "a-private"], ("unanswered_link", "", None)),
    }
    assert "/id/a-private" not in site.paths and site.paths.count("/robots.txt") == 1


def test_answers_are_kept_and_an_unanswered_link_keeps_its_last_state(site, monkeypatch):
    check(site, ["absent", "sound"])
    site.requests.clear()
    check(site, ["absent", "sound", "new"])
    assert set(site.paths) == {"/robots.txt", "/id/new"}
    monkeypatch.setattr("keur.links.memory.KEPT_SECONDS", -(10**7))
    site.pages |= {"/id/absent": (500, "", {}), "/id/new": ""}
    check(site, ["absent", "sound", "new"])
    assert findings(site.prefix) == {"absent": ("dead_link", "", None)}


def test_it_pauses_between_requests_and_as_long_as_it_is_told(site, monkeypatch):
    pauses, answers = [], [(429, "", {"Retry-After": "30"})]
    monkeypatch.setattr("keur.links.visiting.sleep", pauses.append)
    monkeypatch.setattr("keur.links.visiting.monotonic", lambda: 0)
    monkeypatch.setattr("keur.links.visiting.SECONDS_BETWEEN_REQUESTS", 0.25)
    site.pages["/id/busy"] = lambda _: answers.pop() if answers else ""
    assert check(site, ["busy", "sound"]).conforms
    assert pauses == [0, 0.25, 30, 0.25]


def test_a_site_out_of_reach_or_that_knows_nothing_gives_no_verdict(site):
    assert check(site, ["a"], f"http://127.0.0.1:{free_port()}/id/").status == "incomplete"
    assert "knows none of the 20 links" in check(site, range(20)).problems[0]


def test_neither_a_link_nor_a_redirect_reaches_a_local_server_that_is_not_named(site, monkeypatch):
    monkeypatch.setenv("KEUR_TOKEN", "secret")
    with Site({"/x": ""}) as other:
        site.pages["/id/away"] = to(302, f"{other.base}/x")
        site.pages["/id/by-name"] = to(301, f"http://localhost:{other.server_port}/x")
        names = ["/id/away", "/id/by-name", f"@127.0.0.1:{other.server_port}/x"]
        check(site, names, site.base)
    assert other.requests == []
    assert findings(site.base) == dict.fromkeys(names, ("unanswered_link", "", None))
    assert {each.headers["Authorization"] for each in site.requests} == {None}


def test_source_hosts_apply(site):
    linking(["sound"], site.prefix)
    write(
        "keur.toml",
        '[datasets.data]\nsource = "data.ttl"\nprofile = "table.csv"\nlinks = '
        f'["{site.prefix}"]\n[dashboard]\nsource_hosts = ["data.example.org"]\n',
    )
    done = command("run")
    assert (done.returncode, "source_hosts" in done.stderr, site.requests) == (2, True, [])


def test_without_the_option_nobody_is_contacted(site):
    assert keur.check(linking(["absent"], site.prefix), "table.csv").conforms
    assert site.requests == []
