"""The statements of vocabulary files, held in memory beside the data.

For SHACL they are part of the data graph, except that they supply no focus nodes. keur may not
write to a user's store, so it adds these statements to whatever the store answers.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping

from keur.rdf import SUBCLASS, TYPE, Term, Triple


class VocabularyGraph:
    def __init__(self, triples: Iterable[Triple] = ()) -> None:
        self.triples = list(dict.fromkeys(triples))
        self.subclasses: dict[str, set[str]] = defaultdict(set)
        self._by_subject: dict[Term, dict[str, set[Term]]] = defaultdict(lambda: defaultdict(set))
        self._by_value: dict[tuple[Term, str], set[Term]] = defaultdict(set)
        self.kinds: dict[str, set[str]] = defaultdict(set)
        """The kinds of value that each of its properties has."""
        for subject, name, value in self.triples:
            self._by_subject[subject][name].add(value)
            self._by_value[value, name].add(subject)
            self.kinds[name].add(value.kind)
            if name == SUBCLASS and value.kind != "literal":
                self.subclasses[value.text].add(subject.text)
        self.classes = {value.text for value, name in self._by_value if name == TYPE}
        """The classes that it has instances of."""

    def __bool__(self) -> bool:
        return bool(self.triples)

    @property
    def subjects(self) -> Collection[Term]:
        return self._by_subject.keys()

    def uses(self, properties: Iterable[str]) -> bool:
        return any(name in self.kinds for name in properties)

    def about(self, node: Term) -> Mapping[str, set[Term]]:
        """A node's values, by their property."""
        return self._by_subject.get(node, {})

    def values(self, node: Term, properties: Iterable[str]) -> set[Term]:
        return {value for name in properties for value in self.about(node).get(name, ())}

    def subjects_with(self, value: Term, properties: Iterable[str]) -> set[Term]:
        return {node for name in properties for node in self._by_value.get((value, name), ())}
