"""Each known authority's marks are read alike from a file, an endpoint and the web."""

import re
from pathlib import Path

import pytest

import keur
from keur.vocabulary.marks import AUTHORITIES
from keur.vocabulary.reading import Statements
from tests.links.test_records import findings, linking
from tests.links.test_web import check, to
from tests.support import turtle


def authority(name):
    """Its prefix, its records, and the finding for each link that its comments list."""
    text = (Path(__file__).with_name("authorities") / f"{name}.ttl").read_text()
    listed = re.findall(r"^# (\S+): (sound|moved)(, perhaps)?(?: to (\S+))?$", text, re.M)
    expected = {
        link: ("moved_link", successor, not perhaps if successor else None)
        for link, state, perhaps, successor in listed
        if state == "moved"
    }
    links = [link for link, *_ in listed]
    dead = {"absent": ("dead_link", "", None)}
    return re.search("@prefix id: <(.*)>", text)[1], text, [*links, *dead], expected | dead


@pytest.mark.parametrize("name", AUTHORITIES)
def test_from_a_file_and_from_the_web(name, site):
    prefix, text, links, expected = authority(name)
    keur.check(linking(links, prefix), "table.csv", links={prefix: str(turtle(text, "a.ttl"))})
    assert findings(prefix) == expected
    document = turtle(text.replace(prefix, site.prefix), "a.ttl").read_text()
    site.pages |= {f"/id/{link}": to(303, f"/doc/{link}") for link in links[:-1]}
    site.pages |= {f"/doc/{link}": document for link in links}
    check(site, links)
    assert findings(site.prefix) == expected


def test_from_an_endpoint(server):
    every = list(map(authority, AUTHORITIES))
    server.hold(turtle("".join(text for _, text, _, _ in every), "a.ttl"))
    data = linking([prefix + link for prefix, _, links, _ in every for link in links], "")
    keur.check(data, "table.csv", links={prefix: server.url for prefix, *_ in every})
    assert findings("") == {
        prefix + link: (check, successor and prefix + successor, is_certain)
        for prefix, _, _, expected in every
        for link, (check, successor, is_certain) in expected.items()
    }


def test_the_rda_registry_itself(reference):
    prefix = "http://rdaregistry.info/termList/RDACarrierType/"
    terms = reference / "rda-registry/terms/RDACarrierType.nt"
    keur.check(linking(["1001", "1049", "9999"], prefix), "table.csv", links={prefix: str(terms)})
    assert findings(prefix) == {"1001": ("moved_link", "", None), "9999": ("dead_link", "", None)}


def test_a_vocabulary_has_the_same_marks():
    prefix, text, _, _ = authority("rda")
    statements = Statements(turtle(text, "terms.ttl"))
    assert [statements.is_deprecated(prefix + each) for each in "12"] == [False, True]


def test_wikidata_is_asked_where_its_robots_file_allows(site, monkeypatch):
    monkeypatch.setattr("keur.links.documents.LARGEST_DOCUMENT", 1000)
    data, same = "/wiki/Special:EntityData/", "<http://www.w3.org/2002/07/owl#sameAs>"
    survivor = "".join(f'</id/Q1> <urn:label> "{each}" .\n' for each in range(1000))
    site.pages |= {f"/id/{item}": to(303, data + item) for item in ("Q1", "Q2", "Q3")}
    site.pages |= {
        "/robots.txt": f"User-agent: *\nDisallow: {data}\nAllow: {data}*.\n",
        f"{data}Q1.ttl": survivor,
        f"{data}Q2.ttl": f"</id/Q2> {same} </id/Q1> .\n{survivor}",
    }
    check(site, ["Q1", "Q2", "Q3"])
    assert findings(site.prefix) == {
        "Q2": ("moved_link", "Q1", True),
        "Q3": ("dead_link", "", None),
    }
    assert all(each.endswith(".ttl") for each in site.paths if each.startswith(data))


def test_a_redirect_to_the_survivor_is_certain_if_that_names_the_former_identifier(site):
    _, text, _, _ = authority("gnd")
    document = turtle(text.replace("https://d-nb.info/gnd/", site.prefix), "a.ttl").read_text()
    site.pages |= {f"/id/{old}": to(301, "/id/1-1") for old in ("2-2", "5-5")}
    site.pages |= {"/id/1-1": to(303, "/id/1-1/about/lds"), "/id/1-1/about/lds": document}
    check(site, ["2-2", "5-5"])
    assert findings(site.prefix) == {
        "2-2": ("moved_link", "1-1", True),
        "5-5": ("moved_link", "1-1", False),
    }
