"""Harvesting from oai-repo, an OAI-PMH server by Michigan State University Libraries."""

import re
import time
from datetime import UTC, datetime

import oai_repo
import pytest
from lxml import etree

from keur.errors import KeurError
from keur.rdf import RDF
from tests.servers.fake import FakeEndpoint
from tests.support import EX, books, exported, run, workspace

LONG_AGO = datetime(2020, 1, 1, tzinfo=UTC)


class Catalogue(oai_repo.DataInterface):
    limit = 3

    def __init__(self):
        self.records = {f"oai:b{n}": ("T" * (n % 3), LONG_AGO) for n in range(10)}

    def get_identify(self):
        details = ("Generated", "http://example.org/oai", ["keur@example.org"])
        return oai_repo.Identify(*details, "2020-01-01T00:00:00Z", "no", "YYYY-MM-DDThh:mm:ssZ")

    def is_valid_identifier(self, identifier):
        return identifier in self.records

    def get_metadata_formats(self, identifier=None):
        return [oai_repo.MetadataFormat("rdf", "http://example.org/rdf.xsd", RDF)]

    def get_record_header(self, identifier):
        return oai_repo.RecordHeader(identifier, self.records[identifier][1])

    def get_record_metadata(self, identifier, metadataprefix):
        title = self.records[identifier][0]
        name = f"<name>{title}</name>" if title else ""
        return etree.fromstring(
            f'<rdf:RDF xmlns:rdf="{RDF}" xmlns="https://schema.org/">'
            f'<Book rdf:about="{EX}{identifier[4:]}">{name}</Book></rdf:RDF>'
        )

    def get_record_abouts(self, identifier):
        return []

    def list_identifiers(
        self, metadataprefix, filter_from=None, filter_until=None, filter_set=None, cursor=0
    ):
        found = [
            name
            for name, (_, changed) in self.records.items()
            if changed >= (filter_from or LONG_AGO) and (not filter_set or int(name[5:]) % 2)
        ]
        return found[cursor : cursor + self.limit], len(found), None

    def as_file(self):
        return books(
            **{name[4:]: (title or None, None) for name, (title, _) in self.records.items()}
        )


@pytest.fixture
def repository(monkeypatch):
    monkeypatch.setattr("keur.stores.http.PAUSES", (0, 0, 0))
    with FakeEndpoint() as server:
        server.catalogue = Catalogue()
        oai = oai_repo.OAIRepository(server.catalogue)
        server.respond = lambda request: request.send(
            body=bytes(oai.process(dict(request.parameters))), headers={"Content-Type": "text/xml"}
        )
        server.catalogue.as_file()
        yield server


def assert_same_as_file(repository):
    expected = exported(run(repository.catalogue.as_file(), "books.csv", dataset="file"))
    assert exported(run(repository.url, "books.csv")) == expected


def test_a_harvest_equals_the_file_also_after_a_change_and_a_deletion(repository):
    assert_same_as_file(repository)
    records = repository.catalogue.records
    records["oai:b0"] = ("Now titled", datetime.now(UTC))
    del records["oai:b3"]
    repository.requests.clear()
    assert_same_as_file(repository)
    asked = [r.parameters for r in repository.requests if r.parameters.get("verb") == "ListRecords"]
    assert ["from" in each for each in asked] == [True]


def test_a_set(repository):
    (entity,) = run(f"{repository.url}?set=odd", "books.csv").manifest.entities
    assert entity.records == 5


def test_retry_after_is_obeyed(repository):
    answer, pauses = repository.respond, [1, 1]

    def respond(request):
        is_paused = "resumptionToken" in request.parameters and pauses and pauses.pop()
        request.send(503, b"", {"Retry-After": "0"}) if is_paused else answer(request)

    repository.respond = respond
    assert_same_as_file(repository)
    assert pauses == []


def test_a_cut_harvest_is_no_verdict_and_costs_the_next_nothing(repository):
    answer = repository.respond
    repository.respond = lambda r: r.reset() if "resumptionToken" in r.parameters else answer(r)
    with pytest.raises(KeurError, match=repository.url):
        run(repository.url, "books.csv")
    repository.respond = answer
    assert_same_as_file(repository)


def edit_answers(repository, change):
    """`change` gets each request with the true answer as text, and returns the one to send."""
    oai = oai_repo.OAIRepository(repository.catalogue)

    def respond(request):
        answer = bytes(oai.process(dict(request.parameters))).decode()
        request.send(
            body=change(request.parameters, answer).encode(errors="surrogateescape"),
            headers={"Content-Type": "text/xml"},
        )

    repository.respond = respond


def test_a_record_that_turns_up_with_an_old_datestamp_is_fetched(repository):
    assert_same_as_file(repository)
    repository.catalogue.records["oai:b11"] = ("", LONG_AGO)
    assert_same_as_file(repository)


def test_a_token_that_gets_no_list_gives_no_verdict(repository):
    edit_answers(
        repository,
        lambda asked, text: (
            re.sub("(?s)<ListRecords.*</ListRecords>", "", text)
            if "resumptionToken" in asked
            else text
        ),
    )
    with pytest.raises(KeurError, match="without a list"):
        run(repository.url, "books.csv")


@pytest.mark.parametrize(
    ("pattern", "instead"),
    [
        ("<metadata>.*?</metadata>", ""),
        ("<name>", "<name>Salt & pepper"),
        ("</name>", ""),
        ("<name>", "<name>caf\udce9"),
        ("<name>", '<name rdf:resource="a" rdf:nodeID="b">'),
    ],
)
def test_a_broken_record_is_named_until_it_is_mended_and_the_others_are_checked(
    repository, pattern, instead
):
    assert_same_as_file(repository)
    repository.catalogue.records["oai:b4"] = ("T", datetime.now(UTC))
    edit_answers(
        repository, lambda _, text: re.sub(f"(?s)(oai:b4<.*?){pattern}", rf"\1{instead}", text)
    )
    # At first the record has just changed, and after that it has not.
    for _ in range(2):
        checked = run(repository.url, "books.csv")
        (problem,) = checked.manifest.unreadable
        assert "the record oai:b4 cannot be read" in problem.text()
        assert (checked.status, checked.entity("Book").records) == ("incomplete", 9)
        repository.catalogue.records["oai:b4"] = ("T", LONG_AGO)
    edit_answers(repository, lambda _, text: text)
    assert_same_as_file(repository)
    assert workspace().run("test").status == "complete"


def test_a_format_that_is_no_rdf_is_refused_at_its_first_page(repository):
    edit_answers(repository, lambda _, text: re.sub("(?s)<rdf:RDF.*?</rdf:RDF>", "<dc/>", text))
    with pytest.raises(KeurError, match="3 records that are not in RDF"):
        run(repository.url, "books.csv")


def test_the_size_of_the_list_is_an_estimate(repository):
    edit_answers(
        repository, lambda _, text: text.replace('completeListSize="10"', 'completeListSize="12"')
    )
    checked = run(repository.url, "books.csv")
    assert checked.entity("Book").records == 10
    assert "about 12 records and gave 10" in checked.manifest.notes[0].text()


@pytest.mark.parametrize("character", ["\x0b", "&#x1B;"])
def test_a_control_character_names_its_record(repository, character):
    edit_answers(
        repository, lambda _, text: re.sub("(?s)(oai:b4<.*?<name>)", rf"\1{character}", text)
    )
    assert "oai:b4" in run(repository.url, "books.csv").manifest.notes[0].text()


def test_flow_control_and_a_gateway_time_out_are_waited_for(repository, monkeypatch):
    pauses, answer = [], repository.respond
    monkeypatch.setattr("keur.stores.http.sleep", pauses.append)
    faults = [(503, b"", {"Retry-After": "300"})] * 5 + [(504, b"")]
    repository.respond = lambda r: (
        r.send(*faults.pop()) if faults and "resumptionToken" in r.parameters else answer(r)
    )
    assert_same_as_file(repository)
    assert (faults, round(max(pauses))) == ([], 300)


def test_an_interrupted_harvest_goes_on_from_its_last_page(repository):
    answer = repository.respond
    repository.respond = lambda r: r.reset() if "resumptionToken" in r.parameters else answer(r)
    with pytest.raises(KeurError):
        run(repository.url, "books.csv")
    repository.respond = answer
    repository.requests.clear()
    repository.catalogue.records["oai:b0"] = ("Titled meanwhile", datetime.now(UTC))
    assert_same_as_file(repository)
    asked = [r.parameters for r in repository.requests if r.parameters.get("verb") == "ListRecords"]
    assert all("resumptionToken" in each or "from" in each for each in asked)


def test_an_answer_that_starts_with_only_the_declaration(repository):
    oai = oai_repo.OAIRepository(repository.catalogue)

    def respond(request):
        declaration, mark, rest = bytes(oai.process(dict(request.parameters))).partition(b"?>")
        request.send(body=declaration + mark, headers={"Content-Type": "text/xml"})
        time.sleep(0.02)
        request.wfile.write(rest)

    repository.respond = respond
    assert_same_as_file(repository)
