"""A user's own SKOS term lists and RDFS or OWL element sets, read from RDF files."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path

from keur.files import load
from keur.rdf import OWL, RDF, RDFS, SH, SKOS, TYPE, local_name, namespace
from keur.vocabulary.elementset import Definition, ElementSet
from keur.vocabulary.marks import WITHDRAWN
from keur.vocabulary.termlists import Concept, TermList

_CLASS_TYPES = {RDFS + "Class", OWL + "Class"}
_PROPERTY_TYPES = {RDF + "Property"} | {
    f"{OWL}{kind}Property" for kind in ("Object", "Datatype", "Symmetric", "Annotation")
}
_PARENTS = (RDFS + "subPropertyOf", RDFS + "subClassOf")
_SAME = (OWL + "sameAs", OWL + "equivalentProperty", OWL + "equivalentClass")
_TITLES = (
    SKOS + "prefLabel",
    RDFS + "label",
    "http://purl.org/dc/terms/title",
    "http://purl.org/dc/elements/1.1/title",
)


class Statements:
    """The statements of a vocabulary file, to look up by subject and property."""

    def __init__(self, path: Path) -> None:
        self._texts: dict[tuple[str, str], list[tuple[str, str]]] = defaultdict(list)
        self._iris: dict[tuple[str, str], list[str]] = defaultdict(list)
        self._pointing: dict[tuple[str, str], list[str]] = defaultdict(list)
        self.has_shapes = False
        for subject, predicate, value in (
            each for _, found in load.statements([path]) for each in found
        ):
            self.has_shapes |= predicate.startswith((SH + "target", SH + "property"))
            if subject.kind == "iri" and value.kind == "literal":
                self._texts[subject.text, predicate].append((value.language, value.text))
            elif subject.kind == value.kind == "iri":
                self._iris[subject.text, predicate].append(value.text)
                self._pointing[predicate, value.text].append(subject.text)
        self.subjects = sorted({subject for subject, _ in (*self._texts, *self._iris)})

    def iris(self, subject: str, *predicates: str) -> tuple[str, ...]:
        return _gathered(self._iris.get((subject, each), ()) for each in predicates)

    def pointing(self, value: str, *predicates: str) -> tuple[str, ...]:
        return _gathered(self._pointing.get((each, value), ()) for each in predicates)

    def texts(self, subject: str, *predicates: str) -> tuple[str, ...]:
        pairs = (self._texts.get((subject, each), ()) for each in predicates)
        return _gathered((text for _, text in found) for found in pairs)

    def labels(self, subject: str) -> dict[str, str]:
        """The first title or label in each language. One without a language counts as English."""
        labels: dict[str, str] = {}
        for predicate in _TITLES:
            for language, text in sorted(self._texts.get((subject, predicate), ())):
                labels.setdefault(language or "en", text)
        return labels

    def is_deprecated(self, subject: str) -> bool:
        is_marked = any(
            value in (*self.iris(subject, name), *self.texts(subject, name))
            for name, value in WITHDRAWN
        )
        return is_marked or any("(Deprecated)" in text for text in self.texts(subject, *_TITLES))


def read_term_lists(statements: Statements, path: Path) -> list[TermList]:
    """One list for the whole file, named after it, and one for each concept scheme in it."""
    members = {
        subject
        for subject in statements.subjects
        if SKOS + "Concept" in statements.iris(subject, TYPE)
        or statements.iris(subject, SKOS + "inScheme", SKOS + "topConceptOf")
    }
    lists = [TermList(path.name, "", read_concepts(statements, sorted(members)))] if members else []
    for scheme in _gathered(
        statements.iris(member, SKOS + "inScheme", SKOS + "topConceptOf") for member in members
    ):
        concepts = statements.pointing(scheme, SKOS + "inScheme", SKOS + "topConceptOf")
        name = statements.labels(scheme).get("en", scheme)
        lists.append(TermList(name, scheme, read_concepts(statements, concepts)))
    return lists


def read_concepts(statements: Statements, iris: Sequence[str]) -> tuple[Concept, ...]:
    concepts = []
    for iri in iris:
        labels = statements.labels(iri)
        shown = {language: text for language, text in labels.items() if language in ("en", "nl")}
        every = statements.texts(iri, SKOS + "prefLabel", SKOS + "altLabel", RDFS + "label")
        concepts.append(
            Concept(
                iri=iri,
                labels=shown or labels,
                other_labels=tuple(text for text in every if text not in shown.values()),
                notations=statements.texts(iri, SKOS + "notation"),
                deprecated=statements.is_deprecated(iri),
                matches=statements.iris(iri, SKOS + "exactMatch"),
            )
        )
    return tuple(concepts)


def read_element_set(statements: Statements) -> ElementSet:
    definitions: dict[str, Definition] = {}
    for iri in statements.subjects:
        types = set(statements.iris(iri, TYPE))
        is_class = bool(types & _CLASS_TYPES or statements.iris(iri, RDFS + "subClassOf"))
        relations = statements.iris(iri, *_PARENTS, RDFS + "domain", OWL + "inverseOf")
        if not (is_class or types & _PROPERTY_TYPES or relations):
            continue
        domains = statements.iris(iri, RDFS + "domain")
        inverses = statements.iris(iri, OWL + "inverseOf")
        inverses += statements.pointing(iri, OWL + "inverseOf")
        definitions[iri] = Definition(
            iri=iri,
            name=local_name(iri),
            labels=statements.labels(iri),
            is_class=is_class,
            aliases=statements.iris(iri, *_SAME) + statements.pointing(iri, *_SAME),
            parents=statements.iris(iri, *_PARENTS),
            inverses=inverses + ((iri,) if OWL + "SymmetricProperty" in types else ()),
            domain=domains[0] if len(domains) == 1 else "",
            deprecated=statements.is_deprecated(iri),
        )
    # Ontologies also declare the odd term of others; only their main namespace is complete.
    main = Counter(map(namespace, definitions)).most_common(1)
    stems = tuple(re.sub(r"^https?://(www\.)?", "", stem) for stem, _ in main)
    return ElementSet(_with_synonyms_merged(definitions), stems)


def _with_synonyms_merged(definitions: dict[str, Definition]) -> dict[str, Definition]:
    """Of two defined terms that are the same, the first stays, and the second is its spelling."""
    canonical: dict[str, str] = {}
    for term in definitions.values():
        for iri in (term.iri, *term.aliases):
            canonical.setdefault(iri, canonical.get(term.iri, term.iri))
    synonyms: dict[str, list[Definition]] = defaultdict(list)
    for term in definitions.values():
        synonyms[canonical[term.iri]].append(term)

    def resolved(groups: Iterable[Iterable[str]]) -> tuple[str, ...]:
        return _gathered((canonical.get(iri, iri) for iri in group) for group in groups)

    return {
        iri: Definition(
            iri=iri,
            name=terms[0].name,
            labels=terms[0].labels,
            is_class=terms[0].is_class,
            aliases=_gathered(
                (alias for alias in (term.iri, *term.aliases) if alias != iri) for term in terms
            ),
            parents=resolved(term.parents for term in terms),
            inverses=resolved(term.inverses for term in terms),
            domain=next(iter(resolved([term.domain] for term in terms if term.domain)), ""),
            deprecated=all(term.deprecated for term in terms),
        )
        for iri, terms in synonyms.items()
    }


def _gathered(groups: Iterable[Iterable[str]]) -> tuple[str, ...]:
    return tuple(sorted({item for group in groups for item in group}))
