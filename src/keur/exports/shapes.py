"""A profile as SHACL Core shapes: one property shape per rule, named as in a run's report."""

import re
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal

from rdflib import RDF, SH, BNode, Graph, Literal, URIRef
from rdflib.collection import Collection
from rdflib.term import Node

from keur import iso8601, sparql
from keur.checks.compiler import compile_rules
from keur.checks.patterns import Path, Patterns
from keur.checks.rules import Row, Rule
from keur.checks.usage import ALL_KINDS, Usage
from keur.checks.vocabulary import Vocabulary
from keur.exports.turtle import own_iri
from keur.profiles.model import Element, Profile
from keur.profiles.outline import outline_of
from keur.wording import Wording

Constraints = dict[URIRef, Node]
_NODE_KINDS = {
    ("iri",): SH.IRI,
    ("blank",): SH.BlankNode,
    ("literal",): SH.Literal,
    ("iri", "blank"): SH.BlankNodeOrIRI,
    ("iri", "literal"): SH.IRIOrLiteral,
    ("blank", "literal"): SH.BlankNodeOrLiteral,
}
_NOT_LITERAL: Constraints = {SH.nodeKind: SH.BlankNodeOrIRI}


def as_shacl(profile: Profile, language: str, own_elements_only: bool = False) -> str:
    """With `own_elements_only`, paths leave out sub-elements and inverses."""
    shapes = _Shapes(profile, language, own_elements_only)
    remarks = ["shapes.header", "shapes.leaves_out", *["shapes.plain"] * own_elements_only]
    header = "\n#\n".join(sparql.comment(shapes.wording.say(key)) for key in remarks)
    return f"{header}\n\n{shapes.graph.serialize(format='turtle')}"


class _Shapes:
    def __init__(self, profile: Profile, language: str, own_elements_only: bool) -> None:
        self.profile, self.terms = profile, profile.element_set
        self.wording = Wording(outline_of(profile), language)
        self.graph = Graph(bind_namespaces="core")
        for prefix, stem in {**profile.prefixes, "sh": str(SH)}.items():
            self.graph.bind(prefix, stem)
        rows = [row.iri for entity in profile.entities for row in entity.elements]
        canonical = rows if own_elements_only else [*rows, *self.terms.definitions]
        usage = Usage(dict.fromkeys(canonical, ALL_KINDS), frozenset(self.terms.classes))
        self.patterns = Patterns(profile, usage)
        self.own_elements_only = own_elements_only
        self._add_entities()
        for rule in compile_rules(self.patterns):
            self._add_rule(rule)

    def _add_entities(self) -> None:
        for entity in self.profile.entities:
            shape = self._name(entity.name)
            self.graph.add((shape, RDF.type, SH.NodeShape))
            for each in self.terms.with_descendants(entity.classes):
                self.graph.add((shape, SH.targetClass, URIRef(each)))
            for _, link in [] if entity.classes else self.profile.pointing_to(entity):
                self.graph.add((shape, SH.targetObjectsOf, URIRef(link.iri)))

    def _add_rule(self, rule: Rule) -> None:
        for number, (path, constraints, severity) in enumerate(self._constraints(rule)):
            shape = self._name(rule.id + (f"/{number + 1}" if number else ""))
            self.graph.add((self._name(rule.entity), SH.property, shape))
            about: Constraints = {
                RDF.type: SH.PropertyShape,
                SH.path: path,
                SH.severity: SH.Violation if severity == "violation" else SH.Warning,
                SH.message: Literal(self.wording.rule(rule), lang=self.wording.language),
            }
            self._node(about | constraints, shape)

    def _constraints(self, rule: Rule) -> Iterator[tuple[Node, Constraints, str]]:
        entity = self.profile.entity(rule.entity)
        if rule.check == "missing_group":
            members = [row for row in entity.elements if row.group == rule.element]
            yield (
                self._path(members, map(self.patterns.present, members)),
                {SH.minCount: Literal(1)},
                "violation",
            )
        if rule.row is None:
            return
        element = entity.elements[rule.row]
        row, severity = (
            Row(self.patterns, entity, element, rule.row),
            element.severity_of(rule.check),
        )
        if rule.check == "missing":
            yield (
                self._path([element], [self.patterns.present(element)]),
                self._present(element),
                severity,
            )
        elif rule.check == "too_many":
            path = self._path([element], [self.patterns.counted(element)])
            yield path, {SH.maxCount: Literal(element.maximum)}, severity
        for options, is_about_text in self._value_options(rule.check, row):
            is_soft = is_about_text and "U" in element.methods
            path = self._path([element], [Path(row.judged)])
            yield path, self._either(options), "warning" if is_soft else severity

    def _present(self, element: Element) -> Constraints:
        if not element.required_classes:
            return {SH.minCount: Literal(1)}
        classes = self._in(self.terms.with_descendants(element.required_classes))
        return {SH.qualifiedValueShape: self._node(classes), SH.qualifiedMinCount: Literal(1)}

    def _value_options(self, check: str, row: Row) -> Iterator[tuple[list[Constraints], bool]]:
        """Alternatives of which a value meets one, and whether they judge literals alone."""
        element = row.element
        if check == "wrong_method":
            kinds = _NODE_KINDS.get(element.allowed_kinds)
            allowed: list[Constraints] = [{SH.nodeKind: kinds}] if kinds else []
            if element.allows_described_nodes:
                # Only a node without statements fits a closed shape that has no properties.
                allowed.append({SH["not"]: self._node({SH.closed: Literal(True)})})
            yield allowed, False
        elif check == "wrong_range":
            fitting = self.terms.related(element.ranges)
            others = self._node(
                self._in(each for each in self.terms.classes if each not in fitting)
            )
            no_other: Constraints = {SH.path: RDF.type, SH["not"]: others}
            fits: list[Constraints] = [
                {SH["class"]: URIRef(each)} for each in dict.fromkeys(fitting)
            ]
            yield [{SH.nodeKind: SH.Literal}, *fits, {SH.property: self._node(no_other)}], False
        elif check == "not_in_vocabulary":
            yield from self._vocabulary(Vocabulary(row))
        elif check == "bad_format":
            yield from self._formats(element)

    def _vocabulary(self, listed: Vocabulary) -> Iterator[tuple[list[Constraints], bool]]:
        if listed.terms and not listed.terms.codes_only:
            yield [{SH.nodeKind: SH.BlankNodeOrLiteral}, self._in(listed.terms.by_iri)], False
        if listed.terms:
            labels = _pattern(rf"^\s*{_any(sorted(listed.literals))}\s*$")
            yield [_NOT_LITERAL, labels | {SH.flags: Literal("i")}], True
        if listed.choices:
            yield [_pattern(f"^{_any(listed.choices)}$")], False
        if listed.stems:
            yield [_pattern(f"^{_any(listed.stems)}")], False

    def _formats(self, element: Element) -> Iterator[tuple[list[Constraints], bool]]:
        if element.datatypes:
            types: list[Constraints] = [{SH.datatype: URIRef(each)} for each in element.datatypes]
            yield [_NOT_LITERAL, *types], True
        if element.string_scheme:
            form = iso8601.DATE if element.string_scheme == "date" else iso8601.DURATION
            yield [_NOT_LITERAL, _pattern(rf"^\s*{form}\s*$")], True
        if element.constraint:
            kind, values = element.constraint.kind, element.constraint.values
            if kind == "languageTag":
                yield [_NOT_LITERAL, {SH.languageIn: self._list(map(Literal, values))}], True
            elif kind in ("minInclusive", "maxInclusive"):
                yield [_NOT_LITERAL, {SH[kind]: Literal(Decimal(values[0]))}], True
            elif kind in ("pattern", "minLength", "maxLength"):
                bound = Literal(values[0] if kind == "pattern" else int(values[0]))
                yield [{SH.nodeKind: SH.BlankNode}, {SH[kind]: bound}], True

    def _path(self, own: Sequence[Element], paths: Iterable[Path]) -> Node:
        found = [Path([row.iri for row in own])] if self.own_elements_only else list(paths)
        forward = dict.fromkeys(URIRef(name) for path in found for name in path.forward)
        backward = dict.fromkeys(URIRef(name) for path in found for name in path.backward)
        steps = [*forward, *(self._node({SH.inversePath: name}) for name in backward)]
        return steps[0] if len(steps) == 1 else self._node({SH.alternativePath: self._list(steps)})

    def _either(self, options: list[Constraints]) -> Constraints:
        return options[0] if len(options) == 1 else {SH["or"]: self._list(map(self._node, options))}

    def _in(self, iris: Iterable[str]) -> Constraints:
        return {SH["in"]: self._list(map(URIRef, iris))}

    def _list(self, members: Iterable[Node]) -> Node:
        listed = list(members)
        return Collection(self.graph, BNode(), listed).uri if listed else RDF.nil

    def _node(self, statements: Constraints, subject: URIRef | None = None) -> Node:
        node = subject or BNode()
        for name, value in statements.items():
            self.graph.add((node, name, value))
        return node

    def _name(self, rule: str) -> URIRef:
        return URIRef(own_iri("profile", self.profile.name, rule))


def _pattern(pattern: str) -> Constraints:
    return {SH.pattern: Literal(pattern)}


def _any(texts: Iterable[str]) -> str:
    return "(" + "|".join(re.sub(r"([.?*+(){}\[\]|^$\\])", r"\\\1", text) for text in texts) + ")"
