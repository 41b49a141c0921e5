"""What the results are split by: an element, a path of elements, the graph or the file."""

import re
from collections.abc import Sequence

from keur.errors import KeurError
from keur.profiles.model import Profile
from keur.rdf import is_iri
from keur.runs.segments import by_origin
from keur.sparql import paths
from keur.sparql.paths import Path

_STEP = re.compile(r"\s*(\^?)\s*(<[^<>]+>|[^/<>^]+)\s*(?:/(?=.)|$)")


def resolved(profile: Profile, wanted: Sequence[str]) -> list[str]:
    """The names that a run has for what a person means. A path is named as SPARQL writes it."""
    found = []
    for text in wanted:
        named = [by_origin(text)] if by_origin(text) else _named(profile, text)
        if not named:
            raise KeurError("command.unknown_segment", name=text)
        found += named
    return list(dict.fromkeys(found))


def path_of(profile: Profile, by: str) -> Path:
    """In every spelling, and also in any other way in which a row of the profile reads it."""
    steps = [
        paths.Inverse(link) if mark else link
        for mark, name in _steps(by) or [("", by)]
        for link in [paths.Link(profile.element_set.all_spellings([name.strip("<>")]))]
    ]
    written = steps[0] if len(steps) == 1 else paths.Sequence(tuple(steps))
    return paths.either([written, *rows_for(profile, by).values()])


def rows_for(profile: Profile, by: str) -> dict[int, Path]:
    """The entities that have a row for it, by their position, each with the path of that row."""
    return {
        index: presence.stated
        for index, entity in enumerate(profile.entities)
        for element, presence in zip(entity.elements, entity.presence, strict=True)
        if element.iri == by
    }


def _named(profile: Profile, text: str) -> list[str]:
    steps = _steps(text)
    meant = [profile.elements_called(name.strip()) for _, name in steps]
    is_path = len(steps) > 1 or any(mark for mark, _ in steps)
    if is_path and all(len(each) == 1 and is_iri(each[0]) for each in meant):
        pairs = zip(steps, meant, strict=True)
        return [" / ".join(f"{mark}<{name}>" for (mark, _), (name,) in pairs)]
    # A label or a CURIE may have a slash. But a mistyped path must not pass for one long CURIE.
    is_mistyped = re.match(r"[\w-]+:(?!//).*/.*:", text)
    found = profile.elements_called(text)
    return [each for each in found if not is_mistyped or rows_for(profile, each)]


def _steps(text: str) -> list[tuple[str, str]]:
    """Each with `^` if it goes backwards. There are none if the text is no path."""
    found, position = [], 0
    while step := _STEP.match(text, position):
        found.append((step[1], step[2]))
        position = step.end()
    return found if position == len(text) and "://" not in re.sub("<[^<>]*>", "", text) else []
