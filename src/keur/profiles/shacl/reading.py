"""Reads SHACL shapes as a profile: each target is an entity, and each path an element."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path as File

from keur.constraints.base import Constraint, ValueConstraint, requirement
from keur.constraints.cardinality import MaxCount, MinCount
from keur.constraints.classes import Class
from keur.constraints.node_kind import NodeKind
from keur.constraints.shapes import Closed, NestedPropertyShape
from keur.files import load
from keur.messages import Message, Parameter, message, translated
from keur.profiles import builtin, prefixes
from keur.profiles.model import Entity, Presence, Problem, Profile, Rule, namer
from keur.profiles.outline import Element, Obligation, Origin, Section, Words
from keur.profiles.shacl.components import Component, Components
from keur.profiles.shacl.graph import DEEPEST, ShapesGraph, TooDeepError
from keur.profiles.shacl.lint import lint
from keur.rdf import RDFS, SH, SKOS, Term, iri, local_name
from keur.sparql import paths
from keur.sparql.paths import SELF, Path
from keur.sparql.targets import InstancesOf, Named, SubjectsOf, Target, ValuesOf
from keur.sparql.writer import is_writable
from keur.vocabulary.graph import VocabularyGraph

_NAMING = ("title", "mainTitle", "titleProper", "P30156", "P10088", "name", "prefLabel", "label")
_LABELS = (RDFS + "label", SKOS + "prefLabel")
_TITLES = (
    "http://purl.org/dc/terms/title",
    "http://purl.org/dc/elements/1.1/title",
    *(f"{scheme}://schema.org/name" for scheme in ("https", "http")),
    "http://xmlns.com/foaf/0.1/name",
)


def read_shapes(name: str, files: Sequence[File], vocabularies: Sequence[File]) -> Profile:
    graph = ShapesGraph(files, prefixes.well_known())
    known = (
        [each for _, found in load.statements(vocabularies) for each in found]
        if vocabularies
        else []
    )
    labels: dict[str, dict[str, str]] = defaultdict(dict)
    for subject, predicate, value in known:
        if predicate in _LABELS and value.language[:2] in ("", "en", "nl"):
            labels[subject.text].setdefault(value.language[:2] or "en", value.text)
    labels |= {
        node.text: own
        for node in graph.statements
        if node.kind == "iri" and (own := graph.labels(node))
    }
    lint(graph)
    try:
        entities = tuple(_Reader(graph, labels).entities())
    except (TooDeepError, RecursionError):
        entities = ()
        graph.problems.append(
            Problem("error", str(files[0]), "", message("shapes.too_deep", limit=DEEPEST))
        )
    if not any(name.startswith(SH) for each in graph.statements.values() for name in each):
        graph.problems.append(Problem("error", str(files[0]), "", message("shapes.none")))
    elif not entities:
        graph.problems.append(Problem("warning", str(files[0]), "", message("shapes.no_targets")))
    problems = tuple(sorted(graph.problems, key=lambda each: (each.file, str(each.place))))
    return Profile(
        name,
        entities,
        graph.prefixes,
        problems,
        labels=dict(labels),
        vocabulary=VocabularyGraph(known),
        is_standard=True,
    )


class _Reader:
    def __init__(self, graph: ShapesGraph, labels: dict[str, dict[str, str]]) -> None:
        self._graph, self._labels = graph, labels
        self._name = namer(self._labels_of, graph.prefixes)
        self._components = Components(graph, self._name)

    def entities(self) -> Iterator[Entity]:
        shapes: dict[Target, list[Term]] = defaultdict(list)
        idle = [node for node in self._graph.statements if self._graph.is_set(node, "deactivated")]
        for node in [node for node in self._graph.statements if node not in idle]:
            for target in self._targets(node):
                shapes[target].append(node)
        # With nothing else to check, these still have focus nodes, and so a report.
        for node in idle if not shapes else ():
            for target in self._targets(node):
                shapes[target] = []
                self._graph.report("warning", node, "deactivated")
        plain = Counter(self._title(target, own, short=False) for target, own in shapes.items())
        taken: Counter[str] = Counter()
        for target, own in shapes.items():
            name = self._title(target, own, short=plain[self._title(target, own, short=False)] > 1)
            taken[name] += 1
            yield self._entity(name + f" {taken[name]}" * (taken[name] > 1), target, own)
        self._components.finish()

    def _labels_of(self, name: str) -> dict[str, str]:
        if name not in self._labels and (term := builtin.all_terms().by_spelling.get(name)):
            self._labels[name] = term.labels
        return self._labels.get(name, {})

    def _targets(self, shape: Term) -> list[Target]:
        graph = self._graph

        def named(parameter: str) -> list[str]:
            values = graph.all(shape, parameter)
            for each in (each for each in values if each.kind != "iri" or not is_writable(each)):
                graph.report(
                    "unchecked", shape, "bad_value", term=f"sh:{parameter}", text=graph.short(each)
                )
            return [each.text for each in values if each.kind == "iri" and is_writable(each)]

        is_shape = any(graph.has_class(shape, SH + kind) for kind in ("NodeShape", "PropertyShape"))
        is_class = is_shape and shape.kind == "iri" and graph.has_class(shape, RDFS + "Class")
        found: list[Target] = [
            InstancesOf((each,)) for each in (*[shape.text] * is_class, *named("targetClass"))
        ]
        found += [SubjectsOf(paths.link(each)) for each in named("targetSubjectsOf")]
        found += [ValuesOf(paths.link(each)) for each in named("targetObjectsOf")]
        nodes = graph.all(shape, "targetNode")
        return list(dict.fromkeys([*found, *[Named(tuple(sorted(nodes)))] * bool(nodes)]))

    def _title(self, target: Target, shapes: list[Term], short: bool) -> str:
        def word(name: str) -> str:
            return self._graph.short(iri(name)) if short else local_name(name)

        if isinstance(target, InstancesOf):
            return word(target.classes[0])
        if isinstance(target, SubjectsOf | ValuesOf):
            role = "subjects" if isinstance(target, SubjectsOf) else "values"
            return f"{role} of {word(paths.properties(target.path)[0])}"
        return word(shapes[0].text) if shapes and shapes[0].kind == "iri" else "nodes"

    def _entity(self, name: str, target: Target, shapes: list[Term]) -> Entity:
        by_path: dict[Path, list[Term]] = defaultdict(list)
        merged: dict[tuple[object, ...], Rule] = {}
        for shape in shapes:
            if (path := self._components.path_of(shape)) is None:
                continue
            for each, own in [
                (shape, path),
                *(self._components.properties(shape) if path == SELF else ()),
            ]:
                by_path[own].append(each)
                for at, rule in enumerate(self._rules(each, own, (each,))):
                    # Shapes repeat themselves. keur tells a fault once, and its report each time.
                    key = (own, rule.basis, repr(rule.words.own))
                    origin = replace(rule.origins[0], key=f"{shape.text} {each.text} {at}")
                    earlier = merged.get(key, replace(rule, origins=()))
                    merged[key] = replace(earlier, origins=(*earlier.origins, origin))
        by_path.pop(SELF, None)
        order = sorted(by_path, key=lambda path: self._position(by_path[path]))
        rules = [
            replace(r, row=None if r.path == SELF else order.index(r.path)) for r in merged.values()
        ]
        rules.sort(key=lambda rule: len(order) if rule.row is None else rule.row)
        elements = (self._element(p, by_path[p], [r for r in rules if r.path == p]) for p in order)
        section = Section(name, self._entity_labels(name, target, shapes), tuple(elements))
        presence = tuple(Presence(path, path) for path in order)
        return Entity(section, (target,), presence, tuple(rules), _label_paths(order))

    def _entity_labels(self, name: str, target: Target, shapes: list[Term]) -> dict[str, str]:
        if isinstance(target, SubjectsOf | ValuesOf):
            role = message(
                f"word.{name.split()[0]}_of",
                element=self._name(iri(paths.properties(target.path)[0])),
            )
            return {language: role.text(language) for language in ("en", "nl")}
        of_class = self._labels_of(target.classes[0]) if isinstance(target, InstancesOf) else {}
        # Of several shapes on a class, the largest is the one that describes it.
        main = max(shapes, key=lambda each: len(self._graph.all(each, "property")), default=None)
        is_its_own = main and len(self._targets(main)) == 1 and not self._graph.one(main, "path")
        return (
            of_class or (main and is_its_own and self._graph.labels(main)) or {"en": _spaced(name)}
        )

    def _position(self, shapes: list[Term]) -> tuple[float, str, float, bool]:
        def order(nodes: Sequence[Term]) -> float:
            texts = (value.text for each in nodes for value in self._graph.all(each, "order"))
            return min(
                (float(t) for t in texts if t.lstrip("-").replace(".", "", 1).isdecimal()),
                default=1e9,
            )

        groups = [group for each in shapes for group in self._graph.all(each, "group")]
        is_optional = not any(self._graph.one(each, "minCount") for each in shapes)
        return order(groups), groups[0].text if groups else "\uffff", order(shapes), is_optional

    def _element(self, path: Path, shapes: list[Term], rules: list[Rule]) -> Element:
        graph, key = self._graph, _key(path)
        name = paths.spelled_out(path, local_name)
        labels = {k: v for each in reversed(shapes) for k, v in graph.labels(each).items()}
        labels = labels or self._labels_of(key) or {"en": _spaced(name)}
        self._labels.setdefault(key, labels)
        group = next((each for shape in shapes for each in graph.all(shape, "group")), None)
        title = (graph.labels(group).get("en") or local_name(group.text)) if group else ""
        if group and graph.labels(group):
            self._labels[title] = graph.labels(group)
        needed = {rule.severity for rule in rules if isinstance(rule.constraint, MinCount)}
        obligation: Obligation = "M" if "violation" in needed else "R" if needed else "O"
        facts: dict[str, list[str | Message]] = defaultdict(list)
        for each in (
            rule.constraint
            for rule in rules
            if not isinstance(rule.constraint, MinCount | NestedPropertyShape)
        ):
            kinds = {NodeKind: "methods", Class: "range", MaxCount: "maximum"}
            wish = str(each.count) if isinstance(each, MaxCount) else each.expectation(self._name)
            wish = self._name(iri(each.classes[0])) if isinstance(each, Class) else wish
            if wish not in (own := facts[kinds.get(type(each), "values")]):
                own.append(wish)
        remark = {
            k: v for each in reversed(shapes) for k, v in graph.texts(each, "description").items()
        }
        return Element(
            key,
            name,
            labels,
            title,
            obligation,
            {k: tuple(v) for k, v in facts.items()},
            remark,
            True,
        )

    def _rules(self, shape: Term, path: Path, above: tuple[Term, ...]) -> Iterator[Rule]:
        if len(above) > DEEPEST:
            raise TooDeepError
        for component in self._components.of(shape, path):
            yield self._rule(shape, path, component)
        for each, own in self._components.properties(shape) if path != SELF else ():
            if each in above:
                back = Component(
                    SH + "NodeConstraintComponent", self._components.reference(each), each.text
                )
                yield self._rule(shape, path, back)
                continue
            for inner in self._rules(each, own, (*above, each)):
                through = NestedPropertyShape(
                    own, inner.constraint, self._components.label(each, own), inner.words.own
                )
                words, basis = (
                    self._words(through, path, None, inner.severity),
                    f"{own} {inner.basis}",
                )
                yield replace(
                    inner,
                    check=through.check,
                    element=_key(path),
                    path=path,
                    constraint=through,
                    words=words,
                    basis=basis,
                )

    def _rule(self, shape: Term, path: Path, component: Component) -> Rule:
        graph, constraint = self._graph, component.constraint
        level = (graph.one(shape, "severity") or iri(SH + "Violation")).text
        severity = "violation" if level == SH + "Violation" else "warning"
        texts = graph.texts(shape, "message")
        origin = Origin(
            shape,
            component.name,
            level,
            None if path == SELF else path,
            component.source,
            tuple(graph.all(shape, "message")),
        )
        words = self._words(constraint, path, translated(texts) if texts else None, severity)
        return Rule(
            constraint.check,
            _key(path),
            path,
            constraint,
            "violation" if severity == "violation" else "warning",
            None,
            words,
            f"{level} {component.basis}",
            origins=(origin,),
        )

    def _words(
        self, constraint: Constraint, path: Path, own: Message | None, severity: str
    ) -> Words:
        if isinstance(constraint, MinCount):
            key = "too_few" if constraint.count > 1 else "" if severity == "violation" else "wanted"
            return Words(key, {"minimum": constraint.count}, own)
        if isinstance(constraint, MaxCount | Closed):
            return Words("", {"maximum": getattr(constraint, "count", 0)}, own)
        details: dict[str, Parameter] = {"demand": requirement(constraint, self._name)}
        on_path = "value" if isinstance(constraint, ValueConstraint) else "values"
        key = "record" if path == SELF else on_path
        return Words(key, details, own)


def _spaced(name: str) -> str:
    """`accrualPeriodicity` as a person would write it."""
    return re.sub(r"(?<=[a-z])[A-Z](?=[a-z])", lambda capital: f" {capital[0].lower()}", name)


def _key(path: Path) -> str:
    return (
        path.properties[0]
        if isinstance(path, paths.Link)
        else paths.spelled_out(path, "<{}>".format)
    )


def _label_paths(elements: list[Path]) -> tuple[Path, ...]:
    own = [
        path
        for word in _NAMING
        for path in elements
        if isinstance(path, paths.Link) and local_name(_key(path)) == word
    ]
    strings = paths.link("http://id.loc.gov/ontologies/bibframe/mainTitle", *_LABELS)
    through = [paths.Sequence((each, strings)) for each in own]
    return (*own, *through, paths.Link(_TITLES), paths.Link(_LABELS), strings)
