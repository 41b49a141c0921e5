"""The link that a text spells out."""

from keur.rdf import XSD, Term, is_iri, is_web_address
from keur.suggestions import Suggestion


def suggest_link(value: Term) -> Suggestion | None:
    text = value.text.strip()
    is_link = is_web_address(text) or text.lower().startswith(("urn:", "mailto:"))
    if value.kind != "literal" or not is_link or not is_iri(text):
        return None
    # A sentence's last mark, or a second address, may have slipped in.
    is_whole = text[-1] not in ".,;:)" and text.count("://") < 2
    loses_nothing = not value.language and value.datatype in ("", XSD + "anyURI")
    return Suggestion(text, "iri", is_whole and loses_nothing)
