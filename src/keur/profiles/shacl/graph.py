"""A shapes graph: its statements, lists, paths and labels, and where each shape was written."""

import hashlib
import re
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path as File

from keur.files import load, text
from keur.messages import Message, Parameter
from keur.profiles.model import Level, Problem
from keur.rdf import NIL, RDF, RDFS, SH, SKOS, SUBCLASS, TYPE, Term, abbreviate, closure, iri
from keur.sparql import paths, tree
from keur.sparql.paths import Path
from keur.sparql.writer import is_writable

DEEPEST = 40
_PREFIX = re.compile(r"(?im)^\s*@?prefix\s+([a-z]\w*):\s*<([^>\s]+:[^>\s]*)>")
_REPEATS = {"zeroOrMorePath": "*", "oneOrMorePath": "+", "zeroOrOnePath": "?"}
_TITLES = (SH + "name", RDFS + "label", SKOS + "prefLabel")
_WORDS = ("name", "description", "message", "order", "group", "label", "comment")


class IllFormedError(Exception):
    """Something ill-formed in one spot."""


class TooDeepError(Exception):
    pass


class ShapesGraph:
    def __init__(self, files: Sequence[File], prefixes: dict[str, str]) -> None:
        self.problems: list[Problem] = []
        self.prefixes = prefixes
        self.statements: dict[Term, dict[str, list[Term]]] = defaultdict(lambda: defaultdict(list))
        self.files: dict[Term, str] = {}
        self._parents: dict[Term, Term] = {}
        self._digests: dict[Term, str] = {}
        for document, found in load.statements(files):
            for name, stem in _PREFIX.findall(text.opening(document.path, document.name)):
                self.prefixes.setdefault(name, stem)
            for subject, name, value in found:
                self.files.setdefault(subject, document.name)
                self._parents.setdefault(value, subject)
                if value not in (own := self.statements[subject][name])[-100:] or not own:
                    own.append(value)

    def all(self, node: Term, name: str) -> list[Term]:
        """A name without a colon is SHACL's."""
        own = self.statements.get(node, {})
        return list(dict.fromkeys(own.get(name if ":" in name else SH + name, ())))

    def one(self, node: Term, name: str) -> Term | None:
        return next(iter(self.all(node, name)), None)

    def is_set(self, node: Term, name: str) -> bool:
        return tree.TRUE in self.all(node, name)

    def has_class(self, node: Term, name: str) -> bool:
        return iri(name) in closure(self.all(node, TYPE), lambda each: self.all(each, SUBCLASS))

    def members(self, head: Term) -> list[Term]:
        found: dict[Term, Term] = {}
        while head != iri(NIL):
            first, rest = self.one(head, RDF + "first"), self.one(head, RDF + "rest")
            if first is None or rest is None or head in found:
                raise IllFormedError
            found[head], head = first, rest
        return list(found.values())

    def path(self, node: Term, above: tuple[Term, ...] = ()) -> Path:
        if node.kind == "iri" and node.text != NIL and is_writable(node):
            return paths.link(node.text)
        if len(above) > DEEPEST:
            raise TooDeepError
        if node.kind != "blank" or node in above:
            raise IllFormedError
        above = (*above, node)
        if self.one(node, RDF + "first"):
            return paths.Sequence(tuple(self.path(each, above) for each in self.members(node)))
        if (options := self.one(node, "alternativePath")) and self.members(options):
            return paths.Alternative(
                tuple(self.path(each, above) for each in self.members(options))
            )
        if inner := self.one(node, "inversePath"):
            return paths.Inverse(self.path(inner, above))
        for name, mark in _REPEATS.items():
            if inner := self.one(node, name):
                return paths.Repeat(self.path(inner, above), mark)  # type: ignore[arg-type]
        raise IllFormedError

    def texts(self, node: Term, *names: str) -> dict[str, str]:
        """The first text in each language."""
        found: dict[str, str] = {}
        for each in (value for name in names for value in self.all(node, name)):
            # Shapes that were generated from a table have "None" for an empty cell.
            if each.kind == "literal" and each.text.strip() not in ("", "None"):
                found.setdefault(
                    each.language.partition("-")[0] or "en", " ".join(each.text.split())
                )
        return found

    def labels(self, node: Term) -> dict[str, str]:
        return self.texts(node, *_TITLES)

    def digest(self, node: Term) -> str:
        """Of all that it leads to but words, so it changes only with a shape's meaning."""

        def parts(each: Term) -> list[tuple[str, Term]]:
            own = self.statements.get(each, {})
            names = (n for n in sorted(own) if n.startswith((SH, RDF)) and not n.endswith(_WORDS))
            return [(name, value) for name in names for value in own[name]]

        if node not in self._digests:
            reached = closure([node], lambda each: (value for _, value in parts(each)))
            # Blank nodes are told apart by the order in which they are reached.
            names = {
                each: str(at) if each.kind == "blank" else repr(each)
                for at, each in enumerate(reached)
            }
            lines = [
                names[node],
                *(f"{names[e]} {n} {names[v]}" for e in reached for n, v in parts(e)),
            ]
            self._digests[node] = hashlib.sha256(
                "\n".join(lines).encode(errors="replace")
            ).hexdigest()
        return self._digests[node]

    def short(self, term: Term) -> str:
        return "[]" if term.kind == "blank" else abbreviate(term.text, self.prefixes)

    def report(self, level: Level, shape: Term, key: str, /, **parameters: Parameter) -> None:
        """A shape without a name is known by its path and the nearest named shape that holds it."""
        chain = closure(
            [shape], lambda each: [self._parents.get(each, each)] * (each.kind == "blank")
        )
        path = next(filter(None, (self.one(each, "path") for each in chain)), None)
        steps = [
            self.short(chain[-1]),
            *([self.short(path)] if path and shape.kind == "blank" else []),
        ]
        file = next(
            (
                self.files[each]
                for each in (shape, self._parents.get(shape, shape))
                if each in self.files
            ),
            "",
        )
        problem = Problem(level, file, " › ".join(steps), Message(f"shapes.{key}", parameters))
        if problem not in self.problems:
            self.problems.append(problem)
