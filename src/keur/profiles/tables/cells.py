"""Turns the cells of one profile row into a `Template`, reporting what is wrong with them."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from keur.profiles.outline import Severity
from keur.profiles.tables.draft import REASON, squeezed
from keur.profiles.tables.obligations import WRITTEN, Stated, stated_in
from keur.profiles.tables.restrictions import items, restriction_in, unquoted
from keur.profiles.tables.row_reader import RowReader, is_flag
from keur.profiles.tables.templates import METHODS, SKOS_RULES, Clause, Template
from keur.rdf import RDF, RDFS, TYPE, Kind, local_name, loosely
from keur.vocabulary.termlists import TermList

_SEVERITIES: dict[str, Severity] = {
    "Violation": "violation",
    "Warning": "warning",
    "Info": "warning",
    "error": "violation",
    "overtreding": "violation",
    "fout": "violation",
    "waarschuwing": "warning",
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
    "not_unique",
    "wrong_shape",
    "repeated_language",
    "wrong_order",
)
_METHODS = {method: method for method in METHODS} | {
    "unstructured": "U",
    "structured": "S",
    "identifier": "Id",
}
_TARGET_TYPES = {
    **dict.fromkeys(["class", "targetClass"], "class"),
    **dict.fromkeys(["node", "instance", "targetNode"], "node"),
    **{prefix + kind: kind for kind in ("subjectsOf", "objectsOf") for prefix in ("", "target")},
}
_HOLDS = {
    "ISBN": "isbn",
    "identifier": "identifier",
    "copyright": "copyright date",
    "date": "copyright date",
}
# What these well-known elements hold goes without saying.
_HOLDS_BY_IRI = {
    "isbn": r"https?://schema\.org/isbn|http://purl\.org/ontology/bibo/isbn(1[03])?",
    "identifier": r"http://rdaregistry\.info/Elements/m/P30004|.*/ISBDM/elements/P1(111|034)",
    "copyright date": r"http://rdaregistry\.info/Elements/m/P30007|.*/terms/dateCopyrighted",
}
_EDTF = re.compile(
    r"(https?idlocgovdatatypes(edtf)?)?(edtf|extendeddatetimeformat(edtf)?)"
    r"((level|niveau|l)?(?P<level>[012]))?"
)
_ANY_LITERAL = {RDFS + "Literal", RDF + "PlainLiteral"}
# What follows "and" would else be read as part of the first condition's value.
_SECOND_CONDITION = re.compile(r"(?i)\s(and|en|&&?)\s+<?[\w-]+:\S|,\s*<?[\w-]+:\S+\s+(!?=|>)")


class Cells(RowReader):
    def template(self) -> Template | None:
        iris = self.terms("propertyID")
        if not iris:
            return None
        if self.stated_obligation() != "off":
            return self._template(iris)
        # What is wrong with a rule that does not run is no reason to refuse the profile.
        unheard = Cells(self.row, replace(self.draft, problems=[]))
        return replace(unheard._template(iris), is_off=True)

    def _template(self, iris: tuple[str, ...]) -> Template:
        restriction = restriction_in(self, is_type_row=iris == (TYPE,))
        names_classes = (
            iris == (TYPE,) and restriction is not None and restriction.kind == "picklist"
        )
        classes = restriction.values if restriction and names_classes else ()
        node_types = self.choices("valueNodeType", _NODE_TYPES)
        datatypes = self.iris("valueDataType")
        if _ANY_LITERAL.intersection(datatypes):
            datatypes, node_types = (), node_types or (("literal",),)
        term_list, string_scheme = self._scheme()
        known = (holds for holds, form in _HOLDS_BY_IRI.items() if re.fullmatch(form, iris[0]))
        is_isbn = self.row["unique"].upper() == "ISBN"
        is_self = self.row["differsFrom"].lower() == "self"
        return Template(
            iris,
            *self._names(iris),
            group=self.row["group"],
            **self.counts(has_maximum=not names_classes),
            methods=self.choices("recordingMethod", _METHODS),
            node_kinds=tuple(dict.fromkeys(kind for kinds in node_types for kind in kinds)),
            datatypes=datatypes,
            ranges=self.terms("range"),
            shapes=tuple(filter(None, re.split(r"\s*[;,|\n]\s*", self.row["valueShape"]))),
            term_list=term_list,
            string_scheme=string_scheme,
            restriction=None if names_classes else restriction,
            required_classes=tuple(map(self.draft.element_set.canonical, classes)),
            authorities=self.iris("authorities"),
            severity=self.severity() or "violation",
            warn_only=self.choices("warnOnly", {check: check for check in _SOFTENED_CHECKS}),
            flagged=tuple(items(self.row["flagValues"])),
            may_be_empty=bool(self.flag("mayBeEmpty")),
            names_record=bool(self.flag("namesRecord")),
            is_list=self.row["ordered"].upper() == "LIST" or bool(self.flag("ordered")),
            is_segment=bool(self.flag("segment")),
            holds=next(iter(self.choices("holds", _HOLDS)), next(known, "")),
            applies_if=self._clauses(),
            unique="ISBN" if is_isbn else self._unique(),
            is_in_key=bool(self.flag("duplicateKey")),
            differs_from="self" if is_self else self._one_term("differsFrom"),
            one_per_language=bool(self.flag("uniqueLang")),
            not_after=self._one_term("notAfter"),
            skos_rules=self.choices("skosRules", {check: check for check in SKOS_RULES}),
            remark=self.row.labels("note"),
            reason=self.row[REASON],
        )

    def targets(self) -> list[tuple[str, str]]:
        kind = next(iter(self.choices("targetType", _TARGET_TYPES)), "class")
        return [(kind, each) for each in self.terms("target")]

    def _one_term(self, column: str) -> str:
        first, *others = self.terms(column) or ("",)
        if others:
            self.draft.report("unenforced", self.row, "one_element", column=column)
        return first

    def _unique(self) -> str:
        return "TRUE" if self.flag("unique") else ""

    def _names(self, iris: tuple[str, ...]) -> tuple[str, dict[str, str]]:
        terms = [self.draft.element_set.definitions.get(each) for each in iris]
        name = " | ".join(
            (t and t.name) or local_name(each) for t, each in zip(terms, iris, strict=True)
        )
        official, own = (
            terms[0].labels if terms[0] and len(iris) == 1 else {},
            self.row.labels("propertyLabel"),
        )
        if official and squeezed(own.get("en", "")) == squeezed(name):
            del own["en"]
        return name, (official | own) or {"en": name}

    def _clauses(self) -> tuple[Clause, ...]:
        found = []
        for text in filter(
            None, re.split(r"(?:\s+or\s+|\s*;\s*)(?=<?[\w-]*:\S)", self.row["appliesIf"])
        ):
            parts: Any = re.fullmatch(
                r"(<[^>]*>|[^\s!=>]+)\s*(?:(!=|==?|>)\s*(\S.*))?", text, re.DOTALL
            )
            element = parts and self.draft.element_set.canonical(self.draft.expanded(parts[1]))
            if not element or (parts[2] == ">" and not parts[3].isdecimal()):
                self.draft.report("error", self.row, "bad_condition", text=text)
                continue
            if _SECOND_CONDITION.search(text):
                self.draft.report("error", self.row, "two_conditions", text=text)
                continue
            values = [unquoted(each.strip()) for each in re.split(r"\|", parts[3] or "") if each]
            for value in values:
                if re.fullmatch(r"[a-zA-Z][\w-]*:[a-zA-Z]\w*", value) and not self.draft.expanded(
                    value
                ):
                    self.draft.report(
                        "error", self.row, "unknown_prefix", column="appliesIf", text=value
                    )
            terms = (
                self.draft.element_set.canonical(self.draft.expanded(each)) or each
                for each in values
            )
            found.append(Clause(element, (parts[2] or "").replace("==", "="), tuple(terms)))  # type: ignore[arg-type]
        if len(found) > 1 and not found[-1].operator and found[-2].operator == "=":
            # `a = x or y` may name a second value, or a second element.
            last = self.row["appliesIf"].split()[-1]
            self.two_readings("appliesIf", f"… = …|{last}", f"{last} > 0")
        return tuple(found)

    def severity(self) -> Severity | None:
        return next(iter(self.choices("severity", _SEVERITIES)), None)

    def obligation(self, column: str) -> Stated | None:
        if stated := stated_in(self.row[column]):
            return stated
        if self.row[column].upper() == "R":
            self.two_readings(column, "Required", "Recommended")
            return None
        return next(iter(self.choices(column, {text: key for key, text in WRITTEN.items()})), None)

    def stated_obligation(self) -> Stated | None:
        """Sheets also write the words under the heading `mandatory`, and yes under `obligation`."""
        if is_flag(self.row["obligation"]):
            return "M" if self.flag("obligation") else "O"
        return self.obligation("obligation") or stated_in(self.row["mandatory"])

    def is_mandatory(self) -> bool | None:
        stated = stated_in(self.row["mandatory"])
        return stated == "M" if stated else self.flag("mandatory")

    def asks_something(self) -> bool:
        """Whether the row holds more than what a spreadsheet fills into its empty rows."""
        stated = {stated_in(self.row[column]) for column in ("obligation", "mandatory")}
        is_needed = is_flag(self.row["mandatory"]) and self.flag("mandatory")
        values = (self.row[column] for column in ("valueConstraint", "scheme", "valueShape"))
        return "off" not in stated and bool(is_needed or stated & {"M", "R"} or any(values))

    def counts(self, has_maximum: bool = True) -> dict[str, Any]:
        """Where the row contradicts itself, the milder reading holds, so no good record is
        accused.
        """
        obligation, mandatory = self.stated_obligation(), self.is_mandatory()
        least, most, repeatable = (
            self.count("minCount"),
            self.count("maxCount"),
            self.flag("repeatable"),
        )
        says_mandatory = {"obligation": obligation and obligation == "M", "mandatory": mandatory}
        # "At least one, if applicable" is no contradiction.
        if least is not None and not (least and obligation in ("MA", "R")):
            says_mandatory["minCount"] = least > 0
        says_single = {
            "repeatable": None if repeatable is None else not repeatable,
            "maxCount": most and most == 1,
        }
        if self._is_contradictory(says_mandatory):
            obligation = obligation if obligation in ("MA", "R") else "O"
        if self._is_contradictory(says_single):
            most = None if most == 1 else most
        elif repeatable is False:
            most = 1
        if most == 0 and (least or self.stated_obligation() in ("M", "MA", "R")):
            self.two_readings("maxCount", "0", ">1")
        if obligation == "off":
            obligation = "O"
        return {
            "obligation": obligation or ("M" if mandatory or least else "O"),
            "minimum": least or 1,
            "maximum": most if has_maximum else None,
        }

    def _is_contradictory(self, is_strict: Mapping[str, object]) -> bool:
        """`is_strict` has the reading of each column, or None for an empty cell."""
        readings = {
            bool(says): f"{column} {self.row[column]}"
            for column, says in is_strict.items()
            if says is not None
        }
        if len(readings) > 1:
            self.draft.report(
                "warning", self.row, "milder_reading", strict=readings[True], mild=readings[False]
            )
        return len(readings) > 1

    def _scheme(self) -> tuple[str, str]:
        """The name of the row's term list and of its string scheme; at most one is filled."""
        text = self.row["scheme"]
        if not text:
            return "", ""
        if edtf := _EDTF.fullmatch(squeezed(self.draft.expanded(text) or text)):
            return "", f"edtf_{edtf['level']}" if edtf["level"] in ("0", "1") else "edtf"
        if re.match(r"(?i)iso\W*8601-2(?!\d)", text):
            # EDTF is the profile of this second part of the standard.
            return "", "edtf"
        if squeezed(text).startswith("iso8601"):
            return "", "duration" if "duration" in text.lower() else "date"

        def is_named(each: TermList) -> bool:
            by_iri = each.iri and loosely(each.iri) == loosely(self.draft.expanded(text))
            return bool(by_iri) or squeezed(text) in (
                squeezed(each.name),
                squeezed(each.name.rpartition(".")[0]),
            )

        # The user's own lists come last, and win.
        found = next(filter(is_named, reversed(self.draft.term_lists)), None)
        if found is None:
            self.draft.report("unenforced", self.row, "unknown_scheme", text=text)
        return found.name if found else "", ""
