"""Reads SHACL shapes as a profile: each target is an entity, and each path an element."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path as File

from keur.constraints.cardinality import MaxCount, MinCount
from keur.constraints.classes import Class
from keur.constraints.identity import digest
from keur.constraints.node_kind import NodeKind
from keur.constraints.shapes import NestedPropertyShape
from keur.evaluation.inference import InferenceRule
from keur.messages import LANGUAGES, Message, Parameter, distinct, either, message
from keur.profiles import builtin, prefixes
from keur.profiles.model import ALL_DEACTIVATED, Entity, Presence, Problem, Profile, Rule, namer
from keur.profiles.outline import SUBJECTS_OF, VALUES_OF, Element, HouseRule, Obligation, Section
from keur.profiles.shacl.accounting import account_for_the_rest
from keur.profiles.shacl.annotations import follow_annotations
from keur.profiles.shacl.components import Components
from keur.profiles.shacl.dash_shapes import dash_shapes_for
from keur.profiles.shacl.documents import Documents, Fetcher, read_files
from keur.profiles.shacl.graph import DEEPEST, ShapesGraph, TooDeepError
from keur.profiles.shacl.inference import read_inference_rules
from keur.profiles.shacl.nesting import Nestings
from keur.profiles.shacl.not_run import can_derive, with_obstacle
from keur.profiles.shacl.rules import element_key, merged, rules_of
from keur.profiles.shacl.targets import has_targets, targets_of
from keur.rdf import DASH, RDFS, SKOS, Term, iri, local_name
from keur.sparql import paths
from keur.sparql.paths import SELF, Path
from keur.sparql.targets import InstancesOf, SubjectsOf, Target, Targets, ValuesOf
from keur.vocabulary.graph import VocabularyGraph

_NAMING = ("title", "mainTitle", "titleProper", "P30156", "P10088", "name", "prefLabel", "label")
_LABELS = (RDFS + "label", SKOS + "prefLabel")
_TITLES = (
    "http://purl.org/dc/terms/title",
    "http://purl.org/dc/elements/1.1/title",
    *(f"{scheme}://schema.org/name" for scheme in ("https", "http")),
    "http://xmlns.com/foaf/0.1/name",
)


def read_shapes(
    name: str,
    files: Sequence[File],
    vocabularies: Sequence[File],
    fetch: Fetcher | None = None,
    adapt: "Callable[[ShapesGraph, ShapesReader], tuple[HouseRule, ...]] | None" = None,
) -> Profile:
    """Without `fetch`, only those imports are followed that a file at hand meets.

    `adapt` writes house rules into the graph. It also gets a reader of the shapes as they were.
    """
    documents = Documents(read_files(files), read_files(vocabularies))
    documents.resolve_imports(fetch)
    graph = _graph_of(documents, prefixes.well_known() | {"dash": DASH})
    vocabulary = VocabularyGraph(
        triple
        for file in documents.vocabularies
        for triple in (file.as_vocabulary() if file in documents.shapes else file.triples)
    )
    labels = _labels(graph, vocabulary)
    reader = ShapesReader(graph, labels)
    house_rules: tuple[HouseRule, ...] = ()
    try:
        if adapt:
            before = ShapesReader(_graph_of(documents, graph.prefixes), dict(labels))
            before.read()
            house_rules = adapt(graph, before)
        entities, inference_rules = reader.read()
        account_for_the_rest(graph, vocabulary)
        problems = [*graph.problems, *_whole_profile_problems(documents, graph, entities)]
    except (TooDeepError, RecursionError):
        entities, inference_rules = (), {}
        problems = [Problem("error", str(files[0]), "", message("shapes.too_deep", limit=DEEPEST))]
    runnable = {rule: can_derive(graph, *key) for key, rule in inference_rules.items()}
    profile = Profile(
        name,
        entities,
        graph.prefixes,
        tuple(sorted(documents.problems + problems, key=lambda each: (each.file, str(each.place)))),
        labels=labels,
        vocabulary=vocabulary,
        inference_rules=tuple(rule for rule, can_run in runnable.items() if can_run),
        inference_not_run=tuple(rule for rule, can_run in runnable.items() if not can_run),
        functions=reader.components.authored.functions,
        is_standard=True,
        house_rules=house_rules,
    )
    return profile.with_rules(lambda rule: with_obstacle(graph, rule))


def _graph_of(documents: Documents, known_prefixes: dict[str, str]) -> ShapesGraph:
    graph = ShapesGraph([*documents.shapes, dash_shapes_for(documents.shapes)], known_prefixes)
    follow_annotations(graph)
    return graph


def _labels(graph: ShapesGraph, vocabulary: VocabularyGraph) -> dict[str, dict[str, str]]:
    labels: dict[str, dict[str, str]] = {}
    for subject, name, value in vocabulary.triples:
        if name in _LABELS and value.language[:2] in ("", *LANGUAGES):
            labels.setdefault(subject.text, {}).setdefault(value.language[:2] or "en", value.text)
    for node in graph.statements:
        if node.kind == "iri" and (own := graph.labels(node)):
            labels[node.text] = own
    return labels


def _whole_profile_problems(
    documents: Documents, graph: ShapesGraph, entities: Sequence[Entity]
) -> Iterator[Problem]:
    first = documents.shapes[0].name
    for file in documents.vocabularies:
        if file.has_shapes and file.name not in (each.name for each in documents.shapes):
            yield Problem("warning", file.name, "", message("shapes.in_vocabulary"))
    if not any(file.has_shapes for file in documents.shapes):
        yield Problem("error", first, "", message("shapes.none"))
    elif not entities:
        yield Problem("warning", first, "", message("shapes.no_targets"))
    elif not any(entity.rules for entity in entities):
        if any(map(graph.is_deactivated, graph.statements)):
            yield Problem("unchecked", first, "", message(ALL_DEACTIVATED))
        else:
            yield Problem("warning", first, "", message("shapes.no_constraints"))


class ShapesReader:
    def __init__(self, graph: ShapesGraph, labels: dict[str, dict[str, str]]) -> None:
        self._graph, self._labels = graph, labels
        self._name = namer(self._labels_of, graph.prefixes)
        self.components = Components(graph, self._name)
        self._nestings = Nestings(graph)
        self.targets: dict[Term, list[Target]] = {}
        self.entities: tuple[Entity, ...] = ()

    def read(self) -> tuple[tuple[Entity, ...], dict[tuple[Term, Term], InferenceRule]]:
        graph = self._graph
        targeted = [node for node in graph.statements if has_targets(graph, node)]
        active = [node for node in targeted if not graph.is_deactivated(node)]
        # If all are deactivated they still have focus nodes, and so the standard has a report.
        for node in active or targeted:
            self.targets[node] = targets_of(self.components.authored, graph, node)
        inference_rules = read_inference_rules(self.components, self.targets) if active else {}
        entities = list(self._entities())
        self.components.finish()
        self.entities = tuple(map(_with_digests, entities))
        return self.entities, inference_rules

    @cached_property
    def shapes_by_target(self) -> dict[Target, list[Term]]:
        shapes: dict[Target, list[Term]] = defaultdict(list)
        for node, own in self.targets.items():
            for target in own:
                shapes[target].append(node)
        return shapes

    def element_of(self, shapes: list[Term]) -> Element:
        """For property shapes on one path, also where they belong to no entity."""
        path = self.components.path_of(shapes[0]) or SELF
        rules = [rule for each in shapes for rule in rules_of(self.components, each, path)]
        self.components.finish()
        return self._element(path, shapes, rules)

    def _entities(self) -> Iterator[Entity]:
        shapes = self.shapes_by_target
        plain = Counter(self._title(target, nodes, short=False) for target, nodes in shapes.items())
        taken: Counter[str] = Counter()
        for target, nodes in shapes.items():
            is_ambiguous = plain[self._title(target, nodes, short=False)] > 1
            name = self._title(target, nodes, short=is_ambiguous)
            taken[name] += 1
            entity = self._entity(
                name if taken[name] == 1 else f"{name} {taken[name]}", target, nodes
            )
            # A shape that only derives statements checks nothing, so its nodes are no records.
            if entity.rules or not any(self._graph.one(each, "rule") for each in nodes):
                yield entity

    def _labels_of(self, name: str) -> dict[str, str]:
        if name not in self._labels and (term := builtin.all_terms().by_spelling.get(name)):
            self._labels[name] = term.labels
        return self._labels.get(name, {})

    def _title(self, target: Target, shapes: list[Term], short: bool) -> str:
        def word(name: str) -> str:
            return self._graph.short(iri(name)) if short else local_name(name)

        if isinstance(target, InstancesOf):
            return word(target.classes[0])
        if isinstance(target, SubjectsOf | ValuesOf):
            role = SUBJECTS_OF if isinstance(target, SubjectsOf) else VALUES_OF
            return role + word(paths.properties(target.path)[0])
        first = self._graph.as_written(shapes[0])
        return word(first.text) if first.kind == "iri" else "nodes"

    def _entity(self, name: str, target: Target, shapes: list[Term]) -> Entity:
        by_path: dict[Path, list[Term]] = defaultdict(list)
        found = []
        for shape in shapes:
            for each, path in self._with_properties(shape):
                by_path[path].append(each)
                written = self._graph.as_written(shape)
                own = written if each == shape and path == SELF else each
                for index, rule in enumerate(rules_of(self.components, each, path)):
                    origin = replace(rule.origins[0], key=f"{written.text} {own.text} {index}")
                    found.append(replace(rule, origins=(origin,)))
        by_path.pop(SELF, None)
        order = sorted(by_path, key=lambda path: self._position(by_path[path]))
        rules = [
            replace(r, row=None if r.path == SELF else order.index(r.path)) for r in merged(found)
        ]
        rules.sort(key=lambda rule: len(order) if rule.row is None else rule.row)
        elements = (self._element(p, by_path[p], [r for r in rules if r.path == p]) for p in order)
        section = Section(name, self._entity_labels(name, target, shapes), tuple(elements))
        presence = tuple(
            Presence(path, path, None, self._leads_to(by_path[path])) for path in order
        )
        nested = tuple(map(self._nestings.of, shapes))
        return Entity(
            section, (target,), presence, tuple(rules), _label_paths(order), shapes=nested
        )

    def _leads_to(self, shapes: list[Term]) -> tuple[Targets, ...]:
        named = (node for each in shapes for node in self._graph.all(each, "node"))
        return tuple((target,) for node in named for target in self.targets.get(node, ()))

    def _with_properties(self, shape: Term) -> list[tuple[Term, Path]]:
        path = self.components.path_of(shape)
        if path is None:
            return []
        return (
            [(shape, path), *self.components.properties(shape)] if path == SELF else [(shape, path)]
        )

    def _entity_labels(self, name: str, target: Target, shapes: list[Term]) -> dict[str, str]:
        # Of several shapes on a target, the largest is the one that describes it.
        main = max(shapes, key=lambda each: len(self._graph.all(each, "property")))
        if isinstance(target, SubjectsOf | ValuesOf):
            # Of several small shapes, the name of one says nothing about the others.
            may_name_them = len(shapes) == 1 or self._graph.all(main, "property")
            return (
                may_name_them and self._shape_title(self._graph.as_written(main))
            ) or self._role(name, target)
        of_class = self._labels_of(target.classes[0]) if isinstance(target, InstancesOf) else {}
        is_its_own = len(self.targets[main]) == 1 and not self._graph.one(main, "path")
        return of_class or (is_its_own and self._graph.labels(main)) or {"en": _spaced(name)}

    def _shape_title(self, shape: Term) -> dict[str, str]:
        if labels := self._graph.labels(shape):
            return labels
        stem = re.sub(r"(?<=.)[-_]?(Node)?[Ss]hape$", "", local_name(shape.text))
        return {"en": _spaced(stem)} if shape.kind == "iri" and stem else {}

    def _role(self, name: str, target: SubjectsOf | ValuesOf) -> dict[str, str]:
        element = self._name(iri(paths.properties(target.path)[0]))
        role = message(f"word.{name.split()[0]}_of", element=element)
        return {language: role.text(language) for language in LANGUAGES}

    def _position(self, shapes: list[Term]) -> tuple[float, str, float, bool]:
        graph = self._graph
        groups = [group for each in shapes for group in graph.all(each, "group")]
        is_optional = not any(graph.one(each, "minCount") for each in shapes)
        # What has no group or no order comes last.
        group = groups[0].text if groups else "\uffff"
        return graph.order(groups, 1e9), group, graph.order(shapes, 1e9), is_optional

    def _element(self, path: Path, shapes: list[Term], rules: list[Rule]) -> Element:
        graph, key = self._graph, element_key(path)
        name = paths.spelled_out(path, local_name)
        labels = {k: v for each in reversed(shapes) for k, v in graph.labels(each).items()}
        labels = labels or self._labels_of(key) or {"en": _spaced(name)}
        self._labels.setdefault(key, labels)
        remark = {
            k: v for each in reversed(shapes) for k, v in graph.texts(each, "description").items()
        }
        return Element(
            key,
            name,
            labels,
            self._group(shapes),
            _obligation(rules),
            self._facts(rules),
            remark,
            True,
        )

    def _group(self, shapes: list[Term]) -> str:
        group = next((each for shape in shapes for each in self._graph.all(shape, "group")), None)
        if group is None:
            return ""
        labels = self._graph.labels(group)
        title = labels.get("en") or local_name(group.text)
        if labels:
            self._labels[title] = labels
        return title

    def _facts(self, rules: list[Rule]) -> dict[str, Parameter]:
        """What the rules ask, sorted into the columns of the Profile page."""
        facts: dict[str, list[str | Message]] = defaultdict(list)
        for rule in rules:
            match rule.constraint:
                case MinCount() | NestedPropertyShape():
                    continue
                case MaxCount(count):
                    facts["maximum"].append(str(count))
                case Class(classes):
                    facts["range"].append(either(self._name(iri(each)) for each in classes))
                case other:
                    column = "methods" if isinstance(other, NodeKind) else "values"
                    facts[column].append(other.expectation(self._name))
        return {column: tuple(distinct(texts)) for column, texts in facts.items()}


def _spaced(name: str) -> str:
    """`accrualPeriodicity` as a person would write it."""
    return re.sub(r"(?<=[a-z])[A-Z](?=[a-z])", lambda capital: f" {capital[0].lower()}", name)


def _obligation(rules: list[Rule]) -> Obligation:
    severities = {rule.severity for rule in rules if isinstance(rule.constraint, MinCount)}
    if "violation" in severities:
        return "M"
    return "R" if severities else "O"


def _with_digests(entity: Entity) -> Entity:
    """This has to wait until the shapes that the rules refer to have been read."""
    rules = (
        replace(rule, settings=f"{rule.origins[0].severity} {digest(rule.constraint)}")
        for rule in entity.rules
    )
    return replace(entity, rules=tuple(rules))


def _label_paths(elements: list[Path]) -> tuple[Path, ...]:
    own = [
        path
        for word in _NAMING
        for path in elements
        if isinstance(path, paths.Link) and local_name(element_key(path)) == word
    ]
    strings = paths.link("http://id.loc.gov/ontologies/bibframe/mainTitle", *_LABELS)
    through = [paths.Sequence((each, strings)) for each in own]
    return (*own, *through, paths.Link(_TITLES), paths.Link(_LABELS), strings)
