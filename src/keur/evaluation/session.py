"""A store, with all that one run has learnt from it and a log of its queries."""

import threading
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain, islice
from typing import Any, NamedTuple

from keur.catalogue.survey import Survey
from keur.constraints.requirement import Namer
from keur.rdf import Term, Triple
from keur.sparql import paths, targets
from keur.sparql.footprint import Functions
from keur.sparql.paths import Path
from keur.sparql.queries import Query
from keur.sparql.targets import Targets
from keur.sparql.tree import ANYTHING, GraphPattern
from keur.sparql.writer import Writer, is_writable
from keur.stores.protocol import Solution, Store
from keur.system import tuning
from keur.system.cache import Cache
from keur.vocabulary.graph import VocabularyGraph

MADE_BY_A_RULE = "new"
"""How the label of such a blank node starts."""
_MOST_LOGGED, _LONGEST_LOGGED = 2000, 6000


class LoggedQuery(NamedTuple):
    step: str
    text: str
    rows: int
    seconds: float


class Session(Cache):
    def __init__(self, survey: Survey, store: Store, name: Namer = lambda term: term.text) -> None:
        super().__init__()
        self.survey, self.store, self.name = survey, store, name
        self.whole = self
        """The session on all of the data. It is another if this store holds only an excerpt."""
        self.finders: Mapping[Term, GraphPattern] = {}
        """For some blank nodes, a pattern that binds ?record to them, perhaps among others."""
        self.functions: Functions = {}
        self.derived: set[Triple] = set()
        """The statements that the profile's rules have added to the store."""
        self.on_own_query: Callable[[str], None] = lambda _: None
        """Hears the name of each shape whose own query starts, since that may take long."""
        self.log: list[LoggedQuery] = []
        self.prefixes: Mapping[str, str] = {}
        """For the queries in the log."""
        self._current = threading.local()
        self._survey_lock = threading.Lock()

    @property
    def vocabulary(self) -> VocabularyGraph:
        return self.survey.vocabulary

    def add_to_survey(self, **parts: Any) -> None:
        """The parts of a survey are taken side by side, so that any thread may bring one."""
        with self._survey_lock:
            self.survey = replace(self.survey, **parts)

    @contextmanager
    def step(self, name: str) -> Iterator[None]:
        """Logs this thread's queries under a name."""
        self._current.step = name
        yield

    def select(self, query: Query, store: Store | None = None) -> Iterator[Solution]:
        """The rows of a query, from the session's store unless another is given."""
        started, rows = time.perf_counter(), 0
        for row in (store or self.store).select(query):
            rows += 1
            yield row
        self._record(query, rows, started)

    def count(self, query: Query) -> int:
        started = time.perf_counter()
        rows = self.store.count(query)
        self._record(query, rows, started)
        return rows

    def remembered(self, query: Query) -> Iterable[Solution]:
        """A short answer as a list, which is fetched only once, or else a stream of rows."""
        rows = self.select(query)
        first_rows: list[Solution] = []

        def whole_if_short() -> list[Solution] | None:
            first_rows.extend(islice(rows, tuning.REMEMBERED_ROWS + 1))
            return first_rows if len(first_rows) <= tuning.REMEMBERED_ROWS else None

        whole = self.cached(query, whole_if_short)
        return chain(first_rows, rows) if whole is None else whole

    def as_used(self, path: Path) -> Path:
        """The path in only the spellings that this catalogue uses."""
        return self.cached(path, lambda: paths.as_used(path, self.survey))

    def tells_about(self, blank_node: Term, statement: Triple) -> bool:
        """Whether a statement counts for a blank record's name and owner.

        A derived one counts only for a node that a rule made. Others are known by what their source
        says, whichever of the rules were run.
        """
        return statement not in self.derived or blank_node.text.startswith(MADE_BY_A_RULE)

    def can_name(self, nodes: Sequence[Term]) -> bool:
        """Whether one query can list these nodes."""
        return all(map(is_writable, nodes)) and len(self.store.batches(nodes)) < 2

    def pattern_of(self, members: Targets) -> GraphPattern:
        """Keeps ?record to some targets. Where a query cannot name them, it lets all through."""
        listed = targets.listed_nodes(members)
        return targets.pattern(members) if listed is None or self.can_name(listed) else ANYTHING

    def _record(self, query: Query, rows: int, started: float) -> None:
        """The log is kept short, since a large run names millions of records in its queries."""
        seconds = time.perf_counter() - started
        if len(self.log) < _MOST_LOGGED:
            text = Writer(self.prefixes).query(query.tree)
            if len(text) > _LONGEST_LOGGED:
                text = text[:_LONGEST_LOGGED] + "…\n"
            self.log.append(LoggedQuery(getattr(self._current, "step", ""), text, rows, seconds))
