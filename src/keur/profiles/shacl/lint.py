"""Names what a shapes graph has that keur does not run, and terms that SHACL does not have."""

import re
from difflib import get_close_matches

from keur.profiles.shacl.graph import ShapesGraph
from keur.rdf import OWL, SH, TYPE, iri

_KNOWN = """
    alternativePath and ask class closed datatype deactivated declare defaultValue description
    disjoint equals flags group hasValue ignoredProperties in inversePath labelTemplate languageIn
    lessThan lessThanOrEquals maxCount maxExclusive maxInclusive maxLength message minCount
    minExclusive minInclusive minLength name namespace node nodeKind nodeValidator not
    oneOrMorePath optional or order parameter path pattern prefix prefixes property
    propertyValidator qualifiedMaxCount qualifiedMinCount qualifiedValueShape
    qualifiedValueShapesDisjoint select severity shapesGraph sparql suggestedShapesGraph
    targetClass targetNode targetObjectsOf targetSubjectsOf uniqueLang validator xone
    zeroOrMorePath zeroOrOnePath
    conforms detail focusNode result resultMessage resultPath resultSeverity sourceConstraint
    sourceConstraintComponent sourceShape value shapesGraphWellFormed
    condition construct filterShape intersection nodes object predicate returnType subject union
    jsFunctionName jsLibrary jsLibraryURL"""
# SHACL-JS, SHACL-AF and SHACL 1.2.
_NOT_RUN = """
    js rule target expression values entailment targetWhere memberShape minListLength
    maxListLength uniqueMembers singleLine someValue subsetOf reifierShape nodeByExpression"""
_DRAFT_NAMES = {"shape": "node", "predicate": "path", "scopeClass": "targetClass"}


def lint(graph: ShapesGraph) -> None:
    known, not_run = _KNOWN.split(), _NOT_RUN.split()
    for node, statements in list(graph.statements.items()):
        for name in (each.removeprefix(SH) for each in statements if each.startswith(SH)):
            if name in not_run and not graph.is_set(node, "deactivated"):
                graph.report("unchecked", node, "not_run", term=f"sh:{name}")
            elif name not in known and name not in not_run:
                near = get_close_matches(_DRAFT_NAMES.get(name, name), known, 1) or ["node"]
                graph.report(
                    "warning", node, "unknown_term", term=f"sh:{name}", near=f"sh:{near[0]}"
                )
        for name in (
            each
            for each in statements
            if re.search("w3.org/ns/shacl(?!-)", each) and not each.startswith(SH)
        ):
            graph.report(
                "warning", node, "unknown_term", term=name, near=SH + name.rpartition("#")[2]
            )
        for imported in graph.all(node, OWL + "imports"):
            if iri(OWL + "Ontology") not in graph.all(imported, TYPE):
                graph.report("warning", node, "imports", iri=imported.text)
