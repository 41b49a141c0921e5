"""`missing`, `missing_group` and completeness: whether a record has an element at all."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from keur import sparql
from keur.checks.patterns import Path, Patterns, typed
from keur.checks.rules import Finder, Finding, Row, Rule, Verdict, rows_of
from keur.profiles.model import Entity
from keur.profiles.termlists import TermList
from keur.rdf import Term
from keur.stores.protocol import Store
from keur.suggestions import Suggestion
from keur.suggestions.concepts import concept_meant


def missing(row: Row) -> Iterator[Rule]:
    if row.element.obligation != "M":
        return
    # An empty list is an answer, though not one that counts towards completeness.
    present = _present(row, without_nil=False) or row.values
    query = sparql.query("missing", records=row.records, present=present)
    find = rows_of(query, row.verdict("missing"))
    if implying := _implying(row):
        find = _with_implied_values(implying, present, find)
    rule = row.rule("missing", query, find, row.element.required_classes)
    sources = tuple(name for other, _ in implying for name in other.judged)
    yield replace(rule, find=find, applies=True, properties=sources)


def missing_groups(patterns: Patterns, entity: Entity) -> Iterator[Rule]:
    for group in entity.mandatory_groups:
        members = [element for element in entity.elements if element.group == group]
        if not members or any(element.obligation == "M" for element in members):
            continue
        paths = [patterns.present(element) for element in members]
        path = Path(
            list(dict.fromkeys(name for each in paths for name in each.forward)),
            list(dict.fromkeys(name for each in paths for name in each.backward)),
        )
        present = patterns.values(path or Path([element.iri for element in members]))
        query = sparql.query("missing", records=patterns.records(entity), present=present)
        find = rows_of(query, Verdict("violation"))
        basis = repr(sorted(element.iri for element in members))
        yield Rule(entity.name, "missing_group", group, query, find, basis=basis)


def present_query(row: Row) -> str | None:
    """The records that have the element, or None if the data never uses it."""
    present = _present(row, row.element.may_be_empty)
    return sparql.query("present", present=present, records=row.records) if present else None


def absent_query(row: Row) -> str:
    present = _present(row, row.element.may_be_empty) or row.values
    return sparql.query("missing", records=row.records, present=present)


def _present(row: Row, without_nil: bool) -> str:
    if required := row.element.required_classes:
        return typed("?record", row.patterns.used_classes(required) or required, "required")
    return row.patterns.values(row.patterns.present(row.element), without_nil)


def _implying(row: Row) -> list[tuple[Row, TermList]]:
    """The rows whose value implies this one's, as a carrier type does a media type."""
    terms = row.term_list
    others = (replace(row, element=element) for element in row.entity.elements)
    return [
        (other, other.term_list)
        for other in others
        if terms and other.term_list and other.judged and "iri" in row.element.allowed_kinds
        if any(concept.implies in terms.by_iri for concept in other.term_list.concepts)
    ]


def _with_implied_values(
    implying: list[tuple[Row, TermList]], present: str, find: Finder
) -> Finder:
    def find_and_suggest(store: Store) -> Iterator[Finding]:
        implied: dict[Term, set[Suggestion]] = defaultdict(set)
        for other, other_terms in implying:
            by_value: dict[Term, Suggestion] = {}
            for record, value in store.select(other.query(sparql.block("MINUS", _apart(present)))):
                if value not in by_value:
                    concept, certain = concept_meant(value, other_terms)
                    by_value[value] = Suggestion(concept.implies if concept else "", "iri", certain)
                implied[record].add(by_value[value])
        for record, nothing, verdict in find(store):
            options = implied.get(record, set())
            texts = {option.text for option in options}
            if len(texts) == 1 and all(texts):
                verdict = verdict._replace(suggestion=min(options))
            yield record, nothing, verdict

    return find_and_suggest


def _apart(pattern: str) -> str:
    """Hide a pattern's ?value from the query around it."""
    return sparql.block("SELECT ?record WHERE", pattern)
