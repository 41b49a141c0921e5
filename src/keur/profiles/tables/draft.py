"""What the readers of every profile format hand over: rows in DCTAP's columns."""

import re
from dataclasses import dataclass, field

from keur.messages import Message, Parameter
from keur.profiles.model import Level, Problem
from keur.rdf import is_iri
from keur.vocabulary.elementset import Definition, ElementSet
from keur.vocabulary.termlists import TermList

COLUMNS = (
    "shapeID",
    "shapeLabel",
    "target",
    "targetType",
    "closed",
    "ignoreProps",
    "group",
    "groupObligation",
    "propertyID",
    "propertyLabel",
    "obligation",
    "mandatory",
    "repeatable",
    "minCount",
    "maxCount",
    "ordered",
    "recordingMethod",
    "valueNodeType",
    "valueDataType",
    "range",
    "valueShape",
    "scheme",
    "valueConstraint",
    "valueConstraintType",
    "authorities",
    "severity",
    "warnOnly",
    "flagValues",
    "mayBeEmpty",
    "namesRecord",
    "segment",
    "holds",
    "appliesIf",
    "unique",
    "duplicateKey",
    "uniqueLang",
    "differsFrom",
    "notAfter",
    "skosRules",
    "note",
)
REASON = "reason"
"""No table has this column. It holds the note of the house rule that changed a row."""
_SCHEMES_WITHOUT_SLASHES = ("urn", "info", "tag", "mailto", "doi")


@dataclass
class Row:
    file: str
    number: int
    cells: dict[str, str]

    def __getitem__(self, column: str) -> str:
        return self.cells.get(column, "")

    def labels(self, column: str) -> dict[str, str]:
        """The column's text as English, and that of `column@nl` and the like."""
        return {
            name.partition("@")[2] or "en": text
            for name, text in self.cells.items()
            if text and name.partition("@")[0] == column
        }


@dataclass
class Draft:
    prefixes: dict[str, str]
    element_set: ElementSet
    term_lists: list[TermList]
    rows: list[Row] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)

    @property
    def has_errors(self) -> bool:
        return any(problem.level == "error" for problem in self.problems)

    def expanded(self, text: str) -> str:
        """The IRI that a cell's text stands for, or nothing."""
        text = text.removeprefix("<").removesuffix(">")
        prefix, colon, name = text.partition(":")
        stem = self.prefixes.get(prefix) or self.prefixes.get(prefix.lower())
        if colon and stem and not name.startswith("//"):
            text = stem + name
        elif not name.startswith("//") and prefix not in _SCHEMES_WITHOUT_SLASHES:
            return ""
        return text if is_iri(text) else ""

    def definition(self, text: str) -> Definition | None:
        return self.element_set.by_spelling.get(self.expanded(text))

    def rda_class(self, name: str) -> str:
        """Several element sets have a Work; tables that name a class in words are about RDA's."""
        terms = (self.element_set.definitions[iri] for iri in self.element_set.classes)
        named = [term.iri for term in terms if squeezed(name) in names_of_class(term)]
        return next((iri for iri in named if iri.startswith(self.prefixes["rdac"])), "")

    def report(self, level: Level, row: Row, key: str, /, **parameters: Parameter) -> None:
        if isinstance(text := parameters.get("text"), str):
            # A cell may have several lines, and a problem must keep to one.
            parameters["text"] = " ".join(text.splitlines())
        problem = Problem(level, row.file, row.number, Message(f"profile.{key}", parameters))
        if problem not in self.problems:
            self.problems.append(problem)


def names_of_class(term: Definition) -> set[str]:
    """Its name and labels, squeezed, in the singular and in the plural of English and Dutch."""
    names = {squeezed(each) for each in (term.name, *term.labels.values())}
    if term.name == "Item":
        # Dutch librarians know it by this word, though the registry translates it as "item".
        names |= {"exemplaar", "exemplaren"}
    return names | {name + ending for name in names for ending in ("s", "en")}


def squeezed(text: str) -> str:
    """A name without case, spaces or punctuation, so that `PropertyShape ID` is `propertyID`."""
    return re.sub(r"[\W_]", "", text).lower()
