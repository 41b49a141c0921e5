"""Finds the properties and classes in the data that are one slip from those of SHACL shapes.

A table has an element set, which tells a mistyped term from a foreign one. Shapes have none, so
here a term is a slip only if the shapes do not use it, and do use one that is nearly the same.
"""

from collections.abc import Iterable, Iterator
from functools import lru_cache

from keur.catalogue.survey import Survey
from keur.checks import CHECKS
from keur.constraints.results import FocusResult, ValidationResult
from keur.evaluation.records import Records
from keur.messages import message
from keur.profiles.model import Profile, Rule
from keur.rdf import Term
from keur.runs.findings import SLIP
from keur.sparql import paths
from keur.suggestions import Suggestion
from keur.suggestions.elements import suggest_slip


def with_slips(
    profile: Profile, survey: Survey, rule: Rule, records: Records, results: Iterable[FocusResult]
) -> Iterator[FocusResult]:
    """A rule's results. Where a record lacks an element but has it misspelt, the result says so."""
    if not (profile.is_standard and CHECKS[rule.check].is_about_absence):
        yield from results
        return
    slips: dict[Term, ValidationResult] = {}
    for used, meant in slipped_properties(profile, survey.properties).items():
        if meant.text == rule.element:
            detail = message("detail.slip", term=used)
            result = ValidationResult(reason=SLIP, suggestion=meant, listing=used, detail=detail)
            slips |= {record: result for record, _ in records.rows(paths.link(used))}
    for record, result in results:
        yield record, slips.get(record, result)


def slipped_properties(profile: Profile, used: Iterable[str]) -> dict[str, Suggestion]:
    return _slips(used, profile.footprint.properties)


def slipped_classes(profile: Profile, used: Iterable[str]) -> dict[str, Suggestion]:
    return _slips(used, profile.footprint.classes)


def _slips(used: Iterable[str], known: frozenset[str]) -> dict[str, Suggestion]:
    suggestions = {name: _suggestion(name, known) for name in sorted(used) if name not in known}
    return {name: each for name, each in suggestions.items() if each}


_suggestion = lru_cache(maxsize=10_000)(suggest_slip)
