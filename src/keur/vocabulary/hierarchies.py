"""The well-known elements that put one thing above another."""

from typing import NamedTuple

from keur.rdf import SKOS

_DCT, _BIBFRAME = "http://purl.org/dc/terms/", "http://id.loc.gov/ontologies/bibframe/"
_SCHEMA_ORG, _RDA = (
    ("https://schema.org/", "http://schema.org/"),
    "http://rdaregistry.info/Elements/",
)


class Hierarchy(NamedTuple):
    up: tuple[str, ...]
    down: tuple[str, ...]


BROADER = Hierarchy((SKOS + "broader",), (SKOS + "narrower",))
HIERARCHIES = (
    BROADER,
    Hierarchy((_DCT + "isPartOf",), (_DCT + "hasPart",)),
    Hierarchy(*(tuple(s + name for s in _SCHEMA_ORG) for name in ("isPartOf", "hasPart"))),
    Hierarchy((_BIBFRAME + "partOf",), (_BIBFRAME + "hasPart",)),
    *(
        Hierarchy((_RDA + up,), (_RDA + down,))
        for up, down in [
            ("w/P10019", "w/P10147"),  # Work
            ("e/P20074", "e/P20145"),  # Expression
            ("m/P30020", "m/P30033"),  # Manifestation
            ("i/P40009", "i/P40034"),  # Item
            ("n/P80059", "n/P80058"),  # Nomen
            ("p/P70032", "p/P70033"),  # Place
            ("t/P70034", "t/P70035"),  # Timespan
        ]
    ),
)
