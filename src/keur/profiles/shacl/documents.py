"""The files that make up a SHACL profile, and the `owl:imports` between them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from keur.errors import KeurError
from keur.files import load, text
from keur.files.turtle import declared_prefixes
from keur.messages import Message, Parameter, some
from keur.profiles.model import Level, Problem
from keur.rdf import DASH, OWL, SH, TYPE, Triple
from keur.stores.credentials import public_address

MOST_IMPORTS = 200
# keur has the meaning of these two built in.
_BUILT_IN = {SH.rstrip("#"), DASH.rstrip("#")}

Fetcher = Callable[[str], tuple[Path, Message | None]]
"""Gives a local copy of an address, and a note if that is not today's. Raises `KeurError`."""


@dataclass(frozen=True, eq=False)
class RdfFile:
    name: str
    triples: list[Triple]
    prefixes: dict[str, str]

    @cached_property
    def has_shapes(self) -> bool:
        return any(name.startswith(SH) for _, name, _ in self.triples)

    @property
    def ontologies(self) -> set[str]:
        """The IRIs by which another file can import it."""
        found = set()
        for subject, name, value in self.triples:
            if name == OWL + "versionIRI":
                found |= {subject.text, value.text}
            elif name == SH + "declare" or (name, value.text) == (TYPE, OWL + "Ontology"):
                found.add(subject.text)
        return set(map(_bare, found))

    @property
    def imports(self) -> list[str]:
        return [value.text for _, name, value in self.triples if name == OWL + "imports"]

    def as_vocabulary(self) -> list[Triple]:
        """What it says besides shapes."""
        if not self.has_shapes:
            return self.triples
        return [
            (subject, name, value)
            for subject, name, value in self.triples
            if "blank" not in (subject.kind, value.kind) and not name.startswith((SH, DASH))
        ]


@dataclass
class Documents:
    shapes: list[RdfFile]
    vocabularies: list[RdfFile]
    problems: list[Problem] = field(default_factory=list)

    def resolve_imports(self, fetch: Fetcher | None) -> None:
        """Meets each import with a file at hand, or else fetches it if that is allowed."""
        at_hand = {
            name: file for file in (*self.vocabularies, *self.shapes) for name in file.ontologies
        }
        seen, unfollowed = set(_BUILT_IN), []
        waiting = [
            (file, name) for file in (*self.shapes, *self.vocabularies) for name in file.imports
        ]
        for importer, name in waiting:
            if _bare(name) in seen:
                continue
            seen.add(_bare(name))
            if _bare(name) in at_hand:
                self._include(at_hand[_bare(name)])
            elif fetch is None:
                unfollowed.append((importer, name))
            elif len(seen) > MOST_IMPORTS:
                self._report("error", importer, "too_many_imports", limit=MOST_IMPORTS)
                return
            else:
                for file in self._fetched(importer, name, fetch):
                    at_hand |= dict.fromkeys(file.ontologies - at_hand.keys(), file)
                    self._include(file)
                    waiting += [(file, each) for each in file.imports]
        if unfollowed:
            names = some([name for _, name in unfollowed], 3)
            self._report(
                "warning", unfollowed[0][0], "unfollowed", count=len(unfollowed), iris=names
            )

    def _include(self, file: RdfFile) -> None:
        """Its shapes join the profile, and the rest is vocabulary."""
        if file not in self.vocabularies:
            self.vocabularies.append(file)
        if file.has_shapes and file not in self.shapes:
            self.shapes.append(file)

    def _fetched(self, importer: RdfFile, name: str, fetch: Fetcher) -> list[RdfFile]:
        try:
            path, note = fetch(name)
            files = read_files([path], shown=public_address(name))
        except KeurError as error:
            self._report(
                "error", importer, "import_failed", iri=public_address(name), cause=error.message
            )
            return []
        if note:
            self.problems.append(Problem("warning", importer.name, "", note))
        return files

    def _report(self, level: Level, file: RdfFile, key: str, **parameters: Parameter) -> None:
        self.problems.append(Problem(level, file.name, "", Message(f"shapes.{key}", parameters)))


def read_files(paths: Sequence[Path], shown: str = "") -> list[RdfFile]:
    return [
        RdfFile(
            document.name,
            triples,
            declared_prefixes(text.opening(document.path, document.name)),
        )
        for document, triples in (load.statements(paths, shown) if paths else ())
    ]


def _bare(name: str) -> str:
    """People write an ontology's IRI with and without its last `#` or `/`."""
    return name.rstrip("#/")
