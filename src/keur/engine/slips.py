"""Finds the properties and classes in the data that are one slip from the profile's.

An element set tells a mistyped term in its own namespaces from a foreign one. Elsewhere, a term is
a slip only if the profile does not use it, and does use one that is nearly the same.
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
    """A table's footprint has thousands of spellings, so there only its elements count."""
    others = profile.footprint.properties if profile.is_standard else ()
    return _slips(used, _elements(profile).union(others))


def _elements(profile: Profile) -> frozenset[str]:
    stated = (each.stated for entity in profile.entities for each in entity.presence)
    names = (name for path in stated for name in paths.properties(path))
    return frozenset(map(profile.element_set.canonical, names))


def slipped_classes(profile: Profile, used: Iterable[str]) -> dict[str, Suggestion]:
    return _slips(used, profile.footprint.classes)


def _slips(used: Iterable[str], known: frozenset[str]) -> dict[str, Suggestion]:
    suggestions = {name: _suggestion(name, known) for name in sorted(used) if name not in known}
    return {name: each for name, each in suggestions.items() if each}


_suggestion = lru_cache(maxsize=10_000)(suggest_slip)
