"""The tests that one row puts to each value."""

import re
from collections.abc import Iterator, Mapping
from functools import partial
from typing import NamedTuple

from keur.constraints.base import ValueConstraint
from keur.constraints.bounds import ValueRange
from keur.constraints.classes import Class, Described
from keur.constraints.formats import (
    Datatype,
    Edtf,
    Iso8601,
    LanguageIn,
    Pattern,
    StringLength,
)
from keur.constraints.lists import InTermList, NamesConcept, Picklist, StartsWith, naming
from keur.constraints.logic import And, Not, Or, Unless
from keur.constraints.node_kind import NodeKind, other_than
from keur.profiles.tables.spelling import Spelling
from keur.profiles.tables.templates import EDTF_SCHEMES, Restriction, Shape, Template
from keur.rdf import KINDS, XSD, Term, datatypes, edtf
from keur.rdf.datatypes import DIR_LANG_STRING, LANG_STRING
from keur.suggestions.concepts import suggest_term
from keur.vocabulary.termlists import Concept, TermList, folded, same_language

_NODES = other_than("literal")


class Test(NamedTuple):
    check: str
    constraint: ValueConstraint
    row: Template
    settings: tuple[object, ...] = ()
    words_key: str = ""
    """Chooses the rule's sentences, if they are not those of its check."""
    is_of_all_options: bool = False
    """Whether it speaks for all the rows that offer a kind of value, and not only for its own."""
    is_of_kind: bool = False
    """Whether it tells which kinds of value its row takes."""


class ValueTests:
    def __init__(self, spelling: Spelling, term_lists: Mapping[str, TermList]) -> None:
        self._spelling, self._terms, self._lists = spelling, spelling.terms, term_lists

    def in_order(self, rows: list[Template]) -> list[Test]:
        """A value gets a finding from only the first of these that it fails."""
        stages = (self._method, self._range, self._vocabulary, self._format)
        return [test for stage in stages for row in rows for test in stage(row)]

    def admitted(self, rows: list[Template]) -> ValueConstraint:
        """The values of the right kind."""
        return And(tuple(test.constraint for row in rows for test in self._method(row)))

    def warnings(self, row: Template, shapes: Mapping[str, Shape]) -> Iterator[Test]:
        terms, texts = self._lists.get(row.term_list), self._texts(row)
        if terms and (old := [each for each in terms.concepts if each.deprecated]):
            yield Test(
                "deprecated_term", Not(naming(old, texts), "value"), row, (), "deprecated_value"
            )
        if row.flagged:
            flagged = And(()) if "*" in row.flagged else Picklist(row.flagged)
            yield Test(
                "flagged",
                Not(flagged, "any" if "*" in row.flagged else "listed"),
                row,
                (row.flagged,),
            )
        exempt: tuple[ValueConstraint, ...] = (other_than("iri"),)
        if row.ranges:
            exempt += (self._fitting(row),)
        if row.ranges and {name for each in shapes.values() for name in each.classes} >= set(
            row.ranges
        ):
            yield Test("dangling_link", Unless(Described(), exempt), row)
        if row.authorities:
            # Authority files are cited with http and with https.
            bare = [stem.partition("://")[2] for stem in row.authorities if stem.startswith("http")]
            stems = (
                *row.authorities,
                *(scheme + stem for stem in bare for scheme in ("http://", "https://")),
            )
            yield Test("other_authority", Unless(Described(), (StartsWith(stems), *exempt)), row)

    def among(self, values: tuple[str, ...], row: Template | None) -> ValueConstraint:
        """One of these values, in any spelling of its term."""
        own = [self._lists[row.term_list]] if row and row.term_list in self._lists else []
        options: list[ValueConstraint] = [Picklist(self._terms.all_spellings(values))]
        for terms in own or self._lists.values():
            texts = terms.literals(with_notations=True)
            named = (terms.by_iri.get(each) or (own and texts.get(folded(each))) for each in values)
            if concepts := [each for each in named if isinstance(each, Concept) and each.iri]:
                options.append(naming(concepts, texts))
            if own and terms.holds_languages:
                options.append(
                    NamesConcept(
                        (), {code for each in values for code in same_language(folded(each))}
                    )
                )
        return Or(tuple(options))

    def other_than(self, values: tuple[str, ...], row: Template | None) -> ValueConstraint:
        """A value outside its term list may be any term, and so is no other."""
        listed = [test.constraint for test in self._vocabulary(row)] if row else []
        return And((Not(self.among(values, row)), *listed))

    def _texts(self, row: Template) -> Mapping[str, Concept]:
        terms = self._lists.get(row.term_list)
        return terms.literals("Id" in row.methods or not row.methods) if terms else {}

    def _method(self, row: Template) -> Iterator[Test]:
        wrong = [kind for kind in KINDS if kind not in row.allowed_kinds]
        if wrong and not row.required_classes:
            test: ValueConstraint = NodeKind(row.allowed_kinds)
            if terms := self._lists.get(row.term_list):
                test = NodeKind(
                    row.allowed_kinds, partial(suggest_term, terms=terms, kinds=row.allowed_kinds)
                )
            if row.allows_described_nodes:
                test = Or((test, Described(self._fitting(row))))
            yield Test(
                "wrong_method", test, row, ((wrong, row.allows_described_nodes),), is_of_kind=True
            )

    def _fitting(self, row: Template) -> Class:
        above = self._spelling.link(self._terms.with_ancestors(row.ranges)).properties
        return Class(self._terms.all_spellings(row.ranges), above, row.ranges)

    def _range(self, row: Template) -> Iterator[Test]:
        if row.ranges and (row.allows_described_nodes or row.allowed_kinds != ("literal",)):
            fitting = self._fitting(row)
            others = sorted(
                set(self._spelling.known_classes) - {*fitting.classes, *fitting.exactly}
            )
            unknown = Not(Class(tuple(others)))
            yield Test(
                "wrong_range",
                Unless(unknown, (NodeKind(("literal",)), fitting)),
                row,
                (row.ranges,),
            )

    def _vocabulary(self, row: Template) -> Iterator[Test]:
        tests: list[ValueConstraint] = []
        listed: tuple[object, ...] = ()
        if terms := self._lists.get(row.term_list):
            texts = self._texts(row)
            test = InTermList(
                {} if terms.codes_only else terms.by_iri, texts, terms, row.allowed_kinds
            )
            tests.append(Unless(test, (_NODES if terms.codes_only else NodeKind(("blank",)),)))
            listed = (sorted(terms.by_iri), sorted(texts))
        if row.restriction and row.restriction.kind == "picklist":
            picked = Picklist(tuple(self._terms.spellings(row.restriction.values)))
            # A list that picks from a term list means its terms, however they are written.
            same_terms = (self.among(row.restriction.values, row),)
            tests.append(Unless(picked, same_terms) if terms else picked)
        if row.restriction and row.restriction.kind == "IRIstem":
            tests.append(StartsWith(row.restriction.values))
        if tests:
            yield Test(
                "not_in_vocabulary",
                And(tuple(tests)),
                row,
                (listed, row.restriction, row.methods),
            )

    def _format(self, row: Template) -> Iterator[Test]:
        tests = [*datatype_tests(row), *scheme_tests(row)]
        if row.restriction and row.restriction.kind not in ("picklist", "IRIstem"):
            tests.append(restricted(row.restriction))
        if tests:
            settings = (row.string_scheme, row.datatypes, row.restriction, row.methods)
            yield Test("bad_format", And(tuple(tests)), row, settings)


def datatype_tests(row: Template) -> Iterator[ValueConstraint]:
    if not row.datatypes:
        return
    # DCMI's primer writes xsd:string beside a list of languages.
    has_languages = row.restriction and row.restriction.kind == "languageTag"
    tagged = [LANG_STRING] if has_languages and XSD + "string" in row.datatypes else []
    wanted = Datatype((*row.datatypes, *tagged))
    # A table that asks for text with a language does not mean to forbid a direction.
    directed = [Datatype((DIR_LANG_STRING,))] if LANG_STRING in wanted.datatypes else []
    yield Unless(wanted, (_NODES, *directed))
    for name in filter(edtf.LEVELS.__contains__, row.datatypes):
        yield Unless(Edtf(edtf.LEVELS[name]), (Not(Datatype((name,))),))


def scheme_tests(row: Template) -> Iterator[ValueConstraint]:
    match row.string_scheme:
        case "date" | "duration" as scheme:
            yield Unless(Iso8601(scheme, row.holds == "copyright date"), (_NODES,))
        case scheme if scheme:
            yield Unless(Edtf(EDTF_SCHEMES[scheme]), (_NODES,))


def restricted(restriction: Restriction) -> Unless:
    kind, values = restriction.kind, restriction.values
    if kind == "pattern":
        return Unless(Pattern(*values), (NodeKind(("blank",)),))
    if kind.endswith("Length"):
        return Unless(StringLength(kind, int(values[0])), (NodeKind(("blank",)),))
    if kind == "languageTag":
        return Unless(LanguageIn(values), (_NODES,))
    bound = Term("literal", values[0], "", XSD + "decimal")
    if not re.fullmatch(datatypes.NUMBER, bound.text):
        bound = datatypes.as_moment(bound.text) or bound
    return Unless(ValueRange(kind, bound, reads_text=True), (_NODES,))
