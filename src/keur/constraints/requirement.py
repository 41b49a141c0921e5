"""What all constraints share, however they are validated: their words and their written forms."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, fields
from functools import lru_cache
from typing import Any, ClassVar

from keur.catalogue.survey import Survey
from keur.constraints.results import ValidationResult
from keur.messages import Message, message, translated
from keur.rdf import Term
from keur.sparql import queries
from keur.sparql.footprint import Footprint, of_properties
from keur.sparql.paths import Path
from keur.sparql.tree import RECORD, Form, GraphPattern, Select, Var, join

Namer = Callable[[Term], str | Message]
"""Gives the words by which a reader knows a term."""

ShaclShape = dict[str, Any]
"""A shape: terms, paths, lists and further shapes, by the local name of their SHACL property."""


class NotInSparqlError(Exception):
    """The constraint has no form as a standalone query. keur checks it all the same."""


@dataclass(frozen=True, eq=False)
class Requirement:
    """The forms in SPARQL and SHACL are for people to take elsewhere. No verdict rests on them."""

    check: ClassVar[str]
    """The name of its findings, unless the profile gives another."""
    caveat: ClassVar[str] = ""
    """The key of a sentence on where its standalone query differs from keur."""
    verb: ClassVar[str] = "must_have"

    def expectation(self, name: Namer) -> str | Message:
        """What would meet the constraint, in words that follow its `verb`."""
        return message("wanted.unnamed")

    def requirement(self, name: Namer) -> Message:
        """The constraint as the end of a sentence, such as "must be an IRI"."""
        return message(f"wanted.{self.verb}", wanted=self.expectation(name))

    def description(self, name: Namer) -> Message:
        """The same as a statement of fact, such as "is an IRI"."""
        verb = {"must_be": "is", "must_have": "has", "must_meet": "meets"}[self.verb]
        return message(f"wanted.{verb}", wanted=self.expectation(name))

    @property
    def is_decisive(self) -> bool:
        """Whether its words leave nothing to say about the other constraints on its path."""
        return False

    def violation_pattern(self, node: Var, path: Path, survey: Survey) -> GraphPattern:
        """SPARQL that matches if a node, which is bound already, does not meet the constraint."""
        raise NotInSparqlError

    def standalone(self, records: GraphPattern, path: Path, survey: Survey) -> Form | Select:
        """One query for the offending records, for people to run themselves."""
        return queries.records(join(records, self.violation_pattern(RECORD, path, survey))).tree

    def shacl(self, path: Path, survey: Survey) -> ShaclShape | None:
        """The constraint as SHACL Core, or None if that cannot say it."""
        return None

    def with_nested(self) -> Iterator["Requirement"]:
        """The constraint itself, and all that are nested in it."""
        yield self
        for each in fields(self):
            content = getattr(self, each.name)
            is_group = type(content) is tuple and content and isinstance(content[0], Requirement)
            for part in content if is_group else [content]:
                if isinstance(part, Requirement):
                    yield from part.with_nested()

    def other_properties(self) -> list[str]:
        """The properties that it looks at, beside those of its own path."""
        return []

    def footprint(self) -> Footprint:
        """The statements that it looks at, beside those of its own path and its nested parts."""
        return of_properties(self.other_properties())


@lru_cache(maxsize=2000)
def complaint(constraint: Requirement, name: Namer) -> Message:
    """A constraint's requirement. It is remembered, since each of its results needs it."""
    return constraint.requirement(name)


def problem_with(constraint: Requirement, result: ValidationResult, name: Namer) -> Message:
    """What is wrong as the end of a sentence, such as "is plain text, but must be an IRI"."""
    wish = complaint(constraint, name)
    return message("detail.but", found=result.found, demand=wish) if result.found else wish


def with_author(problem: Message, words: Message) -> Message:
    """keur's own account of a problem, followed by the author's message in quotation marks."""
    bare = translated(
        {language: str(text).rstrip(". ") for language, text in words.parameters.items()}
    )
    return message("detail.with_author", problem=problem, words=bare)
