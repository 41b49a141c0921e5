"""Each kind of suggestion, and whether it is certain."""

import pytest

from keur.rdf import XSD, iri, literal
from keur.rdf.iso8601 import is_date, is_duration
from keur.suggestions.datatypes import suggest_datatype
from keur.suggestions.elements import suggest_slip
from keur.suggestions.listed import ListedTerms, ListedTexts
from tests.support import run, short, turtle, write

TERMS, LOC = "rdaregistry.info/termList", "http://id.loc.gov/vocabulary"
CERTAIN, GUESS = True, False
STATEMENTS = {
    f"rdam:P30001 <http://www.{TERMS}/RDACarrierType/1049>": ("rdact:1049", CERTAIN),
    f"rdam:P30001 <https://{TERMS}//RDACarrierType/1049>": ("rdact:1049", CERTAIN),
    f"rdam:P30001 <http://{TERMS}/RDACarrierType/#1049>": ("rdact:1049", CERTAIN),
    "rdam:P30001 <http://rdvocab.info/termList/RDACarrierType/1049>": ("rdact:1049", CERTAIN),
    f"rdam:P30001 <{LOC}/carriers/cr>": ("rdact:1018", CERTAIN),
    f"rdam:P30002 <{LOC}/mediaTypes/n>": ("rdamt:1007", CERTAIN),
    f"rdae:P20001 <{LOC}/contentTypes/txt>": ("rdaco:1020", CERTAIN),
    "rdam:P30001 'online resuorce'": ("online resource", GUESS),
    "rdam:P30001 'something else'": ("", None),
    "rdae:P20006 'nl'": ("dut", CERTAIN),
    "rdae:P20006 'Dutch'": ("dut", CERTAIN),
    "rdae:P20006 'Nederlands'": ("dut", CERTAIN),
    "rdae:P20006 'Nederlans'": ("dut", GUESS),
    f"rdae:P20006 <{LOC}/iso639-2/fre>": ("fre", CERTAIN),
    "rdaw:P010219 '2018'": ("rdaw:P10219", CERTAIN),
    "rdau:P60515 'A'": ("rdam:P30156", GUESS),
    "rdam:P30011 '[2018]'": ("2018", GUESS),
    "rdam:P30011 '[2018?]'": ("2018", GUESS),
    # These rows allow free text, so the value may stand.
    "rdam:P30011 '25 maart 2018'": ("2018-03-25", GUESS),
    "rdam:P30011 '01-02-2018'": ("2018-02-01", GUESS),
    "rdam:P30011 'cop. 1999'": ("1999", GUESS),
    "rdam:P30007 'cop. 1999'": ("1999", GUESS),
    "rdam:P30011 's.a.'": ("", None),
    "rdae:P20219 'Duration: 57 minutes.'": ("PT57M", CERTAIN),
    "rdae:P20219 'ca. 1 uur, 5 min.'": ("PT1H5M", GUESS),
}


def test_suggestions():
    classes = {"w": "C10001", "e": "C10006", "m": "C10007", "u": "C10007"}
    lines = (f":{at} a rdac:{classes[each[3]]} ; {each} .\n" for at, each in enumerate(STATEMENTS))
    assert {
        list(STATEMENTS)[int(short(each.record)[1:])]: (short(each.suggestion), each.certain)
        for each in run(turtle("".join(lines))).findings()
        if not each.check.startswith("missing")
    } == STATEMENTS


def test_where_only_a_date_will_do_a_fix_is_certain_if_nothing_is_lost():
    table = "target,propertyID,scheme,holds\nsdo:Book,sdo:copyrightYear,ISO 8601 date,copyright\n"
    texts = ["25 maart 2018", "cop. 1999", "[2018]", "℗1999", "01-02-2018", "2018?"]
    data = turtle(f":a a sdo:Book ; sdo:copyrightYear {', '.join(map(repr, texts))} .")
    findings = run(data, write("table.csv", table)).findings()
    assert {each.value for each in findings if each.certain} == set(texts[:2])


@pytest.mark.parametrize(
    ("judge", "good", "bad"),
    [
        (
            is_date,
            "2018 2018-03 2000-02-29 20180325 2018-W12 2020-366 "
            "2018-03-25T10:00Z 1990/1995 2018-01-01/05 2018/P1Y",
            "18-3 2018-13 1900-02-29 2018-366 2018-W53 1995/1990 "
            "2018-3-25 2018- 1990-1995 ２０１８",
        ),
        (is_duration, "PT1H30M P1D PT0.5S 01:30 1:02:03", "P PT 1H 90 PT1S2M 01:60"),
    ],
)
def test_iso_8601(judge, good, bad):
    assert [text for text in f"{good} {bad}".split() if judge(text)] == good.split()


@pytest.mark.parametrize(
    ("used", "is_slip"), [("Isbn", False), ("Isssn", True), ("Persen", True), ("Pesron", True)]
)
def test_a_short_name_with_another_letter_is_no_slip(used, is_slip):
    known = {"http://example.org/Issn", "http://example.org/Person"}
    assert bool(suggest_slip(f"http://example.org/{used}", known)) == is_slip


@pytest.mark.parametrize(
    ("written", "listed", "is_certain"),
    [
        ("MW", "mW", GUESS),
        ("mPa", "MPa", GUESS),
        ("Co", "CO", GUESS),
        ("mW ", "mW", CERTAIN),
        ("NL", "nl", CERTAIN),
        ("Map", "map", CERTAIN),
    ],
)
def test_a_symbol_in_another_case_may_be_another_symbol(written, listed, is_certain):
    for choices in (ListedTexts([listed]), ListedTerms([literal(listed)])):
        assert choices.suggestion(literal(written))[:3] == (listed, "literal", is_certain)


def test_a_slip_is_found_in_a_long_list_wherever_it_stands():
    names = [f"http://example.org/{each * 7919 % 100_003:06}-term" for each in range(5000)]
    listed = ListedTerms(list(map(iri, names)))
    for meant in names[::250]:
        for position in (8, 19, 22, 28):
            slipped = meant[:position] + "~" + meant[position:]
            assert listed.suggestion(iri(slipped))[:3] == (meant, "iri", False)
    assert listed.suggestion(iri("urn:nothing:alike")) is None


@pytest.mark.parametrize(
    ("datatype", "certain", "guesses"),
    [
        ("gYear", "2018 1605", "20180325 0306 9999 -2018 2018Z 2018-05:00"),
        ("gYearMonth", "2018-03 2010-09", "2010-11 20180-03"),
        ("date", "2018-03-25", "20180-03-25 0001-01-01"),
        ("integer", "0 12 -3", "0306406152 +31201234567 007 9780306406157"),
        ("decimal", "0.5 12.25", "1.000 020.5 +1.5"),
        ("double", "2.5", "1E5 INF 0.1234567890123456789"),
        ("float", "2.5 1200", "16777217 52.3702157"),
        ("hexBinary", "", "cafe"),
        ("anyURI", "http://example.org/a", "unknown"),
    ],
)
def test_a_text_that_a_datatype_merely_allows_is_not_certainly_of_it(datatype, certain, guesses):
    texts = dict.fromkeys(certain.split(), CERTAIN) | dict.fromkeys(guesses.split(), GUESS)
    assert {t: suggest_datatype(literal(t), [XSD + datatype]).certain for t in texts} == texts


def test_a_date_of_an_unknown_datatype_may_be_in_another_calendar():
    def is_certain(datatype):
        return suggest_datatype(
            literal("1445")._replace(datatype=datatype), [XSD + "gYear"]
        ).certain

    assert is_certain("http://id.loc.gov/datatypes/edtf")
    assert not is_certain("http://example.org/hijriYear")


@pytest.mark.parametrize(
    ("record", "is_certain"),
    [
        ("a rdac:10006 ; rdae:P20006 'dut'", CERTAIN),
        ("a rdac:10007 ; rdae:P20006 'dut'", GUESS),
        ("rdae:P20006 'dut' ; rdae:P020071 'note'", CERTAIN),
        ("rdae:P20006 'dut' ; rdam:P030137 'note'", GUESS),
    ],
)
def test_a_fix_that_brings_a_record_under_other_rules_is_a_guess(record, is_certain):
    (slip,) = (e for e in run(turtle(f":a {record} .")).findings() if e.check == "unknown_term")
    assert slip.certain == is_certain
