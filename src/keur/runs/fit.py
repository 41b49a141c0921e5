"""How well data and profile fit: what the profile leaves out, and what was seen instead."""

from collections import Counter
from collections.abc import Iterable, Iterator

from keur.checks.patterns import Patterns
from keur.messages import Message, message
from keur.profiles import builtin
from keur.rdf import TYPE, namespace
from keur.runs.manifest import Totals
from keur.stores.protocol import Store

# Virtuoso keeps its own settings among the data.
_SYSTEM = ("http://www.openlinksw.com/", "http://www.w3.org/ns/sparql-service-description#")


def uncovered(patterns: Patterns) -> list[str]:
    """The properties in the data that no row looks at."""
    profile = patterns.profile
    paths = [patterns.present(row) for entity in profile.entities for row in entity.elements]
    covered = {TYPE, *(name for path in paths for name in (*path.forward, *path.backward))}
    others = _own(patterns.usage.properties.keys() - covered)
    return sorted(set(map(profile.element_set.canonical, others)))


def stray_terms(patterns: Patterns, totals: Totals) -> Iterator[Message]:
    """A subject whose every term is mistyped is no record, and so would go unmentioned."""
    used = {*patterns.usage.properties, *patterns.usage.classes}
    unreported = used - {tally.element for tally in totals.tallies}
    if stray := sorted(filter(patterns.profile.element_set.is_unknown, unreported)):
        yield message("run.stray_terms", terms=_some(stray))


def better_profile(patterns: Patterns) -> Iterator[Message]:
    """Name the built-in profile that knows more of the data's terms than the chosen one."""
    used = {*patterns.usage.properties, *patterns.usage.classes}
    profile = patterns.profile
    rows = {row.iri for entity in profile.entities for row in entity.elements} - {TYPE}
    known = len(used & (rows | profile.element_set.by_spelling.keys()))
    fits = {
        name: len(used & index.element_set.by_spelling.keys())
        for name, index in zip(builtin.names(), builtin.indexes(), strict=True)
    }
    best = max(fits, key=lambda name: fits[name])
    if fits[best] > 2 * known:
        yield message("run.fits_other", name=best)


def seen_instead(patterns: Patterns, store: Store) -> Message:
    usage = patterns.usage
    stems = Counter(map(namespace, _own(usage.properties)))
    return message(
        "run.empty",
        profile=patterns.profile.name,
        classes=_some(sorted(_own(usage.classes))),
        namespaces=_some([stem for stem, _ in stems.most_common()]),
        graphs=_some(sorted(_own(store.some_graphs()))),
    )


def _own(iris: Iterable[str]) -> list[str]:
    return [iri for iri in iris if not iri.startswith(_SYSTEM)]


def _some(iris: list[str]) -> str | Message:
    return ", ".join(iris[:8] + ["…"] * (len(iris) > 8)) or message("word.none")
