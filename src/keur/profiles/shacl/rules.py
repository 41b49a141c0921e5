"""Turns the constraints of a shape into rules, each with its words and its place in the report."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from keur.constraints.base import Constraint, ValueConstraint
from keur.constraints.cardinality import MaxCount, MinCount
from keur.constraints.identity import definition
from keur.constraints.shapes import Closed, NestedPropertyShape
from keur.messages import Parameter, translated
from keur.profiles.model import Rule
from keur.profiles.outline import Origin, Severity, Words
from keur.profiles.shacl.authored import Component
from keur.profiles.shacl.components import Components
from keur.profiles.shacl.graph import DEEPEST, TooDeepError
from keur.rdf import SH, Term, iri
from keur.sparql import paths
from keur.sparql.paths import SELF, Path

_VIOLATION = iri(SH + "Violation")


def rules_of(
    components: Components, shape: Term, path: Path, above: tuple[Term, ...] = ()
) -> Iterator[Rule]:
    """The rules of one shape. Those of a property shape include the property shapes inside it."""
    if len(above) > DEEPEST:
        raise TooDeepError
    for component in components.of(shape, path):
        yield _rule(components, shape, path, component)
    for each, own in components.properties(shape) if path != SELF else ():
        if each in (*above, shape):
            back = Component(SH + "NodeConstraintComponent", components.reference(each))
            yield _rule(components, shape, path, back)
            continue
        for inner in rules_of(components, each, own, (*above, shape)):
            assert isinstance(inner.constraint, Constraint)
            nested = NestedPropertyShape(
                own, inner.constraint, components.label(each, own), inner.words.own
            )
            words = _words(components, nested, path, inner.severity)
            yield replace(
                inner,
                check=nested.check,
                element=element_key(path),
                path=path,
                constraint=nested,
                words=words,
            )


def merged(rules: Iterable[Rule]) -> list[Rule]:
    """Shapes repeat themselves. keur tells a fault once, and its report gives it for each shape."""
    found: dict[object, Rule] = {}
    for rule in rules:
        key = (
            rule.path,
            rule.origins[0].severity,
            definition(rule.constraint),
            repr(rule.words.own),
        )
        earlier = found.get(key)
        found[key] = replace(earlier, origins=earlier.origins + rule.origins) if earlier else rule
    return list(found.values())


def element_key(path: Path) -> str:
    """An element's name in results: its IRI, or else its path as SPARQL writes it."""
    if isinstance(path, paths.Link):
        return path.properties[0]
    return paths.spelled_out(path, "<{}>".format)


def _rule(components: Components, shape: Term, path: Path, component: Component) -> Rule:
    graph, constraint = components.graph, component.constraint

    def stating(name: str) -> Term:
        note = component.annotation
        return note if note and graph.one(note, name) else shape

    # The shape's own severity is no mistake, even if each of its constraints has another.
    graph.excuse(shape, "severity")
    level = _severity(components, stating("severity"))
    severity: Severity = "violation" if level == _VIOLATION else "warning"
    texts = graph.texts(stating("message"), "message")
    messages = tuple(graph.all(stating("message"), "message"))
    origin = Origin(
        shape,
        component.name,
        level.text,
        None if path == SELF else path,
        component.source,
        messages,
    )
    words = replace(
        _words(components, constraint, path, severity), own=translated(texts) if texts else None
    )
    return Rule(
        constraint.check,
        element_key(path),
        path,
        constraint,
        severity,
        words=words,
        origins=(origin,),
    )


def _severity(components: Components, shape: Term) -> Term:
    stated = components.graph.take(shape, "severity")
    if len(stated) > 1 or any(each.kind != "iri" for each in stated):
        components.graph.report_ill_formed(shape, "severity", stated[-1])
        return _VIOLATION
    return stated[0] if stated else _VIOLATION


def _words(components: Components, constraint: Constraint, path: Path, severity: Severity) -> Words:
    if isinstance(constraint, MinCount):
        if constraint.count > 1:
            return Words("too_few", {"minimum": constraint.count})
        return Words("" if severity == "violation" else "wanted", {"minimum": 1})
    if isinstance(constraint, MaxCount) and constraint.count == 0:
        return Words("not_allowed")
    if isinstance(constraint, MaxCount | Closed):
        return Words("", {"maximum": getattr(constraint, "count", 0)})
    details: dict[str, Parameter] = {"demand": constraint.requirement(components.name)}
    if path == SELF:
        return Words("record", details)
    return Words("value" if isinstance(constraint, ValueConstraint) else "values", details)
