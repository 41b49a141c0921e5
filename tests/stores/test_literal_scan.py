"""The scan of a file's bytes, against parsing the file and looking at every literal."""

from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from keur.files.gather import Gatherer
from keur.rdf import XSD
from keur.stores.literal_scan import may_hold_rewritten
from keur.stores.literals import is_rewritten
from tests.support import EX, write
from tests.syntaxes import REWRITTEN, abbreviated, triples_in

START = f"@prefix : <{EX}> . @prefix xsd: <{XSD}> . @base <{XSD}> .\n"
PLACES = [":a :p {} .", ":a :p {}.", ":a :p ( {} :b ) .", ':a :p ("x"{}) .', ":a :p [:q {}] ."]
PLACES += [':a :p "it\'s", {} ; :q """two\nlines""" .', "# it's\n:a :p <urn:x#y>,{}\n."]
NUMBERS = st.from_regex(r"[+-]?[019]{0,20}(\.[019]{1,20})?([eE][01])?", fullmatch=True)


def scanned_and_parsed(content, name="data.ttl"):
    gatherer = Gatherer(Path())
    gatherer.gather([write(name, content)], "")
    values = (value for _, _, value in triples_in(name))
    is_held = any(is_rewritten(each.text, each.datatype) for each in values)
    return may_hold_rewritten(gatherer.documents[0]), is_held


@settings(max_examples=300)
@given(st.sampled_from(REWRITTEN), st.sampled_from(PLACES), st.randoms())
def test_it_misses_no_literal_however_that_is_written(value, place, random):
    assert scanned_and_parsed(START + place.format(abbreviated(value, random))) == (True, True)


@settings(max_examples=300)
@given(
    NUMBERS.filter(lambda text: text.partition("e")[0].partition("E")[0].strip("+-")),
    st.sampled_from(PLACES),
)
def test_it_misses_no_bare_number(number, place):
    is_flagged, is_held = scanned_and_parsed(START + place.format(number))
    assert is_flagged or not is_held


@pytest.mark.parametrize(
    "content",
    [
        f'@prefix x: <{XSD}non> . <urn:a> <urn:p> "1"^^x:NegativeInteger .',
        f'@prefix x: <{XSD}int> . <urn:a> <urn:p> "1"^^x: .',
        f'<urn:a> <urn:p> "1"^^<{XSD}\\u0069nt> .',
        f'<urn:a> <urn:p> "\\u00301"^^<{XSD}integer> .',
    ],
)
def test_it_is_not_misled_by_a_datatype_in_disguise(content):
    assert scanned_and_parsed(content) == (True, True)


def test_an_ordinary_file_is_spared():
    values = [
        '"Jaargang 01, 2.50"',
        "12",
        "-1.5",
        '"2020"^^xsd:gYear',
        f'"1"^^<{XSD}integer>',
        ":p01",
    ]
    values += ['"x"@nl-NL', '"a"^^<http://id.loc.gov/datatypes/edtf>', '"""01\n02"""', "true"]
    assert scanned_and_parsed(f"{START}:a :p {', '.join(values)}.\n") == (False, False)
