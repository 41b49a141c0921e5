"""The regular expressions in an author's query.

To a store, a pattern that it cannot compile is an error like any other, and a FILTER drops such a
row in silence. So each pattern is tried on the store first, and keur runs those that fail itself.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from keur.errors import QueryError
from keur.rdf import Term, iri, literal, patterns
from keur.sparql import tree
from keur.sparql.tree import VALUE, Bind, Call, Select, Tree, Var
from keur.stores.protocol import Solution

if TYPE_CHECKING:
    from regex import Match, Pattern

IN_PYTHON = {"REGEX": iri("urn:keur:regex"), "REPLACE": iri("urn:keur:replace")}
"""Functions of the embedded store."""

Asking = Callable[[Select], Iterable[Solution]]
_FAILED = iri("urn:keur:failed")


def calls_in(query: Select) -> Iterator[Call]:
    return (each for each in tree.nodes(query) if isinstance(each, Call) and is_regex(each))


def _trial_of(function: Call) -> Select | None:
    """A query that gives a literal if a store can run the pattern. None if no query can tell."""
    rest = function.arguments[1:]
    texts = [each.text for each in rest[:1] if isinstance(each, Term)]
    is_variable = any(isinstance(each, Var) for each in tree.nodes(rest))
    if is_variable or any(map(patterns.is_only_xpath, texts)):
        return None
    outcome = tree.call("COALESCE", replace(function, arguments=(literal("a"), *rest)), _FAILED)
    return Select((VALUE,), Bind(outcome, VALUE))


def can_run(ask: Asking, function: Call) -> bool:
    if (trial := _trial_of(function)) is None:
        return False
    try:
        return [outcome.kind for (outcome,) in ask(trial)] == ["literal"]
    except QueryError:
        return False


def with_python(query: Tree, ask: Asking) -> Tree:
    """The query, with keur's own functions wherever the store cannot run a pattern."""

    def change(node: object) -> Call | None:
        if not (isinstance(node, Call) and is_regex(node)):
            return None
        if can_run(ask, node) and not _has_references(node):
            return None
        return Call(IN_PYTHON[str(node.name).upper()], with_python(node.arguments, ask))

    return tree.rewritten(query, change)


def matches(text: Term, pattern: Term, flags: Term | None = None) -> Term | None:
    """SPARQL's REGEX. None stands for an error in its arguments."""
    if not _are_texts(text, pattern, flags):
        return None
    with patterns.in_time():
        found = _compiled(pattern, flags).search(text.text, timeout=patterns.MOST_SECONDS)
    return literal(bool(found))


def replaced(text: Term, pattern: Term, new: Term, flags: Term | None = None) -> Term | None:
    """SPARQL's REPLACE."""
    if not _are_texts(text, pattern, new, flags):
        return None
    compiled = _compiled(pattern, flags)

    def filled(found: "Match[str]") -> str:
        def part(mark: re.Match[str]) -> str:
            if mark[1]:
                return mark[1]
            # A further digit belongs to the number only if there is such a group.
            digits = mark[2]
            while digits[1:] and int(digits) > compiled.groups:
                digits = digits[:-1]
            group = found[int(digits)] if int(digits) <= compiled.groups else ""
            return (group or "") + mark[2][len(digits) :]

        is_verbatim = flags and "q" in flags.text
        return new.text if is_verbatim else re.sub(r"\\([\\$])|\$([0-9]{1,9})", part, new.text)

    with patterns.in_time():
        return text._replace(text=compiled.sub(filled, text.text, timeout=patterns.MOST_SECONDS))


def is_regex(function: Call) -> bool:
    return function.keyword in IN_PYTHON


def _has_references(function: Call) -> bool:
    """Oxigraph reads the `$` and `\\` in a replacement as Rust does, so that `$1x` is one name."""
    if str(function.name).upper() != "REPLACE":
        return False
    new = function.arguments[2]
    return not isinstance(new, Term) or bool(re.search(r"[$\\]", new.text))


def _are_texts(*terms: Term | None) -> bool:
    return all(each.kind == "literal" and not each.datatype for each in terms if each)


def _compiled(pattern: Term, flags: Term | None) -> "Pattern[str]":
    try:
        return patterns.compiled_for_query(pattern.text, flags.text if flags else "")
    except ValueError as error:
        raise QueryError("profile.bad_pattern", text=pattern.text, cause=str(error)) from None
