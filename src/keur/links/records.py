"""Asks an authority's dump or endpoint about links, a batch at a time."""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property

from keur.errors import KeurError
from keur.links.authority import Answer
from keur.links.descriptions import LONGEST_CHAIN, Descriptions
from keur.links.spelling import spellings
from keur.messages import message
from keur.rdf import TYPE, XSD, Term, in_both_schemes, iri, is_iri
from keur.sparql import queries, tree
from keur.sparql.queries import STATEMENT, Query
from keur.sparql.tree import PROPERTY, RECORD, VALUE, Expression, Filter, GraphPattern, Select, call
from keur.stores.protocol import Store
from keur.system.threads import in_parallel
from keur.vocabulary import marks

ENOUGH_TO_DOUBT = 20
"""An authority that knows none of this many links is taken to be the wrong one."""


class AuthorityRecords:
    def __init__(
        self, store: Store, prefix: str, on_progress: Callable[[int], None], workers: int
    ) -> None:
        self._store, self._prefix, self._workers = store, prefix, workers
        self._on_progress = on_progress
        self._said, self._asked = Descriptions(prefix), set[str]()

    def answers(self, links: Sequence[str]) -> dict[str, Answer]:
        """Raises `KeurError` if this does not look like the authority for these links."""
        said = self._said
        self._look_up(links)
        self._look_up(e for link in links if not said.spelling_of(link) for e in spellings(link))
        for _ in range(LONGEST_CHAIN):
            if not self._look_up(said.own_successors(links)):
                break
        if valid := list(filter(is_iri, links)):
            self._require_presence(valid)
        malformed = Answer("unknown", cause=message("links.malformed"))
        return {link: said.answer(link) if is_iri(link) else malformed for link in links}

    def _require_presence(self, links: Sequence[str]) -> None:
        """An empty file or the wrong endpoint would make every link look dead."""
        known = {link: each for link in links if (each := self._said.spelling_of(link))}
        if len(links) >= ENOUGH_TO_DOUBT and not any(
            e.startswith(self._prefix) for e in known.values()
        ):
            ours, theirs = next(iter(known.items()), None) or (links[0], self._example())
            raise KeurError("links.wrong_source", count=len(links), ours=ours, theirs=theirs or "–")
        if known or self._example(tree.starts_with(RECORD, in_both_schemes(self._prefix))):
            return
        if theirs := self._example():
            raise KeurError("links.other_source", ours=links[0], theirs=theirs)
        raise KeurError("links.empty_source")

    def _example(self, condition: Expression = tree.TRUE) -> str:
        """One of the authority's own IRIs."""
        named = tree.join(STATEMENT, Filter(tree.all_of([call("isIRI", RECORD), condition])))
        rows = self._store.select(Query(Select((RECORD,), named, limit=1)))
        return next((record.text for (record,) in rows), "")

    def _look_up(self, links: Iterable[str]) -> bool:
        """Returns whether any of them was new."""
        new = sorted(filter(is_iri, set(links) - self._asked))
        self._asked.update(new)
        batches = self._store.batches(list(map(iri, new)))
        for batch, _ in in_parallel(self._read_batch, batches, self._workers):
            self._on_progress(len(batch))
        return bool(new)

    def _read_batch(self, batch: tuple[Term, ...]) -> None:
        """Of all that the authority says about these records, it fetches only the marks."""
        said, named = self._said, tree.Values(RECORD, batch)
        said.described.update(self._records(named, tree.described(RECORD)))
        rows = self._store.select(queries.statements(self._marking, named))
        said.read((record, name.text, value) for record, name, value in rows)
        if in_doubt := tuple(each for each in batch if each.text in said.same_as):
            has_content = Filter(
                tree.negated(tree.among(PROPERTY, map(iri, marks.LEFT_BY_A_MERGE)))
            )
            said.with_content.update(
                self._records(tree.Values(RECORD, in_doubt), STATEMENT, has_content)
            )
        if replaced := tuple(each for each in batch if said.has_successor(each.text)):
            # Some endpoints give blank nodes no lasting label, so these are not fetched.
            is_unnamed = Filter(call("isBlank", VALUE))
            stated = tree.stated(RECORD, marks.TO_SUCCESSOR, VALUE)
            said.with_unnamed_successor.update(
                self._records(tree.Values(RECORD, replaced), stated, is_unnamed)
            )
        self._read_replacements(batch)

    def _records(self, *parts: GraphPattern) -> list[str]:
        return [each.text for (each,) in self._store.select(queries.records(tree.join(*parts)))]

    @cached_property
    def _marking(self) -> GraphPattern:
        """The statements that may mark their subject as withdrawn or merged."""
        is_own = tree.starts_with(VALUE, in_both_schemes(self._prefix))
        classes = sorted(value for name, value in marks.WITHDRAWN if name == TYPE)
        others = sorted({*marks.TO_SUCCESSOR, *(name for name, _ in marks.WITHDRAWN)} - {TYPE})
        is_mark = tree.any_of(
            [
                tree.among(PROPERTY, map(iri, others)),
                tree.all_of([call("=", PROPERTY, iri(marks.SAME_AS)), is_own]),
                tree.all_of([call("=", PROPERTY, iri(TYPE)), tree.among(VALUE, map(iri, classes))]),
            ]
        )
        return tree.join(
            STATEMENT, Filter(tree.all_of([is_mark, tree.negated(call("isBlank", VALUE))]))
        )

    def _read_replacements(self, batch: tuple[Term, ...]) -> None:
        """A successor may be named only on its own record, even if the old one is still there."""
        for name, as_link, as_text in self._ways_to_predecessors:
            forms = list(batch) if as_link else []
            for datatype in ("", XSD + "anyURI") if as_text else ():
                forms += (Term("literal", each.text, "", datatype) for each in batch)
            for part in self._store.batches(forms):
                stated = tree.join(tree.Values(VALUE, part), tree.stated(RECORD, [name], VALUE))
                rows = self._store.select(queries.values(stated, tree.ANYTHING))
                self._said.read((record, name, old) for record, old in rows)

    @cached_property
    def _ways_to_predecessors(self) -> list[tuple[str, bool, bool]]:
        """Each such property, with whether the authority uses it with links and with texts.

        Asking about every link in every form would take most of the time, and most use few or none.
        """

        def is_used(name: str, test: str) -> bool:
            stated = tree.join(tree.stated(RECORD, [name], VALUE), Filter(call(test, VALUE)))
            return self._store.count(Query(Select((RECORD,), stated, limit=1))) > 0

        return [(e, is_used(e, "isIRI"), is_used(e, "isLiteral")) for e in marks.TO_PREDECESSOR]
