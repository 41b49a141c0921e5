"""A run's certain and decided fixes, as changes to statements.

The repair file and the corrected data are both made from these, in the same order. That is what
keeps the two the same.
"""

from collections.abc import Iterator
from itertools import groupby, islice
from operator import attrgetter
from typing import Literal, NamedTuple, cast

import msgspec

from keur.checks import CHECKS
from keur.rdf import TYPE, Kind, Term, iri, is_iri
from keur.runs import nameable, sql
from keur.runs.findings import COLUMNS, SLIP, Finding
from keur.runs.selection import EVERYTHING, Selection
from keur.runs.stored import StoredRun
from keur.sparql.paths import Route

MOST_IN_A_STEP = 1000
_FORM = (
    *("value_kind", "language", "datatype"),
    *("suggestion_kind", "suggestion_language", "suggestion_datatype"),
)
"""The values of a step have one form, since an update has to treat some forms apart."""
_EXACT = msgspec.json.Decoder(tuple[Term, Term | None])


class Correction(NamedTuple):
    kind: Literal["replace", "add", "rename"]
    record: Term
    properties: tuple[str, ...]
    """Of the statements that it changes. A statement is added to each graph in which the record has
    one of these, or any statement at all if there are none.
    """
    old: Term | None
    new: Term
    """In a `rename`, this and `old` are properties."""
    finding: Finding
    further_on: tuple[Route, ...] = ()
    """A `replace` also looks at these nodes that the record links to."""

    @property
    def element(self) -> str:
        """The property that the record has afterwards."""
        if self.kind == "rename":
            return self.new.text
        return TYPE if self.properties == (TYPE,) else self.finding.element

    @property
    def can_be_named(self) -> bool:
        """An update cannot name a blank node, a malformed IRI or a text with control characters."""
        terms = filter(None, (self.record, self.old, self.new))
        is_relative = self.finding.value_kind == "relative"
        return (
            self.record.kind == "iri"
            and not is_relative
            and all(map(nameable.is_found_again, terms))
        )


Step = list[Correction]
"""Corrections of one kind on the same properties. They are made at the same moment."""


class Amounts(NamedTuple):
    certain: int
    decided: int
    left_out: int
    """Of both together, those that the repair file cannot make."""


def count(run: StoredRun) -> Amounts:
    if not run.format.has_vetted_fixes:
        every = [each for step in steps(run) for each in step]
        decided = sum(bool(each.finding.decision) for each in every)
        return Amounts(len(every) - decided, decided, sum(not e.can_be_named for e in every))
    (found,) = run.remember(f"""
        SELECT count(*) FILTER (decision = ''), count(*) FILTER (decision != ''),
            count(*) FILTER (NOT {nameable.condition()})
        FROM ({_fixes(run, EVERYTHING)})""")
    return Amounts(*found)


def _fixes(run: StoredRun, wanted: Selection) -> str:
    """Several findings may be about one statement, which can be changed only once."""
    return f"""
        SELECT {COLUMNS} FROM {run.selected(wanted)} WHERE certain AND severity != 'waived'
        QUALIFY 1 = row_number() OVER (
            PARTITION BY record, element, value, value_kind, language, datatype,
                if(element = '{TYPE}' AND value = '', suggestion, '')
            ORDER BY decision = '', severity, rule
        )"""


def steps(run: StoredRun, wanted: Selection = EVERYTHING) -> Iterator[Step]:
    kinds = {
        change: sql.among('"check"', (n for n, each in CHECKS.items() if each.change == change))
        for change in ("add", "rename")
    }
    is_slip = f"reason = '{SLIP}'"
    # Renaming comes last, since the other fixes name the properties as they are spelled now.
    query = f"""{_fixes(run, wanted)}
        ORDER BY {kinds["rename"]} OR {is_slip}, NOT {kinds["add"]},
            rule, element, {", ".join(_FORM)}, reason, value, record"""
    fixes = run.format.still_certain(map(Finding._make, run.query_rows(query)))
    fills = {each.id for each in run.decisions if each.action == "fill"}
    found = (_correction(run, fix, fix.decision in fills) for fix in fixes)

    def alike(each: Correction) -> tuple[object, ...]:
        fix = each.finding
        return fix.rule, fix.element, each.kind, each.properties, attrgetter(*_FORM)(fix)

    for _, group in groupby(found, alike):
        while step := list(islice(group, MOST_IN_A_STEP)):
            yield step


def _correction(run: StoredRun, fix: Finding, is_fill: bool) -> Correction:
    record, value = iri(fix.record), None
    if fix.exact:
        record, value = _EXACT.decode(fix.exact)
    elif not is_iri(fix.record) and fix.record.startswith("_:"):
        record = Term("blank", "")
    change, properties, new = (
        CHECKS[fix.check].change,
        run.rules[fix.rule].properties,
        fix.suggested,
    )
    if change == "rename" and fix.reason == "class":
        return Correction("replace", record, (TYPE,), iri(fix.element), new, fix)
    if change == "rename" or fix.reason == SLIP:
        old = fix.element if change == "rename" else fix.value
        return Correction("rename", record, (old,), iri(old), new, fix)
    if change == "add":
        return Correction("add", record, () if is_fill else properties, None, new, fix)
    value = value or Term(cast(Kind, fix.value_kind), fix.value, fix.language, fix.datatype)
    routes = run.rules[fix.rule].routes
    properties += tuple(name for links, names in routes if not links for name in names)
    further_on = tuple(each for each in routes if each[0])
    return Correction("replace", record, properties, value, new, fix, further_on)
