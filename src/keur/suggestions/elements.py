"""The element or class that an undefined IRI was meant to be."""

import re
from collections.abc import Iterable, Sequence
from difflib import get_close_matches

from keur.rdf import local_name, loosely, namespace
from keur.suggestions import Suggestion
from keur.vocabulary.elementset import Definition, ElementSet


def suggest_element(
    iri: str, is_class: bool, classes: Sequence[str], element_set: ElementSet
) -> Suggestion | None:
    terms = [term for term in element_set.definitions.values() if term.is_class == is_class]
    domains = ["", *element_set.with_ancestors(classes)]
    fitting = sorted(
        (term for term in terms if term.domain in domains),
        key=lambda term: (term.deprecated, term.domain not in classes),
    )
    wanted = _reduced(iri)
    ending = wanted.rpartition("/")[2]

    def spellings(term: Definition) -> list[str]:
        return [_reduced(each) for each in (term.iri, *term.aliases) if ending in each.lower()]

    if same := [term for term in terms if wanted in spellings(term)]:
        # A term of another entity would make the record something else.
        is_own = same[0].iri in classes if is_class else same[0].domain in domains
        return Suggestion(same[0].iri, "iri", certain=len(same) == 1 and is_own)
    # The rest changes the meaning a little, or rests on likeness alone.
    found = [term for term in fitting if wanted in map(_reduced, term.replaces)]
    found = found or [
        term for term in fitting if any(each.endswith(f"/{ending}") for each in spellings(term))
    ]
    if not found and not ending.isdigit():
        by_name = {term.name.lower(): term for term in reversed(fitting)}
        found = [by_name[name] for name in get_close_matches(ending, by_name, n=1, cutoff=0.85)]
    return Suggestion(found[0].iri, "iri", certain=False) if found else None


def suggest_slip(used: str, known: Iterable[str]) -> Suggestion | None:
    """The profile's term that a term in the data is one slip from, where there is no element
    set.
    """
    options = sorted(known)
    if same := [each for each in options if loosely(each) == loosely(used)]:
        # Case tells a class from a property, as in dcat:Dataset and dcat:dataset.
        keeps_case = local_name(same[0])[:1] == local_name(used)[:1]
        return Suggestion(same[0], "iri", certain=len(same) == 1 and keeps_case)
    stem, name = loosely(namespace(used)), local_name(used)
    siblings = (each for each in options if loosely(namespace(each)) == stem)
    near = [each for each in siblings if _is_one_slip(local_name(each), name)]
    return Suggestion(near[0], "iri", certain=False) if near else None


def _is_one_slip(one: str, other: str) -> bool:
    """Whether a letter is added, dropped, changed, or swapped with the next. Codes do not count."""
    if min(len(one), len(other)) < 4 or not (one + other).isalpha():
        return False
    start = next(
        (index for index, (a, b) in enumerate(zip(one, other, strict=False)) if a != b),
        min(len(one), len(other)),
    )
    left, right = one[start:], other[start:]
    is_swap = left[:2] == right[1::-1] and left[2:] == right[2:]
    # In a short name, another letter mostly makes another word, as in Isbn and Issn.
    # So does another first letter, as in height and weight.
    is_changed = left[1:] == right[1:] and len(one) > 5 and start > 0
    # And a letter before a short name, as in eissn.
    is_added = (left[1:] == right or left == right[1:]) and (start > 0 or len(one) > 5)
    return is_swap or is_changed or is_added


def _reduced(iri: str) -> str:
    """Also without what people drop or add in the last part: `P`, `C`, zeros, `.en`."""
    name = local_name(iri).lower()
    short = re.sub(r"^[pc]?0*(?=[0-9]+$)|\.en$", "", name)
    return loosely(iri).removesuffix(name) + short
