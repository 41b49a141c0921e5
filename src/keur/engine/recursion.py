"""Judges shapes that lead back to themselves, without recursion. A cycle counts as conforming."""

import threading
from collections import defaultdict
from typing import TYPE_CHECKING

from keur.checks import Fault, ValueConstraint
from keur.rdf import Term

if TYPE_CHECKING:
    from keur.engine.scope import Scope

Question = tuple[ValueConstraint, Term]


class Recursion:
    def __init__(self, everywhere: "Scope") -> None:
        self._scope = everywhere
        self._lock = threading.RLock()
        self._answers: dict[Question, Fault | None] = {}
        self._relying: dict[Question, set[Question]] = defaultdict(set)
        self._asking: Question | None = None
        self._unanswered: list[Question] = []

    def fault(self, shape: ValueConstraint, node: Term) -> Fault | None:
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
            fault = question[0].fault(question[1], self._scope)
            if self._unanswered:
                waiting += dict.fromkeys(self._unanswered)
                continue
            waiting.pop()
            if fault:
                self._answers[question] = fault
                # Those that presumed too much are judged again, after those still under way.
                waiting[:0] = self._relying.pop(question, ())
