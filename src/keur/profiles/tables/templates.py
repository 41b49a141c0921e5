"""A table's rows and shapes once their cells are understood, before they become rules."""

from dataclasses import dataclass, field
from typing import Literal

from keur.profiles.outline import Obligation, Severity
from keur.rdf import KINDS, Kind

METHODS = ("U", "S", "Id", "IRI")
STRING_SCHEMES = {
    "date": "ISO 8601 date",
    "duration": "ISO 8601 duration",
    "edtf": "EDTF",
    "edtf_0": "EDTF level 0",
    "edtf_1": "EDTF level 1",
}
"""Each with the name by which a table asks for it."""
EDTF_SCHEMES = {"edtf_0": 0, "edtf_1": 1, "edtf": 2}
SKOS_WARNINGS = (
    "orphan",
    "top_with_broader",
    "redundant_broader",
    "shared_label",
    "no_language",
    "empty_value",
)
SKOS_RULES = (
    *("conflicting_class", "same_value", "repeated_language"),
    *("related_and_broader", "conflicting_match", *SKOS_WARNINGS),
)
LISTS = ("picklist", "IRIstem", "languageTag")


@dataclass(frozen=True)
class Restriction:
    """A DCTAP value constraint, such as `pattern` or `picklist`."""

    kind: str
    values: tuple[str, ...]

    def __repr__(self) -> str:
        # Stored runs hold a digest of this text, to tell whether a rule has changed.
        return f"Constraint(kind={self.kind!r}, values={self.values!r})"


@dataclass(frozen=True)
class Clause:
    """One alternative in an `appliesIf` cell."""

    iri: str
    operator: Literal["", "=", "!=", ">"] = ""
    values: tuple[str, ...] = ()


@dataclass(frozen=True)
class Template:
    """One row. DCTAP calls it a statement template."""

    iris: tuple[str, ...]
    """Any of these properties will do."""
    name: str
    labels: dict[str, str]
    group: str = ""
    obligation: Obligation = "O"
    minimum: int = 1
    """If it is mandatory."""
    maximum: int | None = None
    methods: tuple[str, ...] = ()
    node_kinds: tuple[Kind, ...] = ()
    datatypes: tuple[str, ...] = ()
    ranges: tuple[str, ...] = ()
    """Classes that a value may stand for."""
    shapes: tuple[str, ...] = ()
    term_list: str = ""
    string_scheme: str = ""
    restriction: Restriction | None = None
    required_classes: tuple[str, ...] = ()
    """On an `rdf:type` row: the record has one of these, beside any other."""
    authorities: tuple[str, ...] = ()
    severity: Severity = "violation"
    warn_only: tuple[str, ...] = ()
    flagged: tuple[str, ...] = ()
    may_be_empty: bool = False
    names_record: bool = False
    is_list: bool = False
    is_segment: bool = False
    holds: str = ""
    applies_if: tuple[Clause, ...] = ()
    unique: str = ""
    is_in_key: bool = False
    one_per_language: bool = False
    differs_from: str = ""
    not_after: str = ""
    skos_rules: tuple[str, ...] = ()
    remark: dict[str, str] = field(default_factory=dict)
    reason: str = field(default="", compare=False)
    """Why a house rule changed it."""
    is_off: bool = False
    """It makes no rule. It stays among the rows, so that a closed shape still allows the element,
    and the row of a broader element does not take over its values."""
    unenforced: tuple[tuple[str, str], ...] = field(default=(), compare=False)
    """Where keur cannot run the row's rule, its cells as they were written."""

    @property
    def key(self) -> str:
        """The element's name in results."""
        return (
            self.iris[0] if len(self.iris) == 1 else " | ".join(f"<{each}>" for each in self.iris)
        )

    @property
    def allowed_kinds(self) -> tuple[Kind, ...]:
        """The kinds of value that are right without a further look at the data."""
        kinds = set(self.node_kinds or KINDS)
        if self.datatypes and not self.node_kinds:
            kinds = {"literal"}
        elif self.shapes and not self.node_kinds and not self.methods:
            kinds = {"iri", "blank"}
        if self.methods:
            kinds &= {"iri" if method == "IRI" else "literal" for method in self.methods}
        return tuple(kind for kind in KINDS if kind in kinds)

    @property
    def allows_described_nodes(self) -> bool:
        return bool(self.methods and self.ranges and not self.node_kinds)

    @property
    def kind_of_value(self) -> tuple[tuple[str, ...], ...]:
        return (self.methods, self.node_kinds, self.datatypes, self.ranges, self.shapes)

    @property
    def lists_values(self) -> bool:
        kind = self.restriction.kind if self.restriction else ""
        return bool(self.term_list or self.string_scheme or kind in LISTS)

    def severity_of(self, check: str) -> Severity:
        is_wish = check == "missing" and self.obligation == "R"
        return "warning" if is_wish or check in self.warn_only else self.severity


@dataclass(frozen=True)
class Shape:
    name: str
    labels: dict[str, str]
    templates: tuple[Template, ...]
    classes: tuple[str, ...] = ()
    other_targets: tuple[tuple[str, str], ...] = ()
    """Each a `targetType` other than class, with its IRI."""
    mandatory_groups: tuple[str, ...] = ()
    closed_but_for: tuple[str, ...] | None = None

    @property
    def has_target(self) -> bool:
        return bool(self.classes or self.other_targets)

    @property
    def elements(self) -> list[list[Template]]:
        """The rows on each property. An `rdf:type` row that names classes stands alone."""
        found: dict[tuple[str, tuple[str, ...]], list[Template]] = {}
        for template in (each for each in self.templates if not each.is_off):
            found.setdefault((template.key, template.required_classes), []).append(template)
        return list(found.values())


def alternatives(rows: list[Template]) -> list[list[Template]]:
    """A value must fit every row of one of these. Rows for other kinds of value stand apart."""
    options: list[list[Template]] = []
    for row in (each for each in rows if any(each.kind_of_value)):
        same = (each for each in options if each[0].kind_of_value == row.kind_of_value)
        fitting = (o for o in same if not (row.lists_values and any(t.lists_values for t in o)))
        if option := next(fitting, None):
            option.append(row)
        else:
            options.append([row])
    general = [each for each in rows if not any(each.kind_of_value)]
    if listing := [each for each in general if each.lists_values]:
        if options and not any(row.lists_values for option in options for row in option):
            options = [[*option, row] for option in options for row in listing]
        else:
            options += [[row] for row in listing]
    return [
        [*option, *(each for each in general if not each.lists_values)]
        for option in options or [[]]
    ]
