"""Accounts for every statement about a shape that the reader has not used.

Such a statement is passed over only if it is known to say nothing about validity. If it is a rule
that keur cannot run, the profile is marked as not checked in full. Anything else gets a note, so a
term that nobody has foreseen is still named.
"""

import re
from collections.abc import Collection, Iterator
from difflib import get_close_matches

from keur.constraints.registry import READERS
from keur.profiles.shacl.graph import ShapesGraph
from keur.rdf import (
    DASH,
    OWL,
    RDF,
    RDFS,
    SH,
    SKOS,
    SUBCLASS,
    TYPE,
    Term,
    Triple,
    closure,
    iri,
    local_name,
)
from keur.sparql import tree
from keur.vocabulary.graph import VocabularyGraph


def _terms(stem: str, names: str) -> frozenset[str]:
    return frozenset(stem + name for name in names.split())


_ANNOTATIONS = frozenset().union(
    _terms(
        SH,
        """name description order group message defaultValue labelTemplate declare prefix
        prefixes namespace optional returnType suggestedShapesGraph shapesGraph codeIdentifier
        agentInstruction intent unit formula""",
    ),
    _terms(RDFS, "label comment seeAlso isDefinedBy"),
    _terms(OWL, "versionInfo versionIRI deprecated imports priorVersion"),
    _terms(
        DASH,
        """editor viewer readOnly hidden propertyRole abstract applicableToClass
        defaultViewForRole defaultLang indexed composite detailsEndpoint detailsGraph shape
        neverMaterialize resourceAction apiStatus localConstraint suggestionGenerator height width
        propertySuggestionGenerator generateClass generatePrefixClasses generatePrefixConstants
        cachable facet""",
    ),
)
_ANNOTATION_NAMESPACES = (
    SKOS,
    "http://purl.org/dc/terms/",
    "http://purl.org/dc/elements/1.1/",
    "http://purl.org/vocab/vann/",
    "http://www.w3.org/ns/prov#",
    "http://www.w3.org/2003/06/sw-vocab-status/ns#",
)
# These come from SHACL-JS, SHACL-AF and SHACL 1.2.
_NOT_RUN = _terms(
    SH,
    """js expression values entailment targetWhere memberShape minListLength
    maxListLength uniqueMembers singleLine someValue subsetOf reifierShape reificationRequired
    nodeByExpression rootClass uniqueValuesFor""",
)
_COUNTS_ANYWHERE = _terms(SH, "entailment targetWhere")
_CONSTRAINING = frozenset([*READERS, *_NOT_RUN, *_terms(SH, "property sparql rule")])
_KNOWN = frozenset().union(
    _ANNOTATIONS,
    _CONSTRAINING,
    _terms(
        SH,
        """alternativePath ask deactivated flags ignoredProperties inversePath nodeValidator
        oneOrMorePath parameter path propertyValidator qualifiedValueShape select severity
        qualifiedValueShapesDisjoint target targetClass targetNode targetObjectsOf validator
        targetSubjectsOf zeroOrMorePath zeroOrOnePath conforms detail focusNode result
        resultMessage resultPath resultSeverity sourceConstraint sourceConstraintComponent
        sourceShape value shapesGraphWellFormed condition construct filterShape intersection nodes
        object predicate subject union jsFunctionName jsLibrary jsLibraryURL""",
    ),
)
_KNOWN_VALUES = _terms(
    SH,
    """Violation Warning Info Debug Trace NodeShape PropertyShape Shape ShapeClass
    PropertyGroup Parameter ConstraintComponent SPARQLConstraint SPARQLAskValidator SPARQLFunction
    SPARQLSelectValidator SPARQLTarget SPARQLTargetType SPARQLRule TripleRule PrefixDeclaration""",
)
_DRAFT_NAMES = {"shape": "node", "predicate": "path", "scopeclass": "targetclass"}
_NAME_NO_SHAPE = {TYPE, *_terms(SH, "targetClass targetNode class datatype hasValue")}
"""A node that these point to is not used as a shape, even if it is one."""
_FALSE_BY_DEFAULT = _terms(SH, "deactivated qualifiedValueShapesDisjoint")
_LOOKS_LIKE_SHACL = re.compile(r"w3\.org/ns/shacl(?!-)|datashapes\.org/dash")


def account_for_the_rest(graph: ShapesGraph, vocabulary: VocabularyGraph) -> None:
    for node, statements in graph.statements.items():
        if graph.is_deactivated(node):
            continue
        for name, values in statements.items():
            for value in values:
                if name in (TYPE, SH + "severity") and node in graph.in_use:
                    _check_spelling(graph, node, value)
                if (node, name, value) not in graph.taken:
                    _sort(graph, (node, name, value), vocabulary)
    for node in _unused_shapes(graph):
        graph.report("warning", node, "unused")


def _sort(graph: ShapesGraph, triple: Triple, vocabulary: VocabularyGraph) -> None:
    node, name, value = triple
    if _says_nothing(name, value):
        return
    term, is_in_use = graph.short(iri(name)), node in graph.in_use
    if name == SUBCLASS:
        is_about_data = value.kind == "iri" and not value.text.startswith((SH, DASH, RDFS, OWL))
        if is_about_data and value not in vocabulary.values(node, [SUBCLASS]):
            graph.report("warning", node, "subclass")
    elif name in _COUNTS_ANYWHERE or (is_in_use and _is_rule_that_keur_lacks(name)):
        graph.report("unchecked", node, "not_run", term=term)
    elif name not in _KNOWN and not name.startswith(DASH) and _LOOKS_LIKE_SHACL.search(name):
        _report_unknown(graph, node, iri(name), _KNOWN)
    elif is_in_use and name == SH + "severity":
        graph.report("warning", node, "idle_severity", text=graph.short(value))
    elif is_in_use:
        graph.report(
            "warning", node, "no_effect" if name in _KNOWN else "unknown_property", term=term
        )


def _says_nothing(name: str, value: Term) -> bool:
    if name == TYPE or name in _ANNOTATIONS or name.startswith(_ANNOTATION_NAMESPACES):
        return True
    # Stating a default changes nothing, wherever it stands.
    if name in _FALSE_BY_DEFAULT:
        return value == tree.FALSE
    return (name, value) == (SH + "severity", iri(SH + "Violation"))


def _is_rule_that_keur_lacks(name: str) -> bool:
    return name in _NOT_RUN or (name.startswith(DASH) and name not in READERS)


def _check_spelling(graph: ShapesGraph, node: Term, value: Term) -> None:
    if value.text.startswith(SH) and value.text not in _KNOWN_VALUES:
        _report_unknown(graph, node, value, _KNOWN_VALUES)


def _report_unknown(graph: ShapesGraph, node: Term, term: Term, known: Collection[str]) -> None:
    """Offers the term that was probably meant, whatever its case or the marks around it."""
    written = "".join(re.findall(r"[^\W_]", re.split(r"shacl|dash", term.text)[-1])).lower()
    options = {local_name(each).lower(): each for each in sorted(known) if each.startswith(SH)}
    if near := get_close_matches(_DRAFT_NAMES.get(written, written), options, 1):
        meant = "sh:" + local_name(options[near[0]])
        graph.report("warning", node, "unknown_term", term=graph.short(term), near=meant)
    else:
        graph.report("warning", node, "unlike_any_term", term=graph.short(term))


def _unused_shapes(graph: ShapesGraph) -> list[Term]:
    """The shapes with constraints that never run. One that is part of another is not listed."""

    def parts(node: Term) -> Iterator[Term]:
        for name, values in graph.statements.get(node, {}).items():
            is_structure = name.startswith((SH, DASH, RDF)) and name not in _NAME_NO_SHAPE
            yield from (each for each in values if is_structure or each.kind == "blank")

    explained = set(
        closure(
            [n for n in graph.statements if n in graph.in_use or graph.is_deactivated(n)], parts
        )
    )
    idle = [
        node
        for node, statements in graph.statements.items()
        if node not in explained and not _CONSTRAINING.isdisjoint(statements)
    ]
    # A parameter of a component or a function looks like a shape, but is a declaration.
    declaring = (node for node in graph.statements if graph.all(node, "parameter"))
    explained.update(closure(declaring, parts))
    inner = set(closure([part for node in idle for part in parts(node)], parts))
    unused = []
    for node in sorted(idle, key=lambda each: each in inner):
        if node not in explained:
            unused.append(node)
            explained.update(closure([node], parts))
    return unused
