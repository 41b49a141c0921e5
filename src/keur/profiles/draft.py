"""What the readers of every profile format hand over: rows in DCTAP's columns."""

import re
from dataclasses import dataclass, field

from keur.messages import Message, Parameter
from keur.profiles.elementset import ElementSet
from keur.profiles.model import Level, Problem
from keur.profiles.termlists import TermList

COLUMNS = (
    "shapeID",
    "shapeLabel",
    "target",
    "group",
    "groupObligation",
    "propertyID",
    "propertyLabel",
    "obligation",
    "mandatory",
    "repeatable",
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
)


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

    def report(self, level: Level, row: Row, key: str, /, **parameters: Parameter) -> None:
        problem = Problem(level, row.file, row.number, Message(f"profile.{key}", parameters))
        if problem not in self.problems:
            self.problems.append(problem)


def squeezed(text: str) -> str:
    """A name without case, spaces or punctuation, so that `Property ID` is `propertyID`."""
    return re.sub(r"[\W_]", "", text).lower()
