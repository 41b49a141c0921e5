"""Paged catalogues, and addresses that are out of the ordinary."""

import pytest

from keur.errors import KeurError
from keur.exports.summary import coverage
from keur.rdf import RDF
from keur.runs.wording import Wording
from keur.stores.network import Network
from tests.servers.site import Site
from tests.support import BOOKS, EX, run, workspace, write

HYDRA = "http://www.w3.org/ns/hydra/core#"


def book(name):
    return f"<{EX}{name}> <{RDF}type> <https://schema.org/Book> .\n"


def records(url, **options):
    write("books.csv", BOOKS)
    checked = run(url, "books.csv", **options)
    assert checked.manifest.unread_pages == ()
    return checked.entity("Book").records


def sru(number, following):
    record = (
        f'<rdf:RDF xmlns:rdf="{RDF}"><Book xmlns="https://schema.org/" '
        f'rdf:about="{EX}{number}"/></rdf:RDF>'
    )
    end = f"<nextRecordPosition>{following}</nextRecordPosition>" if following else ""
    return f"""<searchRetrieveResponse xmlns="http://www.loc.gov/zing/srw/"><records>
        <record><recordData>{record}</recordData>
        <recordPosition>{number}</recordPosition></record></records>{end}</searchRetrieveResponse>"""


FIRST_PAGES = {
    "hydra": book(1) + f"<> <{HYDRA}next> <?page=2> .",
    "ckan": book(1) + f'<> <{HYDRA}nextPage> "/c.ttl?page=2" .',
    "header": (200, book(1), {"Link": '</c.ttl?page=2>; rel="next", </c.ttl>; rel="first"'}),
}


@pytest.mark.parametrize("kind", FIRST_PAGES)
def test_all_pages_are_read_and_a_missing_one_gives_no_verdict(kind):
    with Site({"/c.ttl": FIRST_PAGES[kind], "/c.ttl?page=2": book(2)}) as site:
        assert records(f"{site.base}/c.ttl") == 2
        del site.pages["/c.ttl?page=2"]
        with pytest.raises(KeurError, match=r"page=2.*nothing at this address"):
            records(f"{site.base}/c.ttl")
        site.pages["/c.ttl"] = book(1)
        assert records(f"{site.base}/c.ttl") == 1


def test_sru():
    start = "/sru?operation=searchRetrieve&query=all"
    with Site({start: sru(1, 2), f"{start}&startRecord=2": sru(2, None)}) as site:
        assert records(site.base + start) == 2


def test_a_loop_gives_no_verdict():
    back = book(2) + f"<> <{HYDRA}next> <c.ttl> ."
    with (
        Site({"/c.ttl": FIRST_PAGES["hydra"], "/c.ttl?page=2": back}) as site,
        pytest.raises(KeurError, match="read already"),
    ):
        records(f"{site.base}/c.ttl")


def test_a_page_on_another_host_is_not_fetched():
    with (
        Site() as other,
        Site({"/c.ttl": book(1) + f"<> <{HYDRA}next> <{other.base}/2> ."}) as site,
        pytest.raises(KeurError, match="another host"),
    ):
        records(f"{site.base}/c.ttl")
    assert other.requests == []


def oai(asked, token):
    request = f'<request resumptionToken="{asked}"/>' if asked else "<request/>"
    record = sru(token or 9, None).split("recordData>")[1][:-2]
    return (
        f"<OAI-PMH>{request}<ListRecords><record><header/><metadata>{record}</metadata>"
        f"</record><resumptionToken>{token}</resumptionToken></ListRecords></OAI-PMH>"
    )


@pytest.mark.parametrize(
    ("first", "second", "named"),
    [
        (sru(1, 2), sru(2, None), "startRecord=2"),
        (oai("", "t2"), oai("t2", ""), "resumptionToken=t2"),
        (
            book(1) + f'<{EX}p1> <{HYDRA}nextPage> "{EX}p2" .',
            f"<{EX}p2> a <{HYDRA}PagedCollection> .",
            f"{EX}p2",
        ),
    ],
)
def test_a_saved_page_names_the_page_that_was_not_read(first, second, named):
    write("books.csv", BOOKS)
    write("pages/1", first)
    checked = run("pages", "books.csv")
    assert named in coverage(checked, Wording(checked.profile, "en"))[0]
    write("pages/2", second)
    assert run("pages", "books.csv").manifest.unread_pages == ()


def test_addresses_that_differ_in_a_secret_parameter_have_their_own_copy():
    def page(body):
        return lambda r: (
            (304, "", {}) if r.headers["If-None-Match"] else (200, body, {"ETag": '"1"'})
        )

    with Site(
        {"/d.ttl?key=books": page(book(1)), "/d.ttl?key=serials": page(book(2) + book(3))}
    ) as site:
        assert [
            records(f"{site.base}/d.ttl?key={key}") for key in ("books", "serials", "books")
        ] == [1, 2, 1]
    stored = workspace().run("test").manifest.source
    assert stored.locations[0].endswith("key=***") and (workspace().fetched / stored.key).is_dir()


def test_accents_spaces_and_see_other():
    pages = {
        "/België.nt": (302, "", {"Location": "/a b.nt"}),
        "/a b.nt": (303, "", {"Location": "/c.nt"}),
        "/c.nt": book(1),
    }
    with Site(pages) as site:
        assert records(f"{site.base}/België.nt") == 1


def test_a_file_with_a_parameter_of_oai_pmh():
    with Site({"/oai.ttl?metadataPrefix=rdf": book(1)}) as site:
        assert records(f"{site.base}/oai.ttl?metadataPrefix=rdf") == 1


def test_a_redirect_is_held_against_the_allowed_hosts():
    with Site({"/c.nt": book(1)}) as other:
        elsewhere = other.base.replace("127.0.0.1", "localhost")
        with (
            Site({"/c.nt": (302, "", {"Location": f"{elsewhere}/c.nt"})}) as site,
            pytest.raises(KeurError, match="source_hosts"),
        ):
            records(f"{site.base}/c.nt", network=Network(("127.0.0.1",)))
    assert other.requests == []


def test_the_user_agent_has_the_contact(monkeypatch):
    monkeypatch.setenv("KEUR_CONTACT", "metadata@example.org")
    with Site({"/c.nt": book(1)}) as site:
        records(f"{site.base}/c.nt")
    assert "metadata@example.org" in site.requests[0].headers["User-Agent"]
