"""Which terms a SPARQL update can name, so that a store finds them again.

The repair file asks this of each term, and the figures ask it in SQL. The two must change together.
"""

import re

from keur.rdf import Term
from keur.runs import sql
from keur.sparql.writer import is_writable

_NOT_IN_AN_UPDATE = r"\\[uU]|[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f]"
"""Stores differ on control characters, and some read a \\u before they see that it is escaped."""
_IRI = r"[A-Za-z][A-Za-z0-9+.-]*:(//([^/?#@]*@)?[^/?#:@]*(:[0-9]*)?([/?#].*)?|/?([^/].*)?)"
_NOT_IN_AN_IRI = r'[\x00- \x7f-\x9f<>"{}|\\^`\[\]]|%.?($|[^0-9A-Fa-f])|#.*#'
_TAG = r"([A-Za-z]{1,8}(-[A-Za-z0-9]{1,8})?)?"


def is_found_again(term: Term) -> bool:
    # Stores rewrite some language tags, and then do not find them again.
    is_plain = not re.search(_NOT_IN_AN_UPDATE, term.text) and re.fullmatch(_TAG, term.language)
    return bool(is_plain) and is_writable(term)


def condition() -> str:
    """`Correction.can_be_named` as an SQL condition on findings, to count without reading them."""

    def has(column: str, pattern: str, where: str = "matches") -> str:
        return f"regexp_{where}({column}, {sql.text(pattern)})"

    def is_link(column: str) -> str:
        return f"({has(column, _IRI, 'full_match')} AND NOT {has(column, _NOT_IN_AN_IRI)})"

    def is_term(text: str, kind: str, language: str) -> str:
        is_text = f"NOT {has(text, _NOT_IN_AN_UPDATE)} AND {has(language, _TAG, 'full_match')}"
        return f"if({kind} = 'iri', {is_link(text)}, {kind} != 'relative' AND {is_text})"

    old = is_term("value", "value_kind", "language")
    new = is_term("suggestion", "suggestion_kind", "suggestion_language")
    return f"({is_link('record')} AND {old} AND {new})"
