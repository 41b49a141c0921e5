"""Profiles in languages that keur does not read are named as such."""

import json

import pytest

from keur.errors import KeurError
from keur.profiles.reading import load_profile
from tests.profiles.tables.test_reading import workbook
from tests.support import write

SHEX = """PREFIX sdo: <https://schema.org/>
PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>
<http://example.org/Book> CLOSED {
  sdo:name xsd:string ;
  sdo:author @<http://example.org/Person> *
}"""
SINOPIA = "http://sinopia.io/vocabulary/"
PLAY = """Shapes IRI,http://example.org/shapes
PREFIX,sdo,https://schema.org/
URI,^sh:property,sh:path,sh:minCount^^xsd:integer
ex:P1,ex:Book,sdo:name,1
"""
FILES = {
    "books.shex": (SHEX, "ShEx"),
    "books.txt": (SHEX, "ShEx"),
    "books.ttl": (SHEX, "ShEx"),
    "shapes.json": (json.dumps({"type": "Schema", "shapes": []}), "ShEx"),
    "work.ttl": (f"<urn:t> a <{SINOPIA}ResourceTemplate> .", "Sinopia"),
    "work.json": (
        json.dumps({"data": [{"@id": "urn:t", "@type": [SINOPIA + "ResourceTemplate"]}]}),
        "Sinopia",
    ),
    "older.json": (json.dumps({"Profile": {"resourceTemplates": []}}), "Sinopia"),
    "play.xlsx": (workbook(PLAY), "SHACL Play"),
    "play.csv": (PLAY, "SHACL Play"),
}


@pytest.mark.parametrize("name", FILES)
def test_it_is_named_with_what_keur_takes(name):
    content, language = FILES[name]
    with pytest.raises(KeurError, match=f"{name}: This is a {language} .* DCTAP table") as refusal:
        load_profile(write(name, content))
    assert "\n" not in str(refusal.value)


@pytest.mark.parametrize(
    "text",
    [
        "@prefix sh: <http://www.w3.org/ns/shacl#> . <urn:s> sh:targetClass",
        '@prefix xsd: <urn:x:> .\n<urn:g> { <urn:s> <urn:p> "1"^^xsd:int ; <urn:q> }',
    ],
)
def test_broken_rdf_keeps_its_own_error(text):
    with pytest.raises(KeurError, match="line"):
        load_profile(write("shapes.trig", text))
