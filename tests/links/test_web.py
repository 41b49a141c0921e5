"""Links asked at their own address, of servers on loopback."""

import sqlite3
import time
from contextlib import closing
from datetime import UTC, datetime, timedelta

import httpx
import pytest

import keur
from keur.rdf import OWL, RDF
from keur.stores.http import retry_after
from tests.links.test_records import findings, linking
from tests.servers import free_port
from tests.servers.site import Site
from tests.support import command, write

DCT = "http://purl.org/dc/terms/"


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
    check(site, ["absent", "sound"])
    assert site.paths == []
    check(site, ["absent", "sound", "new"])
    # The sound link shows that the site is there.
    assert site.paths == ["/robots.txt", "/id/new", "/id/new/", "/id/sound"]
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
    assert "It may be down" in check(site, ["absent"]).problems[0]
    site.pages["/id/a"] = (502, "", {})
    assert "HTTP 502" in check(site, ["a"]).problems[0]


@pytest.mark.parametrize("status", [404, 410, 502])
def test_what_a_site_answers_while_it_is_down_is_not_kept(site, status):
    assert check(site, ["sound"]).conforms
    names = ["sound", *map(str, range(20))]
    site.pages |= {f"/id/{name}": (status, "", {}) for name in names}
    assert (check(site, names).status, findings(site.prefix)) == ("incomplete", {})
    site.pages |= {f"/id/{name}": "" for name in (*names, "new")}
    assert check(site, [*names, "new"]).conforms


def test_a_notice_of_maintenance_makes_no_link_sound(site):
    site.pages["/id/a"] = record = "<a> a <urn:C> ."
    assert check(site, ["a"]).conforms
    site.pages |= dict.fromkeys(
        ["/id/a", "/id/b"], (200, "Back soon", {"Content-Type": "text/html"})
    )
    assert "under maintenance" in check(site, ["a", "b"]).problems[0]
    site.pages |= {"/id/a": record, "/id/b": (404, "", {})}
    check(site, ["a", "b"])
    assert findings(site.prefix) == {"b": ("dead_link", "", None)}


def test_an_outage_in_the_middle_of_a_run_accuses_no_link(site):
    names = list("abcdefgh")

    def down_during(requests):
        site.requests.clear()
        site.pages |= dict.fromkeys(
            (f"/id/{name}" for name in names),
            lambda _: (404, "", {}) if len(site.requests) in requests else "",
        )
        return check(site, names)

    assert (down_during(range(3, 999)).status, findings(site.prefix)) == ("incomplete", {})
    assert down_during(range(2, 10)).conforms


def test_the_answers_of_an_earlier_release_are_asked_again(site):
    site.pages["/id/a"] = ""
    with closing(sqlite3.connect(write(".keur/links.sqlite", b""))) as earlier, earlier:
        earlier.execute(
            "CREATE TABLE answers (prefix, link, answer, asked, PRIMARY KEY (prefix, link))"
        )
        for name, answer in (("a", b'["dead","status",[],false,null]'), ("b", b'["sound"]')):
            row = [site.prefix, site.prefix + name, answer, time.time()]
            earlier.execute("INSERT INTO answers VALUES (?, ?, ?, ?)", row)
    check(site, ["a", "b"])
    assert findings(site.prefix) == {"b": ("dead_link", "", None)}


def test_what_the_document_says_decides(site, monkeypatch):
    monkeypatch.setattr("keur.links.documents.LARGEST_DOCUMENT", 1000)
    html, gone = (200, "<html></html>", {"Content-Type": "text/html"}), f"<{OWL}deprecated> true"
    as_xml = f"""<rdf:RDF xmlns:rdf="{RDF}"><rdf:Description rdf:about="xml">
        <deprecated xmlns="{OWL}">true</deprecated></rdf:Description></rdf:RDF>"""
    site.pages |= {
        "/id/vocab": f"<#a> a <urn:C> . <#old> {gone} . <#Z%C3%BC> a <urn:C> .",
        "/id/page": html,
        "/id/thing": "<#this> a <urn:C> .",
        "/id/xml": (200, as_xml, {"Content-Type": "application/xml"}),
        "/id/plain": (200, f"<plain> {gone} .", {"Content-Type": "text/plain"}),
        "/id/empty": "# Nothing is known.",
        "/id/broken": "<broken> a ",
        "/id/large": "<large> a <urn:C> .\n" * 100 + f"<large> {gone} .",
        "/id/first": f"<first> <{DCT}isReplacedBy> <second> .",
        "/id/second": f"<second> <{DCT}isReplacedBy> <third> .",
        "/id/third": "<third> a <urn:C> .",
        "/id/place": "<place/> a <urn:C> .",
        "/id/town/": html,
        "/id/stays": to(301, "/id/data/stays"),
        "/id/data/stays": "<../stays> a <urn:C> .",
        "/": html,
        "/id/home": to(301, "/"),
        "/id/old": to(301, "/id/third/about"),
        "/id/third/about": "<../third> a <urn:C> .",
        "/id/list.ttl": "<list> a <urn:C> . <list/1> a <urn:C> .",
        **dict.fromkeys(["/id/list/1", "/id/list/2"], to(303, "/id/list.ttl")),
    }
    expected = {
        **dict.fromkeys(["vocab#typo", "list/2"], ("dead_link", "", None)),
        **dict.fromkeys(["vocab#old", "xml", "plain"], ("moved_link", "", None)),
        **dict.fromkeys(
            ["page#a", "home", "empty", "broken", "large"], ("unanswered_link", "", None)
        ),
        "first": ("moved_link", "third", True),
        "old": ("moved_link", "third", False),
        "place": ("moved_link", "place/", False),
        "vocab#Zü": ("moved_link", "vocab#Z%C3%BC", False),
        "town": ("moved_link", "town/", False),
    }
    check(site, ["vocab#a", "stays", "page", "thing", "list/1", *expected])
    assert findings(site.prefix) == expected
    assert site.paths.count("/id/vocab") == 1


def test_a_link_in_the_other_scheme_is_asked_as_the_prefix_has_it(site):
    secure = site.prefix.replace("http:", "https:")
    keur.check(linking(["sound"], secure), "table.csv", links=[site.prefix])
    assert findings(secure) == {"sound": ("moved_link", f"{site.prefix}sound", False)}


@pytest.mark.parametrize(
    "form", ["%a, %d %b %Y %H:%M:%S GMT", "%A, %d-%b-%y %H:%M:%S GMT", "%a %b %e %H:%M:%S %Y"]
)
def test_retry_after_in_each_form_of_a_date(form):
    moment = (datetime.now(UTC) + timedelta(hours=1)).strftime(form)
    assert 3000 < retry_after(httpx.Response(503, headers={"Retry-After": moment})) <= 3600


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
