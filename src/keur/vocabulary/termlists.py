"""Term lists: the concepts that an element's values are taken from."""

import unicodedata
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property
from string import ascii_lowercase

from keur.rdf import loosely
from keur.vocabulary.likeness import Likeness

ISO_639_2 = "ISO 639-2"


@dataclass(frozen=True)
class Concept:
    iri: str = ""
    labels: dict[str, str] = field(default_factory=dict)
    """The preferred label by language."""
    other_labels: tuple[str, ...] = ()
    notations: tuple[str, ...] = ()
    deprecated: bool = False
    matches: tuple[str, ...] = ()
    """The same concept in other people's lists."""
    implies: str = ""
    """The concept of another list that follows from this one, as a media type from a carrier."""


@dataclass(frozen=True)
class TermList:
    name: str
    iri: str = ""
    concepts: tuple[Concept, ...] = ()
    codes_only: bool = False
    """A list of codes: labels do not count, and IRIs are not judged."""
    extends: str = ""

    @property
    def holds_languages(self) -> bool:
        return ISO_639_2 in (self.name, self.extends)

    @cached_property
    def by_iri(self) -> Mapping[str, Concept]:
        return {concept.iri: concept for concept in self.concepts if concept.iri}

    @cached_property
    def by_loose_iri(self) -> Mapping[str, list[Concept]]:
        """By `loosely` of their own IRI and of their IRIs in other lists, current ones first."""
        found: dict[str, list[Concept]] = {}
        for concept in sorted(self.concepts, key=lambda concept: concept.deprecated):
            for iri in {loosely(iri) for iri in (concept.iri, *concept.matches) if iri}:
                found.setdefault(iri, []).append(concept)
        return found

    @cached_property
    def by_label(self) -> Mapping[str, Concept]:
        # A label that a deprecated concept shares with a current one means the current one.
        ordered = sorted(self.concepts, key=lambda concept: not concept.deprecated)
        return {
            folded(label): concept
            for concept in ordered
            for label in (*concept.labels.values(), *concept.other_labels)
        }

    @cached_property
    def label_likeness(self) -> Likeness:
        return Likeness(self.by_label)

    @cached_property
    def by_notation(self) -> Mapping[str, Concept]:
        inherited = dict.fromkeys(language_codes(), Concept()) if self.holds_languages else {}
        own = {folded(code): concept for concept in self.concepts for code in concept.notations}
        return inherited | own

    @cached_property
    def shared_texts(self) -> set[str]:
        """The folded labels and notations that more than one current concept has."""
        current = (each for each in self.concepts if not each.deprecated)
        names = ({*each.labels.values(), *each.other_labels, *each.notations} for each in current)
        uses = Counter(text for own in names for text in set(map(folded, own)))
        return {text for text, count in uses.items() if count > 1}

    def literals(self, with_notations: bool) -> Mapping[str, Concept]:
        """The folded texts that name a concept."""
        if self.codes_only:
            return self.by_notation
        return {**self.by_notation, **self.by_label} if with_notations else self.by_label


LANGUAGES = TermList(ISO_639_2, "http://id.loc.gov/vocabulary/iso639-2", codes_only=True)


def folded(label: str) -> str:
    """A label without what comparison ignores: case, outer space, normal form, "(Deprecated)"."""
    text = unicodedata.normalize("NFC", label).casefold()
    return unicodedata.normalize("NFC", text).replace("(deprecated)", "").strip()


@cache
def language_codes() -> tuple[str, ...]:
    """The B, T and local-use codes of ISO 639-2."""
    from iso639 import iter_langs

    codes = {code for language in iter_langs() for code in (language.pt2b, language.pt2t) if code}
    local = {f"q{second}{third}" for second in ascii_lowercase[:20] for third in ascii_lowercase}
    return tuple(sorted(codes | local))


def same_language(code: str) -> set[str]:
    """A code, and its twin where ISO 639-2 has two for the language."""
    from iso639 import iter_langs

    pairs = ({each.pt2b, each.pt2t} for each in iter_langs())
    return next((pair for pair in pairs if code and code in pair), {code})
