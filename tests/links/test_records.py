"""Links held against an authority's records: in a file, in a dump on the web, and in Fuseki."""

import json
from pathlib import Path

import pytest
from rdflib import SH

import keur
from keur.engine.lookups import Lookups
from tests.servers import free_port
from tests.servers.fake import FakeEndpoint
from tests.servers.site import Site
from tests.sources.test_pages import HYDRA
from tests.support import EX, command, exported, rows, turtle, workspace, write
from tests.ways import run_three_ways

ID = "http://authority.example.org/id/"
AUTHORITY = f"""@prefix id: <{ID}> . @prefix dnb: <https://d-nb.info/standards/elementset/dnb#> .
id:sound skos:prefLabel "Sound" ; owl:deprecated false ; owl:sameAs id:twin .
id:twin skos:prefLabel "Twin" ; dnb:deprecatedUri "{ID}dropped"^^xsd:anyURI .
id:withdrawn owl:deprecated true .
id:lc a madsrdf:DeprecatedAuthority ; madsrdf:useInstead id:sound .
id:first dct:isReplacedBy id:second . id:second schema:supersededBy id:sound .
id:split dct:isReplacedBy id:sound, id:twin . id:merged owl:sameAs id:sound .
id:loop dct:isReplacedBy id:pool . id:pool dct:isReplacedBy id:loop .
id:halved dct:isReplacedBy id:twin . id:sound dct:replaces id:halved .
id:parted dct:isReplacedBy id:sound, id:withdrawn .
id:half-dead dct:isReplacedBy id:absent, id:sound . id:half-named madsrdf:useInstead id:sound, [] .
id:gnd dnb:canonicalUri "{ID}sound" . id:orphan dct:isReplacedBy id:absent ."""
EXPECTED = {
    "dead": ("dead_link", "", None),
    "withdrawn": ("moved_link", "", None),
    "loop": ("moved_link", "", None),
    **dict.fromkeys(
        ["split", "halved", "parted", "half-dead", "half-named"], ("moved_link", "sound", False)
    ),
    "orphan": ("moved_link", "", None),
    "dropped": ("moved_link", "twin", True),
    **dict.fromkeys(["lc", "first", "merged", "gnd"], ("moved_link", "sound", True)),
}
PROFILES = {
    "table.csv": "shapeID,target,propertyID\nBook,sdo:Book,sdo:author\n",
    "shapes.ttl": (
        f"<{EX}S> <{SH}targetClass> <https://schema.org/Book> ; <{SH}property> "
        f"[ <{SH}path> <https://schema.org/author> ; <{SH}minCount> 1 ] ."
    ),
}


def linking(names, prefix=ID):
    """A catalogue in which each book has one of these links, and two books share the first."""
    for name, text in PROFILES.items():
        write(name, text)
    return turtle(
        "".join(
            f":b{at} a sdo:Book ; sdo:author <{prefix}{name}> .\n"
            for at, name in enumerate([*names, names[0]])
        )
    )


def findings(prefix=ID):
    return {
        each.value.removeprefix(prefix): (
            each.check,
            each.suggestion.removeprefix(prefix),
            each.certain,
        )
        for each in workspace().run("data").findings()
    }


@pytest.mark.parametrize("profile", PROFILES)
def test_against_a_file(profile):
    linking([*EXPECTED, "sound"])
    done = command(
        "check",
        "data.ttl",
        f"--profile={profile}",
        f"--links={ID}={turtle(AUTHORITY, 'a.ttl')}",
        "--json",
    )
    assert (done.returncode, findings()) == (1, EXPECTED)
    assert json.loads(done.stdout)["links"] == {
        ID: {"sound": 1, "dead": 1, "moved": 13, "unknown": 0}
    }
    checked = workspace().run("data")
    repair = exported(checked, "repair").decode()
    assert (f"<{ID}first> <{ID}sound>" in repair, "split" in repair) == (True, False)
    assert (b"sh:conforms true" in exported(checked, "shacl")) == (profile == "shapes.ttl")


def test_against_fuseki_and_a_dump(fuseki):
    fuseki.hold(turtle(AUTHORITY, "a.ttl"))
    with Site({"/a.ttl": Path("a.ttl").read_text()}) as site:
        for source in (fuseki.url, f"{site.base}/a.ttl"):
            keur.check(linking([*EXPECTED, "sound"]), "table.csv", links={ID: source})
            assert findings() == EXPECTED


def test_an_authority_that_knows_none_of_many_links_gives_no_verdict():
    prefix = ID.replace("http:", "https:")
    checked = keur.check(
        linking(range(20), prefix), "table.csv", links=[f"{prefix}={turtle(AUTHORITY, 'a.ttl')}"]
    )
    assert (checked.status, findings()) == ("incomplete", {})
    assert f"The data has {prefix}0, and the authority has {ID}" in checked.problems[0]


@pytest.mark.parametrize(
    ("records", "words"),
    [
        ("", "holds no records"),
        (":other a :Thing .", f"and the authority has {EX}other"),
        (f"<{ID}a> <{HYDRA}totalItems> 9 ; <{HYDRA}member> :x .", "announce 9 records"),
    ],
)
def test_an_authority_that_does_not_show_that_it_is_there_accuses_no_link(records, words):
    checked = keur.check(linking(["dead"]), "table.csv", links={ID: str(turtle(records, "a.ttl"))})
    assert (checked.status, findings()) == ("incomplete", {})
    assert words in checked.problems[0]


@pytest.mark.parametrize("prefix", [ID, ID.replace("http:", "https:")])
def test_another_spelling_is_shown_and_not_called_dead(prefix):
    secure = ID.replace("http:", "https:")
    source = turtle(
        f"{AUTHORITY} <{ID}place/> a :Place . <{ID}café> a :P . <{ID}th%C3%A9> a :P .", "a.ttl"
    )
    links = [f"{secure}sound", f"{ID}sound/", f"{secure}place", f"{secure}lc"]
    links += [f"{ID}caf%c3%a9", f"{ID}thé", f"{secure}dead"]
    keur.check(linking(links, ""), "table.csv", links={prefix: str(source)})
    meant = [f"{ID}sound", f"{ID}sound", f"{ID}place/", f"{ID}sound", f"{ID}café", f"{ID}th%C3%A9"]
    assert findings("") == {
        **{link: ("moved_link", each, False) for link, each in zip(links, meant, strict=False)},
        f"{secure}dead": ("dead_link", "", None),
    }


@pytest.mark.parametrize(
    "nested",
    [
        "sh:property [ sh:path :part ; sh:node [ sh:property [ sh:path :by ; sh:minCount 0 ] ] ]",
        "sh:property [ sh:path :part ; sh:property [ sh:path :by ; sh:nodeKind sh:IRI ] ]",
        "sh:node [ sh:property [ sh:path ( :part :by ) ; sh:nodeKind sh:IRI ] ]",
        "sh:property [ sh:path :part ; sh:or ( [ sh:class :X ] [ sh:path :by ; sh:minCount 1 ] ) ]",
        "sh:property [ sh:path :part ; sh:qualifiedMinCount 1 ; "
        "sh:qualifiedValueShape [ sh:path :by ; sh:minCount 1 ] ]",
        "sh:property [ sh:path :part ; sh:node :P ] . "
        ":P sh:property [ sh:path :by ; sh:minCount 1 ], [ sh:path :part ; sh:node :P ]",
    ],
)
def test_a_link_in_a_nested_shape(nested):
    turtle(f":S sh:targetClass :A ; {nested} .", "nested.ttl")
    turtle(f":a a :A ; :part [ :by <{ID}dead>, <{ID}lc>, <{ID}sound> ] .")
    checked = run_three_ways("data.ttl", "nested.ttl", links=[f"{ID}={turtle(AUTHORITY, 'a.ttl')}"])
    assert [(e["record"], e["check"], e["value"]) for e in rows(exported(checked))] == [
        (f"{EX}a", "dead_link", f"{ID}dead"),
        (f"{EX}a", "moved_link", f"{ID}lc"),
    ]
    assert checked.manifest.gaps == ()


def test_a_nested_node_that_is_a_record_answers_for_its_own_links():
    shapes = """:S sh:targetClass :A ; sh:property [ sh:path :part ; sh:node :P ] .
        :P sh:targetClass :Part ; sh:property [ sh:path :by ] ."""
    turtle(f""":a a :A ; :part :p . :p a :Part ; :by <{ID}dead> .
        :b a :A ; :part [ :by <{ID}gone> ] .""")
    links = [f"{ID}={turtle(AUTHORITY, 'a.ttl')}"]
    checked = run_three_ways("data.ttl", turtle(shapes, "nested.ttl"), links=links)
    assert {each.record for each in checked.findings()} == {f"{EX}p", f"{EX}b"}
    listed = rows(command("export", f"--element={EX}part/{EX}by").stdout)
    assert [each["record"] for each in listed] == [f"{EX}b"]


def test_links_deep_in_a_shape_that_leads_back_are_counted_as_not_checked():
    shapes = """:S sh:targetClass :A ; sh:property [ sh:path :part ; sh:node :P ] .
        :P sh:property [ sh:path :by ; sh:minCount 1 ], [ sh:path :part ; sh:node :P ] ."""
    turtle(f":a a :A ; {':part [ ' * 5} :by <{ID}dead> {']' * 4} ; :by <{ID}sound> ] .")
    links = [f"{ID}={turtle(AUTHORITY, 'a.ttl')}"]
    checked = run_three_ways("data.ttl", turtle(shapes, "nested.ttl"), links=links)
    assert f"were not checked, 1 in all: {ID}dead" in checked.manifest.gaps[0].text()


def test_a_successor_that_is_also_linked_in_another_spelling_is_still_asked_about():
    source = turtle(f"<{ID}new> dct:replaces <{ID}old> ; owl:deprecated true .", "a.ttl")
    keur.check(linking(["old", "new/"]), "table.csv", links={ID: str(source)})
    assert findings() == dict.fromkeys(["old", "new/"], ("moved_link", "", None))


def test_the_files_of_one_prefix_are_read_together():
    links = [f"{ID}={turtle(f'<{ID}{each}> a :P .', f'{each}.ttl')}" for each in "ab"]
    keur.check(linking(["a", "b", "c"]), "table.csv", links=links)
    assert findings() == {"c": ("dead_link", "", None)}
    assert (
        "no address beside" in keur.check("data.ttl", "table.csv", links=[*links, ID]).problems[0]
    )


def test_an_authority_out_of_reach_gives_no_verdict():
    checked = keur.check(
        linking(["dead"]), "table.csv", links={ID: f"http://127.0.0.1:{free_port()}/sparql"}
    )
    assert (checked.status, findings()) == ("incomplete", {})


def test_an_authority_gets_no_credentials_and_each_link_once(monkeypatch):
    monkeypatch.setenv("KEUR_TOKEN", "secret")
    with FakeEndpoint(turtle(AUTHORITY, "a.ttl")) as authority:
        keur.check(linking(["sound", "twin"]), "table.csv", links={ID: authority.url})
    assert {each.headers["Authorization"] for each in authority.requests} == {None}
    assert max(each.query.count(f"<{ID}sound>") for each in authority.requests) == 1


def test_settings_thresholds_and_history():
    turtle(AUTHORITY, "a.ttl")
    write(
        "keur.toml",
        '[datasets.data]\nsource = "data.ttl"\nprofile = "table.csv"\nlinks = '
        f'["{ID}=a.ttl"]\nthresholds = [{{check = "moved_link", max_violations = 0}}]\n',
    )
    linking(["dead"])
    assert "0 sound, 1 dead" in command("run").stdout
    linking(["first"])
    assert command("run").returncode == 1
    assert json.loads(command("diff", "--json").stdout)["fixed"] == 2


def test_the_sites_that_the_data_links_to():
    keur.check(linking(["a", "b"]), "table.csv")
    assert Lookups(workspace().run("data"), Path()).linked_sites == [
        ("http://authority.example.org/", 2)
    ]
