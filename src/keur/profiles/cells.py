"""Turns the cells of one profile row into an `Element`, reporting what is wrong with them."""

import re
from collections.abc import Mapping
from typing import TypeVar

from keur.profiles.draft import Draft, Row, squeezed
from keur.profiles.model import METHODS, Constraint, Element, Obligation, Severity
from keur.profiles.termlists import TermList
from keur.rdf import TYPE, Kind, is_iri, local_name, loosely

Choice = TypeVar("Choice")

STRING_SCHEMES = {"date": "ISO 8601 date", "duration": "ISO 8601 duration"}
_YES = ("true", "yes", "y", "1", "ja", "j", "waar", "x", "t", "wahr", "vrai", "sann")
_NO = ("false", "no", "n", "0", "nee", "onwaar", "f", "falsch", "faux", "usann", "nei")
_FLAGS = dict.fromkeys(_YES, True) | dict.fromkeys(_NO, False)
_OBLIGATIONS: dict[str, Obligation] = {"M": "M", "MA": "MA", "O": "O"}
_SEVERITIES: dict[str, Severity] = {
    "Violation": "violation",
    "Warning": "warning",
    "Info": "warning",
    "error": "violation",
}
_NODE_TYPES: dict[str, tuple[Kind, ...]] = {
    "IRI": ("iri",),
    "literal": ("literal",),
    "bnode": ("blank",),
    "URI": ("iri",),
    "BlankNode": ("blank",),
    "nonliteral": ("iri", "blank"),
}
_SOFTENED_CHECKS = (
    "missing",
    "too_many",
    "wrong_method",
    "wrong_range",
    "not_in_vocabulary",
    "bad_format",
)
_BOUNDS = ("minLength", "maxLength", "minInclusive", "maxInclusive")
_CONSTRAINT_TYPES = ("picklist", "IRIstem", "pattern", "languageTag", *_BOUNDS)
_CONSTRAINT_BY_NAME = {squeezed(name): name for name in _CONSTRAINT_TYPES} | {
    "uristem": "IRIstem",
    "regex": "pattern",
}
_SCHEMES_WITHOUT_SLASHES = ("urn", "info", "tag", "mailto", "doi")


class Cells:
    def __init__(self, row: Row, draft: Draft) -> None:
        self.row = row
        self.draft = draft

    def element(self) -> Element | None:
        iris = self.terms("propertyID")
        if len(iris) > 1:
            text = self.row["propertyID"]
            self.draft.report("error", self.row, "bad_iri", column="propertyID", text=text)
        if len(iris) != 1:
            return None
        iri = iris[0]
        term = self.draft.element_set.definitions.get(iri)
        name = term.name if term and term.name else local_name(iri)
        official = term.labels if term else {}
        own = self.row.labels("propertyLabel")
        if official and squeezed(own.get("en", "")) == squeezed(name):
            del own["en"]
        constraint = self._constraint(is_type_row=iri == TYPE)
        classes = constraint.values if iri == TYPE and constraint else ()
        names_classes = bool(constraint and classes and constraint.kind == "picklist")
        node_types = self._choices("valueNodeType", _NODE_TYPES)
        term_list, string_scheme = self._scheme()
        return Element(
            iri=iri,
            name=name,
            labels=(official | own) or {"en": name},
            group=self.row["group"],
            obligation=self._obligation(),
            maximum=1 if self.flag("repeatable") is False and not names_classes else None,
            methods=self._choices("recordingMethod", {method: method for method in METHODS}),
            node_kinds=tuple(dict.fromkeys(kind for kinds in node_types for kind in kinds)),
            datatypes=self.iris("valueDataType"),
            ranges=self.terms("range"),
            shapes=tuple(filter(None, re.split(r"\s*[;,|]\s*", self.row["valueShape"]))),
            term_list=term_list,
            string_scheme=string_scheme,
            constraint=None if names_classes else constraint,
            required_classes=tuple(map(self.draft.element_set.canonical, classes))
            if names_classes
            else (),
            authorities=self.iris("authorities"),
            severity=next(iter(self._choices("severity", _SEVERITIES)), "violation"),
            warn_only=self._choices("warnOnly", {check: check for check in _SOFTENED_CHECKS}),
            flagged=tuple(_items(self.row["flagValues"])),
            may_be_empty=bool(self.flag("mayBeEmpty")),
            names_record=bool(self.flag("namesRecord")),
        )

    def terms(self, column: str) -> tuple[str, ...]:
        return tuple(map(self.draft.element_set.canonical, self.iris(column)))

    def iris(self, column: str) -> tuple[str, ...]:
        found = []
        for text in re.split(r"[\s;|]+|,\s*(?=<?[\w-]*:)", self.row[column]):
            text = text.rstrip(",")
            if iri := self._expanded(text):
                found.append(iri)
            elif text.strip("-"):
                has_prefix = re.fullmatch(r"[\w.-]*:[\w./#-]*", text)
                key = "unknown_prefix" if has_prefix else "bad_iri"
                self.draft.report("error", self.row, key, column=column, text=text)
        return tuple(found)

    def flag(self, column: str) -> bool | None:
        text = self.row[column].lower().removesuffix(".0")
        if text.strip("-") and text not in _FLAGS:
            self._refuse(column, self.row[column], "TRUE, FALSE")
        return _FLAGS.get(text)

    def obligation(self, column: str) -> Obligation | None:
        return next(iter(self._choices(column, _OBLIGATIONS)), None)

    def _expanded(self, text: str) -> str:
        text = text.removeprefix("<").removesuffix(">")
        prefix, colon, name = text.partition(":")
        stem = self.draft.prefixes.get(prefix) or self.draft.prefixes.get(prefix.lower())
        if colon and stem and not name.startswith("//"):
            text = stem + name
        elif not name.startswith("//") and prefix not in _SCHEMES_WITHOUT_SLASHES:
            return ""
        return text if is_iri(text) else ""

    def _choices(self, column: str, choices: Mapping[str, Choice]) -> tuple[Choice, ...]:
        by_name = {squeezed(name): choice for name, choice in choices.items()}
        text = re.sub(r"(?i)\bsh:|\b(or|of)\b|(?<=blank) (?=node)", "", self.row[column])
        found = []
        for word in re.findall(r"\w+", text):
            if squeezed(word) in by_name:
                found.append(by_name[squeezed(word)])
            else:
                self._refuse(column, word, ", ".join(choices))
        return tuple(dict.fromkeys(found))

    def _refuse(self, column: str, text: str, choices: str) -> None:
        self.draft.report(
            "error", self.row, "bad_choice", column=column, text=text, choices=choices
        )

    def _obligation(self) -> Obligation:
        obligation, mandatory = self.obligation("obligation"), self.flag("mandatory")
        if obligation and mandatory is not None and mandatory != (obligation == "M"):
            first, second = f"obligation {obligation}", f"mandatory {self.row['mandatory']}"
            self.draft.report("error", self.row, "contradiction", first=first, second=second)
        return obligation or ("M" if mandatory else "O")

    def _scheme(self) -> tuple[str, str]:
        """The name of the row's term list and of its string scheme; at most one is filled."""
        text = self.row["scheme"]
        if not text:
            return "", ""
        if squeezed(text).startswith("iso8601"):
            return "", "duration" if "duration" in text.lower() else "date"

        def is_named(each: TermList) -> bool:
            by_iri = each.iri and loosely(each.iri) == loosely(self._expanded(text))
            return bool(by_iri) or squeezed(text) in (
                squeezed(each.name),
                squeezed(each.name.rpartition(".")[0]),
            )

        # The user's own lists come last, and win.
        found = next(filter(is_named, reversed(self.draft.term_lists)), None)
        if found is None:
            self.draft.report("warning", self.row, "unknown_scheme", text=text)
        return found.name if found else "", ""

    def _constraint(self, is_type_row: bool) -> Constraint | None:
        text, written = self.row["valueConstraint"], self.row["valueConstraintType"]
        kind = _CONSTRAINT_BY_NAME.get(squeezed(written))
        if written and kind is None:
            choices = ", ".join(_CONSTRAINT_TYPES)
            self.draft.report(
                "warning", self.row, "unknown_constraint", text=written, choices=choices
            )
            return None
        if not text:
            if written:
                self.draft.report("warning", self.row, "empty_constraint", text=written)
            return None
        if kind == "IRIstem" or (is_type_row and kind in (None, "picklist")):
            return Constraint(kind or "picklist", self.iris("valueConstraint"))
        if kind == "pattern":
            return self._pattern(text)
        if kind in _BOUNDS:
            return self._bound(kind, text)
        if kind == "languageTag":
            return Constraint(kind, tuple(re.findall(r"[a-z0-9-]+", text.lower())))
        values = _items(text) if kind else [text]
        if "literal" not in self.row["valueNodeType"].lower():
            values = [self._expanded(value) or value for value in values]
        return Constraint("picklist", tuple(values))

    def _pattern(self, text: str) -> Constraint | None:
        import regex

        pattern = text[1:-1] if len(text) > 2 and text[0] == text[-1] == "/" else text
        try:
            regex.compile(pattern)
        except regex.error as error:
            self.draft.report("error", self.row, "bad_pattern", text=text, cause=str(error))
            return None
        return Constraint("pattern", (pattern,))

    def _bound(self, kind: str, text: str) -> Constraint | None:
        number = text.replace(",", ".").removesuffix(".0")
        if re.fullmatch(r"[0-9]{1,9}" if "Length" in kind else r"-?[0-9]+(\.[0-9]+)?", number):
            return Constraint(kind, (number,))
        self.draft.report("error", self.row, "bad_number", column="valueConstraint", text=text)
        return None


def _items(text: str) -> list[str]:
    """A list split on the first of `|`, `;`, `,` and line ends that it has, else on spaces."""
    separator = next((mark for mark in "|;,\n" if mark in text), None)
    return [item.strip() for item in text.split(separator) if item.strip()]
