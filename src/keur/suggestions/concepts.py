"""The term of a list that a wrong value stands for."""

import re
from collections.abc import Collection, Sequence
from difflib import get_close_matches

from keur.rdf import Kind, Term, is_web_address, local_name, loosely
from keur.suggestions import Suggestion
from keur.suggestions.languages import suggest_language
from keur.vocabulary.termlists import Concept, TermList, folded


def suggest_term(value: Term, terms: TermList, kinds: Collection[Kind]) -> Suggestion | None:
    """The term that was meant, in a form that the row allows."""
    if terms.holds_languages:
        return suggest_language(value) if "literal" in kinds else None
    concept, certain = concept_meant(value, terms)
    if concept is None:
        return None
    certain = certain and not concept.deprecated
    wants_iri = value.kind == "iri" or is_web_address(value.text) or "literal" not in kinds
    if concept.iri and "iri" in kinds and wants_iri:
        return Suggestion(concept.iri, "iri", certain)
    text = next(iter(concept.notations), "") if terms.codes_only else _label(concept, value)
    # A label in place of an IRI may not tell the term from its namesake.
    certain = certain and folded(text) not in terms.shared_texts
    return Suggestion(text, "literal", certain) if text and "literal" in kinds else None


def concept_meant(value: Term, terms: TermList) -> tuple[Concept | None, bool]:
    """The concept that a value names or nearly names, and whether that is certain."""
    if value.kind == "blank":
        return None, False
    if value.kind == "iri" or is_web_address(value.text):
        wanted = loosely(value.text)
        found = terms.by_loose_iri.get(wanted, [])
        if len(found) > 1:
            return found[0], False
        if found:
            return found[0], True
        return terms.by_label.get(folded(local_name(value.text))), False
    text = folded(value.text)
    if concept := terms.by_label.get(text) or terms.by_notation.get(text):
        return concept, text not in terms.shared_texts
    near = nearest(text, terms.by_label)
    return terms.by_label[near] if near else None, False


def suggest_choice(value: Term, choices: Sequence[str]) -> Suggestion | None:
    by_folded = {folded(choice): choice for choice in choices}
    near = value.kind != "blank" and nearest(folded(value.text), by_folded)
    if not near:
        return None
    is_only = [folded(choice) for choice in set(choices)].count(folded(value.text)) == 1
    # The choice would lose a language tag, a datatype or a "(Deprecated)" mark.
    loses_nothing = not (value.language or value.datatype or "(deprecated)" in value.text.lower())
    return Suggestion(by_folded[near], value.kind, is_only and loses_nothing)


def suggest_listed(value: Term, listed: Sequence[Term]) -> Suggestion | None:
    """The term of an `sh:in` list that a value differs from only in its case, tag, type or
    scheme.
    """

    def bare(term: Term) -> str:
        return re.sub(r"^https?://", "", term.text) if term.kind == "iri" else folded(term.text)

    alike = [each for each in listed if each.kind == value.kind != "blank"]
    same = [each for each in alike if bare(each) == bare(value)]
    if not same:
        near = nearest(folded(value.text), {folded(each.text) for each in alike})
        same = [each for each in alike if folded(each.text) == near]
    if not same:
        return None
    meant = same[0]
    loses_nothing = value.language in ("", meant.language) and value.datatype in (
        "",
        meant.datatype,
    )
    is_same_text = (
        bare(meant).casefold() == bare(value).casefold()
        and "(deprecated)" not in value.text.lower()
    )
    return Suggestion(
        meant.text,
        meant.kind,
        len(same) == 1 and loses_nothing and is_same_text,
        meant.datatype,
        meant.language,
    )


def nearest(text: str, options: Collection[str]) -> str:
    similar = [option for option in options if abs(len(option) - len(text)) <= 1 + len(text) // 4]
    return next(iter(get_close_matches(text, similar, n=1, cutoff=0.8)), "")


def _label(concept: Concept, value: Term) -> str:
    """The preferred label that is most like what was written."""
    labels = {folded(label): label for label in concept.labels.values()}
    like = get_close_matches(folded(value.text), labels, n=1, cutoff=0.6)
    usual = concept.labels.get(value.language[:2]) or concept.labels.get("en")
    return labels[like[0]] if like else usual or next(iter(labels.values()), "")
