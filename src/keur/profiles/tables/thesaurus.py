"""The rules that a table asks for under `skosRules`, each by the name of its check.

The violations are the integrity conditions of the W3C's SKOS Reference, whose numbers stand beside
them. The warnings follow the quality issues of Suominen and Mader's qSKOS.
"""

from collections.abc import Iterator

from keur.constraints import thesaurus
from keur.constraints.base import AnyConstraint
from keur.constraints.cardinality import UniqueLang
from keur.constraints.duplicates import KeyPart
from keur.constraints.pairs import Disjoint
from keur.messages import message
from keur.profiles.model import Rule
from keur.profiles.outline import Words
from keur.profiles.tables.spelling import Spelling
from keur.profiles.tables.templates import SKOS_WARNINGS, Shape, Template
from keur.rdf import SKOS
from keur.sparql import paths
from keur.sparql.paths import Path, Repeat
from keur.vocabulary.hierarchies import BROADER, Hierarchy

_LABELS = (SKOS + "prefLabel", SKOS + "altLabel", SKOS + "hiddenLabel")
_LITERAL_FORM = "http://www.w3.org/2008/05/skos-xl#literalForm"
_WORDS = {"same_value": "same_label", "empty_value": "no_text"}
_CLASSES = (SKOS + "Concept", SKOS + "ConceptScheme", SKOS + "Collection")
_ANY_BROADER = Hierarchy(
    (SKOS + "broaderTransitive", SKOS + "broadMatch"),
    (SKOS + "narrowerTransitive", SKOS + "narrowMatch"),
)


def skos_rules(shape: Shape, row: Template, spelling: Spelling) -> Iterator[Rule]:
    for check in row.skos_rules:
        path, constraint = _meaning(check, shape, row, spelling)
        severity = "warning" if check in SKOS_WARNINGS else row.severity_of(check)
        words = Words(_WORDS.get(check, ""))
        yield Rule(
            check, row.key, path, constraint, severity, words=words, settings=f"skos {severity}"
        )


def _meaning(
    check: str, shape: Shape, row: Template, spelling: Spelling
) -> tuple[Path, AnyConstraint]:
    up, texts = spelling.upwards(BROADER), spelling.label_texts(row.iris[0])
    in_scheme, at_the_top = (spelling.present([SKOS + e]) for e in ("inScheme", "topConceptOf"))
    relations = spelling.present([SKOS + "semanticRelation"])
    other = message("word.none")
    match check:
        case "conflicting_class":  # S9 and S37
            return _of_other_classes(shape, spelling, relations), thesaurus.NoValue()
        case "same_value":  # S13
            earlier = _LABELS[: _LABELS.index(row.key)] if row.key in _LABELS else _LABELS
            return texts, Disjoint(paths.either(map(spelling.label_texts, earlier)), other)
        case "repeated_language":  # S14
            return texts, UniqueLang()
        case "related_and_broader":  # S27
            related = spelling.present([SKOS + "related", SKOS + "relatedMatch"])
            return related, Disjoint(Repeat(spelling.upwards(_ANY_BROADER), "+"), other)
        case "conflicting_match":  # S46
            exact = spelling.counted([SKOS + "exactMatch"])
            return spelling.link(row.iris), thesaurus.NoExactMatch(exact)
        case "empty_value":
            literal_form = paths.Without(paths.link(_LITERAL_FORM), "empty")
            return spelling.stated(shape, row), thesaurus.HasText(literal_form)
        case "orphan":
            hierarchy = paths.either([up, at_the_top])
            return paths.either([relations, at_the_top]), thesaurus.NoOrphan(1, hierarchy)
        case "top_with_broader":
            return at_the_top, thesaurus.AtTheTop(up, in_scheme)
        case "redundant_broader":
            return up, thesaurus.NoRedundantLink(up)
        case "no_language":
            return texts, thesaurus.Tagged()
    assert check == "shared_label"
    checked = (rows[0].key for rows in shape.elements)
    labels = tuple((name, spelling.label_texts(name)) for name in checked if name in _LABELS)
    any_label = KeyPart((paths.either(path for _, path in labels),), by_language=True)
    parts = (any_label, KeyPart((in_scheme,), is_optional=True))
    return paths.SELF, thesaurus.DistinctLabels(parts, labels)


def _of_other_classes(shape: Shape, spelling: Spelling, relations: Path) -> Path:
    """What makes a record one of SKOS's other classes. Only a concept has semantic relations."""
    own = spelling.terms.with_ancestors(shape.classes)
    others = paths.Classes(spelling.terms.all_spellings(e for e in _CLASSES if e not in own))
    return others if _CLASSES[0] in own else paths.either([others, relations])
