"""Paged catalogues, and addresses that are out of the ordinary."""

import re
from pathlib import Path

import pytest

from keur.errors import KeurError
from keur.exports.summary import coverage
from keur.rdf import RDF
from keur.runs.discretion import for_outsiders
from keur.runs.wording import Wording
from keur.sources.link_header import links_to
from keur.stores.network import Network
from tests.servers.site import Site
from tests.support import BOOKS, EX, in_process, run, workspace, write

HYDRA = "http://www.w3.org/ns/hydra/core#"
TREE, AS = "https://w3id.org/tree#", "https://www.w3.org/ns/activitystreams#"


def book(name):
    return f"<{EX}{name}> <{RDF}type> <https://schema.org/Book> .\n"


def records(url, **options):
    write("books.csv", BOOKS)
    checked = run(url, "books.csv", **options)
    assert (checked.manifest.unread_pages, checked.manifest.gaps) == ((), ())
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
    "tree": book(1) + f"<> <{TREE}relation> [ <{TREE}node> <?page=2#node> ] .",
    "tree-cover": book(1) + f"<#feed> <{TREE}view> <?page=2> .",
    "activity": book(1) + f"<> <{AS}next> <?page=2> .",
    "activity-link": book(1) + f"<> <{AS}next> [ <{AS}href> <?page=2> ] .",
    "activity-cover": book(1) + f"<> <{AS}first> <?page=2> ; <{AS}items> () .",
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


@pytest.mark.parametrize(
    ("header", "address"),
    [
        ('<a>; rel="next last"', "a"),
        ("<a;b=1,2>;rel=next", "a;b=1,2"),
        ('<a>; title="x, <b>; rel=next"; rel=prev, <c> ; REL = "Next"', "c"),
        ('<a>; rel=prev; rel=next, <b>; title="\\""; crossorigin; rel=next', "b"),
        ('<a>; rel="http://www.iana.org/assignments/relation/next"', "a"),
        ('<a>; rel="next-archive", <b>; title=next', None),
    ],
)
def test_each_legal_link_header(header, address):
    assert next(links_to("next", header), None) == address


def test_a_tree_is_read_once_though_its_pages_lead_back():
    def node(name, *others):
        relations = "".join(f"<{name}> <{TREE}relation> [ <{TREE}node> <{e}> ] ." for e in others)
        return f"[] a <https://schema.org/Book> . <feed> <{TREE}view> <root> . {relations}"

    root = node("root", "a", "b")
    pages = {"/feed.ttl": root, "/a": node("a", "root", "b", "c"), "/b": node("b", "a", "again")}
    with Site(pages | {"/root": root, "/again": root, "/c": node("c", "c")}) as site:
        assert records(f"{site.base}/feed.ttl") == 4
    assert sorted(site.paths) == ["/a", "/again", "/b", "/c", "/feed.ttl"]


def announcing(total, page):
    return page.replace("<records>", f"<numberOfRecords>{total}</numberOfRecords><records>")


TOTALS = {
    "sru": lambda total: announcing(total, sru(1, None)),
    "oai": lambda total: oai("", "").replace(
        "<resumptionToken", f'<resumptionToken completeListSize="{total}"'
    ),
    "hydra": lambda total: (
        book(1) + f"<{EX}all> <{HYDRA}totalItems> {total} ; <{HYDRA}member> <{EX}1> ."
    ),
    "ckan": lambda total: (
        book(1)
        + f"<{EX}p> <{HYDRA}totalItems> {total} ."
        + f"<{EX}c> <http://www.w3.org/ns/dcat#dataset> <{EX}1> ."
    ),
    "activity": lambda total: (
        book(1)
        + f"""<{EX}all> <{AS}totalItems> {total} .
    <{EX}p> <{AS}partOf> <{EX}all> ; <{AS}items> (<{EX}1>) .
    <{EX}1> <{AS}likes> [ <{AS}totalItems> 900 ] ."""
    ),
}


@pytest.mark.parametrize("kind", TOTALS)
def test_a_total_that_the_pages_fall_short_of_is_named(kind):
    assert records(write("page", TOTALS[kind](1))) == 1
    checked = run(write("page", TOTALS[kind](480)), "books.csv")
    assert "480 records, but hold 1." in coverage(checked, Wording(checked.profile, "en"))[0]


@pytest.mark.parametrize(
    ("pages", "words"),
    [
        ([announcing(2, sru(1, None))] * 2, "2 records, but hold 1"),
        ([book(1) + f"<> <{HYDRA}previous> <1> ."], "an earlier one"),
        ([book(1) + f"<> <{TREE}member> <{EX}1>, <{EX}2> ."], f"1 in all: {EX}2"),
    ],
)
def test_other_signs_of_a_part(pages, words):
    write("books.csv", BOOKS)
    for number, page in enumerate(pages):
        write(f"pages/{number}", page)
    (gap,) = run("pages", "books.csv").manifest.gaps
    assert words in gap.text()


def test_a_sign_of_a_part_shows_a_supplier_no_record_of_another_and_no_folder():
    write("books.csv", BOOKS)
    write("pages/1", book(1) + f"<{EX}1> <{EX}by> 'north' . <> <{TREE}member> <{EX}theirs> .")
    write("pages/2", sru(2, None).replace("</records>", f"</records>{DIAGNOSTIC}"))
    checked = run(Path("pages").absolute(), "books.csv", by=[f"{EX}by"])
    assert str(Path.cwd()) in str(checked.manifest.gaps)
    assert str(Path.cwd()) not in str(for_outsiders(checked).manifest.gaps)
    in_process("export", "--format=html", "--segment=north", "-o", "north.html")
    report = Path("north.html").read_text(encoding="utf-8")
    assert ("do not describe" in report, "theirs" in report) == (True, False)


def test_pages_that_also_point_back_are_whole():
    second = book(2) + f"<> <{HYDRA}previous> <?page=1> ."
    with Site({"/c.ttl": FIRST_PAGES["hydra"], "/c.ttl?page=2": second}) as site:
        assert records(f"{site.base}/c.ttl") == 2


DIAGNOSTIC = """<diagnostic xmlns="http://www.loc.gov/zing/srw/diagnostic/">
    <message>No luck</message> <details>rdf</details></diagnostic>"""


def test_a_diagnostic_of_sru_costs_no_more_than_its_own_record():
    start, warning = "/sru?operation=searchRetrieve", f"<diagnostics>{DIAGNOSTIC}</diagnostics>"
    instead = (
        f"<record><recordData>{DIAGNOSTIC}</recordData><recordPosition>2</recordPosition></record>"
    )
    first = announcing(3, sru(1, 3)).replace("</records>", f"{instead}</records>{warning}")
    write("books.csv", BOOKS)
    with Site({start: first, f"{start}&startRecord=3": sru(3, None)}) as site:
        checked = run(site.base + start, "books.csv")
    ((unreadable,), (gap,)) = checked.manifest.unreadable, checked.manifest.gaps
    assert (checked.status, checked.entity("Book").records) == ("incomplete", 2)
    assert (
        "record 2 cannot be read (the server sent an error in its place: No luck, rdf)"
        in unreadable.text()
    )
    assert gap.text().endswith("may have left records out: No luck, rdf")
    with pytest.raises(KeurError, match=r"holds no records \(No luck"):
        records(
            write(
                "page.xml",
                re.sub("<record>.*</records>", f"</records>{warning}", sru(1, None), flags=re.S),
            )
        )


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
        (
            *(re.sub(r"<recordPosition>.*?Position>", "", e) for e in (sru(1, 2), sru(2, None))),
            "startRecord=2",
        ),
        (oai("", "t2"), oai("t2", ""), "resumptionToken=t2"),
        (
            book(1) + f'<{EX}p1> <{HYDRA}nextPage> "{EX}p2" .',
            f"<{EX}p2> a <{HYDRA}PagedCollection> .",
            f"{EX}p2",
        ),
        (
            book(1)
            + f"<{EX}p1> <{TREE}relation> [ <{TREE}node> <{EX}p2> ] . <{EX}p2> a <{TREE}Node> .",
            f"<{EX}p2> a <{TREE}Node> .",
            f"{EX}p2",
        ),
        (
            book(1) + f"<{EX}p1> <{TREE}relation> [ <{TREE}node> <{EX}p2> ] .",
            f"<{EX}feed> <{TREE}view> <{EX}p2> .",
            f"{EX}p2",
        ),
        (book(1) + f"<{EX}p1> <{AS}next> <{EX}p2> .", f"<{EX}p2> <{AS}items> () .", f"{EX}p2"),
        (book(1) + f"<{EX}all> <{AS}first> <{EX}p1> .", f"<{EX}p1> <{AS}items> () .", f"{EX}p1"),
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
