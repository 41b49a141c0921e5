"""Obligations, the columns that compare values, and the schemes for dates."""

import pytest

from keur.engine.standalone import standalone_queries
from keur.errors import KeurError
from keur.profiles.reading import load_profile
from tests.support import exported, found, rows, turtle, write
from tests.ways import run_three_ways

IN_ORDER = [
    ("1861", "1861-06-02"),
    ("1861-06-02", "1861"),
    ("1861-06-02", "1861-06-02"),
    ("985", "1020"),
    ("985", "1020-01-01"),
    ("-0100", "-0044-03-15"),
    ("18610602", "1861"),
    ("186X", "1865"),
    ("1865", "186X"),
    ("1860/1870", "1865?"),
    ("1861-06-02T10:00:00", "1861-06-02"),
    ("9.5", "10"),
]
REVERSED = [
    ("1902-01-05", "1871"),
    ("1861-07", "1861-06-30"),
    ("1020", "985"),
    ("187X", "1865"),
    ("[1902]", "1871~"),
    ("19020105", "1871"),
    ("1861-06-02T10:00:00Z", "1861-06-02T10:30:00+02:00"),
]
NOT_COMPARED = [("ca. 1902", "1871"), ("1902", "unknown"), ("1902", "1871/..")]


def test_one_date_does_not_come_after_another():
    pairs = [*IN_ORDER, *REVERSED, *NOT_COMPARED]
    data = "".join(
        f':p{number} a sdo:Person ; sdo:birthDate "{born}" ; sdo:deathDate "{died}" .\n'
        for number, (born, died) in enumerate(pairs)
    )
    data += ':living a sdo:Person ; sdo:birthDate "soon" ; sdo:deathDate "" .'
    table = "shapeID,target,propertyID,notAfter\nPerson,sdo:Person,sdo:birthDate,sdo:deathDate\n"
    checked = run_three_ways(turtle(data), write("table.csv", table))

    def named(severity):
        return {(pairs[int(record[2:])], check) for record, _, check in found(checked, severity)}

    assert named("violation") == {(each, "wrong_order") for each in REVERSED}
    assert named("warning") == {(each, "unchecked_order") for each in NOT_COMPARED}
    said = {row["message"] for row in rows(exported(checked))}
    assert "The value comes after “sdo:deathDate”. The other value is 1871." in said
    own = [each for each in checked.rules if not each.is_unstated]
    assert len(list(standalone_queries(load_profile("table.csv"), "en"))) == len(own)


@pytest.mark.parametrize(
    ("cells", "violating"),
    [
        (",EDTF", "cd"),
        (",Extended Date/Time Format", "cd"),
        (",http://id.loc.gov/datatypes/edtf", "cd"),
        (",ISO 8601-2", "cd"),
        (",EDTF level 0", "bcd"),
        ("http://id.loc.gov/datatypes/edtf,", "acd"),
        ("http://id.loc.gov/datatypes/edtf xsd:string,", "c"),
    ],
)
def test_edtf_as_a_scheme_and_as_a_datatype(cells, violating):
    typed = "^^<http://id.loc.gov/datatypes/edtf>"
    dates = {"a": '"1874"', "b": f'"187X"{typed}', "c": f'"1874-02-31"{typed}', "d": '"spring"'}
    data = "".join(f":{key} a bf:Work ; bf:originDate {text} .\n" for key, text in dates.items())
    table = f"shapeID,target,propertyID,valueDataType,scheme\nWork,bf:Work,bf:originDate,{cells}\n"
    checked = run_three_ways(turtle(data), write("table.csv", table))
    assert found(checked) == {(f":{each}", "bf:originDate", "bad_format") for each in violating}
    assert not checked.manifest.unenforced


@pytest.mark.parametrize("column", ["obligation", "mandatory"])
def test_obligations_in_the_words_that_sheets_use(column):
    words = {
        "M": ["Required", "MANDATORY", "must", "Must have", "Verplicht", "ja"],
        "MA": ["MA", "Mandatory if applicable", "Verplicht indien van toepassing"],
        "R": ["Recommended", "should", "Should have", "Aanbevolen", "gewenst"],
        "O": ["Optional", "could", "Optioneel", "Niet verplicht", "FALSE"],
        "off": ["won't", "Won’t have", "off", "uit"],
    }
    cells = [(meaning, word) for meaning, own in words.items() for word in own]
    lines = (f"Book,sdo:Book,sdo:p{number},{word}\n" for number, (_, word) in enumerate(cells))
    table = write("table.csv", f"shapeID,target,propertyID,{column}\n" + "".join(lines))
    checked = run_three_ways(turtle(":a a sdo:Book ."), table)

    def missing(meaning):
        numbers = (number for number, (own, _) in enumerate(cells) if own == meaning)
        return {(":a", f"sdo:p{number}", "missing") for number in numbers}

    assert (found(checked), found(checked, "warning")) == (missing("M"), missing("R"))
    read = [each.obligation for each in checked.profile.entities[0].elements]
    assert read == [meaning for meaning, _ in cells if meaning != "off"]
    again = load_profile(write("again.csv", load_profile(table).as_table(",")))
    assert [each.obligation for each in again.entities[0].elements] == read


@pytest.mark.parametrize("word", ["R", "must not", "required if printed", "not recommended"])
def test_an_obligation_that_is_not_clear_is_refused(word):
    table = write(
        "table.csv", f"shapeID,target,propertyID,obligation\nB,sdo:Book,sdo:name,{word}\n"
    )
    with pytest.raises(KeurError, match="row 2: obligation"):
        load_profile(table)


def test_an_element_that_is_off_is_allowed_and_not_checked():
    table = """shapeID,target,closed,propertyID,obligation,repeatable,scheme,valueShape
Work,rdac:C10001,TRUE,rdaw:P10088,O,FALSE,ISO 639-2,
,,,rdaw:P10086,off,FALSE,No such list,
,,,rdaw:P10065,off,,,Maker
Maker,,,sdo:name,M,,,
"""
    data = turtle(':w a rdac:C10001 ; rdaw:P10086 "One", "Two", "" ; rdaw:P10065 [] .')
    checked = run_three_ways(data, write("table.csv", table))
    assert (checked.exit_status, checked.count()) == (0, 0)
    assert [each.name for each in checked.manifest.entities] == ["Work"]


def test_a_typed_number_or_boolean_counts_however_it_is_written():
    profile = write(
        "p.csv",
        "shapeID,target,propertyID,mandatory,valueConstraint,valueConstraintType,appliesIf\n"
        "Book,sdo:Book,sdo:price,TRUE,1.50|2,picklist,sdo:free != true\n"
        ",,sdo:isbn,TRUE,,,sdo:edition = 1\n",
    )
    data = """
        :free a sdo:Book ; sdo:free "1"^^xsd:boolean .
        :priced a sdo:Book ; sdo:free false ; sdo:price 1.5, "02"^^xsd:int, 2e0 .
        :text a sdo:Book ; sdo:free false ; sdo:price "1.5" ; sdo:edition "01" .
        :first a sdo:Book ; sdo:edition "01"^^xsd:integer ."""
    assert {
        (record, check) for record, _, check in found(run_three_ways(turtle(data), profile))
    } == {
        (":text", "not_in_vocabulary"),
        (":first", "missing"),
    }


def test_a_unique_text_is_shared_whatever_its_unicode_form():
    profile = write("p.csv", "shapeID,target,propertyID,unique\nBook,sdo:Book,sdo:name,TRUE")
    data = ':a a sdo:Book ; sdo:name "\u00f6" . :b a sdo:Book ; sdo:name "o\u0308" .'
    checked = run_three_ways(turtle(data + ':c a sdo:Book ; sdo:name "\u00e4" .'), profile)
    assert {record for record, *_ in found(checked)} == {":a", ":b"}
