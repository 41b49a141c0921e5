"""An authority file for the sample's authors, in which some have been merged or removed."""

from pathlib import Path

from keur.rdf import SKOS
from keur.sample.publications import AUTHORS, iri

PREFIX = iri("a", 0).removesuffix("0")
REMOVED = range(7, AUTHORS, 80)
MERGED = range(3, AUTHORS, 50)
"""Each of these has been merged with the next author."""


def write_authority(path: Path) -> None:
    with path.open("w", encoding="utf-8") as file:
        file.write("# Generated sample data. None of these agents exists.\n")
        for number in range(AUTHORS):
            author = f"<{iri('a', number)}>"
            if number in MERGED:
                file.write(
                    f"{author} <http://purl.org/dc/terms/isReplacedBy> <{iri('a', number + 1)}> .\n"
                )
            elif number not in REMOVED:
                file.write(f'{author} <{SKOS}prefLabel> "Voorbeeldauteur {number}" .\n')
