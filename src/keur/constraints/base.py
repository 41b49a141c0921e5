"""What every constraint can do, and how its results are found.

The store narrows the data down to suspects, and keur judges those. A store may therefore let too
many records through, but never too few. That keeps the stores' differences in Unicode, numbers and
regular expressions out of the results.

A constraint only has to say how a record is validated. All its other methods either make the
search quicker, or write the constraint down for people: in words, in SPARQL or in SHACL.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, fields
from functools import lru_cache
from itertools import islice
from typing import Any, ClassVar, NamedTuple

from keur.catalogue.scope import Scope
from keur.catalogue.session import Namer
from keur.catalogue.survey import KNOWN_KINDS, Survey, term_kind_of
from keur.catalogue.values import PathValues, is_found_by_name
from keur.errors import QueryError
from keur.messages import Message, message, translated
from keur.rdf import Term
from keur.sparql import paths, queries, tree
from keur.sparql.footprint import Footprint, of_properties
from keur.sparql.paths import SELF, Path
from keur.sparql.targets import Named
from keur.sparql.tree import (
    ANYTHING,
    RECORD,
    VALUE,
    Expression,
    Filter,
    Form,
    GraphPattern,
    Select,
    Var,
    call,
    join,
    minus,
    negated,
    typed,
)
from keur.suggestions import Suggestion
from keur.system import tuning

ShaclShape = dict[str, Any]
"""A shape: terms, paths, lists and further shapes, by the local name of their SHACL property."""


class ValidationResult(NamedTuple):
    """What a constraint found wrong. A run stores it with its record, as a finding."""

    value: Term | None = None
    reason: str = ""
    """Chooses among the check's sentences."""
    suggestion: Suggestion | None = None
    element: str = ""
    """The element to report under, if it is not the rule's."""
    detail: Message | None = None
    """What the rule's own sentence cannot tell, such as what is wrong inside the value."""
    listing: str = ""
    """Several values as one text."""
    focus: Term | None = None
    """The node that the result is about, if it is one that the record links to."""
    found: Message | None = None
    """What the value is, where that is not plain to see: its datatype, language or class."""


FocusResult = tuple[Term, ValidationResult]
"""A focus node, with one of its results."""


@dataclass(frozen=True, eq=False)
class Constraint:
    """A requirement on the values that a path gives a record, taken together."""

    check: ClassVar[str]
    """The name of its findings, unless the profile gives another."""
    caveat: ClassVar[str] = ""
    """The key of a sentence on where its standalone query differs from keur."""
    verb: ClassVar[str] = "must_have"

    def validate(
        self, record: Term, values: Collection[Term], at: PathValues
    ) -> Iterator[ValidationResult]:
        raise NotImplementedError

    def can_fail(self, at: PathValues) -> bool:
        """False if the survey and the counts show that no query is needed."""
        return True

    def find(self, at: PathValues) -> Iterator[FocusResult]:
        """All results for the records of a scope."""
        if not self.can_fail(at):
            return iter(())
        return self.find_by_walking(at) if at.is_walked else self.find_in_store(at)

    def results_by_focus(self, at: PathValues) -> Mapping[Term, list[ValidationResult]]:
        results = defaultdict(list)
        for node, result in self.find(at):
            results[node].append(result)
        return results

    def find_in_store(self, at: PathValues) -> Iterator[FocusResult]:
        """A constraint overrides this if it has a query that gives just its offenders."""
        return self.find_by_walking(at)

    def find_by_walking(self, at: PathValues) -> Iterator[FocusResult]:
        """Fetches the values of each suspect, and validates them."""
        for records, there in self._suspects(at):
            for record in records:
                for result in self.validate(record, there.scope.values(at.path, record), there):
                    yield record, result

    def narrowing(self, at: PathValues, meets: bool) -> GraphPattern:
        """A cheap pattern on ?record that narrows down the records to fetch.

        It keeps all records that meet the constraint, or all that fail it, and may keep others too.
        """
        return ANYTHING

    def violation_pattern(self, node: Var, path: Path, survey: Survey) -> GraphPattern:
        """SPARQL that matches if a node, which is bound already, does not meet the constraint."""
        raise NotImplementedError

    def standalone(self, records: GraphPattern, path: Path, survey: Survey) -> Form | Select:
        """One query for the offending records, for people to run themselves."""
        return queries.records(join(records, self.violation_pattern(RECORD, path, survey))).tree

    def shacl(self, path: Path, survey: Survey) -> ShaclShape | None:
        """The constraint as SHACL Core, or None if that cannot say it."""
        return None

    def expectation(self, name: Namer) -> str | Message:
        """What would meet the constraint, in words that follow its `verb`."""
        return message("wanted.unnamed")

    def requirement(self, name: Namer) -> Message:
        """The constraint as the end of a sentence, such as "must be an IRI"."""
        return message(f"wanted.{self.verb}", wanted=self.expectation(name))

    def description(self, name: Namer) -> Message:
        """The same as a statement of fact, such as "is an IRI"."""
        key = {"must_be": "wanted.is", "must_have": "wanted.has", "must_meet": "wanted.meets"}[
            self.verb
        ]
        return message(key, wanted=self.expectation(name))

    @property
    def is_decisive(self) -> bool:
        """Whether its words leave nothing to say about the other constraints on its path."""
        return False

    def with_nested(self) -> Iterator["Constraint"]:
        """The constraint itself, and all that are nested in it."""
        yield self
        for each in fields(self):
            content = getattr(self, each.name)
            is_group = type(content) is tuple and content and isinstance(content[0], Constraint)
            for part in content if is_group else [content]:
                if isinstance(part, Constraint):
                    yield from part.with_nested()

    def other_properties(self) -> list[str]:
        """The properties that it looks at, beside those of its own path."""
        return []

    def footprint(self) -> Footprint:
        """The statements that it looks at, beside those of its own path and its nested parts."""
        return of_properties(self.other_properties())

    def _suspects(self, at: PathValues) -> Iterator[tuple[Iterable[Term], PathValues]]:
        """The records that may fail, in groups, each with the smallest scope that holds them."""
        suspects = self._narrowed_records(at)
        if suspects is None:
            yield at.scope.nodes(), at
            return
        batches = at.session.store.batches(suspects)
        if len(batches) > tuning.MOST_BATCHES or not all(map(is_found_by_name, suspects)):
            yield suspects, at
            return
        for batch in batches:
            yield batch, PathValues.of(Scope.of(at.session, (Named(batch),)), at.path)

    def _narrowed_records(self, at: PathValues) -> list[Term] | None:
        if at.scope.is_walked:
            return None
        try:
            narrowing = self.narrowing(at, False)
            if narrowing == tree.NOTHING:
                return []
            return sorted(set(at.scope.where(narrowing).nodes())) if narrowing else None
        except QueryError:
            # Narrowing only saves work, so a store may refuse it.
            return None


@dataclass(frozen=True, eq=False)
class ValueConstraint(Constraint):
    """A requirement that each value meets or fails on its own, so each is judged only once."""

    verb: ClassVar[str] = "must_be"

    def validate_value(self, value: Term, scope: Scope) -> ValidationResult | None:
        """`scope` has the value among its nodes, and knows what the data says about it."""
        raise NotImplementedError

    def value_results(self, value: Term, scope: Scope) -> list[ValidationResult]:
        result = self.validate_value(value, scope)
        return [result._replace(found=self.describe(value, scope))] if result else []

    def describe(self, value: Term, scope: Scope) -> Message | None:
        """What a failing value is instead. It is asked only for results, so it may cost a query."""
        return None

    def is_met_by(self, value: Term, scope: Scope) -> bool:
        """Remembers recent answers, since many records share a value."""

        def is_met(each: Term) -> bool:
            return self.validate_value(each, scope) is None

        if scope.targets is None:
            # Here an answer may rest on what a recursive shape presumes for now.
            return is_met(value)
        return scope.cached((self, "met"), lambda: lru_cache(tuning.REMEMBERED_ROWS)(is_met))(value)

    def kind_conforms(self, kind: str, survey: Survey) -> bool | None:
        """True if every value of a surveyed kind conforms, False if none does, and else None."""
        return None

    def passing_classes(self, survey: Survey) -> set[str]:
        """Classes whose instances all conform, so that the store can leave them out."""
        return set()

    def value_filter(self) -> GraphPattern:
        """Has the store leave out values that conform, where nearly each record has its own.

        It works on ?value. It may keep values that conform, but must keep all that do not.
        """
        return ANYTHING

    def value_narrowing(self, scope: Scope, meets: bool) -> GraphPattern:
        """As `narrowing`, for a constraint on the records themselves."""
        passing = typed(RECORD, sorted(self.passing_classes(scope.session.survey)))
        return ANYTHING if meets else minus(passing)

    def sparql_test(self, value: Var, survey: Survey) -> Expression:
        """A SPARQL expression that is true if the value conforms. It never raises an error."""
        raise NotImplementedError

    def validate(
        self, record: Term, values: Collection[Term], at: PathValues
    ) -> Iterator[ValidationResult]:
        for value in sorted(values):
            yield from self.value_results(value, at.inner)

    def can_fail(self, at: PathValues) -> bool:
        return bool(self._doubtful_kinds(at))

    def find_in_store(self, at: PathValues) -> Iterator[FocusResult]:
        """Judges each distinct value once, and then asks which records hold the bad ones."""
        classes = sorted(self.passing_classes(at.survey))
        is_suspect = join(self._kind_filter(at), minus(typed(VALUE, classes)), self.value_filter())
        suspects = at.session.remembered(queries.distinct_values(at.stated, is_suspect))
        inner = at.inner.where(minus(typed(RECORD, classes)))
        if isinstance(suspects, list):
            inner = inner.limited_to([value for (value,) in suspects])
        results = lru_cache(maxsize=50_000)(lambda value: self.value_results(value, inner))
        bad = dict.fromkeys(
            islice((each for (each,) in suspects if results(each)), tuning.MOST_BAD_VALUES + 1)
        )
        if len(bad) <= tuning.MOST_BAD_VALUES and all(map(is_found_by_name, bad)):
            rows = at.holding(list(bad))
        else:
            rows = at.select(queries.values(at.stated, at.only_records, is_suspect))
        for record, value in rows:
            for result in results(value):
                yield record, result

    def narrowing(self, at: PathValues, meets: bool) -> GraphPattern:
        if at.path == SELF:
            return self.value_narrowing(at.scope, meets)
        return ANYTHING if meets else at.holders()

    def violation_pattern(self, node: Var, path: Path, survey: Survey) -> GraphPattern:
        if path == SELF:
            return Filter(negated(self.sparql_test(node, survey)))
        value = VALUE if node == RECORD else node + "Value"
        return join(
            paths.pattern(path, node, value), Filter(negated(self.sparql_test(value, survey)))
        )

    def standalone(self, records: GraphPattern, path: Path, survey: Survey) -> Form | Select:
        if path == SELF:
            return super().standalone(records, path, survey)
        condition = Filter(negated(self.sparql_test(VALUE, survey)))
        return queries.values(paths.pattern(path), records, condition).tree

    def _doubtful_kinds(self, at: PathValues) -> set[str]:
        """The kinds whose values must be fetched. A kind that keur does not know always is one."""
        return {
            kind
            for kind in at.kinds
            if kind not in KNOWN_KINDS or not self.kind_conforms(kind, at.survey)
        }

    def _kind_filter(self, at: PathValues) -> GraphPattern:
        """Leaves out the kinds of term that conform as a whole."""
        doubtful = set(map(term_kind_of, self._doubtful_kinds(at)))
        if not doubtful <= KIND_TESTS.keys() or doubtful == set(map(term_kind_of, at.kinds)):
            return ANYTHING
        tests = (call(test, VALUE) for kind, test in KIND_TESTS.items() if kind in doubtful)
        return Filter(tree.any_of(tests))


KIND_TESTS = {"iri": "isIRI", "blank": "isBlank", "literal": "isLiteral"}


@lru_cache(maxsize=2000)
def complaint(constraint: Constraint, name: Namer) -> Message:
    """A constraint's requirement. It is remembered, since each of its results needs it."""
    return constraint.requirement(name)


def problem_with(constraint: Constraint, result: ValidationResult, name: Namer) -> Message:
    """What is wrong as the end of a sentence, such as "is plain text, but must be an IRI"."""
    wish = complaint(constraint, name)
    return message("detail.but", found=result.found, demand=wish) if result.found else wish


def with_author(problem: Message, words: Message) -> Message:
    """keur's own account of a problem, followed by the author's message in quotation marks."""
    bare = translated(
        {language: str(text).rstrip(". ") for language, text in words.parameters.items()}
    )
    return message("detail.with_author", problem=problem, words=bare)
