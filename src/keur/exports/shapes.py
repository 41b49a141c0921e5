"""A profile as SHACL Core shapes: one shape per rule, named as in a run's report."""

import io
from collections.abc import Iterator
from dataclasses import replace

from pyoxigraph import Triple

from keur.catalogue.survey import KNOWN_KINDS, Survey
from keur.checks import CHECKS
from keur.constraints.base import ValueConstraint
from keur.constraints.logic import Unless
from keur.constraints.node_kind import NodeKind, other_than
from keur.constraints.requirement import ShaclShape
from keur.constraints.shapes import shape_on_path
from keur.engine.query_plan import identified
from keur.evaluation.shortcuts.settling import kind_conforms
from keur.exports.turtle import own_iri, shape_triples, write_turtle
from keur.profiles.model import Entity, Profile, Rule
from keur.rdf import SH, TYPE, Term, iri
from keur.runs.manifest import RuleResult
from keur.runs.wording import Wording
from keur.sparql import paths, targets
from keur.sparql.paths import NOWHERE, SELF

_SEVERITIES = {"violation": iri(SH + "Violation"), "warning": iri(SH + "Warning")}


def as_shacl(profile: Profile, language: str, own_elements_only: bool = False) -> str:
    """With `own_elements_only`, paths leave out sub-elements and inverses."""
    wording, file = Wording(profile.outline(), language), io.BytesIO()
    remarks = ["shapes.header", "shapes.leaves_out"]
    if own_elements_only:
        remarks.append("shapes.plain")
    triples = _Shapes(profile, wording, own_elements_only).triples()
    unenforced = map(wording.text, profile.described("unenforced"))
    write_turtle(
        file, "\n".join([*map(wording.say, remarks), *unenforced]), triples, profile.prefixes
    )
    return file.getvalue().decode()


class _Shapes:
    def __init__(self, profile: Profile, wording: Wording, is_plain: bool) -> None:
        self._profile, self._wording, self._is_plain = profile, wording, is_plain
        terms = profile.element_set
        self._survey = Survey(assumed=lambda name: terms.canonical(name) == name)

    def triples(self) -> Iterator[Triple]:
        for entity in self._profile.entities:
            yield from shape_triples(self._name(entity.name), self._node_shape(entity))
        for index, (name, position, rule) in enumerate(identified(self._profile)):
            entity = self._profile.entities[position]
            stored = RuleResult(
                name, entity.name, rule.check, rule.element, rule.row, "passed", number=index
            )
            words = Term("literal", self._wording.rule(stored), self._wording.language)
            for number, part in enumerate(() if CHECKS[rule.check].is_hint else self._parts(rule)):
                own = self._name(name + (f"/{number + 1}" if number else ""))
                about = {"severity": _SEVERITIES[part.severity], "message": words}
                if (shape := self._shape(part)) is None:
                    continue
                if "path" in shape:
                    yield from shape_triples(self._name(entity.name), {"property": own})
                    about |= {TYPE: iri(SH + "PropertyShape")}
                yield from shape_triples(
                    own, about | shape | ({} if "path" in shape else self._node_shape(entity))
                )

    def _node_shape(self, entity: Entity) -> ShaclShape:
        found: dict[str, set[Term]] = {}
        for each in targets.as_used(entity.targets, self._survey):
            if isinstance(each, targets.InstancesOf | targets.Named):
                is_named = isinstance(each, targets.Named)
                own = each.nodes if isinstance(each, targets.Named) else map(iri, each.classes)
                found.setdefault("targetNode" if is_named else "targetClass", set()).update(own)
            elif isinstance(each, targets.SubjectsOf | targets.ValuesOf):
                last = each.path.steps[-1] if isinstance(each.path, paths.Sequence) else each.path
                name = (
                    "targetSubjectsOf"
                    if isinstance(each, targets.SubjectsOf)
                    else "targetObjectsOf"
                )
                found.setdefault(name, set()).update(map(iri, paths.properties(last)))
        return {TYPE: iri(SH + "NodeShape"), **found}

    def _parts(self, rule: Rule) -> Iterator[Rule]:
        """Where text that fails is only a warning, text and nodes each get a shape."""
        test = rule.constraint
        if not rule.text_only_warns or not isinstance(test, ValueConstraint):
            yield rule
            return
        for left_out, severity in (
            (NodeKind(("literal",)), rule.severity),
            (other_than("literal"), "warning"),
        ):
            part = Unless(test, (left_out,))
            if any(not kind_conforms(part, kind, self._survey) for kind in KNOWN_KINDS):
                yield replace(rule, constraint=part, severity=severity)

    def _shape(self, rule: Rule) -> ShaclShape | None:
        survey = self._survey
        if (
            self._is_plain
            and rule.row is not None
            and "<" not in rule.element
            and paths.has_fixed_length(rule.path)
        ):
            rule = (
                rule
                if isinstance(rule.path, paths.Classes)
                else replace(rule, path=paths.link(rule.element))
            )
        if paths.as_used(rule.path, survey) == NOWHERE:
            return None
        shape = shape_on_path(rule.path, rule.constraint, survey)
        if shape and rule.condition:
            return {"or": [{"not": rule.condition.shacl(SELF, survey)}, shape]}
        return shape and (shape if rule.path == SELF else shape["property"])

    def _name(self, rule: str) -> Term:
        return iri(own_iri("profile", self._profile.name, rule))
