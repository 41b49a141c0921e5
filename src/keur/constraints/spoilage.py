"""Values that a program has spoilt on their way: garbled text, placeholders and malformed links."""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar
from urllib.parse import quote

from keur.constraints.base import Graph, ValueConstraint
from keur.constraints.results import ValidationResult
from keur.rdf import RDF, Term, is_iri, oddities
from keur.sparql.queries import is_blank_text
from keur.suggestions import Suggestion

_CONTROLS = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f]")
# MARC 21 and UNIMARC put these control characters around an article that does not count in sorting.
_NOT_SORTED = re.compile("(?<![Â-ô\x80-\xbf])(?:\x98([^\x80-\x9f]*)\x9c|\x88([^\x80-\x9f]*)\x89)")
# A word in capitals may well end in Ã or Ð before a closing mark, as in «AMANHÃ».
_ONLY_LOOKS_GARBLED = re.compile(r"(?<=[A-Z])[Â-Þ][”“’»›…\xa0®™](?!\w)|\bÅ[²³]")
_TAG = re.compile(r"</?[A-Za-z][^<>]*>")
_MARKUP = (RDF + "HTML", RDF + "XMLLiteral")
_NOT_IN_AN_IRI = re.compile(r'[\x00-\x20\x7f-\x9f<>"{}|\\^`\[\]]|%(?![0-9A-Fa-f]{2})')


@dataclass(frozen=True, eq=False)
class Unspoilt(ValueConstraint):
    """A value without any of the signs in `rdf/oddities.py` meets it."""

    kinds: ClassVar[tuple[str, ...]]
    """The kinds of term that can fail it."""


@dataclass(frozen=True, eq=False)
class NotGarbled(Unspoilt):
    check = "garbled_text"
    kinds = ("literal",)

    def validate_value(self, value: Term, graph: Graph) -> ValidationResult | None:
        has_sign = value.kind == "literal" and re.search(oddities.GARBLING, value.text)
        if not has_sign or is_blank_text(value):
            return None
        reason, mended = _garbling(value)
        is_usable = mended.strip() and "\ufffd" not in mended
        suggestion = Suggestion(mended, "literal", False, value.datatype, value.language)
        return (
            ValidationResult(value, reason, suggestion if is_usable else None) if reason else None
        )


def _garbling(value: Term) -> tuple[str, str]:
    """The first fault in a text, if it has one, and the text without any of its faults."""
    # Most runs have no text that needs it, and need not wait for this import.
    import ftfy

    text = _NOT_SORTED.sub(r"\1\2", value.text)
    is_markup = value.datatype in _MARKUP or _TAG.search(text)
    unescaped = text
    while not is_markup and (once_more := ftfy.fixes.unescape_html(unescaped)) != unescaped:
        unescaped = once_more
    doubtful = _ONLY_LOOKS_GARBLED.sub("", unescaped)
    decoded = unescaped if ftfy.fix_encoding(doubtful) == doubtful else ftfy.fix_encoding(unescaped)
    # A control character may stand between two words, as a line break does.
    visible = _CONTROLS.sub("", re.sub("[\x0b\x0c]", " ", decoded))
    faults = {
        "decoded": decoded != unescaped,
        "lost": "\ufffd" in text,
        "entity": unescaped != text,
        "control": visible != decoded,
    }
    return next((name for name, is_found in faults.items() if is_found), ""), visible


@dataclass(frozen=True, eq=False)
class NoPlaceholder(Unspoilt):
    check = "placeholder"
    kinds = ("literal", "iri")

    def validate_value(self, value: Term, graph: Graph) -> ValidationResult | None:
        pattern = {"literal": oddities.PLACEHOLDER_TEXT, "iri": oddities.PLACEHOLDER_LINK}
        is_found = value.kind in pattern and re.search(pattern[value.kind], value.text)
        return ValidationResult(value, value.kind) if is_found else None


@dataclass(frozen=True, eq=False)
class WellFormedLink(Unspoilt):
    stems: tuple[str, ...] = ()
    """What its row wants a link to start with. Alone, those name nothing."""

    check = "malformed_link"
    kinds = ("iri",)

    @cached_property
    def bare_stems(self) -> list[str]:
        """A stem that ends in a letter or a digit may be a whole IRI, which is meant as such."""
        ended = {stem.rstrip("/#") + end for stem in self.stems for end in ("", "/", "#")}
        return sorted(ended - {stem for stem in self.stems if stem[-1:].isalnum()})

    def validate_value(self, value: Term, graph: Graph) -> ValidationResult | None:
        if value.kind != "iri":
            return None
        if is_iri(value.text):
            return ValidationResult(value, "stem") if value.text in self.bare_stems else None
        encoded = _NOT_IN_AN_IRI.sub(lambda found: quote(found[0]), value.text.strip())
        # A record that has this very IRI would keep it, and lose the link.
        is_own = graph.as_written(value.text) is not None or graph.is_described(value)
        is_usable = is_iri(encoded) and not is_own
        return ValidationResult(value, "", Suggestion(encoded, "iri", False) if is_usable else None)
