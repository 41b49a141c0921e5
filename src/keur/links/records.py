"""Asks an authority's own records about links, a batch at a time."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from keur.links.authority import SOUND, Answer
from keur.messages import message
from keur.rdf import OWL, TYPE, XSD, Term, closure, iri, is_iri
from keur.sparql import queries, tree
from keur.sparql.queries import STATEMENT, Query
from keur.sparql.tree import PROPERTY, RECORD, VALUE, Filter, GraphPattern, Select, call
from keur.stores.protocol import Store
from keur.system.threads import in_parallel

_DCT, _MADS = "http://purl.org/dc/terms/", "http://www.loc.gov/mads/rdf/v1#"
_DNB = ("https://d-nb.info/standards/elementset/dnb#", "http://d-nb.info/standards/elementset/dnb#")
_SAME_AS, _DEPRECATED = OWL + "sameAs", OWL + "deprecated"
_TO_SUCCESSOR = (
    _DCT + "isReplacedBy",
    "https://schema.org/supersededBy",
    "http://schema.org/supersededBy",
    _MADS + "useInstead",
    *(stem + "canonicalUri" for stem in _DNB),
)
_TO_PREDECESSOR = (_DCT + "replaces", *(stem + "deprecatedUri" for stem in _DNB))
_WITHDRAWN_CLASSES = (_MADS + "DeprecatedAuthority", *(stem + "DeletedResource" for stem in _DNB))
_LONGEST_CHAIN = 50


@dataclass(slots=True)
class _Marks:
    is_withdrawn: bool = False
    successors: set[str] = field(default_factory=set)


class AuthorityRecords:
    def __init__(
        self, store: Store, prefix: str, on_progress: Callable[[int], None], workers: int
    ) -> None:
        self._store, self._prefix, self._on_progress, self._workers = (
            store,
            prefix,
            on_progress,
            workers,
        )
        self._described: set[str] = set()
        self._marks: dict[str, _Marks] = defaultdict(_Marks)

    def answers(self, links: Sequence[str]) -> dict[str, Answer]:
        asked, waiting = set(links), list(links)
        for _ in range(_LONGEST_CHAIN):
            batches = self._store.batches([iri(each) for each in waiting if is_iri(each)])
            for batch, _ in in_parallel(self._look_up, batches, self._workers):
                self._on_progress(len(batch))
            named = {each for marks in self._marks.values() for each in marks.successors}
            waiting = sorted(each for each in named - asked if each.startswith(self._prefix))
            asked.update(waiting)
        return {link: self._answer(link) for link in links}

    def example(self) -> str:
        """One of the authority's own IRIs, to hold against the data's."""
        named = tree.join(STATEMENT, Filter(call("isIRI", RECORD)))
        rows = self._store.select(Query(Select((RECORD,), named, limit=1)))
        return next((record.text for (record,) in rows), "–")

    def _look_up(self, batch: tuple[Term, ...]) -> None:
        named = tree.Values(RECORD, batch)
        rows = self._store.select(queries.records(tree.join(named, tree.described(RECORD))))
        described = {record.text for (record,) in rows}
        self._described |= described
        merged: dict[Term, set[str]] = defaultdict(set)
        for record, name, value in self._store.select(queries.statements(self._marking, named)):
            if name.text == _SAME_AS:
                merged[record].add(value.text)
            elif name.text not in _TO_SUCCESSOR:
                self._marks[record.text].is_withdrawn |= value.text not in ("false", "0")
            elif value.text != record.text and is_iri(value.text):
                self._marks[record.text].successors.add(value.text)
        self._note_redirects(merged)
        self._note_replacements([each for each in batch if not self._is_sound(each.text)])

    @cached_property
    def _marking(self) -> GraphPattern:
        """The statements that mark a record as withdrawn or merged."""
        is_same = tree.all_of(
            [call("=", PROPERTY, iri(_SAME_AS)), tree.starts_with(VALUE, [self._prefix])]
        )
        is_typed = tree.all_of(
            [call("=", PROPERTY, iri(TYPE)), tree.among(VALUE, map(iri, _WITHDRAWN_CLASSES))]
        )
        is_mark = tree.any_of(
            [tree.among(PROPERTY, map(iri, [*_TO_SUCCESSOR, _DEPRECATED])), is_same, is_typed]
        )
        return tree.join(
            STATEMENT, Filter(tree.all_of([is_mark, tree.negated(call("isBlank", VALUE))]))
        )

    def _note_redirects(self, merged: dict[Term, set[str]]) -> None:
        """Wikidata and VIAF leave nothing of a merged record but an `owl:sameAs` to the
        survivor.
        """
        if merged:
            says_more = tree.join(STATEMENT, Filter(call("!=", PROPERTY, iri(_SAME_AS))))
            query = queries.records(tree.join(tree.Values(RECORD, tuple(merged)), says_more))
            for record in merged.keys() - {each for (each,) in self._store.select(query)}:
                self._marks[record.text].successors |= merged[record] - {record.text}

    def _note_replacements(self, gone: list[Term]) -> None:
        """A successor may be named only on its own record, also where the old one names another."""
        forms = [
            form for each in gone for form in (each, Term("literal", each.text, "", XSD + "anyURI"))
        ]
        for batch in self._store.batches(forms):
            stated = tree.join(
                tree.Values(VALUE, batch), tree.stated(RECORD, _TO_PREDECESSOR, VALUE)
            )
            for record, old in self._store.select(queries.values(stated, tree.ANYTHING)):
                if record.kind == "iri" and record.text != old.text:
                    self._marks[old.text].successors.add(record.text)

    def _answer(self, link: str) -> Answer:
        if not is_iri(link):
            return Answer("unknown", cause=message("links.malformed"))
        if self._is_current(link):
            return SOUND if link in self._described else Answer("dead", "undescribed")
        chain = closure(
            [link], lambda each: sorted(self._marks[each].successors) if each in self._marks else ()
        )
        ends = tuple(filter(self._is_current, chain))
        if not ends:
            return Answer("moved", "withdrawn")
        is_there = ends[0] in self._described or not ends[0].startswith(self._prefix)
        # A record that was split has no one successor, even if only one of its parts is left.
        was_split = any(len(self._marks.get(each, _Marks()).successors) > 1 for each in chain)
        return Answer("moved", "replaced", ends, is_there and not was_split)

    def _is_sound(self, link: str) -> bool:
        return link in self._described and self._is_current(link)

    def _is_current(self, link: str) -> bool:
        return self._marks.get(link, _Marks()) == _Marks()
