"""Judges shapes that lead back to themselves. A cycle in the data counts as conforming.

A chain of records can be far longer than Python's stack, so this works from a list of open
questions: does this node meet this shape? An open question is presumed to be answered with yes.
If the answer turns out to be no, every question that relied on it is asked again. Answers only
ever change from yes to no, so the work ends.
"""

import threading
from collections import defaultdict

from keur.constraints.base import Graph, ValueConstraint
from keur.constraints.results import ValidationResult
from keur.rdf import Term

Question = tuple[ValueConstraint, Term]


class Recursion:
    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._lock = threading.RLock()
        self._answers: dict[Question, ValidationResult | None] = {}
        self._relying: dict[Question, set[Question]] = defaultdict(set)
        self._asking: Question | None = None
        self._unanswered: list[Question] = []

    @property
    def is_under_way(self) -> bool:
        """While it is, an answer may rest on what is only presumed."""
        return self._asking is not None

    @property
    def has_answers(self) -> bool:
        return bool(self._answers)

    def validate_value(self, shape: ValueConstraint, node: Term) -> ValidationResult | None:
        question = (shape, node)
        with self._lock:
            if self._asking:
                self._relying[question].add(self._asking)
                if question not in self._answers:
                    self._unanswered.append(question)
            elif question not in self._answers:
                try:
                    self._settle(question)
                except BaseException:
                    self._answers.clear()
                    raise
                finally:
                    self._asking = None
            return self._answers.get(question)

    def _settle(self, first: Question) -> None:
        """A question waits, presumed to conform, until those that it needs have their answers."""
        waiting = [first]
        while waiting:
            self._asking = question = waiting[-1]
            self._unanswered = []
            if self._answers.setdefault(question, None):
                waiting.pop()
                continue
            result = question[0].validate_value(question[1], self._graph)
            if self._unanswered:
                waiting += dict.fromkeys(self._unanswered)
                continue
            waiting.pop()
            if result:
                self._answers[question] = result
                # Those that presumed too much are judged again, after those still under way.
                waiting[:0] = self._relying.pop(question, ())
