"""`wrong_method`: a literal, an IRI or a blank node where the row allows none."""

from collections.abc import Iterator
from functools import lru_cache

from keur import sparql
from keur.checks.ranges import undescribed_values
from keur.checks.rules import IS_KIND, Finding, Row, Rule, Verdict
from keur.rdf import KINDS, Term
from keur.stores.protocol import Store
from keur.suggestions.concepts import suggest_term


def wrong_method(row: Row) -> Iterator[Rule]:
    element = row.element
    wrong = [kind for kind in KINDS if kind not in element.allowed_kinds]
    if not wrong or element.required_classes:
        return
    condition = sparql.any_of(IS_KIND[kind] for kind in wrong)
    if element.allows_described_nodes:
        query = undescribed_values(row, condition)
    else:
        query = row.query(f"FILTER{condition}")

    @lru_cache(maxsize=10_000)
    def verdict(value: Term) -> Verdict:
        suggestion = suggest_term(value, row.term_list, element) if row.term_list else None
        return row.verdict("wrong_method", value.kind)._replace(suggestion=suggestion)

    def find(store: Store) -> Iterator[Finding]:
        return ((record, value, verdict(value)) for record, value in store.select(query))

    can_occur = not row.kinds.isdisjoint(wrong)
    basis = (wrong, element.allows_described_nodes)
    yield row.rule("wrong_method", query, find if can_occur else None, basis)
