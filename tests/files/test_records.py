"""Catalogues as they are handed out: a record at a time, in archives, pages and lines."""

import gzip
import io
import json
import tarfile
from xml.sax.saxutils import escape

import pytest

from keur.exports import summary
from keur.runs.wording import Wording
from tests.support import BOOKS, run, write

NAMES = 'xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:s="https://schema.org/"'
TITLES = ["One & only", "Two", None]


def as_xml(title, names=NAMES):
    """Every record has the same blank label, so that merging them would give two titles."""
    name = f"<s:name><![CDATA[{title}]]></s:name>" * bool(title)
    book = f'<s:Book rdf:nodeID="b">{name}<s:inLanguage>d<!-- c -->ut</s:inLanguage></s:Book>'
    return f"<rdf:RDF {names}>{book}</rdf:RDF>"


def as_json(title):
    context = {"@vocab": "https://schema.org/"}
    book = {"@context": context, "@id": "_:b", "@type": "Book", "name": title, "inLanguage": "dut"}
    return json.dumps(book)


def oai(records, names=""):
    deleted = '<record><header status="deleted"><identifier>x</identifier></header></record>'
    listed = "".join(f"<record><header/><metadata>{each}</metadata></record>" for each in records)
    start = f'<OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/" {names}>'
    return f"{start}<ListRecords>{deleted}{listed}</ListRecords></OAI-PMH>"


def sru(records):
    listed = "".join(f"<z:record><z:recordData>{r}</z:recordData></z:record>" for r in records)
    start = '<z:searchRetrieveResponse xmlns:z="http://www.loc.gov/zing/srw/">'
    return f"{start}<z:records>{listed}</z:records></z:searchRetrieveResponse>"


def tar(mode, members):
    file = io.BytesIO()
    with tarfile.open(fileobj=file, mode=mode) as archive:
        for name, content in members.items():
            member = tarfile.TarInfo(name)
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))
    return file.getvalue()


XML, JSON = [as_xml(each) for each in TITLES], [as_json(each) for each in TITLES]
MEMBERS = {f"./export/{at}.rdf": each.encode() for at, each in enumerate(XML)}
FROM_A_MAC = {"./export/._0.rdf": b"\0\5\26\7\0\2", "./export/.DS_Store": b"\0\0\0\1Bud1"}
HANDED_OUT = {
    "plain.tar": tar("w", MEMBERS),
    "packed.tgz": tar("w:gz", MEMBERS),
    "packed.tar.xz": tar("w:xz", MEMBERS),
    "unnamed": tar("w:bz2", MEMBERS),
    "mac.tar.gz": tar("w:gz", FROM_A_MAC | MEMBERS),
    "inner.tar": tar("w", {f"{name}.gz": gzip.compress(each) for name, each in MEMBERS.items()}),
    "pages.tar": tar("w", {"1": oai(XML[:1]).encode(), "2": oai(XML[1:]).encode()}),
    "oai.xml": oai(XML),
    "oai-with-names-on-top.xml": oai([as_xml(each, "") for each in TITLES], NAMES),
    "oai-in-utf-16.xml": oai(XML).encode("utf-16"),
    "sru.xml": sru(XML),
    "sru-as-strings.xml": sru(map(escape, XML)),
    "lines.jsonl": "\n".join(JSON),
    "lines.json": "\N{BYTE ORDER MARK}" + "\r\n\r\n".join(JSON) + "\r\n",
    "lines.ndjson.gz": gzip.compress("\n".join(JSON).encode()),
}
BROKEN = {
    "cut.tar": tar("w", MEMBERS)[:1700],
    "cut-between-members.tar": tar("w", MEMBERS)[:2048],
    "cut.tgz": tar("w:gz", MEMBERS)[:-60],
    "cut.xml": oai(XML)[:-60],
    "marc-among-rdf.xml": oai([*XML[:2], "<collection/>"]),
    "cut.jsonl": "\n".join(JSON)[:-20],
    "one-without-context.jsonl": "\n".join([*JSON[:2], '{"@type": "Book", "name": "A"}']),
}


@pytest.mark.parametrize("in_folder", [False, True])
@pytest.mark.parametrize("name", HANDED_OUT)
def test_every_record_is_read_and_kept_apart(name, in_folder):
    file = write(f"export/{name}", HANDED_OUT[name])
    checked = run(file.parent if in_folder else file, write("books.csv", BOOKS))
    assert checked.manifest.entities[0].records == 3
    assert [(each.check, each.record_label) for each in checked.findings()] == [
        ("missing", "inLanguage: dut; type: Book")
    ]


@pytest.mark.parametrize("name", BROKEN)
def test_a_part_that_cannot_be_read_is_no_verdict_on_the_rest(name):
    write("export/good.rdf", XML[0])
    write(f"export/{name}", BROKEN[name])
    checked = run("export", write("books.csv", BOOKS))
    (problem,) = checked.manifest.unreadable
    assert (checked.status, checked.exit_status) == ("incomplete", 2)
    assert name in problem.text()
    # Only a page of a harvest keeps its sound records.
    assert checked.manifest.records == (3 if name == "marc-among-rdf.xml" else 1)


BAD_RECORDS = {
    "a bare ampersand": as_xml("T").replace("<![CDATA[T]]>", "\nT & U"),
    "a tag left open": as_xml("T").replace("</s:Book>", "\n"),
    "a comment left open": as_xml("T").replace("-->", "\n"),
    "no RDF/XML": as_xml("T").replace("<s:name>", '\n<s:name rdf:resource="a" rdf:nodeID="b">'),
}


@pytest.mark.parametrize("envelope", [oai, sru])
@pytest.mark.parametrize("fault", BAD_RECORDS)
def test_a_saved_page_loses_only_its_broken_record(envelope, fault):
    page = envelope([XML[0] + "\n", BAD_RECORDS[fault], "\n" + XML[2]])
    checked = run(write("page.xml", page), write("books.csv", BOOKS))
    (problem,) = checked.manifest.unreadable
    assert problem.parameters["line"] in ("2", "3")
    assert (checked.manifest.records, checked.count()) == (2, 1)
    assert summary.verdict(checked, Wording(checked.profile, "en")) == (
        "No verdict: 1 harvested record could not be read. "
        "In what could be read, 1 of 2 records has a violation."
    )
