"""The exports for a CI job, and the links to the cataloguing system."""

import io
import re
from xml.etree import ElementTree

import openpyxl
import pytest
from markdown_it import MarkdownIt

from tests.support import (
    BOOKS,
    HOSTILE,
    books,
    command,
    exported,
    rows,
    run,
    turtle,
    workspace,
    write,
)


def test_junit_has_a_test_for_each_rule():
    checked = run(books(a=(None, "dut"), b=("B", HOSTILE)), "books.csv")
    root = ElementTree.fromstring(exported(checked, "junit"))
    assert [root.get(name) for name in ("tests", "failures", "errors")] == [
        str(len(checked.rules) + 1),
        "2",
        "0",
    ]
    assert HOSTILE in "".join(each.text for each in root.iter("failure"))


def test_junit_has_an_error_for_what_was_not_checked():
    shapes = turtle(':S sh:targetClass :A ; sh:class :A ; sh:pattern "(" .', "shapes.ttl")
    root = ElementTree.fromstring(exported(run(turtle(":a a :A ."), shapes), "junit"))
    assert ["sh:pattern" in each.text for each in root.iter("error")] == [True]


def test_markdown_has_the_plan_and_keeps_text_as_text():
    data = books(a=(None, "nl"))
    write("books.csv", BOOKS.replace(",title,", ',"@all | ' + HOSTILE.replace('"', '""') + '",'))
    text = exported(run(data, "books.csv"), "markdown").decode()
    page = MarkdownIt().enable("table").render(text)
    assert set(re.findall(r"<(\w+)", page)) <= {
        "h2",
        "h3",
        "p",
        "strong",
        "ol",
        "ul",
        "li",
        "table",
        "thead",
        "tbody",
        "tr",
        "th",
        "td",
    }
    assert "**bold**" in page and "@all" not in page
    assert "Together with “language”, this fix makes 1 of 1 conform." in page


def test_each_record_links_to_where_it_is_edited():
    books(a=("É & co/1", None), b=(None, "dut"))
    template = "https://cat.example.org/edit?id={id}&title={sdo:name}&iri={iri}"
    write(
        "keur.toml",
        f'[datasets.test]\nsource = "data.ttl"\nprofile = "books.csv"\nrecord_url = "{template}"\n',
    )
    assert command("run").returncode == 1
    checked = workspace().run("test")
    url = "https://cat.example.org/edit?id=a&title=%C3%89%20%26%20co%2F1&iri=http%3A%2F%2Fexample.org%2Fa"
    for form in ("csv", "records"):
        assert sorted(list(row.items())[-1] for row in rows(exported(checked, form))) == [
            ("record_url", ""),
            ("record_url", url),
        ]
    assert f'href="{url.replace("&", "&amp;")}"' in exported(checked, "html").decode()
    sheet = openpyxl.load_workbook(io.BytesIO(exported(checked, "xlsx")))["Book"]
    assert [cell.hyperlink.target for row in sheet for cell in row if cell.hyperlink] == [url]


@pytest.mark.parametrize(
    "template",
    ["javascript:{id}", "https://{id}/x", "https://example.org/", "https://example.org/{nothing}"],
)
def test_a_bad_template_is_refused(template):
    done = command(
        "check", books(a=(None, None)), "--profile=books.csv", f"--record-url={template}"
    )
    assert (done.returncode, workspace().datasets()) == (2, [])


def test_a_cell_that_is_too_long_for_excel_is_marked():
    checked = run(books(a=("A", "x" * 40_000)), "books.csv")
    sheet = openpyxl.load_workbook(io.BytesIO(exported(checked, "xlsx")))["Book"]
    assert (len(sheet["H2"].value), sheet["H2"].value[-4:]) == (32_767, " […]")


def test_a_tables_length_is_reported_as_a_length():
    write(
        "books.csv",
        "shapeID,target,propertyID,valueConstraint,valueConstraintType\nBook,sdo:Book,sdo:name,3,minLength\n",
    )
    assert b"sh:MinLengthConstraintComponent" in exported(
        run(turtle(':a a sdo:Book ; sdo:name "A" .'), "books.csv"), "shacl"
    )
