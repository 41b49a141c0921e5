"""A rule, what it finds, and the profile row that most rules are made from."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from keur import sparql
from keur.checks.patterns import Path, Patterns
from keur.profiles.model import Element, Entity, Severity
from keur.profiles.termlists import TermList
from keur.rdf import Kind, Term
from keur.stores.protocol import Store
from keur.suggestions import Suggestion

IS_KIND = {"iri": "isIRI(?value)", "blank": "isBlank(?value)", "literal": "isLiteral(?value)"}


class Verdict(NamedTuple):
    """What is wrong, whichever record it is wrong on."""

    severity: Severity
    reason: str = ""
    """Chooses among the check's messages."""
    suggestion: Suggestion | None = None
    element: str = ""
    """The element to report under, for a rule that has none of its own."""


Finding = tuple[Term, Term | None, Verdict]
"""A record, the offending value if there is one, and the verdict."""
Finder = Callable[[Store], Iterator[Finding]]


@dataclass(frozen=True)
class Rule:
    entity: str
    check: str
    element: str
    """An element's IRI, a group's name, or nothing for a rule on the whole record."""
    query: str
    """Selects the offending records. `find` may take a quicker or more exact way."""
    find: Finder | None
    """None where the survey shows that there is nothing to find."""
    row: int | None = None
    applies: bool = True
    """False if the data has no value for this rule to look at."""
    basis: str = ""
    """The settings that decide what it finds, to tell a changed rule from a repair."""
    properties: tuple[str, ...] = ()
    """The spellings of the statements that its suggestions rest on."""
    caveat: str = ""
    """The key of a message on where `query` differs from `find`."""
    maximum: int | None = None
    """If set, a record's values make one finding, provided that there are more than this."""
    id: str = ""


def rows_of(query: str, verdict: Verdict) -> Finder:
    """Each row of a query is a finding: a record and, if it selects one, a value."""

    def find(store: Store) -> Iterator[Finding]:
        for record, *value in store.select(query):
            yield record, value[0] if value else None, verdict

    return find


@dataclass(frozen=True)
class Row:
    """One element of one entity, as it is spelled in the data."""

    patterns: Patterns
    entity: Entity
    element: Element
    index: int

    @cached_property
    def records(self) -> str:
        return self.patterns.records(self.entity)

    @cached_property
    def judged(self) -> list[str]:
        return self.patterns.judged(self.entity, self.element)

    @cached_property
    def kinds(self) -> set[str]:
        return self.patterns.kinds(self.judged)

    @cached_property
    def values(self) -> str:
        """Binds ?record and ?value to the values that the value checks judge."""
        return self.values_by(Path(self.judged))

    @property
    def term_list(self) -> TermList | None:
        return self.patterns.profile.term_lists.get(self.element.term_list)

    @property
    def tolerated_kinds(self) -> set[Kind]:
        """The kinds of value that can pass the check on recording methods."""
        nodes: set[Kind] = {"iri", "blank"} if self.element.allows_described_nodes else set()
        return nodes | set(self.element.allowed_kinds)

    def values_by(self, path: Path) -> str:
        return self.patterns.values(path or Path([self.element.iri]), self.element.may_be_empty)

    def query(self, condition: str) -> str:
        return sparql.query("values", values=self.values, condition=condition, records=self.records)

    def verdict(self, check: str, reason: str = "") -> Verdict:
        return Verdict(self.element.severity_of(check), reason)

    def rule(self, check: str, query: str, find: Finder | None, *basis: object) -> Rule:
        """A rule on the judged values. Without any, it has nothing to check."""
        rule = Rule(self.entity.name, check, self.element.iri, query, find, self.index)
        return replace(
            rule,
            find=find if self.judged else None,
            applies=bool(self.judged),
            basis=repr((self.element.severity_of(check), *basis)),
            properties=tuple(self.judged),
        )
