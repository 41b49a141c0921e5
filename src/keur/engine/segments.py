"""Finds out which segments each record is in: by an element's values, by graph or by file."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path as File

from keur.catalogue.labels import LABEL_PROPERTIES
from keur.catalogue.session import Session
from keur.catalogue.values import PathValues
from keur.engine.plan import QueryPlan
from keur.engine.staging import key_of
from keur.errors import KeurError
from keur.profiles.model import Profile
from keur.rdf import iri, is_iri
from keur.runs import manifest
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
    """What to split the results by: the elements that a person means, `graph` or `file`."""
    found = []
    for text in wanted:
        named = [by_origin(text)] if by_origin(text) else profile.elements_called(text)
        if not named:
            raise KeurError("command.unknown_segment", name=text)
        found += named
    return list(dict.fromkeys(found or profile.segments))


def labels_in_data(
    session: Session, segments: Iterable[manifest.Segment]
) -> dict[str, dict[str, str]]:
    """The labels that the data itself gives to the links that segments are named after."""
    link = session.narrowed(paths.Link(LABEL_PROPERTIES[:2]))
    nodes = sorted({iri(each.value) for each in segments if is_iri(each.value)})
    labels: dict[str, dict[str, str]] = defaultdict(dict)
    for batch in session.store.batches(nodes) if link != NOWHERE else ():
        for node, label in sorted(
            session.select(queries.labels(tree.Values(tree.RECORD, batch), paths.pattern(link)))
        ):
            labels[node.text].setdefault(label.language[:2] or "en", label.text)
    return dict(labels)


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
