"""What only a thesaurus asks of its concepts. `profiles/tables/thesaurus.py` gives the paths."""

import unicodedata
from collections.abc import Collection, Iterator
from dataclasses import dataclass

from keur.catalogue.survey import Survey
from keur.constraints.base import Constraint, DatasetConstraint, Graph, Rows, ValueConstraint
from keur.constraints.cardinality import MinCount
from keur.constraints.duplicates import DistinctKeys, naming_the_others
from keur.constraints.labels import name_of
from keur.constraints.results import FocusResult, ValidationResult
from keur.messages import message
from keur.rdf import OWL, XSD, Term, closure, iri
from keur.sparql import paths, tree
from keur.sparql.paths import Path
from keur.sparql.tree import Expression, Var, call

_DEPRECATED = paths.link(OWL + "deprecated")


@dataclass(frozen=True, eq=False)
class NoOrphan(MinCount):
    """A concept that is no longer in use is often taken out of the hierarchy on purpose."""

    hierarchy: Path
    """Data that has none of these links is a flat list and means to be, so it has no orphans."""

    check = "orphan"
    caveat = "orphan"

    def validate(
        self, focus: Term, values: Collection[Term], graph: Graph
    ) -> Iterator[ValidationResult]:
        if not values and not any(
            e.text in ("true", "1") for e in graph.values(focus, _DEPRECATED)
        ):
            yield ValidationResult()


@dataclass(frozen=True, eq=False)
class AtTheTop(Constraint):
    """Its values are the schemes that a concept is at the top of. It may hang under another's."""

    up: Path
    in_scheme: Path

    check = "top_with_broader"

    def validate(
        self, focus: Term, values: Collection[Term], graph: Graph
    ) -> Iterator[ValidationResult]:
        if values and (above := graph.values(focus, self.up)):
            schemes = set(graph.values(focus, paths.Sequence((self.up, self.in_scheme))))
            if not schemes or not schemes.isdisjoint(values):
                yield ValidationResult(listing=" | ".join(sorted(name_of(e, graph) for e in above)))

    def other_properties(self) -> list[str]:
        return [*paths.properties(self.up), *paths.properties(self.in_scheme)]


@dataclass(frozen=True, eq=False)
class NoRedundantLink(Constraint):
    """None of a concept's broader concepts lies above another of them."""

    up: Path

    check = "redundant_broader"

    def validate(
        self, focus: Term, values: Collection[Term], graph: Graph
    ) -> Iterator[ValidationResult]:
        def step_up(node: Term) -> list[Term]:
            # A way back through the concept itself is a loop, which has its own warning.
            return [each for each in graph.values(node, self.up) if each != focus]

        broader = set(values) - {focus}
        above = {each: set(closure([each], step_up)) for each in broader if len(broader) > 1}
        for far, own in above.items():
            if via := [name_of(e, graph) for e in above if far in above[e] and e not in own]:
                yield ValidationResult(far, detail=message("detail.via", other=min(via)))


@dataclass(frozen=True, eq=False)
class NoValue(ValueConstraint):
    """Its path leads only to what a record must not have."""

    check = "conflicting_class"

    def validate_value(self, value: Term, graph: Graph) -> ValidationResult | None:
        return ValidationResult(value)

    def sparql_test(self, value: Var, survey: Survey) -> Expression:
        return tree.FALSE


@dataclass(frozen=True, eq=False)
class NoExactMatch(DatasetConstraint):
    """None of a record's values is an exact match of it too, directly or through others."""

    exact: Path

    check = "conflicting_match"

    def validate(self, path: Path, rows: Rows, graph: Graph) -> Iterator[FocusResult]:
        # A faulty export gives all concepts one match, so each group is followed only once.
        first_of_group: dict[Term, Term] = {}
        for record, value in rows(path):
            if record not in first_of_group and graph.values(record, self.exact):
                group = closure([record], lambda each: graph.values(each, self.exact))
                first_of_group |= dict.fromkeys(group, record)
            if record in first_of_group and first_of_group.get(value) == first_of_group[record]:
                yield record, ValidationResult(value)

    def other_properties(self) -> list[str]:
        return paths.properties(self.exact)


@dataclass(frozen=True, eq=False)
class HasText(ValueConstraint):
    """A label is a text, or a node with a literal form."""

    literal_form: Path

    check = "empty_value"

    def validate_value(self, value: Term, graph: Graph) -> ValidationResult | None:
        has_text = value.kind == "literal" or graph.values(value, self.literal_form)
        return None if has_text else ValidationResult(value)


@dataclass(frozen=True, eq=False)
class Tagged(ValueConstraint):
    """Plain text has a language. A node or a typed value, such as HTML, cannot have one."""

    check = "no_language"

    def validate_value(self, value: Term, graph: Graph) -> ValidationResult | None:
        is_plain = value.kind == "literal" and not (value.language or value.datatype)
        return ValidationResult(value) if is_plain else None

    def sparql_test(self, value: Var, survey: Survey) -> Expression:
        is_plain = call("=", call("DATATYPE", value), iri(XSD + "string"))
        return call(
            "COALESCE", call("||", call("!=", call("LANG", value), ""), call("!", is_plain)), True
        )


@dataclass(frozen=True, eq=False)
class DistinctLabels(DistinctKeys):
    """No two concepts of a scheme have a label in common. Accents and punctuation do count."""

    labels: tuple[tuple[str, Path], ...]
    """Each kind of label: its element, and the way to its texts."""

    check = "shared_label"

    def key_of(self, text: str) -> str:
        return unicodedata.normalize("NFC", text.strip().lower())

    def validate(self, path: Path, rows: Rows, graph: Graph) -> Iterator[FocusResult]:
        groups = list(self.groups(rows))
        shared = {(record, own[0]) for _, group in groups for record, own in group.items()}
        kinds = reversed(self.labels) if groups else ()
        elements = {row: name for name, texts in kinds for row in rows(texts) if row in shared}
        told = set()
        for key, group in sorted(groups, key=lambda each: (-len(each[1]), each[0])):
            for record, detail in naming_the_others(group, key, graph):
                # Concepts that are in two schemes together are in two groups.
                if (row := (record, group[record][0])) not in told:
                    told.add(row)
                    yield (
                        record,
                        ValidationResult(row[1], element=elements.get(row, ""), detail=detail),
                    )
