"""A blank node has no name that a person knows. A few of its own statements tell it apart."""

from collections.abc import Callable, Mapping
from functools import cache, partial

from keur.evaluation.graph import Statements
from keur.evaluation.session import Session
from keur.messages import in_language
from keur.rdf import RDF, RDFS, SKOS, TYPE, Term, local_name
from keur.sparql import paths, queries, tree

Labels = Callable[[str], Mapping[str, str]]
"""Gives the labels of a property or term, by language."""

MOST_STATEMENTS, _LONGEST_VALUE = 6, 60
_NAMING = paths.link(
    RDFS + "label",
    RDF + "value",
    SKOS + "prefLabel",
    "http://id.loc.gov/ontologies/bibframe/mainTitle",
    "http://id.loc.gov/ontologies/bibframe/code",
    "http://xmlns.com/foaf/0.1/name",
    "https://schema.org/name",
    "http://schema.org/name",
)


class Descriptions:
    """Any thread may ask."""

    def __init__(self, session: Session, labels: Labels) -> None:
        self._session, self._name = session, cache(partial(_name, labels))

    def of(self, statements: Statements) -> str:
        """Such as "date: 2021-03-04; status: n; agent: dlc". Texts say most, and classes least.

        Each property has its turn before any has a second one.
        """
        worded = sorted(
            {
                (name == TYPE, not text, value.kind != "literal", self._name(name), text or "[…]")
                for name, value in statements
                for text in [self._value(value)]
            }
        )
        firsts = list({each[3]: each for each in reversed(worded)}.values())
        chosen = sorted(worded, key=lambda each: each not in firsts)[:MOST_STATEMENTS]
        told = [f"{name}: {text}" for *_, name, text in sorted(chosen)]
        return "; ".join(told + ["…"] * (len(worded) > len(chosen)))

    def _value(self, value: Term) -> str:
        if value.kind == "iri":
            return self._name(value.text)
        text = value.text
        if value.kind == "blank":
            text = self._session.cached("blank labels", self._labels_of_blanks).get(value, "")
        line = " ".join(text.split())
        return line if len(line) <= _LONGEST_VALUE else line[:_LONGEST_VALUE].rstrip() + "…"

    def _labels_of_blanks(self) -> dict[Term, str]:
        found: dict[Term, str] = {}
        if (path := self._session.as_used(_NAMING)) != paths.NOWHERE:
            stated = tree.filtered(paths.pattern(path), tree.call("isBlank", tree.RECORD))
            for node, label in self._session.select(queries.labels(tree.ANYTHING, stated)):
                found[node] = min(found.get(node, label.text), label.text)
        return found


def _name(labels: Labels, iri: str) -> str:
    return in_language(labels(iri), "en") or local_name(iri) or iri
