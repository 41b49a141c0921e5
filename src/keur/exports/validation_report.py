"""A run as a W3C SHACL validation report."""

from collections.abc import Iterator
from functools import cache
from typing import BinaryIO

from pyoxigraph import BlankNode, Literal, NamedNode, Triple

from keur.exports.turtle import Node, described, name, node, own_iri, write_turtle
from keur.rdf import is_iri
from keur.runs.findings import Finding
from keur.runs.stored import StoredRun
from keur.wording import Wording

_SEVERITIES = {"violation": "sh:Violation", "warning": "sh:Warning", "waived": "sh:Info"}
_COMPONENTS = {
    "missing": "MinCount",
    "missing_group": "MinCount",
    "too_many": "MaxCount",
    "wrong_method": "NodeKind",
    "wrong_range": "Class",
    "not_in_vocabulary": "In",
    "bad_format": "Pattern",
}


def write(run: StoredRun, wording: Wording, file: BinaryIO) -> None:
    write_turtle(file, wording.say("export.shacl_header"), _triples(run, wording))


def _triples(run: StoredRun, wording: Wording) -> Iterator[Triple]:
    report = NamedNode(own_iri("run", run.manifest.dataset, run.id))
    sentence = cache(lambda rule, *details: wording.finding(run.rules[rule], *details))
    conforms = Literal(run.count() == 0)
    yield from described(report, {"rdf:type": name("sh:ValidationReport"), "sh:conforms": conforms})
    for number in range(run.count()):
        yield Triple(report, name("sh:result"), BlankNode(f"result{number}"))
    for number, each in enumerate(run.findings()):
        text = sentence(each.rule, each.element, each.reason, None)
        has_path = is_iri(each.element) and each.reason != "class"
        shape = own_iri("profile", run.manifest.profile, run.rules[each.rule].id)
        statements = {
            "rdf:type": name("sh:ValidationResult"),
            "sh:focusNode": node(each.record),
            "sh:resultPath": NamedNode(each.element) if has_path else None,
            "sh:value": _value(each),
            "sh:resultSeverity": name(_SEVERITIES[each.severity]),
            "sh:sourceShape": NamedNode(shape),
            "sh:sourceConstraintComponent": _component(each.check),
            "sh:resultMessage": Literal(text, language=wording.language),
        }
        yield from described(BlankNode(f"result{number}"), statements)


def _component(check: str) -> NamedNode:
    if check in _COMPONENTS:
        return name(f"sh:{_COMPONENTS[check]}ConstraintComponent")
    return NamedNode(own_iri("check", check))


def _value(finding: Finding) -> Node | Literal | None:
    if finding.value_kind == "iri" or finding.reason == "class":
        return node(finding.value or finding.element)
    if finding.value_kind != "literal":
        return BlankNode() if finding.value_kind == "blank" else None
    try:
        datatype = NamedNode(finding.datatype) if finding.datatype else None
        return Literal(finding.value, language=finding.language or None, datatype=datatype)
    except ValueError:
        return Literal(finding.value)
