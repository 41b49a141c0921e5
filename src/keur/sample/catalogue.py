"""Writes a state of the sample catalogue. Each later state has grown, and been partly mended."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from random import Random

from keur.profiles.prefixes import well_known
from keur.sample.faults import FAULTS
from keur.sample.publications import AUTHORS, CLASSES, Record, iri, publication

_LETTERS = dict(zip("1234", CLASSES, strict=True))
_ALIASES = {
    "10065": "rdaw:authorPerson.en",
    "10088": "rdanl:titleOfWork",
    "20006": "rdae:languageOfExpression.en",
    "30156": "rdanl:titleProper",
    "30001": "rdanl:carrierType",
}
Violation = tuple[str, str, str]
"""A record, an element and a check."""


@dataclass(frozen=True)
class Sample:
    publications: int = 800
    """Each is a Work, an Expression, a Manifestation and an Item."""
    state: int = 0
    faultiness: float = 1
    mixed_spellings: bool = True
    seed: int = 1

    def write(self, path: Path) -> set[Violation]:
        """Write it as Turtle, and return the violations that were planted."""
        planted: set[Violation] = set()
        with path.open("w", encoding="utf-8") as file:
            file.writelines(_preamble())
            for number in range(self.publications + self.state * self.publications // 40):
                random = Random(f"{self.seed}/{number}")
                is_withdrawn = random.random() < 0.004 * self.state
                if not is_withdrawn:
                    values = publication(number, random)
                    planted.update(self._spoil(number, values, random))
                    style = random.choices(range(3), [6, 2, 2])[0] if self.mixed_spellings else 0
                    file.writelines(_turtle(number, values, style))
        return planted

    def _spoil(self, number: int, values: Record, random: Random) -> Iterator[Violation]:
        spoilt = set()
        for fault in FAULTS:
            is_struck = random.random() < fault.chance * self.faultiness
            is_mended = random.random() < 0.09 * self.state
            if not is_struck or fault.element in spoilt:
                continue
            spoilt.add(fault.element)
            if self.state in fault.states and not is_mended:
                values[fault.element] = fault.spoil(values.get(fault.element, []))
                letter = _LETTERS[fault.element[0]]
                if fault.is_violation:
                    element = f"http://rdaregistry.info/Elements/{letter}/P{fault.element}"
                    yield iri(letter, number), element, fault.check


def _preamble() -> Iterator[str]:
    yield "# Generated sample data. None of these publications or agents exists.\n"
    for prefix, stem in well_known().items():
        if prefix.startswith("rda"):
            yield f"@prefix {prefix}: <{stem}> .\n"
    for number in range(AUTHORS):
        yield f'<{iri("a", number)}> a rdac:C10004 ; rdaa:P50117 "Voorbeeldauteur {number}" .\n'
    for number, name in enumerate(["Voorbeeldauteur 12.", "VOORBEELDAUTEUR 12"], 1):
        born = f'rdaa:P50121 "{1900 + number}"'
        yield f'<{iri("dubbel", number)}> a rdac:C10004 ; rdaa:P50117 "{name}" ; {born} .\n'
    for number in (1, 2):
        yield f'<{iri("o", number)}> a rdac:C10005 ; rdaa:P50041 "Proefbibliotheek {number}" .\n'
    yield f"<{iri('p', 1)}> a rdac:C10009 .\n"


def _turtle(number: int, values: Record, style: int) -> Iterator[str]:
    for digit, letter in _LETTERS.items():
        statements = [f"<{iri(letter, number)}> a rdac:{CLASSES[letter]}"]
        for element in (each for each in values if each[0] == digit):
            for value in values[element]:
                name = f"rda{letter}:P{element}"
                if style == 1:
                    name = name.replace(":", "d:" if value.startswith('"') else "o:")
                elif style == 2:
                    name = _ALIASES.get(element, name)
                statements.append(f"{name} {value}")
        yield " ;\n  ".join(statements) + " .\n"
