"""The form of one term: its datatype, pattern, length, language or string scheme."""

from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, Self

from keur.catalogue.survey import Survey
from keur.constraints.base import Graph, ValueConstraint
from keur.constraints.labels import kind_in_words
from keur.constraints.parameters import ShapeParameter, as_count, as_iri, as_literal
from keur.constraints.requirement import (
    Namer,
    ShaclShape,
)
from keur.constraints.results import ValidationResult
from keur.messages import Message, either, message
from keur.rdf import RDFS, SH, XSD, Term, datatypes, edtf, iri, iso8601, local_name, patterns
from keur.rdf.datatypes import DIR_LANG_STRING, LANG_STRING
from keur.sparql import tree
from keur.sparql.paths import Path
from keur.sparql.tree import Expression, Var, call
from keur.suggestions import Suggestion
from keur.suggestions.datatypes import suggest_datatype
from keur.suggestions.dates import suggest_date, suggest_duration

_LONGEST_QUOTED = 120


@dataclass(frozen=True, eq=False)
class LexicalConstraint(ValueConstraint):
    """A test on a literal alone. Any other term fails, unless the test `takes_iris`."""

    check = "bad_format"
    takes_iris = False

    @property
    @abstractmethod
    def reason(self) -> str: ...

    @abstractmethod
    def fits(self, value: Term) -> bool: ...

    @abstractmethod
    def condition(self, value: Var) -> Expression: ...

    def takes(self, kind: str) -> bool:
        """Whether a term of this kind can fit at all."""
        return kind == "literal" or (kind == "iri" and self.takes_iris)

    def suggestion(self, value: Term) -> Suggestion | None:
        return None

    def validate_value(self, value: Term, graph: Graph) -> ValidationResult | None:
        if self.takes(value.kind) and self.fits(value):
            return None
        return ValidationResult(
            value, self.reason, self.suggestion(value) if value.kind == "literal" else None
        )

    def describe(self, value: Term, graph: Graph) -> Message | None:
        return None if self.takes(value.kind) else kind_in_words(value, graph.name)

    def sparql_test(self, value: Var, survey: Survey) -> Expression:
        is_taken = (
            tree.negated(call("isBlank", value)) if self.takes_iris else call("isLiteral", value)
        )
        return call("COALESCE", tree.all_of([is_taken, self.condition(value)]), False)


@dataclass(frozen=True, eq=False)
class Datatype(LexicalConstraint):
    datatypes: tuple[str, ...]
    stored_as: Mapping[str, str] = field(default_factory=dict, compare=False)
    """For a datatype that the store does not keep, the one that passes for it. See `doubt.py`."""
    caveat = "values"

    @classmethod
    def read(cls, parameter: ShapeParameter) -> Self:
        return cls(tuple(map(as_iri, parameter.options())))

    @property
    def reason(self) -> str:
        return "datatype"

    def fits(self, value: Term) -> bool:
        own = datatypes.datatype_of(value)
        return any(
            own in (each, self.stored_as.get(each)) and datatypes.is_well_formed(value, each)
            for each in self.datatypes
        )

    def suggestion(self, value: Term) -> Suggestion | None:
        return suggest_datatype(value, self.datatypes)

    def describe(self, value: Term, graph: Graph) -> Message:
        name = graph.name
        if value.kind == "literal" and value.datatype in self.datatypes:
            return message("found.ill_formed", datatype=name(iri(value.datatype)))
        return kind_in_words(value, name)

    def condition(self, value: Var) -> Expression:
        return tree.any_of(
            _has_only_a_language(value)
            if name == LANG_STRING
            else tree.all_of(
                [
                    call("=", call("DATATYPE", value), iri(name)),
                    matches_whole(value, form)
                    if (form := datatypes.lexical_form(name))
                    else tree.TRUE,
                ]
            )
            for name in self.datatypes
        )

    def shacl(self, path: Path, survey: Survey) -> ShaclShape:
        options = [{"datatype": iri(name)} for name in self.datatypes]
        return options[0] if len(options) == 1 else {"or": options}

    def expectation(self, name: Namer) -> str | Message:
        plain = {
            LANG_STRING: "tagged",
            DIR_LANG_STRING: "directed",
            XSD + "string": "plain",
            RDFS + "Literal": "literal",
        }
        return either(
            message(f"wanted.{plain[each]}")
            if each in plain
            else message("wanted.datatype", datatype=name(iri(each)))
            for each in self.datatypes
        )


def _has_only_a_language(value: Var) -> Expression:
    """Some stores know no datatype for text with a language, so the tag is what tells."""
    has_direction = call("=", call("DATATYPE", value), iri(DIR_LANG_STRING))
    is_tagged = call("!=", call("LANG", value), "")
    return tree.all_of([is_tagged, tree.negated(call("COALESCE", has_direction, False))])


@dataclass(frozen=True, eq=False)
class Pattern(LexicalConstraint):
    pattern: str
    flags: str = ""
    caveat = "pattern"
    takes_iris = True

    @classmethod
    def read(cls, parameter: ShapeParameter) -> Self:
        flags = "".join(each.text for each in parameter.beside(SH + "flags"))
        patterns.compiled(as_literal(parameter.value).text, flags)
        return cls(parameter.value.text, flags)

    @property
    def reason(self) -> str:
        return "pattern"

    def fits(self, value: Term) -> bool:
        compiled = patterns.compiled(self.pattern, self.flags)
        with patterns.in_time():
            return bool(compiled.search(value.text, timeout=patterns.MOST_SECONDS))

    def condition(self, value: Var) -> Expression:
        return call("REGEX", call("STR", value), self.pattern, *filter(None, [self.flags]))

    def shacl(self, path: Path, survey: Survey) -> ShaclShape:
        return {"pattern": self.pattern} | ({"flags": self.flags} if self.flags else {})

    @property
    def quoted(self) -> str:
        is_long = len(self.pattern) > _LONGEST_QUOTED
        return self.pattern[:_LONGEST_QUOTED] + "…" if is_long else self.pattern

    def expectation(self, name: Namer) -> Message:
        return message("wanted.pattern", pattern=self.quoted)

    def requirement(self, name: Namer) -> Message:
        return message("wanted.must_match", pattern=self.quoted)


@dataclass(frozen=True, eq=False)
class StringLength(LexicalConstraint):
    side: str
    """`minLength` or `maxLength`."""
    bound: int
    takes_iris = True

    @classmethod
    def read(cls, parameter: ShapeParameter) -> Self:
        return cls(local_name(parameter.name), as_count(parameter.value))

    @property
    def reason(self) -> str:
        return self.side

    def fits(self, value: Term) -> bool:
        size = len(value.text)
        return size >= self.bound if self.side == "minLength" else size <= self.bound

    def condition(self, value: Var) -> Expression:
        operator = ">=" if self.side == "minLength" else "<="
        return call(operator, call("STRLEN", call("STR", value)), self.bound)

    def shacl(self, path: Path, survey: Survey) -> ShaclShape:
        return {self.side: self.bound}

    def expectation(self, name: Namer) -> Message:
        return message(f"form.{self.side}", bound=self.bound)


@dataclass(frozen=True, eq=False)
class LanguageIn(LexicalConstraint):
    tags: tuple[str, ...]

    @classmethod
    def read(cls, parameter: ShapeParameter) -> Self:
        return cls(tuple(as_literal(each).text for each in parameter.members(parameter.value)))

    @property
    def reason(self) -> str:
        return "languageTag"

    def fits(self, value: Term) -> bool:
        stems = tuple("" if tag == "*" else f"{tag.lower()}-" for tag in self.tags)
        return bool(value.language) and f"{value.language}-".startswith(stems)

    def describe(self, value: Term, graph: Graph) -> Message:
        return kind_in_words(value, graph.name)

    def condition(self, value: Var) -> Expression:
        return tree.any_of(call("LANGMATCHES", call("LANG", value), tag) for tag in self.tags)

    def shacl(self, path: Path, survey: Survey) -> ShaclShape:
        return {"languageIn": list(self.tags)}

    def expectation(self, name: Namer) -> Message:
        return message("wanted.language", tags=either(self.tags))


@dataclass(frozen=True, eq=False)
class Iso8601(LexicalConstraint):
    scheme: Literal["date", "duration"]
    is_copyright_date: bool = False
    caveat = "calendar"

    @property
    def reason(self) -> str:
        return self.scheme

    @property
    def _pattern(self) -> str:
        return rf"\s*{iso8601.DATE if self.scheme == 'date' else iso8601.DURATION}\s*"

    def fits(self, value: Term) -> bool:
        return (iso8601.is_date if self.scheme == "date" else iso8601.is_duration)(
            value.text.strip()
        )

    def suggestion(self, value: Term) -> Suggestion | None:
        is_date = self.scheme == "date"
        found = (
            suggest_date(value.text, self.is_copyright_date)
            if is_date
            else suggest_duration(value.text)
        )
        return found and found._replace(certain=found.certain and not value.datatype)

    def condition(self, value: Var) -> Expression:
        return matches_whole(value, self._pattern)

    def shacl(self, path: Path, survey: Survey) -> ShaclShape:
        return {"pattern": f"^{self._pattern}$"}

    def expectation(self, name: Namer) -> Message:
        return message(f"form.{self.scheme}")


@dataclass(frozen=True, eq=False)
class Edtf(LexicalConstraint):
    level: int = edtf.HIGHEST_LEVEL
    caveat = "edtf"

    @property
    def reason(self) -> str:
        return "edtf" if self.level == edtf.HIGHEST_LEVEL else "edtf_level"

    def fits(self, value: Term) -> bool:
        return edtf.is_date(value.text.strip(), self.level)

    def condition(self, value: Var) -> Expression:
        return matches_whole(value, edtf.CHARACTERS)

    def shacl(self, path: Path, survey: Survey) -> ShaclShape:
        return {"pattern": f"^{edtf.CHARACTERS}$"}

    def expectation(self, name: Namer) -> Message:
        return message("form.edtf")


def matches_whole(value: Var, pattern: str) -> Expression:
    return call("REGEX", call("STR", value), f"^{pattern}$")
