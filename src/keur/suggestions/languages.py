"""The ISO 639-2 code for a language given by another code, by name or by IRI."""

import re
from collections.abc import Mapping
from difflib import get_close_matches
from functools import cache

from keur.rdf import Term, loosely
from keur.suggestions import Suggestion
from keur.vocabulary.termlists import folded, language_codes

_LISTS = (
    r"(id\.loc\.gov/vocabulary/(languages|iso639-[12])|lexvo\.org/id/iso639-[13]"
    r"|publications\.europa\.eu/resource/authority/language)"
)
_NAMING_LANGUAGES = ("en", "nl", "de", "fr", "nb")


def suggest_language(value: Term) -> Suggestion | None:
    if value.kind == "blank":
        return None
    text = folded(value.text)
    if listed := re.fullmatch(_LISTS + r"/([a-z]{2,3})(\.html)?", loosely(text)):
        text = listed[3]
    elif value.kind == "iri":
        return None
    if text in language_codes():
        return Suggestion(text, "literal", True)
    # A tag may add a script or a region, which the code would lose. Capitals suggest a country.
    tag = re.fullmatch(r"([a-z]{2})([-_]([a-z]{4}|[a-z]{2}|\d{3}))*", text)
    if tag and tag[1] in _by_short_code():
        is_plain = bool(listed) or (value.text.strip() == tag[1] and not _is_other_country(tag[1]))
        return Suggestion(_by_short_code()[tag[1]], "literal", is_plain)
    codes = _by_name().get(text)
    if codes:
        return Suggestion(min(codes), "literal", len(codes) == 1)
    near = get_close_matches(text, _by_name(), n=1, cutoff=0.85) if 3 < len(text) < 30 else []
    return Suggestion(min(_by_name()[near[0]]), "literal", False) if near else None


def _is_other_country(code: str) -> bool:
    """Whether it is also the code of a country that speaks another language, as `be` is."""
    from babel.languages import get_official_languages

    spoken = get_official_languages("GB" if code == "uk" else code.upper(), de_facto=True)
    return bool(spoken) and code not in spoken and code != "no"


@cache
def _by_short_code() -> Mapping[str, str]:
    from iso639 import iter_langs

    return {each.pt1: each.pt2b for each in iter_langs() if each.pt1 and each.pt2b}


@cache
def _by_name() -> Mapping[str, set[str]]:
    from babel import Locale
    from iso639 import iter_langs

    tables = [Locale(language).languages for language in _NAMING_LANGUAGES]
    found: dict[str, set[str]] = {}
    for each in iter_langs():
        if each.pt2b:
            names = [each.name, *(table.get(each.pt1 or each.pt2t) for table in tables)]
            for name in filter(None, names):
                found.setdefault(folded(name), set()).add(each.pt2b)
    return found
