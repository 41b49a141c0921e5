"""The term of a list that a wrong value stands for."""

from collections.abc import Collection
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
    near = terms.label_likeness.nearest(text)
    return terms.by_label[near] if near else None, False


def _label(concept: Concept, value: Term) -> str:
    """The preferred label that is most like what was written."""
    labels = {folded(label): label for label in concept.labels.values()}
    like = get_close_matches(folded(value.text), labels, n=1, cutoff=0.6)
    usual = concept.labels.get(value.language[:2]) or concept.labels.get("en")
    return labels[like[0]] if like else usual or next(iter(labels.values()), "")
