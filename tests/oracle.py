"""The checks of docs/checks.md, evaluated the obvious way on a set of triples.

It reads rdanl's table itself, without the rows that hold conditions, and shares only the element
set and the term lists with keur.
"""

import re
import unicodedata
from collections import defaultdict
from datetime import date
from itertools import groupby
from operator import itemgetter
from types import SimpleNamespace

from keur.profiles import builtin
from keur.rdf import TYPE
from keur.vocabulary.termlists import LANGUAGES, language_codes
from tests.support import ROOT, expanded, rows


def _entities():
    lists = {each.name: each for index in builtin.indexes() for each in index.term_lists}
    table = rows((ROOT / "profile/rdanl/rdanl.csv").read_bytes())
    for name, own in groupby((row for row in table if not row["severity"]), itemgetter("shapeID")):
        own = list(own)
        elements = [
            SimpleNamespace(
                iri=expanded(row["propertyID"]),
                group=row["group"],
                obligation=row["obligation"],
                maximum=row["repeatable"] == "FALSE",
                methods=row["recordingMethod"].replace("/", " ").split(),
                ranges=tuple(map(expanded, row["range"].split())),
                terms=(lists | {LANGUAGES.name: LANGUAGES}).get(row["scheme"]),
                string_scheme=row["scheme"].partition("ISO 8601 ")[2],
                authorities=tuple(row["authorities"].split()),
            )
            for row in own
        ]
        groups = {row["group"] for row in own if row["groupObligation"] == "M"}
        classes = (expanded(own[0]["target"]),)
        yield SimpleNamespace(
            name=name, classes=classes, mandatory_groups=groups, elements=elements
        )


class Oracle:
    def __init__(self, profile, triples):
        self.entities = list(_entities())
        self.terms = profile.element_set.definitions
        canonical = profile.element_set.canonical
        self.triples = {(s, canonical(p), o) for s, p, o in triples}
        self.subjects = {s for s, _, _ in self.triples}
        self.classes = defaultdict(set)
        for s, p, o in self.triples:
            if p == TYPE and canonical(o.text) in self.terms:
                self.classes[s].add(canonical(o.text))

    def above(self, iri):
        """A term with all its ancestors."""
        parents = self.terms[iri].parents if iri in self.terms else ()
        return {iri}.union(*map(self.above, parents))

    def records(self, entity):
        def is_record(subject):
            used = [p for s, p, _ in self.triples if s == subject and p in self.terms]
            kinds = self.classes[subject] or {self.terms[p].domain for p in used}
            return any(self.above(kind) & set(entity.classes) for kind in kinds)

        return set(filter(is_record, self.subjects))

    def stated(self, record, accepts):
        return {o for s, p, o in self.triples if s == record and accepts(p)}

    def values(self, record, accepts):
        return {o for o in self.stated(record, accepts) if o.kind != "literal" or o.text.strip()}

    def pointing(self, record, accepts):
        return {s for s, p, o in self.triples if o == record != s and accepts(p)}

    def is_present(self, record, row):
        def is_inverse(p):
            known = [self.terms[each] for each in self.above(p) if each in self.terms]
            return any(row.iri in self.above(other) for each in known for other in each.inverses)

        own = self.values(record, lambda p: row.iri in self.above(p))
        return bool(own or self.pointing(record, is_inverse))

    def findings(self):
        """Each as (entity, record, element, check, severity, value)."""
        for entity in self.entities:
            for record in self.records(entity):
                for element, check, severity, value in self.of_record(entity, record):
                    yield entity.name, record, element, check, severity, value

    def of_record(self, entity, record):
        if not self.classes[record]:
            yield TYPE, "untyped", "warning", None
        for p in {p for s, p, _ in self.triples if s == record}:
            if p in self.terms and self.terms[p].deprecated:
                yield p, "deprecated_term", "warning", None
            if p not in self.terms and "rdaregistry.info/Elements" in p:
                yield p, "unknown_term", "warning", None
        for group in entity.mandatory_groups:
            rows = [row for row in entity.elements if row.group == group]
            if not any(row.obligation == "M" or self.is_present(record, row) for row in rows):
                yield group, "missing_group", "violation", None
        for row in entity.elements:
            for check, severity, value in self.of_row(entity, record, row):
                yield row.iri, check, severity, value

    def of_row(self, entity, record, row):
        if row.obligation == "M" and not self.is_present(record, row):
            yield "missing", "violation", None
        counted = self.values(record, lambda p: p == row.iri)
        counted |= self.pointing(record, lambda p: p in self.terms[row.iri].inverses)
        if row.maximum and len(counted) > row.maximum:
            yield "too_many", "violation", None
        others = {other.iri for other in entity.elements} - {row.iri}
        for value in self.stated(record, lambda p: row.iri in self.above(p) and p not in others):
            if value.kind == "literal" and not value.text.strip():
                yield "empty_value", "warning", value
                continue
            if check := self.first_fault(row, value):
                is_free = value.kind == "literal" and "U" in row.methods
                yield check, "warning" if is_free else "violation", value
            yield from ((check, "warning", value) for check in self.warnings(row, value))

    def first_fault(self, row, value):
        is_text, terms = value.kind == "literal", row.terms
        if is_text:
            is_allowed = {"U", "S", "Id"} & set(row.methods)
        else:
            is_described = row.ranges and value in self.subjects
            is_allowed = is_described or (value.kind == "iri" and "IRI" in row.methods)
        if row.methods and not is_allowed:
            return "wrong_method"
        own = self.classes[value]
        fits = (r in self.above(c) or c in self.above(r) for r in row.ranges for c in own)
        if row.ranges and own and not any(fits):
            return "wrong_range"
        if terms and terms.codes_only:
            return "not_in_vocabulary" if _folded(value.text) not in language_codes() else None
        if terms and not self.concepts(row, value):
            return "not_in_vocabulary"
        if is_text and row.string_scheme and not _FORMS[row.string_scheme](value.text):
            return "bad_format"
        return None

    def concepts(self, row, value):
        def names(concept):
            labels = [*concept.labels.values(), *concept.other_labels]
            return map(_folded, labels + list(concept.notations) * ("Id" in row.methods))

        terms = row.terms
        return [
            concept
            for concept in (terms.concepts if terms else ())
            if (
                _folded(value.text) in names(concept)
                if value.kind == "literal"
                else value.text == concept.iri
            )
        ]

    def warnings(self, row, value):
        if (named := self.concepts(row, value)) and all(each.deprecated for each in named):
            yield "deprecated_term"
        if value.kind == "iri" and value not in self.subjects:
            if any(entity.classes == row.ranges for entity in self.entities):
                yield "dangling_link"
            if row.authorities and not value.text.startswith(row.authorities):
                yield "other_authority"


def _folded(text):
    return unicodedata.normalize("NFC", text).lower().replace("(deprecated)", "").strip()


def _is_date(text):
    if re.fullmatch(r"\d\d", text):
        # A century.
        return True
    try:
        return bool(date.fromisoformat(text + "-01" * (2 - text.count("-"))))
    except ValueError:
        return False


# These know only the plain forms, which is all that the generated catalogues hold.
_FORMS = {"date": _is_date, "duration": re.compile(r"PT(\d+H)?\d+M|\d\d:\d\d").fullmatch}
