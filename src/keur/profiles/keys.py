"""The keys by which keur finds duplicates in RDA and in SKOS, unless a table names its own."""

from collections.abc import Iterator
from typing import NamedTuple

from keur.constraints.duplicates import KeyPart
from keur.profiles import builtin
from keur.profiles.tables.spelling import Spelling
from keur.rdf import SKOS
from keur.sparql import paths
from keur.sparql.paths import Path
from keur.sparql.targets import InstancesOf, Targets, Untyped

RDA = "http://rdaregistry.info/Elements/"
_AGENTS = {
    # A class: its access point and authorized access point, and its name and preferred name.
    # Variants are left out, since different agents often share those.
    "c/C10004": (("a/P50377", "a/P50411"), ("a/P50111", "a/P50117")),  # Person
    "c/C10005": (("a/P50375", "a/P50407"), ("a/P50032", "a/P50041")),  # Corporate body
    "c/C10008": (("a/P50376", "a/P50409"), ("a/P50061", "a/P50065")),  # Family
    "c/C10011": (("a/P50374", "a/P50405"), ("a/P50386", "a/P50414")),  # Collective agent
    "c/C10002": (("a/P50373", "a/P50403"), ("a/P50385", "a/P50413")),  # Agent
}
_WORK, _TITLES, _CREATOR = "c/C10001", ("w/P10088", "w/P10223"), "w/P10065"


class Key(NamedTuple):
    of_class: str
    classes: tuple[str, ...]
    """The spellings of that class."""
    elements: tuple[str, ...]
    """Findings are reported under the first."""
    parts: tuple[KeyPart, ...]
    words: str
    """The key of the message that names its parts."""
    targets: Targets = ()
    """Its records, where the profile has no shape for them."""
    label_paths: tuple[Path, ...] = ()


def rda_keys() -> Iterator[Key]:
    spelling = Spelling(builtin.index_of("rdanl").element_set, ())
    terms = spelling.terms

    def texts(elements: tuple[str, ...]) -> Path:
        return spelling.with_texts(spelling.counted(elements))

    def key(name: str, own: tuple[str, ...], parts: tuple[KeyPart, ...], words: str) -> Key:
        classes = tuple(terms.spellings([name]))
        untyped = Untyped(spelling.link(own).properties, spelling.known_classes)
        return Key(
            name, classes, own, parts, words, (InstancesOf(classes), untyped), parts[0].paths
        )

    agents = {RDA + name: tuple(map(_in_full, own)) for name, own in _AGENTS.items()}
    for name, (access_points, names) in agents.items():
        # A person may have the "name of agent" too.
        above = [agents[each] for each in terms.with_ancestors([name]) if each in agents]
        # Namesakes differ in their access point, so a name counts only for want of one.
        in_order = (texts(tuple(e for own in above for e in own[rank])) for rank in (0, 1))
        yield key(name, access_points + names, (KeyPart(tuple(in_order)),), "key.agent")
    creators = spelling.present([RDA + _CREATOR])
    by_access_point, by_name = (
        paths.Sequence((creators, texts(tuple(e for own in agents.values() for e in own[rank]))))
        for rank in (0, 1)
    )
    otherwise = paths.either([spelling.with_texts(creators), by_name])
    parts = (KeyPart((texts(_in_full(_TITLES)),)), KeyPart((by_access_point, otherwise)))
    yield key(RDA + _WORK, _in_full(_TITLES), parts, "key.work")


def skos_key() -> Key:
    spelling, concept = (
        Spelling(builtin.index_of(builtin.THESAURUS).element_set, ()),
        SKOS + "Concept",
    )
    label = KeyPart((spelling.label_texts(SKOS + "prefLabel"),), by_language=True)
    scheme = KeyPart((spelling.present([SKOS + "inScheme"]),), is_optional=True)
    return Key(concept, (concept,), (SKOS + "prefLabel",), (label, scheme), "key.concept")


def _in_full(names: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(RDA + each for each in names)
