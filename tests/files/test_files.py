"""Data files as people save them, and input past the limits."""

import bz2
import gzip
import io
import json
import zipfile

import pyoxigraph
import pytest

from keur.errors import KeurError
from tests.servers.fake import FakeEndpoint
from tests.support import EX, books, exported, found, run, turtle, write

RDF = 'xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:s="https://schema.org/"'


@pytest.fixture(autouse=True)
def clean(in_own_folder):
    return books(a=("Café", "nl"), b=(None, "dut"))


def serialised(file, extension):
    form = pyoxigraph.RdfFormat.from_extension(extension)
    return pyoxigraph.serialize(pyoxigraph.parse(path=file), format=form).decode()


def zipped(**members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


SAVED = {
    "plain.{}": str.encode,
    "bom.{}": lambda text: text.encode("utf-8-sig"),
    "utf16.{}": lambda text: text.encode("utf-16"),
    "crlf.{}": lambda text: text.replace("\n", "\r\n").encode(),
    "packed.{}.gz": lambda text: gzip.compress(text.encode("utf-8-sig")),
    "packed.{}.bz2": lambda text: bz2.compress(text.encode()),
    "packed.zip": lambda text: zipped(**{"export/data": text, "README.md": "# About"}),
    "UPPER.{upper}": str.encode,
    "generic.txt": str.encode,
    "generic.xml": str.encode,
    "no extension": str.encode,
    "één #1 [a]%20?/x y.{}": str.encode,
}


@pytest.mark.parametrize("extension", ["ttl", "nt", "nq", "trig", "rdf", "jsonld"])
def test_a_file_as_people_save_it(clean, extension):
    expected, text = exported(run(clean, "books.csv")), serialised(clean, extension)
    for name, save in SAVED.items():
        file = write(name.format(extension, upper=extension.upper()), save(text))
        assert exported(run(file, "books.csv")) == expected, name


def test_a_declared_legacy_encoding(clean):
    text = serialised(clean, "rdf").replace("UTF-8", "ISO-8859-1")
    assert exported(run(write("old.rdf", text.encode("latin-1")), "books.csv")) == exported(
        run(clean, "books.csv")
    )


def test_relative_iris_do_not_depend_on_the_folder():
    files = [turtle("<#a> a sdo:Book .", f"{folder}/data.ttl") for folder in ("one", "two")]
    first, second = (found(run(file, "books.csv")) for file in files)
    assert first == second != set()


def test_a_folder_of_one_record_files_keeps_their_blank_nodes_apart():
    for number in range(300):
        turtle(
            f'_:b a sdo:Book ; sdo:name "{number}" ; sdo:inLanguage "dut" .', f"export/{number}.ttl"
        )
    write("export/README.txt", "These are our records.")
    checked = run("export", "books.csv")
    assert (checked.manifest.entities[0].records, checked.exit_status) == (300, 0)
    assert "README.txt" in checked.manifest.notes[0].text()


def test_a_large_file_goes_to_disk_with_the_same_result(clean, monkeypatch):
    expected = exported(run(clean, "books.csv"))
    monkeypatch.setattr("keur.system.machine.free_memory", lambda: 0)
    folders, store = [], pyoxigraph.Store
    monkeypatch.setattr(
        "pyoxigraph.Store", lambda folder=None: folders.append(folder) or store(folder)
    )
    assert exported(run(clean, "books.csv")) == expected
    assert [folder.exists() for folder in folders if folder] == [False]


def test_a_malformed_iri_is_checked_reported_and_exported():
    checked = run(turtle(f"<{EX}a b> a sdo:Book ; sdo:name 'A' ."), "books.csv")
    assert [(each.record, each.record_label) for each in checked.findings()] == [(f"{EX}a b", "A")]
    assert f"<{EX}a b>" in checked.manifest.notes[0].text()
    assert f"<{EX}a%20b>".encode() in exported(checked, "shacl")


def test_a_remote_context_is_never_fetched_and_can_be_supplied():
    with FakeEndpoint() as server:
        server.verify_request = lambda *_: server.requests.append("connected")
        file = write(
            "data.jsonld", json.dumps({"@context": server.url, "@id": EX + "a", "@type": "Book"})
        )
        with pytest.raises(KeurError, match=f"--context {server.url}=FILE"):
            run(file, "books.csv")
        context = write("context.json", '{"@context": {"@vocab": "https://schema.org/"}}')
        assert len(found(run(file, "books.csv", contexts={server.url: str(context)}))) == 2
    assert server.requests == []


ENTITIES = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9))
REFUSED = {
    "syntax.ttl": ("<a> <b> <c> .\n<a> <b> .\n", "line 2: syntax error"),
    "syntax.rdf": (f"<rdf:RDF {RDF}>\n<s:Book>\n</rdf:RDF>", "line 3: syntax error"),
    "cut.rdf": (f"<rdf:RDF {RDF}>\n<s:Book><s:name>A</s:name></s:Book>\n", "line 3: syntax error"),
    "syntax.jsonld": ('{"@id": "a",\n"b": }', "line 2: syntax error"),
    "latin.ttl": (
        '<a> <b> "A" .\n<a> <b> "é" .'.encode("latin-1"),
        "line 2: the text is not UTF-8",
    ),
    "marc.xml": ('<?xml version="1.0"?><collection/>', "not in a format that keur reads"),
    "cut.ttl.gz": (gzip.compress(b"<a> <b> <c> ." * 99)[:-12], "cannot be unpacked"),
    "bomb.ttl.bz2": (bz2.compress(b" " * 10**6) * 60, "more than the limit"),
    "nested.zip": (zipped(a=zipped(a=zipped(a=zipped(a="")))), "deeper than the limit"),
    "deep.jsonld": ('{"@id": "a", "b": ' + "[" * 10**5, "deeper than the limit"),
    "deep.rdf": (f"<rdf:RDF {RDF}>" + "<s:Book><s:a>" * 10**4, "deeper than the limit"),
    "deep.ttl": ("<a> <b> " + "<<( <a> <b> " * 10**4, "deeper than the limit"),
    "laughs.rdf": (
        f'<!DOCTYPE r [<!ENTITY e0 "ha">{ENTITIES}]><rdf:RDF {RDF}/>',
        "expands past the limit",
    ),
    "external.rdf": (
        f'<!DOCTYPE r [<!ENTITY x SYSTEM "data.ttl">]><rdf:RDF {RDF}/>',
        "never opens",
    ),
}


@pytest.mark.parametrize("name", REFUSED)
def test_a_refusal_names_the_file_and_the_cause(name):
    content, cause = REFUSED[name]
    with pytest.raises(KeurError, match=f"{name}.*{cause}"):
        run(write(name, content), "books.csv")


@pytest.mark.parametrize("opening", ['"""', "'''"])
def test_a_text_that_never_ends_in_a_large_file_is_named_by_its_line(opening):
    start = f'<{EX}a> <{EX}p> """two\nlines""" .\n<{EX}a> <{EX}p> {opening}A title .\n'
    data = write("large.ttl", start + f'<{EX}b> <{EX}p> "More" .\n' * 350_000)
    with pytest.raises(KeurError, match=r"large.ttl, line 3: .* does not end within 16 MB"):
        run(data)
