"""Garbled text, placeholders and malformed links: each is found, and nothing that is sound."""

import json
import random

import ftfy
import pytest

from keur.constraints.spoilage import NotGarbled
from keur.rdf import is_iri, literal
from tests.support import EX, exported, rows, run, turtle, write
from tests.ways import run_three_ways

PROFILE = """shapeID,target,propertyID,valueConstraint,valueConstraintType
Book,sdo:Book,sdo:name,,
,,sdo:url,,
,,sdo:author,https://id.example.org/names/,IRIstem
"""
SOUND = [
    *("Über die Dünen", "SÃO VICENTE", "IRMÃ DULCE", "Příliš žluťoučký kůň", "Война и мир"),
    *("Її «Сім’я»", "Ἰλιάς", "源氏物語", "Tiếng Việt", "„Fuß“ – 3½ °C © Æ", "🙂", "two\nlines\tx"),
    *("R&D; Q&A", "Tom & Jerry", "<p>Tom &amp; Jerry</p>", "\x98Der \x9cProzess", "√2 ≈ 1,4"),
    *("«NÃO HÁ AMANHÃ»", "A “IRMÃ” de Ana", "„ÞAÐ“", "Ångström Å²"),
    *("[s.n.]", "[S.l.]", "None", "nan", "Null", "n/a", "null and void", "Undefined", "NaNoWriMo"),
]
SPOILT = {
    "MÃ¶wen Ã¼ber dem Watt": ("garbled_text decoded", "Möwen über dem Watt"),
    "KÃ–LN": ("garbled_text decoded", "KÖLN"),
    "MÃƒÂ¶wen": ("garbled_text decoded", "Möwen"),
    "Donâ€™t look": ("garbled_text decoded", "Don’t look"),
    "Ã\x9cber": ("garbled_text decoded", "Über"),
    "Don\x92t": ("garbled_text decoded", "Don’t"),
    "РџСЂР°РІРґР°": ("garbled_text decoded", "Правда"),
    "Caf√© noir": ("garbled_text decoded", "Café noir"),
    "M\ufffdwen": ("garbled_text lost", ""),
    "Caf&eacute; &#233; &#xE9;": ("garbled_text entity", "Café é é"),
    "Tom &amp;amp; Jerry": ("garbled_text entity", "Tom & Jerry"),
    "Title\x1f": ("garbled_text control", "Title"),
    "a\x07b": ("garbled_text control", "ab"),
    "a\x7fé": ("garbled_text control", "aé"),
    **dict.fromkeys(
        ["null", " NULL ", "NaN", "undefined", "#N/A", "#REF!", "\\N", "[object Object]"],
        ("placeholder literal", ""),
    ),
}
SOUND_LINKS = [
    *("https://example.org", "http://example.org/a%20b?q=1#c", "http://example.org/Köln"),
    *("urn:isbn:9789000000000", "ark:/12148/cb1", "http://[::1]/a", "http://example.org/annulled"),
]
MALFORMED = {
    "http://example.org/part two.pdf": "http://example.org/part%20two.pdf",
    "http://example.org/100%": "http://example.org/100%25",
    "http://example.org/a|b": "http://example.org/a%7Cb",
    "http://example.org/a[1]": "http://example.org/a%5B1%5D",
    "http://example.org/a#b#c": "",
    "http://example.org:port/": "",
}


def texts():
    lines = (
        f":b{number} a sdo:Book ; sdo:name {json.dumps(text, ensure_ascii=False)}@nl ."
        for number, text in enumerate([*SOUND, *SPOILT])
    )
    links = [*SOUND_LINKS, EX + "person/undefined"]
    return turtle(
        "\n".join([*lines, f":l a sdo:Book ; sdo:url {', '.join(f'<{e}>' for e in links)} ."])
    )


def by_value(checked):
    assert checked.exit_status == 0
    return {
        each.value: (f"{each.check} {each.reason}".strip(), each.suggestion)
        for each in checked.findings()
    }


EXPECTED = SPOILT | {EX + "person/undefined": ("placeholder iri", "")}


def test_spoilt_texts_in_a_file():
    checked = run_three_ways(texts(), write("p.csv", PROFILE))
    assert by_value(checked) == EXPECTED
    suggested = [each for each in checked.findings() if each.suggestion]
    assert {(each.certain, each.suggestion_language) for each in suggested} == {(False, "nl")}
    assert len(rows(exported(checked, language="nl"))) == len(EXPECTED)


@pytest.mark.every_store
def test_spoilt_texts_on_a_server(server):
    server.hold(texts())
    assert by_value(run(server.url, write("p.csv", PROFILE))) == EXPECTED


@pytest.mark.every_store
def test_a_server_finds_a_spoilt_text_that_is_the_only_one_of_its_element(server):
    """Otherwise another text's sign would have the element looked at, and hide a missed one."""
    quoted = (json.dumps(text, ensure_ascii=False) for text in SPOILT)
    stated = " ; ".join(f":p{number} {text}" for number, text in enumerate(quoted))
    server.hold(turtle(f":b a sdo:Book ; {stated} ."))
    listed = "".join(f"Book,sdo:Book,{EX}p{number}\n" for number in range(len(SPOILT)))
    checked = run(server.url, write("p.csv", f"shapeID,target,propertyID\n{listed}"))
    assert by_value(checked) == SPOILT


def test_malformed_links():
    links = "".join(f'<s:url rdf:resource="{each}"/>' for each in [*SOUND_LINKS, *MALFORMED])
    stems = (f"https://id.example.org/names/{end}" for end in ("", "1"))
    links += "".join(f'<s:author rdf:resource="{each}"/>' for each in stems)
    data = f"""<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#"
        xmlns:s="https://schema.org/"><s:Book rdf:about="{EX}b">{links}</s:Book></rdf:RDF>"""
    checked = run_three_ways(write("data.rdf", data), write("p.csv", PROFILE))
    assert by_value(checked) == {
        **{link: ("malformed_link", mended) for link, mended in MALFORMED.items()},
        "https://id.example.org/names/": ("malformed_link stem", ""),
    }


def test_a_malformed_link_to_a_record_of_the_data_gets_no_guess():
    data = turtle(f':b a sdo:Book ; sdo:url <{EX}a|b> . <{EX}a|b> sdo:name "A" .')
    checked = run_three_ways(data, write("p.csv", PROFILE))
    assert by_value(checked) == {f"{EX}a|b": ("malformed_link", "")}


def test_the_store_lets_no_malformed_link_pass():
    chance = random.Random(1)
    pieces = ["http://", "urn:", "a", "1", ":", "/", "?", "#", "%", "%2f", "@", "[", "é", "\x85"]
    pieces += ["\ue000", "\uffff", ".", "+"]
    links = {
        chance.choice(pieces[:2]) + "".join(chance.choices(pieces, k=chance.randint(1, 5)))
        for _ in range(1500)
    }
    data = turtle("".join(f":b a sdo:Book ; sdo:url <{each}> .\n" for each in links))
    malformed = {each for each in links if not is_iri(each)}
    assert 300 < len(malformed) < len(links) - 300
    assert by_value(run(data, write("p.csv", PROFILE))).keys() == malformed


@pytest.mark.parametrize("code_page", ["latin-1", "cp1252", "cp1250", "mac_roman", "cp437"])
def test_the_signs_hide_nothing_that_ftfy_can_mend(code_page):
    words = ["Möwen über", "Café", "niño", "Łódź", "Dvořák", "don’t", "© 1999", "Straße", "Ørsted"]
    garbled = [each.encode().decode(code_page, errors="ignore") for each in words]
    mendable = [each for each in garbled if ftfy.fix_encoding(each) in words]
    assert len(mendable) > 4
    assert [each for each in mendable if not NotGarbled().validate_value(literal(each), None)] == []
