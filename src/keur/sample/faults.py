"""The faults that the sample is given, as real catalogues show them."""

from collections.abc import Callable
from typing import NamedTuple

from keur.sample.publications import iri


class PlantedFault(NamedTuple):
    element: str
    check: str
    chance: float
    spoil: Callable[[list[str]], list[str]]
    """From an element's right values to its wrong ones."""
    is_violation: bool = True
    states: range = range(100)
    """The states of the catalogue that have it, for a fault that came or went in one batch."""


def _instead(*values: str) -> Callable[[list[str]], list[str]]:
    return lambda _: list(values)


def _also(value: str) -> Callable[[list[str]], list[str]]:
    return lambda values: [*values, value]


def _edited(old: str, new: str) -> Callable[[list[str]], list[str]]:
    return lambda values: [value.replace(old, new, 1) for value in values]


def _with_www(values: list[str]) -> list[str]:
    return [f"<http://www.rdaregistry.info/termList/RDACarrierType/{values[0][-4:]}>"]


def _wrong_digit(values: list[str]) -> list[str]:
    return [f'{value[:-2]}{(int(value[-2]) + 1) % 10}"' for value in values]


_LOC = "http://id.loc.gov/vocabulary"
FAULTS = (
    PlantedFault("10088", "too_many", 0.015, _also('"Verzameld werk"@nl')),
    PlantedFault("10004", "missing", 0.05, _instead()),
    PlantedFault("10365", "not_in_vocabulary", 0.14, _instead('"statisch"'), states=range(2)),
    PlantedFault("10065", "missing", 0.03, _instead()),
    PlantedFault("10065", "wrong_range", 0.008, _instead(f"<{iri('p', 1)}>")),
    PlantedFault(
        "10065", "other_authority", 0.02, _instead("<https://example.net/auteur/7>"), False
    ),
    PlantedFault("20006", "not_in_vocabulary", 0.09, _instead('"nl"')),
    PlantedFault("20006", "not_in_vocabulary", 0.02, _instead('"Nederlands"')),
    PlantedFault(
        "20006", "wrong_method", 0.04, _instead(f"<{_LOC}/languages/dut>"), states=range(4, 100)
    ),
    PlantedFault("20001", "missing", 0.02, _instead()),
    PlantedFault("20219", "bad_format", 0.01, _instead('"Speelduur: 57 minuten"')),
    PlantedFault("30156", "missing", 0.008, _instead()),
    PlantedFault("30002", "missing", 0.04, _instead()),
    PlantedFault("30001", "not_in_vocabulary", 0.15, _with_www, states=range(3)),
    PlantedFault("30001", "not_in_vocabulary", 0.025, _instead(f"<{_LOC}/carriers/nc>")),
    PlantedFault("30003", "not_in_vocabulary", 0.012, _instead('"enkele eenhied"')),
    PlantedFault("30003", "deprecated_term", 0.015, _instead("rdami:1002"), False),
    PlantedFault("30182", "missing", 0.06, _instead()),
    PlantedFault("30011", "too_many", 0.012, _also('"1969"')),
    PlantedFault("30011", "bad_format", 0.05, _edited('"', '"cop. '), False),
    PlantedFault("30004", "bad_isbn", 0.01, _wrong_digit, False),
    PlantedFault("30137", "empty_value", 0.01, _instead('" "'), False),
    PlantedFault("40162", "missing", 0.025, _instead()),
    PlantedFault("40136", "too_many", 0.006, _also(f"<{iri('o', 2)}>")),
    PlantedFault("30083", "garbled_text", 0.015, _instead('"Uitgeverij De ReÃ¼nie"'), False),
)
