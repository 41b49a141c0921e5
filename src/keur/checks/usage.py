"""What a catalogue uses, asked first so that rules name only the spellings that occur."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from keur.profiles.model import Profile
from keur.rdf import KINDS, TYPE

ALL_KINDS = frozenset({*KINDS, "empty"})


@dataclass(frozen=True)
class Untyped:
    """An entity's records that have no class."""

    properties: tuple[str, ...] = ()
    """They use at least one of these."""
    namespaces: tuple[str, ...] = ()
    """Or any property in these, where the data was not surveyed."""
    iris: tuple[str, ...] = ()
    """The records themselves, if they are few. Naming them is far quicker than finding them."""


@dataclass(frozen=True)
class Usage:
    properties: Mapping[str, frozenset[str]]
    """Each property with the kinds of value that it has."""
    classes: frozenset[str]
    untyped: Mapping[str, Untyped] = field(default_factory=dict)
    is_surveyed: bool = True


def any_usage(profile: Profile) -> Usage:
    """The usage to assume for queries that must be right on any catalogue."""
    terms = profile.element_set
    rows = [element.iri for entity in profile.entities for element in entity.elements]
    properties = dict.fromkeys([*terms.by_spelling, *rows, TYPE], ALL_KINDS)
    untyped = {}
    for entity in profile.entities:
        if own := set(terms.spellings(terms.with_domain(entity.classes))):
            # A namespace stands in for its thousands of terms if all of them have this domain.
            stems = {iri[: iri.rfind("/") + 1] for iri in own if "#" not in iri} - {""}
            others = "\n".join(terms.by_spelling.keys() - own)
            whole = sorted(stem for stem in stems if stem not in others and len(own) > 100)
            outer = tuple(stem for stem in whole if not stem[:-1].startswith(tuple(whole)))
            rest = tuple(sorted(iri for iri in own if not iri.startswith(outer)))
            untyped[entity.name] = Untyped(rest, outer)
    return Usage(properties, frozenset(terms.spellings(terms.classes)), untyped, is_surveyed=False)
