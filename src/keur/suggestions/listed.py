"""The value of a profile's own list that a wrong value stands for.

A list may be long and its wrong values many, so each list is indexed once.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

from keur.rdf import Term
from keur.suggestions import Suggestion
from keur.vocabulary.likeness import Likeness
from keur.vocabulary.termlists import folded

Item = TypeVar("Item")
Key = TypeVar("Key")
# In a symbol the case has a meaning: mW is not MW, and Co is not CO.
_SYMBOL = re.compile(r"[A-Z]{1,2}[a-z]|[a-z][A-Z]\w?")


class ListedTexts:
    """A table's picklist."""

    def __init__(self, choices: Sequence[str]) -> None:
        self._by_folded = _grouped(dict.fromkeys(choices), folded)
        self._likeness = Likeness(self._by_folded)

    def suggestion(self, value: Term) -> Suggestion | None:
        text = folded(value.text)
        near = text if text in self._by_folded else self._likeness.nearest(text)
        if value.kind == "blank" or not near:
            return None
        is_only = len(self._by_folded.get(text, ())) == 1
        # The choice would lose a language tag, a datatype or a "(Deprecated)" mark.
        loses_nothing = not (value.language or value.datatype or _is_marked(value))
        meant = self._by_folded[near][-1]
        is_certain = is_only and loses_nothing and not _is_other_symbol(value.text, meant)
        return Suggestion(meant, value.kind, is_certain)


class ListedTerms:
    """The list of an `sh:in`."""

    def __init__(self, terms: Sequence[Term]) -> None:
        named = [each for each in terms if each.kind != "blank"]
        self._by_bare = _grouped(named, lambda each: (each.kind, _bare(each)))
        self._by_folded = _grouped(named, lambda each: (each.kind, folded(each.text)))
        self._likeness = {
            kind: Likeness(text for own, text in self._by_folded if own == kind)
            for kind in ("iri", "literal", "blank")
        }

    def suggestion(self, value: Term) -> Suggestion | None:
        """It is certain only if the value differs in no more than its case, tag, type or scheme."""
        same = self._by_bare.get((value.kind, _bare(value)))
        if not same:
            near = self._likeness[value.kind].nearest(folded(value.text))
            same = self._by_folded.get((value.kind, near))
        if not same:
            return None
        meant = same[0]
        loses_nothing = value.language in ("", meant.language) and value.datatype in (
            "",
            meant.datatype,
        )
        is_same_text = _bare(meant).casefold() == _bare(value).casefold() and not _is_marked(value)
        is_same_thing = is_same_text and not _is_other_symbol(value.text, meant.text)
        is_certain = len(same) == 1 and loses_nothing and is_same_thing
        return Suggestion(meant.text, meant.kind, is_certain, meant.datatype, meant.language)


def _grouped(items: Iterable[Item], key: Callable[[Item], Key]) -> dict[Key, list[Item]]:
    found = defaultdict(list)
    for item in items:
        found[key(item)].append(item)
    return dict(found)


def _bare(term: Term) -> str:
    return re.sub(r"^https?://", "", term.text) if term.kind == "iri" else folded(term.text)


def _is_marked(value: Term) -> bool:
    return "(deprecated)" in value.text.lower()


def _is_other_symbol(written: str, meant: str) -> bool:
    spellings = {written.strip(), meant}
    return len(spellings) > 1 and any(map(_SYMBOL.fullmatch, spellings))
