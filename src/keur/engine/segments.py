"""Finds out which segments each record is in: by an element's values, by graph or by file."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path as File

from keur.catalogue.values import PathValues
from keur.engine.plan import QueryPlan
from keur.engine.staging import key_of
from keur.errors import KeurError
from keur.profiles.model import Profile
from keur.profiles.outline import Outline
from keur.rdf import is_iri, is_web_address
from keur.runs.segments import BY_FILE, BY_GRAPH
from keur.sparql import paths, queries, tree
from keur.sparql.paths import NOWHERE, Path


@dataclass
class Segmenting:
    entity: int
    by: str
    path: Path = NOWHERE
    file: File | None = None

    def rows(self, entity: str, at: PathValues) -> Iterator[tuple[str, str, str, str]]:
        scope = at.scope
        if self.by == BY_FILE:
            files = getattr(scope.session.store, "subjects_by_file", {})
            records = set(scope.nodes())
            pairs = ((record, name) for name, own in files.items() for record in own & records)
        else:
            rows = at.rows() if at.path != NOWHERE else iter(())
            if self.by == BY_GRAPH:
                described = tree.Graph(tree.VALUE, tree.described(tree.RECORD))
                rows = scope.session.select(queries.values(described, scope.focus(tree.RECORD)))
            pairs = (
                (record, "[]" if value.kind == "blank" else value.text) for record, value in rows
            )
        return ((entity, self.by, value, key_of(record)) for record, value in pairs)


def by_origin(text: str) -> str:
    """`graph` or `file`, if the text means one of those."""
    word = text.strip("<> ").lower().rstrip("s")
    return word if word in (BY_GRAPH, BY_FILE) else ""


def resolved(profile: Profile, wanted: Sequence[str]) -> list[str]:
    """The elements that a person means, in any spelling. Any property will do."""
    outline = Outline(
        profile.name, tuple(each.section for each in profile.entities), dict(profile.prefixes), {}
    )
    found = []
    for text in wanted:
        prefix, _, name = (bare := text.strip("<> ")).partition(":")
        full = profile.prefixes[prefix] + name if name and prefix in profile.prefixes else bare
        is_property = is_iri(full) and (is_web_address(full) or full.startswith("urn:"))
        named = (
            [profile.element_set.canonical(full)] if is_property else outline.elements_called(bare)
        )
        if origin := by_origin(text):
            named = [origin]
        if not named or profile.element_set.is_unknown(named[0]):
            raise KeurError("command.unknown_segment", name=text)
        found += named
    return list(dict.fromkeys(found or profile.segments))


def segmentings(profile: Profile, plan: QueryPlan, wanted: Sequence[str]) -> Iterator[Segmenting]:
    """An element splits the entities that have a row for it, or else those that use it."""
    for by in wanted:
        own = {
            at: presence.stated
            for at, entity in enumerate(profile.entities)
            for element, presence in zip(entity.elements, entity.presence, strict=True)
            if element.iri == by
        }
        link = paths.Link(profile.element_set.all_spellings([by]))
        if not own:
            using = [
                at
                for at, each in enumerate(plan.members)
                if each.counts and each.counts.narrowed(link) != NOWHERE
            ]
            own = dict.fromkeys(using or range(len(plan.members)), link)
        for at, path in own.items():
            if plan.members[at].records:
                yield Segmenting(at, by, paths.Without(path, "empty"))
