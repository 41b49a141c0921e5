import io
import json
from html.parser import HTMLParser

import openpyxl
import pytest
from rdflib import RDF, SH, Graph, Literal, Namespace, URIRef

from keur.errors import KeurError
from keur.exports import FORMATS
from keur.runs.selection import Selection
from tests.engine.cases import NAMES, Case
from tests.servers.fake import FakeEndpoint
from tests.support import EX, HOSTILE, books, exported, rows, run

DQV = Namespace("http://www.w3.org/ns/dqv#")


@pytest.fixture
def checked():
    return run(books(a=(HOSTILE, HOSTILE), b=(None, "nl"), c=("C", "dut")), "books.csv")


def test_the_csv_is_for_excel(checked):
    content = exported(checked)
    header = (
        "entity,record,record_label,element,element_label,check,severity,value,message,suggestion"
    )
    assert content.startswith(f"\ufeff{header},owner,way\r\n".encode())
    assert list(rows(content)[2].values()) == [
        *("Book", EX + "b", "", "https://schema.org/inLanguage", "language"),
        *("not_in_vocabulary", "violation", "nl"),
        *("The text is no code of ISO 639-2. The suggestion is certain.", "dut", "", ""),
    ]


@pytest.mark.parametrize("text", [HOSTILE, "+1", "-1", "@SUM(A1)", "\t=1", " =1", "\n=1"])
def test_a_formula_stays_text_in_csv(text):
    checked = run(books(a=(text, text)), "books.csv")
    ((finding,), (record,)) = rows(exported(checked)), rows(exported(checked, "records"))
    assert finding["value"] == finding["record_label"] == record["record_label"]
    assert finding["value"][0] == "'"
    assert finding["value"].replace("'", "") == text.replace("'", "")


def test_records_and_iris_come_once_each(checked):
    listed = [
        (row["record"], row["violations"], row["elements"])
        for row in rows(exported(checked, "records"))
    ]
    assert listed == [(EX + "a", "1", "language"), (EX + "b", "2", "language; title")]
    assert exported(checked, "iris").decode() == f"{EX}a\n{EX}b\n"
    assert exported(checked, "iris", wanted=Selection(check="missing")).decode() == f"{EX}b\n"


def test_a_search_takes_its_text_literally(checked):
    for text, count in {"BOLD** <img": 1, "'a'": 1, "%": 0, "' OR 1=1 --": 0}.items():
        assert len(rows(exported(checked, wanted=Selection(text=text)))) == count


def test_the_workbook_splits_and_keeps_text(monkeypatch):
    monkeypatch.setattr("keur.exports.workbook.ROWS_PER_SHEET", 2)
    texts = [HOSTILE, "<r>&</r>", "0012"]
    checked = run(books(**{f"b{at}": ("A", text) for at, text in enumerate(texts)}), "books.csv")
    book = openpyxl.load_workbook(io.BytesIO(exported(checked, "xlsx")))
    assert book.sheetnames == ["Summary", "Book", "Book (2)"]
    assert [sheet.auto_filter.ref for sheet in book.worksheets[1:]] == ["A1:L3", "A1:L2"]
    cells = [cell for sheet in book.worksheets[1:] for cell in sheet["H"][1:]]
    assert [(cell.value, cell.data_type) for cell in cells] == [(text, "s") for text in texts]
    assert ("Book", 3, 0, "0% (0 of 3)") in (row[:4] for row in book["Summary"].values)


def test_the_html_report_stands_alone_and_keeps_text(checked):
    tags, texts = set(), []
    parser = HTMLParser()
    parser.handle_starttag, parser.handle_data = lambda tag, _: tags.add(tag), texts.append
    parser.feed(exported(checked, "html").decode())
    assert tags.isdisjoint({"img", "script", "link"})
    assert texts.count(HOSTILE) == 2
    assert "33.3% (1 of 3)" in texts


def test_the_shacl_report(checked):
    graph = Graph().parse(data=exported(checked, "shacl"), format="turtle")
    report = graph.value(None, RDF.type, SH.ValidationReport)
    assert graph.value(report, SH.conforms) == Literal(False)
    parts = (SH.focusNode, SH.sourceConstraintComponent, SH.value)
    assert {
        tuple(graph.value(each, part) for part in parts)
        for each in graph.objects(report, SH.result)
    } == {
        (URIRef(EX + "a"), SH.InConstraintComponent, Literal(HOSTILE)),
        (URIRef(EX + "b"), SH.InConstraintComponent, Literal("nl")),
        (URIRef(EX + "b"), SH.MinCountConstraintComponent, None),
    }


def test_the_dqv_measurements(checked):
    graph = Graph().parse(data=exported(checked, "dqv"), format="turtle")
    measured = {
        metric.rpartition("metric/")[2]: graph.value(each, DQV.value).toPython()
        for each, metric in graph.subject_objects(DQV.isMeasurementOf)
    }
    assert measured["Book/records"] == 3
    # Of six mandatory pairs, two have a wrong language and one has no title.
    assert measured["score"] == measured["Book/score"] == 0.5
    summary = json.loads(exported(checked, "json"))
    assert (summary["score"], summary["entity_scores"]) == (0.5, {"Book": 0.5})
    assert measured["Book/conforming"] == pytest.approx(1 / 3)
    assert measured["Book/sdo%3Aname/present"] == pytest.approx(2 / 3)
    assert measured["Book/inLanguage/not_in_vocabulary"] == 2


@pytest.mark.parametrize("name", NAMES)
def test_every_finding_can_be_exported_in_every_format_and_language(name):
    case = Case(name)
    checked = run(case.file, case.profile)
    assert all(exported(checked, form, "nl") for form in FORMATS if form != "iris")
    english, dutch = (rows(exported(checked, language=each)) for each in ("en", "nl"))
    assert all(
        one["message"] != other["message"] for one, other in zip(english, dutch, strict=True)
    )
    report = Graph().parse(data=exported(checked, "shacl"), format="turtle")
    stated = [each for each in checked.findings() if not checked.rules[each.rule].is_unstated]
    assert len(list(report.objects(None, SH.result))) == len(stated)


def test_no_export_shows_an_incomplete_run_as_conforming():
    with FakeEndpoint(books(a=(None, "dut"), b=("B", "dut"))) as endpoint:
        endpoint.respond = lambda r: r.send(500, b"") if "MINUS" in r.query else r.send()
        checked = run(endpoint.url, "books.csv")
    assert json.loads(exported(checked, "json"))["entities"]["Book"]["conforming"] is None
    assert b"No verdict" in exported(checked, "html")
    summary = openpyxl.load_workbook(io.BytesIO(exported(checked, "xlsx")))["Summary"]
    assert ("Book", 2, None, "no verdict") in (row[:4] for row in summary.values)
    for form in ("shacl", "dqv"):
        with pytest.raises(KeurError, match="no verdict"):
            exported(checked, form)
